import { createRandom } from '../../src/core/random.js';
import { planFronts } from '../../src/direct/analysis.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { compressTriplets } from '../../src/sparse/assemble.js';
import { adjacency } from '../../src/sparse/graph.js';
import { randomVector } from '../support/reference.js';

const heap = Workspace.simd(2 ** 27);

/** The two kernel sets, by name. Each call gives an empty workspace. */
export const WORKSPACES = Object.entries({
  simd: () => (heap.close(), heap),
  plain: () => Workspace.plain(),
});

/** The matrix of a list of [i, j, value] or [i, j, re, im]. */
export const fromEntries = (n, entries) =>
  compressTriplets(
    [n, n],
    entries.map((entry) => entry[0]),
    entries.map((entry) => entry[1]),
    entries.flatMap((entry) => entry.slice(2)),
  );

export const fromRows = (rows) =>
  fromEntries(
    rows.length,
    rows.flatMap((row, i) => row.flatMap((value, j) => (value === 0 ? [] : [[i, j, value]]))),
  );

export const entriesOf = ({ shape, indptr, indices, data }) =>
  Array.from(Array(shape[0]).keys()).flatMap((i) =>
    Array.from<number, number[]>(indices.subarray(indptr[i], indptr[i + 1]), (j, k) => [
      i,
      j,
      data[indptr[i] + k],
    ]),
  );

export function gridEdges(nx, ny = 1, nz = 1) {
  const edges = [];
  for (let i = 0; i < nx * ny * nz; i++) {
    if (i % nx > 0) edges.push([i, i - 1]);
    if (i % (nx * ny) >= nx) edges.push([i, i - nx]);
    if (i >= nx * ny) edges.push([i, i - nx * ny]);
  }
  return edges;
}

export function randomEdges(n, count, seed) {
  const random = createRandom(seed);
  const vertex = () => Math.floor(n * random());
  return Array.from(Array(count), () => [vertex(), vertex()]).filter(([i, j]) => i !== j);
}

/** A graph Laplacian plus a diagonal: singular, once per component, where that is zero. */
export const laplacian = (n, edges, { weight = () => 1, diagonal = () => 0 } = {}) =>
  fromEntries(n, [
    ...Array.from(Array(n), (_, i) => [i, i, diagonal(i)]),
    ...edges.flatMap(([i, j]) => {
      const w = weight(i, j);
      return [
        [i, i, w],
        [j, j, w],
        [i, j, -w],
        [j, i, -w],
      ];
    }),
  ]);

export const scaled = (A, factor) => ({ ...A, data: A.data.map((value) => value * factor) });

/** DAD for a diagonal D of random sizes within 10^±decades, and D. */
export function badlyScaled(A, decades) {
  const D = randomVector(A.shape[0], 5).map((t) => 10 ** (decades * t));
  const entries = entriesOf(A).map(([i, j, value]) => [i, j, value * (D[i] * D[j])]);
  return { A: fromEntries(A.shape[0], entries), D };
}

export function solved(apply, b) {
  const x = new Float64Array(b.length).fill(NaN);
  apply(b, x);
  return x;
}

/** The length of each column of L, by eliminating on sets of neighbours. */
export function columnLengths({ size, indptr, indices }, order) {
  const position = new Map(Array.from(order, (v, k) => [v, k]));
  const columns = Array.from<number, Set<number>>(order, (v, k) => {
    const rows = Array.from(indices.subarray(indptr[v], indptr[v + 1]), (u) => position.get(u));
    return new Set(rows.filter((row) => row > k));
  });
  for (let k = 0; k < size; k++) {
    const next = Math.min(...columns[k]);
    for (const row of columns[k]) if (row !== next) columns[next].add(row);
  }
  return columns.map((column) => column.size + 1);
}

/** 0, 1, …, n − 1 in a random order. */
export function shuffled(n, seed = 1) {
  const keys = randomVector(n, seed);
  return [...keys.keys()].sort((i, j) => keys[i] - keys[j]);
}

/** A plan with fronts, even where the envelope would be chosen. */
export const frontalPlan = (A) =>
  planFronts(adjacency(A), { maxEntries: Infinity, maxFlops: Infinity });
