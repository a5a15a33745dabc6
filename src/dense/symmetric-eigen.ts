import { addMultiple, dot, rotate } from './vectors.js';

/** Eigenvalues in ascending order, and orthonormal eigenvectors in the same order. */
export interface Eigenpairs {
  readonly values: Float64Array;
  readonly vectors: Float64Array[];
}

/** QL sweeps per eigenvalue. Two or three suffice unless the matrix holds a NaN. */
const MAX_SWEEPS = 60;

/** All eigenpairs of a real symmetric matrix, given as rows. Only the lower triangle is read. */
export function symmetricEigen(rows: readonly ArrayLike<number>[]): Eigenpairs {
  const basis = rows.map((_, i) => Float64Array.from(rows, (_, j) => Number(i === j)));
  const [diagonal, offDiagonal] = tridiagonalise(rows, basis);
  diagonalise(diagonal, offDiagonal, basis);
  const order = basis.map((_, i) => i).sort((i, j) => diagonal[i] - diagonal[j]);
  return {
    values: Float64Array.from(order, (i) => diagonal[i]),
    vectors: order.map((i) => basis[i]),
  };
}

/** The eigenvalues alone, ascending. */
export function symmetricEigenvalues(rows: readonly ArrayLike<number>[]): Float64Array {
  return tridiagonalEigenvalues(...tridiagonalise(rows, []));
}

/** Ascending eigenvalues of a symmetric tridiagonal matrix; `offDiagonal[i]` couples i and i + 1. */
export function tridiagonalEigenvalues(
  diagonal: ArrayLike<number>,
  offDiagonal: ArrayLike<number>,
): Float64Array {
  const values = Float64Array.from(diagonal);
  diagonalise(
    values,
    values.map((_, i) => (i + 1 < values.length ? offDiagonal[i] : 0)),
    [],
  );
  return values.sort();
}

/** T = H…HAH…H by Householder reflections H, each also applied to the rows of `basis`. */
function tridiagonalise(
  rows: readonly ArrayLike<number>[],
  basis: Float64Array[],
): [diagonal: Float64Array, offDiagonal: Float64Array] {
  const n = rows.length;
  const A = rows.map((row) => Float64Array.from(row));
  const offDiagonal = new Float64Array(n);
  const w = new Float64Array(n);
  for (let k = n - 1; k > 0; k--) {
    // H = I − vvᵀ maps the part of row k left of the diagonal onto its last entry.
    const v = A[k].subarray(0, k);
    const length = Math.hypot(...v);
    if (length === 0) continue;
    const sign = v[k - 1] < 0 ? -1 : 1;
    offDiagonal[k - 1] = -sign * length;
    const root = Math.sqrt(1 + Math.abs(v[k - 1]) / length);
    for (let i = 0; i < k; i++) v[i] = v[i] / length / root;
    v[k - 1] = sign * root;

    // HAH = A − vwᵀ − wvᵀ, with w = Av − ½(vᵀAv)v.
    for (let i = 0; i < k; i++) {
      const row = A[i];
      let sum = row[i] * v[i];
      for (let j = 0; j < i; j++) {
        sum += row[j] * v[j];
        w[j] += row[j] * v[i];
      }
      w[i] = sum;
    }
    addMultiple(-dot(v, w) / 2, v, w);
    for (let i = 0; i < k; i++) {
      const row = A[i];
      for (let j = 0; j <= i; j++) row[j] -= v[i] * w[j] + w[i] * v[j];
    }

    if (basis.length === 0) continue;
    w.fill(0);
    v.forEach((weight, i) => addMultiple(weight, basis[i], w));
    v.forEach((weight, i) => addMultiple(-weight, w, basis[i]));
  }
  return [Float64Array.from(A, (row, i) => row[i]), offDiagonal];
}

/** Implicit QL steps with Wilkinson's shift, until d holds the eigenvalues. Rotates `basis` too. */
function diagonalise(d: Float64Array, e: Float64Array, basis: Float64Array[]): void {
  const linked = (i: number): boolean =>
    Math.abs(e[i]) > (Number.EPSILON / 2) * (Math.abs(d[i]) + Math.abs(d[i + 1]));
  for (let first = 0; first < d.length; first++) {
    for (let sweep = 0; sweep < MAX_SWEEPS && linked(first); sweep++) {
      let last = first + 1;
      while (linked(last)) last++;
      const gap = (d[first + 1] - d[first]) / (2 * e[first]);
      const shift = d[first] - e[first] / (gap + (gap < 0 ? -1 : 1) * Math.hypot(gap, 1));
      // Each rotation moves the bulge one row up, by folding it into `pivot`.
      let pivot = d[last] - shift;
      let bulge = e[last - 1];
      e[last] = 0;
      for (let i = last - 1; i >= first; i--) {
        const length = Math.hypot(pivot, bulge);
        const c = length > 0 ? pivot / length : 1;
        const s = length > 0 ? bulge / length : 0;
        if (i < last - 1) e[i + 1] = length;
        const turn = s * (d[i] - d[i + 1]) + 2 * c * e[i];
        d[i] -= s * turn;
        d[i + 1] += s * turn;
        pivot = e[i] = c * turn - e[i];
        if (i > first) {
          bulge = s * e[i - 1];
          e[i - 1] *= c;
        }
        if (basis.length > 0) rotate(c, s, basis[i], basis[i + 1]);
      }
    }
  }
}
