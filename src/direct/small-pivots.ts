import { REAL } from '../core/field.js';
import { createRandom } from '../core/random.js';
import type { Csr } from '../core/types.js';
import { naturalOrder } from '../sparse/graph.js';
import { submatrix, transpose } from '../sparse/transform.js';
import type { Factorisation } from './factorisation.js';

/*
 * A stiff region that is held only through a far softer one has a true pivot below the rounding
 * errors of elimination, and loses it as a floating region does. The two can be told apart
 * afterwards. A row that sums to zero is evaluated as Σⱼ aᵢⱼ(vⱼ − vᵢ), which makes no error where v
 * is constant, however stiff the region (compare Grassmann, Taksar and Heyman 1985). The Schur
 * complement of the dropped unknowns is computed anew in that form, for real matrices.
 */

/** The rounding error in a row, relative to the sum of the moduli of its terms. */
const ROUNDING = 4 * Number.EPSILON;
/** The relative accuracy of the vectors, and so how far below its noise a pivot is still resolved. */
const RESOLUTION = 1e-8;
const MAX_REFINEMENTS = 30;
/** Each dropped pivot costs a few solves and a column of a dense matrix. */
const MAX_RESTORED = 1000;

/**
 * Tries the Schur complement of the dropped unknowns on a random vector, which v extends to the
 * others. The `energy` is within its `rounding` error if all dropped pivots are zero.
 */
export function probeDropped(
  A: Csr,
  factor: Factorisation,
): { energy: number; rounding: number; v: Float64Array } {
  const { dropped, droppedRows } = factor;
  const [u, v, r] = [0, 1, 2].map(() => new Float64Array(A.shape[0]));
  const random = createRandom(2);
  dropped.forEach((j, d) => {
    const row = A.data.subarray(A.indptr[droppedRows[d]], A.indptr[droppedRows[d] + 1]);
    const size = row.reduce((sum, entry) => sum + Math.abs(entry), 0);
    u[droppedRows[d]] = v[j] = (1 + random()) / (Math.sqrt(size) || 1);
  });
  multiplyByDifferences(A, v, r);
  subtractSolution(factor.apply, r, v);
  const left = factor.applyAdjoint === factor.apply ? v : extendLeft(A, factor, u);
  const rounding = multiplyByDifferences(A, v, r, left);
  return { energy: r.reduce((sum, value, i) => sum + left[i] * value, 0), rounding, v };
}

/** The factorisation with those of its dropped pivots that the rounding of A's entries cannot explain. */
export function restoreSmallPivots(
  A: Csr,
  factor: Factorisation,
  factorComplement: (S: Csr, negligible: Float64Array) => Factorisation,
): Factorisation {
  const { dropped, droppedRows } = factor;
  const found = dropped.length <= MAX_RESTORED && schurComplement(A, factor);
  if (!found) return factor;
  const complement = factorComplement(found.S, found.errors);
  if (complement.dropped.length === dropped.length) return factor;

  const all = naturalOrder(A.shape[0]);
  const rows = { at: droppedRows, entries: submatrix(A, droppedRows, all) };
  const columns = { at: dropped, entries: transpose(submatrix(A, all, dropped)) };
  return {
    apply: bordered(factor.apply, complement.apply, rows, columns),
    applyAdjoint: bordered(factor.applyAdjoint, complement.applyAdjoint, columns, rows),
    dropped: complement.dropped.map((d) => dropped[d]),
    droppedRows: complement.droppedRows.map((d) => droppedRows[d]),
    release: factor.release,
  };
}

type Solve = (b: Float64Array, x: Float64Array) => void;

/** The complement and the rounding error of each of its pivots, or nothing if refinement fails. */
function schurComplement(
  A: Csr,
  factor: Factorisation,
): { S: Csr; errors: Float64Array } | undefined {
  const { dropped, droppedRows } = factor;
  const count = dropped.length;
  const [data, errors] = [new Float64Array(count * count), new Float64Array(count)];
  const [u, v, r, correction] = [0, 1, 2, 3].map(() => new Float64Array(A.shape[0]));
  for (let d = 0; d < count; d++) {
    u.fill(0)[droppedRows[d]] = v.fill(0)[dropped[d]] = 1;
    extendLeft(A, factor, u);
    for (let step = 0; ; step++) {
      if (step === MAX_REFINEMENTS) return undefined;
      errors[d] = multiplyByDifferences(A, v, r, u);
      factor.apply(r, correction);
      if (largest(correction) <= RESOLUTION * largest(v)) break;
      for (let i = 0; i < v.length; i++) v[i] -= correction[i];
    }
    // The last correction is applied to the product, since v would round it away.
    multiplyByDifferences(A, correction, v);
    droppedRows.forEach((i, c) => (data[c * count + d] = r[i] - v[i]));
  }
  const indptr = naturalOrder(count + 1).map((row) => row * count);
  const indices = naturalOrder(count * count).map((p) => p % count);
  return { S: { shape: [count, count], indptr, indices, data }, errors };
}

/**
 * out = Av, where a row that sums to zero but for rounding is taken to do so exactly. Returns a
 * bound on the error in uᵀAv.
 */
function multiplyByDifferences(
  { indptr, indices, data }: Csr,
  v: Float64Array,
  out: Float64Array,
  u: Float64Array = v,
): number {
  let error = 0;
  for (let i = 0; i < v.length; i++) {
    const end = indptr[i + 1];
    let sum = 0;
    let size = 0;
    for (let p = indptr[i]; p < end; p++) {
      sum += data[p];
      size += Math.abs(data[p]);
    }
    const origin = Math.abs(sum) <= ROUNDING * size ? v[i] : 0;
    let product = 0;
    let terms = RESOLUTION * size * Math.abs(origin);
    for (let p = indptr[i]; p < end; p++) {
      const term = data[p] * (v[indices[p]] - origin);
      product += term;
      terms += Math.abs(term);
    }
    out[i] = product;
    error += Math.abs(u[i]) * terms;
  }
  return ROUNDING * error;
}

/** Extends u from the dropped rows to the others, so that uᵀA is zero in the kept columns. */
function extendLeft(A: Csr, factor: Factorisation, u: Float64Array): Float64Array {
  const r = new Float64Array(u.length);
  for (const i of factor.droppedRows) {
    REAL.scatter(u[i], A.data, A.indices, A.indptr[i], A.indptr[i + 1], r);
  }
  subtractSolution(factor.applyAdjoint, r, u);
  return u;
}

function subtractSolution(solve: Solve, r: Float64Array, v: Float64Array): void {
  const correction = new Float64Array(v.length);
  solve(r, correction);
  for (let i = 0; i < v.length; i++) v[i] -= correction[i];
}

function largest(x: Float64Array): number {
  return x.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

/** Some rows of A, or some of its columns held as rows. */
interface Border {
  readonly at: Int32Array;
  readonly entries: Csr;
}

/** Block elimination: solves for the border with its complement, and then for the rest. */
function bordered(solveRest: Solve, solveBorder: Solve, rows: Border, columns: Border): Solve {
  const [reduced, border] = [0, 1].map(() => new Float64Array(rows.at.length));
  const rest = new Float64Array(rows.entries.shape[1]);
  const [R, C] = [rows.entries, columns.entries];
  return (b, x) => {
    solveRest(b, x);
    rows.at.forEach((i, d) => {
      reduced[d] = b[i] - REAL.gather(R.data, R.indices, R.indptr[d], R.indptr[d + 1], x);
    });
    solveBorder(reduced, border);
    rest.set(b);
    border.forEach((t, d) =>
      REAL.scatter(-t, C.data, C.indices, C.indptr[d], C.indptr[d + 1], rest),
    );
    solveRest(rest, x);
    columns.at.forEach((j, d) => (x[j] = border[d]));
  };
}
