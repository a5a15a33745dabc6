import type { Field } from '../../core/field.js';
import type { Csr } from '../../core/types.js';
import { maxNorm } from '../../sparse/vector-space.js';
import { split } from '../../coarsening/splitting.js';
import type { Splitting } from '../../coarsening/splitting.js';
import { widen } from '../../coarsening/input.js';
import { toCsr } from '../../coarsening/space.js';
import { naturalOrder } from '../../sparse/graph.js';
import { addScaled, multiply } from '../../sparse/products/products.js';
import { adjoint, identity, positionOf, submatrix, transpose } from '../../sparse/transform.js';
import { DenseLu } from '../../dense/lu.js';

// Richefort (2024), chapter 5. Interpolation starts from a coarse-variable operator Rᵀ = [W; I].
// Its complement is S = [I; −Wᴴ], and the ideal interpolation is Rᵀ − S·(SᴴBS)⁻¹·SᴴBRᵀ, where B
// is A or AᴴA. Each column of that is approximated from a few columns of S.

/** The coupling aᵢⱼ is strong if |aᵢⱼ| is more than this fraction of the largest in row i. */
const STRONG = 0.25;
const MAX_POINTS = 4;

export interface Coupled extends Splitting {
  /** For each stored entry of A, 1 if it is a strong coupling. */
  readonly strong: Uint8Array;
}

/** The classical splitting, by the magnitudes of the entries: (5.7). */
export function splitByMagnitude<S>(A: Csr, field: Field<S>): Coupled {
  const { shape, indptr, indices, data } = A;
  const strong = new Uint8Array(indices.length);
  for (let i = 0; i < shape[0]; i++) {
    const size = (p: number): number => (indices[p] === i ? 0 : field.abs(field.get(data, p)));
    let largest = 0;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) largest = Math.max(largest, size(p));
    for (let p = indptr[i]; p < indptr[i + 1]; p++) strong[p] = Number(size(p) > STRONG * largest);
  }
  return { ...split(A, strong), strong };
}

/** Rᵀ that copies coarse points and leaves fine ones zero: (5.8). */
export function injection<S>({ coarseOf, count }: Splitting, field: Field<S>): Csr {
  return toCsr({ labels: coarseOf, count }, field.width);
}

/** Rᵀ that fits each fine point to its strongest coarse neighbours, over the test vectors: (5.24). */
export function fitted<S>(
  A: Csr,
  { coarseOf, count, strong }: Coupled,
  tests: readonly Float64Array[],
  field: Field<S>,
): Csr {
  const size = (p: number): number => field.abs(field.get(A.data, p));
  const inner = (i: number, j: number): S =>
    tests.reduce(
      (sum, t) => field.add(sum, field.mul(field.conj(field.get(t, i)), field.get(t, j))),
      field.zero,
    );
  return fromRows([A.shape[0], count], field, (i) => {
    if (coarseOf[i] >= 0) return [[coarseOf[i]], widen(Float64Array.of(1), field.width)];
    const points = positionsIn(A, i)
      .filter((p) => strong[p] && coarseOf[A.indices[p]] >= 0)
      .sort((p, q) => size(q) - size(p))
      .slice(0, MAX_POINTS)
      .map((p) => A.indices[p])
      .sort((a, b) => a - b);
    const [lu, x] = [
      new DenseLu(field, points.length),
      new Float64Array(field.width * points.length),
    ];
    lu.factor(points.length, (r, c) => inner(points[r], points[c]));
    lu.solve((r) => inner(points[r], i), x);
    return [points.map((j) => coarseOf[j]), x];
  });
}

/** Which columns of S each column of the interpolation takes. */
export type Selection =
  /**
   * The columns that hold the fraction τ of ‖SᴴBRᵀeⱼ‖², weighted by a Galerkin condition: Algorithm
   * 5.
   */
  | { readonly share: number }
  /**
   * The columns within two steps in the graph, and m more on either side, weighted by least
   * squares: Algorithm 4.
   */
  | { readonly widening: number };

/** The approximation of the ideal interpolation. With `normal`, B is AᴴA. */
export function improved<S>(
  given: Csr,
  { coarseOf }: Splitting,
  RT: Csr,
  selection: Selection,
  normal: boolean,
  field: Field<S>,
): Csr {
  const unit = maxNorm(given.data);
  const A = { ...given, data: given.data.map((value) => value / unit) };
  const times = (...factors: Csr[]): Csr => factors.reduceRight((B, F) => multiply(F, B, field));
  const minus = (X: Csr, Y: Csr): Csr => addScaled(X, field.neg(field.one), Y, field);
  const all = naturalOrder(A.shape[0]);
  const fine = all.filter((i) => coarseOf[i] < 0);
  const I = { ...identity(all.length), data: widen(identity(all.length).data, field.width) };
  const W = submatrix(RT, fine, naturalOrder(RT.shape[1]));
  const toCoarse = injection({ coarseOf, count: RT.shape[1] }, field);
  const S = minus(submatrix(I, all, fine), times(toCoarse, adjoint(W)));
  const AS = times(A, S);
  const left = adjoint(normal ? AS : S);
  let [G, C] = [times(left, AS), times(left, A, RT)];

  let choose: (j: number) => number[];
  if ('share' in selection) {
    const columns = transpose(C);
    choose = (j) => heaviest(columns, j, selection.share, field);
  } else {
    const near = times(adjoint(S), A, RT);
    const pattern = transpose(minus(times(adjoint(S), AS, near), near));
    choose = (j) => widenedRow(pattern, j, selection.widening);
    [G, C] = [G, C].map((X) => times(adjoint(G), X));
  }
  return minus(RT, times(S, transpose(localSolutions(G, transpose(C), choose, field))));
}

/** Row j solves G[J,J]·ρ = (row j of CT)[J], for the J that is chosen for it. */
function localSolutions<S>(G: Csr, CT: Csr, choose: (j: number) => number[], field: Field<S>): Csr {
  return fromRows(CT.shape, field, (j) => {
    const J = choose(j);
    const [lu, x] = [new DenseLu(field, J.length), new Float64Array(field.width * J.length)];
    lu.factorSubmatrix(G, J, 0, J.length);
    lu.solve((r) => {
      const p = positionOf(CT, j, J[r]);
      return p < 0 ? field.zero : field.get(CT.data, p);
    }, x);
    return [J, x];
  });
}

/** The fewest columns of row j that hold the fraction `share` of its squared norm. */
function heaviest<S>(X: Csr, j: number, share: number, field: Field<S>): number[] {
  const square = (p: number): number => field.abs(field.get(X.data, p)) ** 2;
  const positions = positionsIn(X, j).sort((p, q) => square(p) - square(q));
  let spare = (1 - share) * positions.reduce((sum, p) => sum + square(p), 0);
  const kept = share === 0 ? [] : positions.filter((p) => (spare -= square(p)) < 0);
  return kept.map((p) => X.indices[p]).sort((a, b) => a - b);
}

/** The columns of row j, and those up to m away from them. */
function widenedRow(X: Csr, j: number, m: number): number[] {
  const columns: number[] = [];
  for (const p of positionsIn(X, j)) {
    const first = Math.max(X.indices[p] - m, (columns.at(-1) ?? -1) + 1);
    for (let i = first; i <= X.indices[p] + m && i < X.shape[1]; i++) columns.push(i);
  }
  return columns;
}

function positionsIn({ indptr }: Csr, i: number): number[] {
  return Array.from({ length: indptr[i + 1] - indptr[i] }, (_, k) => indptr[i] + k);
}

/** The matrix with the given ascending columns and values in each row. Zeros are left out. */
function fromRows<S>(
  shape: readonly [number, number],
  field: Field<S>,
  rowAt: (i: number) => [columns: number[], values: Float64Array],
): Csr {
  const indptr = new Int32Array(shape[0] + 1);
  const [indices, data]: number[][] = [[], []];
  for (let i = 0; i < shape[0]; i++) {
    const [columns, values] = rowAt(i);
    columns.forEach((j, at) => {
      if (field.abs(field.get(values, at)) === 0) return;
      indices.push(j);
      data.push(...values.subarray(field.width * at, field.width * (at + 1)));
    });
    indptr[i + 1] = indices.length;
  }
  return { shape, indptr, indices: Int32Array.from(indices), data: Float64Array.from(data) };
}
