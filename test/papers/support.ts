import { CsrMatrix, createDeflation, createPreconditioner } from '../../src/index.js';
import { built } from '../helmholtz/support.js';
import { inverse, matMul, subtract, toRows, transposed } from '../support/reference.js';

/** The count of a solve, which means something only if the solve converged. */
export const stepsOf = ({ converged, iterations }) => (converged ? iterations : 'NC');

export const range = (count) => Array.from({ length: count }, (_, i) => i);

export const spread = (values) => Math.max(...values) - Math.min(...values);

/** One column of a table, for a claim. */
export const column = (ours, labels, at = 0) => labels.map((label) => ours(label)[at]);

/** A matrix from `independent/`, for a problem that the gallery does not have. */
export const csrOf = ({ size, start, column, value }) =>
  CsrMatrix.fromCsr({ shape: [size, size], indptr: start, indices: column, data: value });

/** M⁻¹ as a function `(r, out?) => out`. */
export function inverseOf(A, preconditioner) {
  const M =
    A instanceof CsrMatrix ? createPreconditioner(A, preconditioner) : built(A, preconditioner);
  return (r, out = new Float64Array(r.length)) => (M.apply(r, out), out);
}

/**
 * The rows of AZ as the library holds it. P = I − (AZ)E⁻¹Zᵀ, so v − Pv is column j of AZ for any v
 * with Zᵀv = Eeⱼ.
 */
export function storedAZ(A, space) {
  const { Z, E, applyP } = createDeflation(A, space);
  const rows = toRows(Z);
  const V = matMul(rows, inverse(matMul(transposed(rows), rows)), toRows(E));
  return transposed(transposed(V).map((v) => subtract(v, applyP(v))));
}
