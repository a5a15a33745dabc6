import { accumulate } from '../core/accumulate.js';
import type { Pattern } from '../core/types.js';

/** An undirected graph without loops: the neighbours of v are indices[indptr[v] … indptr[v+1]). */
export interface Graph {
  readonly size: number;
  readonly indptr: Int32Array;
  readonly indices: Int32Array;
}

/** The graph of A + Aᵀ for a square A, with sorted neighbours. */
export function adjacency(A: Pattern): Graph {
  return symmetricAdjacency(A) ?? unionAdjacency(A);
}

/** The graph of a symmetric pattern, in one pass. Gives up at the first entry that has no mirror image. */
export function symmetricAdjacency({
  shape,
  indptr: starts,
  indices: columns,
}: Pattern): Graph | undefined {
  const size = shape[0];
  const indptr = new Int32Array(size + 1);
  const indices = new Int32Array(starts[size]);
  const unmatched = new Int32Array(size);
  let count = 0;
  let below = 0;
  for (let i = 0; i < size; i++) {
    const first = count;
    let above = first;
    for (let p = starts[i], end = starts[i + 1]; p < end; p++) {
      const j = columns[p];
      if (j === i) continue;
      if (j < i) {
        const mirror = unmatched[j]++;
        if (mirror >= indptr[j + 1] || indices[mirror] !== i) return;
        above++;
      }
      indices[count++] = j;
    }
    below += above - first;
    unmatched[i] = above;
    indptr[i + 1] = count;
  }
  if (2 * below === count) return { size, indptr, indices: indices.subarray(0, count) };
}

/** Merges each row of A with the same row of Aᵀ. */
function unionAdjacency(A: Pattern): Graph {
  const { indptr: starts, indices: columns } = A;
  const size = A.shape[0];
  const { indptr: columnStarts, indices: rows } = transposePattern(A);
  const indptr = new Int32Array(size + 1);
  const indices = new Int32Array(2 * starts[size]);
  for (let i = 0, count = 0; i < size; i++) {
    const [rowEnd, columnEnd] = [starts[i + 1], columnStarts[i + 1]];
    for (let p = starts[i], q = columnStarts[i]; p < rowEnd || q < columnEnd;) {
      const inRow = p < rowEnd ? columns[p] : size;
      const inColumn = q < columnEnd ? rows[q] : size;
      const j = Math.min(inRow, inColumn);
      if (inRow === j) p++;
      if (inColumn === j) q++;
      if (j !== i) indices[count++] = j;
    }
    indptr[i + 1] = count;
  }
  return { size, indptr, indices: indices.subarray(0, indptr[size]) };
}

/** The pattern of Aᵀ for a square A. */
export function transposePattern({ shape, indptr: starts, indices: columns }: Pattern): Pattern {
  const size = shape[0];
  const indptr = new Int32Array(size + 1);
  for (let p = 0; p < starts[size]; p++) indptr[columns[p] + 1]++;
  const indices = new Int32Array(accumulate(indptr));
  const next = indptr.slice();
  for (let i = 0; i < size; i++) {
    for (let p = starts[i], end = starts[i + 1]; p < end; p++) indices[next[columns[p]]++] = i;
  }
  return { shape, indptr, indices };
}

/** Numbers the connected components in the order of their first vertices. */
export function connectedComponents(graph: Graph): { count: number; labels: Int32Array } {
  const labels = new Int32Array(graph.size).fill(-1);
  const queue = new Int32Array(graph.size);
  let count = 0;
  for (let root = 0; root < graph.size; root++) {
    if (labels[root] >= 0) continue;
    queue[0] = root;
    const reached = breadthFirst(graph, queue, 1, labels);
    for (let k = 0; k < reached; k++) labels[queue[k]] = count;
    count++;
  }
  return { count, labels };
}

/**
 * Searches from the first `roots` vertices of `queue`, through vertices whose `level` is −1 and for
 * at most `depth` steps. Appends them to `queue`, sets their levels, and returns the new length.
 */
export function breadthFirst(
  { indptr, indices }: Graph,
  queue: Int32Array,
  roots: number,
  level: Int32Array,
  depth: number = level.length,
): number {
  for (let k = 0; k < roots; k++) level[queue[k]] = 0;
  let length = roots;
  for (let k = 0; k < length && level[queue[k]] < depth; k++) {
    const v = queue[k];
    for (let p = indptr[v], end = indptr[v + 1]; p < end; p++) {
      const u = indices[p];
      if (level[u] >= 0) continue;
      level[u] = level[v] + 1;
      queue[length++] = u;
    }
  }
  return length;
}

/**
 * As {@link breadthFirst} from one root, which is moved from `start` to a far end of its component
 * first (George and Liu 1979), so that the levels are many and narrow.
 */
export function levelsFromPeriphery(
  graph: Graph,
  start: number,
  queue: Int32Array,
  level: Int32Array,
): number {
  const degree = (v: number): number => graph.indptr[v + 1] - graph.indptr[v];
  queue[0] = start;
  for (let previousDepth = 0; ;) {
    const length = breadthFirst(graph, queue, 1, level);
    let farthest = queue[length - 1];
    const depth = level[farthest];
    if (depth <= previousDepth) return length;
    for (let k = length - 1; level[queue[k]] === depth; k--) {
      if (degree(queue[k]) < degree(farthest)) farthest = queue[k];
    }
    for (let k = 0; k < length; k++) level[queue[k]] = -1;
    queue[0] = farthest;
    previousDepth = depth;
  }
}

/** Each set of vertices together with all that lie within `overlap` edges of it, sorted. */
export function withOverlap(
  graph: Graph,
  sets: readonly ArrayLike<number>[],
  overlap: number,
): Int32Array[] {
  const level = new Int32Array(graph.size).fill(-1);
  const queue = new Int32Array(graph.size);
  return sets.map((set) => {
    queue.set(set);
    const grown = queue.slice(0, breadthFirst(graph, queue, set.length, level, overlap));
    for (const v of grown) level[v] = -1;
    return grown.sort();
  });
}

/** 0, 1, …, size − 1. */
export function naturalOrder(size: number): Int32Array {
  const order = new Int32Array(size);
  for (let k = 0; k < size; k++) order[k] = k;
  return order;
}

/**
 * Labels the vertices with `parts` numbers, in compact pieces whose sizes differ by at most one:
 * recursive bisection along breadth-first levels.
 */
export function partition(graph: Graph, parts: number): Int32Array {
  const labels = new Int32Array(graph.size);
  const vertices = naturalOrder(graph.size);
  const queue = new Int32Array(graph.size);
  const level = new Int32Array(graph.size);
  const startOf = (part: number): number => Math.ceil((part * graph.size) / parts);
  const bisect = (first: number, last: number): void => {
    const piece = vertices.subarray(startOf(first), startOf(last));
    if (last - first === 1 || piece.length === 0) {
      for (const v of piece) labels[v] = first;
      return;
    }
    for (const v of piece) level[v] = -1;
    let length = 0;
    for (const v of piece) {
      if (level[v] < 0) length += levelsFromPeriphery(graph, v, queue.subarray(length), level);
    }
    piece.set(queue.subarray(0, length));
    const middle = (first + last) >> 1;
    bisect(first, middle);
    bisect(middle, last);
  };
  bisect(0, parts);
  return labels;
}
