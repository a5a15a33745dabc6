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
 * `out` may be b.
 */
export function compensatedResidual(
  A: Csr,
  x: Float64Array,
  b: Float64Array,
  out: Float64Array,
): void {
  const { indptr, indices, data } = A;
  const width = b.length > A.shape[0] ? 2 : 1;
  for (let i = 0; i < A.shape[0]; i++) {
    for (let part = 0; part < width; part++) {
      let sum = b[width * i + part];
      let error = 0;
      // A complex entry has two terms in each part: Re a·Re x − Im a·Im x, or Re a·Im x + Im a·Re x.
      for (let q = width * indptr[i], end = width * indptr[i + 1]; q < end; q++) {
        const imaginary = q & (width - 1);
        const a = imaginary > part ? data[q] : -data[q];
        const y = x[width * indices[q >> (width - 1)] + (part ^ imaginary)];

        const aHigh = SPLITTER * a - (SPLITTER * a - a);
        const yHigh = SPLITTER * y - (SPLITTER * y - y);
        const aLow = a - aHigh;
        const yLow = y - yHigh;
        const product = a * y;
        const productError = aHigh * yHigh - product + aHigh * yLow + aLow * yHigh + aLow * yLow;

        const next = sum + product;
        const added = next - sum;
        error += sum - (next - added) + (product - added) + productError;
        sum = next;
      }
      // Splitting overflows above 1e300, where the plain sum has to do.
      out[width * i + part] = Number.isFinite(error) ? sum + error : sum;
    }
  }
}
