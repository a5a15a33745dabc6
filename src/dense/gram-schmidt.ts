import type { VectorSpace } from '../sparse/vector-space.js';

/**
 * Makes x a unit vector orthogonal to the orthonormal columns Q, by Gram-Schmidt done twice, and
 * returns its coordinates in [Q x]. The last is zero, and x is of no use, if less than `dependent`
 * of its length lay outside the span of Q.
 */
export function orthonormalise<S>(
  vectors: VectorSpace<S>,
  Q: readonly Float64Array[],
  x: Float64Array,
  dependent: number,
): Float64Array {
  const { width, fromReal } = vectors.field;
  const coordinates = new Float64Array(width * (Q.length + 1));
  const weights = new Float64Array(width * Q.length);
  const length = vectors.norm(x);
  for (let pass = 0; pass < 2; pass++) {
    vectors.dots(Q, Q.length, x, weights);
    vectors.accumulate(-1, Q, Q.length, weights, x);
    weights.forEach((weight, k) => (coordinates[k] += weight));
  }
  const left = vectors.norm(x);
  if (left > dependent * length && 1 / left < Infinity) {
    vectors.scale(fromReal(1 / left), x, x);
    coordinates[weights.length] = left;
  }
  return coordinates;
}

/** out = Σ weights[j] · columns[j]. */
export function expand<S>(
  vectors: VectorSpace<S>,
  columns: readonly Float64Array[],
  weights: Float64Array,
  out: Float64Array,
): Float64Array {
  vectors.accumulate(1, columns, columns.length, weights, out.fill(0));
  return out;
}
