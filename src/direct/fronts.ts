import { accumulate } from '../core/accumulate.js';
import type { CompressedGraph } from '../sparse/orderings/compression.js';
import { expandOrder } from '../sparse/orderings/compression.js';
import type { Elimination } from '../sparse/orderings/minimum-degree.js';

/**
 * The assembly tree of a multifrontal factorisation (Duff and Reid 1983), in postorder. A front is
 * a dense matrix that eliminates a few unknowns and hands the rest of its rows to its parent.
 */
export interface Fronts {
  readonly count: number;
  /** The parent of each front, or −1. */
  readonly parent: Int32Array;
  /** Front f eliminates order[pivotStart[f] … pivotStart[f + 1]). */
  readonly order: Int32Array;
  readonly pivotStart: Int32Array;
  /** Its other rows are rest[restStart[f] … restStart[f + 1]), as they come in `order`. */
  readonly rest: Int32Array;
  readonly restStart: Int32Array;
}

/** What it costs to have a front at all, in entries of the factor. */
const FRONT_COST = 28;
/** What it costs to pass one entry of a contribution to the parent, in the same unit. */
const ASSEMBLY_COST = 0.05;

export function buildFronts(graph: CompressedGraph, elimination: Elimination): Fronts {
  const { parent: parentStep, pivots, cliques } = elimination;
  const steps = parentStep.length;
  const { size, owner } = amalgamate(elimination);

  // Numbering from the roots down gives each subtree one stretch, with its root at the end.
  const subtree = new Int32Array(steps);
  let count = 0;
  for (let s = 0; s < steps; s++) {
    if (owner[s] === s) subtree[s]++;
    if (parentStep[s] >= 0) subtree[parentStep[s]] += subtree[s];
    else count += subtree[s];
  }
  const frontOfStep = new Int32Array(steps);
  const freeBelow = new Int32Array(count + 1);
  const parent = new Int32Array(count);
  const pivotStart = new Int32Array(count + 1);
  const restBound = new Int32Array(count + 1);
  freeBelow[0] = count;
  for (let s = steps - 1; s >= 0; s--) {
    const above = parentStep[s] < 0 ? -1 : frontOfStep[parentStep[s]];
    frontOfStep[s] = above;
    if (owner[s] !== s) continue;
    const f = (frontOfStep[s] = freeBelow[above + 1] - 1);
    freeBelow[f + 1] = f;
    freeBelow[above + 1] -= subtree[s];
    parent[f] = above;
    pivotStart[f + 1] = size[s];
    restBound[f + 1] = cliques[s];
  }
  accumulate(pivotStart);

  const frontOf = new Int32Array(graph.size);
  for (let s = 0, k = 0; s < steps; s++) {
    for (let left = pivots[s]; left > 0; left -= graph.weights[elimination.order[k++]]) {
      frontOf[elimination.order[k]] = frontOfStep[s];
    }
  }
  const vertices = sortByFront(elimination.order, frontOf, count);
  const rows = listRows(graph, vertices, frontOf, parent, restBound);
  return { count, parent, order: expandOrder(graph, vertices), pivotStart, ...rows };
}

function sortByFront(order: Int32Array, frontOf: Int32Array, count: number): Int32Array {
  const next = new Int32Array(count + 1);
  for (let v = 0; v < order.length; v++) next[frontOf[v] + 1]++;
  accumulate(next);
  const sorted = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) sorted[next[frontOf[order[k]]]++] = order[k];
  return sorted;
}

/** Merges steps into their parents where the zeros that this stores cost less than a front does. */
function amalgamate({
  parent,
  pivots,
  cliques,
}: Elimination): Record<'size' | 'owner', Int32Array> {
  const size = pivots.slice(0, parent.length);
  const owner = new Int32Array(parent.length);
  const stored = (columns: number, rest: number): number => {
    const padded = (columns + 3) & ~3;
    return padded * (rest + 2 + padded / 2);
  };
  for (let s = 0; s < parent.length; s++) {
    owner[s] = s;
    const up = parent[s];
    if (up < 0) continue;
    const apart = stored(size[s], cliques[s]) + stored(size[up], cliques[up]);
    const overhead = FRONT_COST + (ASSEMBLY_COST * cliques[s] * cliques[s]) / 2;
    if (stored(size[s] + size[up], cliques[up]) > apart + overhead) continue;
    size[up] += size[s];
    owner[s] = up;
  }
  return { size, owner };
}

/**
 * A row belongs to every front on the way from one of its entries up to its own front. `restStart`
 * comes with a bound on the rows of each front, held one place to the right.
 */
function listRows(
  { indptr, indices, members, memberStart }: CompressedGraph,
  vertices: Int32Array,
  frontOf: Int32Array,
  parent: Int32Array,
  restStart: Int32Array,
): Pick<Fronts, 'rest' | 'restStart'> {
  const rest = new Int32Array(accumulate(restStart));
  const restEnd = restStart.slice();
  const lastListed = new Int32Array(parent.length).fill(-1);
  for (let k = 0; k < vertices.length; k++) {
    const v = vertices[k];
    const own = frontOf[v];
    for (let p = indptr[v], end = indptr[v + 1]; p < end; p++) {
      for (let f = frontOf[indices[p]]; f < own && lastListed[f] !== v; f = parent[f]) {
        lastListed[f] = v;
        for (let q = memberStart[v]; q < memberStart[v + 1]; q++) rest[restEnd[f]++] = members[q];
      }
    }
  }
  // The bounds are loose only where the graph has dense rows. Close the gaps that they leave.
  for (let f = 0, end = 0; f <= parent.length; f++) {
    const start = restStart[f];
    if (start > end) rest.copyWithin(end, start, restEnd[f]);
    restStart[f] = end;
    end += restEnd[f] - start;
  }
  return { rest, restStart };
}
