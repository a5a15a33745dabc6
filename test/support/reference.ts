// Plain dense arithmetic on arrays of rows. Tests take expected values from here, so it shares no
// code with the library beyond the random numbers.
import { fillRandom } from '../../src/core/random.js';

export const randomVector = (n, seed, low = -1, high = 1) =>
  fillRandom(new Float64Array(n), seed, low, high);

export const dot = (x, y) => Array.from<number>(x).reduce((sum, value, i) => sum + value * y[i], 0);

export const maxAbs = (x) => Array.from<number>(x).reduce((m, v) => Math.max(m, Math.abs(v)), 0);

export function norm(x) {
  const scale = maxAbs(x) || 1;
  const scaled = Array.from<number, number>(x, (value) => value / scale);
  return scale * Math.sqrt(dot(scaled, scaled));
}

export const subtract = (x, y) => Float64Array.from<number>(x, (value, i) => value - y[i]);

/** ‖x − expected‖ / ‖expected‖. */
export const relativeError = (x, expected) => norm(subtract(x, expected)) / (norm(expected) || 1);

export function product({ shape, indptr, indices, data }, x) {
  const y = new Float64Array(shape[0]);
  for (let i = 0; i < shape[0]; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) y[i] += data[p] * x[indices[p]];
  }
  return y;
}

/** ‖b − Ax‖ / ‖b‖ for a real sparse A. */
export const trueResidual = (A, x, b) => relativeError(product(A, x), b);

export function toRows({ shape, indptr, indices, data }) {
  return Array.from({ length: shape[0] }, (_, i) => {
    const row = new Array(shape[1]).fill(0);
    for (let p = indptr[i]; p < indptr[i + 1]; p++) row[indices[p]] += data[p];
    return row;
  });
}

export const eye = (n) =>
  Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => Number(i === j)));

export const transposed = (A) => Array.from(A[0] ?? [], (_, j) => A.map((row) => row[j]));

export const matVec = (A, x) => Float64Array.from(A, (row) => dot(row, x));

export function matMul(A, ...others) {
  return others.reduce((left, right) => {
    const columns = transposed(right);
    return left.map((row) => columns.map((column) => dot(row, column)));
  }, A);
}

/** A + βB. */
export const matAdd = (A, B, beta = 1) => A.map((row, i) => row.map((a, j) => a + beta * B[i][j]));

/** The matrix of `apply(x, out)`, found column by column. */
export function matrixOf(apply, columns, rows = columns) {
  return transposed(
    eye(columns).map((unit) => {
      const out = new Float64Array(rows);
      apply(Float64Array.from(unit), out);
      return out;
    }),
  );
}

/** The largest entry of A − B, relative to the largest of B. */
export const matrixError = (A, B) => maxAbs(matAdd(A, B, -1).flat()) / (maxAbs(B.flat()) || 1);

/** A⁻¹B by Gauss-Jordan elimination with partial pivoting. */
function leftDivide(A, B) {
  const n = A.length;
  const rows = A.map((row, i) => [...row, ...B[i]]);
  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let i = k; i < n; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[pivot][k])) pivot = i;
    [rows[k], rows[pivot]] = [rows[pivot], rows[k]];
    for (let i = 0; i < n; i++) {
      const factor = rows[i][k] / rows[k][k];
      if (i === k || factor === 0) continue;
      for (let j = k; j < rows[i].length; j++) rows[i][j] -= factor * rows[k][j];
    }
  }
  return rows.map((row, i) => row.slice(n).map((value) => value / row[i]));
}

export const inverse = (A) => leftDivide(A, eye(A.length));

export const denseSolve = (A, b) => Float64Array.from(leftDivide(A, transposed([b])).flat());

/** The row of each stored entry. */
export function rowsOf({ indptr, indices }) {
  const rows = new Int32Array(indices.length);
  for (let i = 1; i < indptr.length; i++) rows.fill(i - 1, indptr[i - 1], indptr[i]);
  return rows;
}
