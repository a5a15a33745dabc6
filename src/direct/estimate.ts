import type { Graph } from '../sparse/graph.js';
import { denseDegree } from '../sparse/orderings/quotient-graph.js';
import type { Cost } from './factorisation.js';

/*
 * Each level of a breadth-first search is a separator, so the widths of the levels tell what a
 * factorisation will cost, for the price of one pass over the pattern. The constants are fitted to
 * meshes in two and three dimensions, shells and networks. On meshes the flops come within a factor
 * of about 2. On networks with hubs they may be 10 times too many.
 */

/** Flops per cube of the typical width, which are those of the few largest fronts. */
const PER_CUBE = 4;
/** With fewer wide levels than this, the graph is a network with a single large front, not a mesh. */
const MESH_LEVELS = 15;
/** Flops per squared width and per entry of a row, which are those of all the other fronts. */
const PER_SQUARE = 2;
/** Columns of equal length would have √(n · flops) entries. Real factors have this fraction of it. */
const EVENNESS = 0.6;
/** A search from the middle of a mesh can find this many times the flops of one from its edge. */
const POOR_START = 8;

/** A pattern, which may include its diagonal, or a graph with weights. */
type Searched = Graph & { readonly weights?: Int32Array };

export interface Estimate extends Cost {
  /** The search was cut short, so the cost is only a lower bound. */
  readonly isPartial: boolean;
}

/**
 * The cost of a Cholesky factorisation in a good order. The caller wants to know whether the flops
 * exceed a `threshold`: near it the estimate is more careful, and far above it the search stops.
 */
export function estimateCholesky(graph: Searched, threshold = Infinity): Estimate {
  const { size, indices, weights } = graph;
  const unknowns = weights ? weights.reduce((sum, weight) => sum + weight, 0) : size;
  const rowLength = (indices.length * unknowns) / (size * size) || 0;
  const first = search(graph, 0, rowLength, POOR_START * threshold);
  const isPartial = first.flops > POOR_START * threshold;
  const isClose = !isPartial && first.flops > threshold / 2;
  const second = isClose ? search(graph, first.farthest, rowLength, first.flops) : first;
  const least = (unknowns * (rowLength + 1)) / 2;
  const flops = Math.max(Math.min(first.flops, second.flops), (least * rowLength) / 2);
  return { flops, entries: Math.max(least, EVENNESS * Math.sqrt(unknowns * flops)), isPartial };
}

/** Searches every component until the flops pass the ceiling. `farthest` ends that of `start`. */
function search(
  graph: Searched,
  start: number,
  rowLength: number,
  ceiling: number,
): { flops: number; farthest: number } {
  const state = {
    level: new Int32Array(graph.size),
    queue: new Int32Array(graph.size),
    head: 0,
    tail: 0,
  };
  const { level, queue } = state;
  let [flops, farthest] = [0, -1];
  for (let next = 0, root = start; state.tail < graph.size && flops <= ceiling; root = next++) {
    if (level[root] > 0) continue;
    level[(queue[state.tail++] = root)] = 1;
    const before = flops;
    for (let sum = 0, squares = 0; state.head < state.tail && flops <= ceiling;) {
      const width = passLevel(graph, state);
      sum += width;
      squares += width * width;
      const typical = squares / sum || 0;
      const largest = PER_CUBE * typical * Math.min(typical * typical, squares / MESH_LEVELS);
      flops = before + largest + PER_SQUARE * rowLength * squares;
    }
    if (farthest < 0) farthest = queue[state.tail - 1];
  }
  return { flops, farthest };
}

/**
 * Queues the next level, and returns the width of the present one: the weight of its vertices that
 * lead on. Trees make no fill, so the width is at most twice the edges that close a cycle, as it is
 * in a honeycomb.
 */
function passLevel(
  { size, indptr, indices, weights }: Searched,
  state: { level: Int32Array; queue: Int32Array; head: number; tail: number },
): number {
  const { level, queue } = state;
  const dense = denseDegree(size);
  const depth = level[queue[state.head]];
  const end = state.tail;
  let [tail, leading, cycles] = [end, 0, 0];
  for (let k = state.head; k < end; k++) {
    const v = queue[k];
    const last = indptr[v + 1];
    if (last - indptr[v] > dense) continue;
    const weight = weights ? weights[v] : 1;
    let leads = 0;
    for (let p = indptr[v]; p < last; p++) {
      const u = indices[p];
      if (level[u] === 0) level[(queue[tail++] = u)] = depth + 1;
      else if (level[u] > depth || (level[u] === depth && u > v)) cycles += weight;
      if (level[u] > depth) leads = weight;
    }
    leading += leads;
  }
  state.head = end;
  state.tail = tail;
  return Math.min(leading, 2 * cycles);
}
