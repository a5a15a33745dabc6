import { normFromSquare } from '../sparse/vector-space.js';
import type { VectorSpace } from '../sparse/vector-space.js';

type Vector = Float64Array;

/** Whether `value` is lost in the rounding of a sum whose terms have the size `scale`. */
export function isNegligible(value: number, scale: number): boolean {
  return value <= Number.EPSILON * scale;
}

/** A function that finds yᴴx and ‖x‖ in one pass. It reuses the record that it returns. */
export function dotAndNorm<S>(
  vectors: VectorSpace<S>,
): (y: Vector, x: Vector) => { readonly dot: S; readonly norm: number } {
  const { field } = vectors;
  const columns: Vector[] = [];
  const sums = new Float64Array(2 * field.width);
  const result = { dot: field.zero, norm: 0 };
  return (y, x) => {
    columns[0] = y;
    columns[1] = x;
    vectors.dots(columns, 2, x, sums);
    result.dot = field.get(sums, 0);
    result.norm = normFromSquare(sums[field.width], x);
    return result;
  };
}

/** Basis vectors with a cosine below this are orthogonal enough, and need no second pass. */
const ORTHOGONAL = 1e-11;

/**
 * Returns a function that makes w orthogonal to `count` orthonormal columns, writes the
 * coefficients to h, and returns the norm of what is left.
 *
 * Classical Gram-Schmidt moves half the memory that the modified form does, but can lose
 * orthogonality. That loss shows in the inner product with the first column, so a second pass runs
 * only when this product is too large.
 */
export function gramSchmidt<S>(
  vectors: VectorSpace<S>,
): (basis: readonly Vector[], count: number, w: Vector, h: Float64Array) => number {
  const { field } = vectors;
  const measure = dotAndNorm(vectors);
  let more = new Float64Array(0);
  return (basis, count, w, h) => {
    if (count === 0) return vectors.norm(w);
    vectors.dots(basis, count, w, h);
    vectors.accumulate(-1, basis, count, h, w);
    const { dot, norm } = measure(basis[0], w);
    const length = count * field.width;
    const rounding = Number.EPSILON * lengthOf(h, length);
    if (Math.max(field.abs(dot), rounding) <= ORTHOGONAL * norm) return norm;

    if (more.length < length) more = new Float64Array(2 * length);
    vectors.dots(basis, count, w, more);
    vectors.accumulate(-1, basis, count, more, w);
    for (let i = 0; i < length; i++) h[i] += more[i];
    return vectors.norm(w);
  };
}

/** The 2-norm of the first `length` numbers of a short array, safe from overflow. */
export function lengthOf(h: Float64Array, length: number): number {
  let largest = 0;
  for (let i = 0; i < length; i++) largest = Math.max(largest, Math.abs(h[i]));
  let sum = 0;
  for (let i = 0; largest > 0 && i < length; i++) sum += (h[i] / largest) ** 2;
  return largest * Math.sqrt(sum);
}
