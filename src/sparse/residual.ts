// What it takes to judge a residual: the size of the terms in each row, and a sum that is accurate
// where those terms cancel.
import type { Csr } from '../core/types.js';
import type { Matrix } from './formats/matrix.js';

/**
 * out = |A|·|x|, where `packed` is the packed form of the entries A. `out` gets one real number
 * for each row, also where A and x are complex.
 */
export function absoluteProduct(packed: Matrix, A: Csr, x: Float64Array, out: Float64Array): void {
  if (packed.applyAbsolute) return packed.applyAbsolute(x, out);
  const { indptr, indices, data } = A;
  const isComplex = data.length > indices.length;
  const magnitude = (array: Float64Array, i: number): number =>
    isComplex ? modulus(array[2 * i], array[2 * i + 1]) : Math.abs(array[i]);
  const magnitudes = new Float64Array(A.shape[1]);
  for (let j = 0; j < magnitudes.length; j++) magnitudes[j] = magnitude(x, j);
  for (let i = 0; i < A.shape[0]; i++) {
    let sum = 0;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      sum += magnitude(data, p) * magnitudes[indices[p]];
    }
    out[i] = sum;
  }
}

/** `Math.hypot` is ten times as slow, so it serves only where the squares leave the safe range. */
function modulus(re: number, im: number): number {
  if (im === 0) return Math.abs(re);
  const square = re * re + im * im;
  return square > 1e-280 && square < Infinity ? Math.sqrt(square) : Math.hypot(re, im);
}

/** Multiplying by 2²⁷ + 1 splits a double into two halves whose products are exact (Veltkamp). */
const SPLITTER = 134_217_729;

/**
 * out = b − Ax, real or complex, as accurate as if it were computed in twice the working precision
 * and then rounded. This is Dot2 of Ogita, Rump and Oishi, "Accurate sum and dot product" (2005).
 * `out` may be b. For a real A, `terms` receives |A|·|x| from the same pass.
 */
export function compensatedResidual(
  A: Csr,
  x: Float64Array,
  b: Float64Array,
  out: Float64Array,
  terms?: Float64Array,
): void {
  if (b.length > A.shape[0]) return complexResidual(A, x, b, out);
  const { indptr, indices, data } = A;
  for (let i = 0; i < b.length; i++) {
    let sum = b[i];
    let error = 0;
    let size = 0;
    for (let p = indptr[i], end = indptr[i + 1]; p < end; p++) {
      const a = -data[p];
      const y = x[indices[p]];
      error += errorOfAdding(sum, a, y);
      sum += a * y;
      size += Math.abs(a * y);
    }
    out[i] = corrected(sum, error);
    if (terms) terms[i] = size;
  }
}

function complexResidual(A: Csr, x: Float64Array, b: Float64Array, out: Float64Array): void {
  const { indptr, indices, data } = A;
  for (let k = 0; k < b.length; k++) {
    const [i, part] = [k >> 1, k & 1];
    let sum = b[k];
    let error = 0;
    // An entry has two terms in each part: Re a·Re x − Im a·Im x, or Re a·Im x + Im a·Re x.
    for (let q = 2 * indptr[i], end = 2 * indptr[i + 1]; q < end; q++) {
      const a = (q & 1) > part ? data[q] : -data[q];
      const y = x[2 * indices[q >> 1] + (part ^ (q & 1))];
      error += errorOfAdding(sum, a, y);
      sum += a * y;
    }
    out[k] = corrected(sum, error);
  }
}

/** What rounding loses in sum + a·y: first in the addition (Knuth), then in the product (Dekker). */
function errorOfAdding(sum: number, a: number, y: number): number {
  const product = a * y;
  const next = sum + product;
  const added = next - sum;
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const yHigh = SPLITTER * y - (SPLITTER * y - y);
  const aLow = a - aHigh;
  const yLow = y - yHigh;
  const productError = aHigh * yHigh - product + aHigh * yLow + aLow * yHigh + aLow * yLow;
  return sum - (next - added) + (product - added) + productError;
}

/** Splitting overflows above 1e300, where the plain sum has to do. */
function corrected(sum: number, error: number): number {
  return Number.isFinite(error) ? sum + error : sum;
}
