import { absoluteProduct } from '../../sparse/residual.js';
import type { System } from '../../sparse/system.js';
import { entriesOf } from '../../sparse/system.js';

/** Keeps rows whose terms underflow from counting as wrong. */
const UNDERFLOW = 1e-300;

/**
 * The residual of each row against the terms that it is the sum of, |A||x| + |b|. The largest ratio
 * is the componentwise backward error of Oettli and Prager (1964): the least relative change to the
 * entries of A and b that makes x exact. No scaling of rows or columns changes it.
 */
export interface RowErrors {
  /** |A||x| + |b|, one real number for each row. */
  readonly terms: Float64Array;
  readonly backwardError: number;
  /** The residual norm that the rounding of x and of the sums can explain. */
  readonly floor: number;
}

/** `r` is b − Ax, and `scratch` is a vector of the system that receives the terms. */
export function measureRows<S>(
  system: System<S>,
  b: Float64Array,
  x: Float64Array,
  r: Float64Array,
  scratch: Float64Array,
): RowErrors {
  absoluteProduct(system.A, entriesOf(system, 'The backward error'), x, scratch);
  return compareRows(system, b, r, scratch);
}

/** The same, where `scratch` holds |A||x| already. */
export function compareRows<S>(
  system: System<S>,
  b: Float64Array,
  r: Float64Array,
  scratch: Float64Array,
): RowErrors {
  const { vectors } = system;
  const { size, field } = vectors;
  const backwardError = addAndCompare(
    size,
    magnitudes(b, field.width),
    magnitudes(r, field.width),
    scratch,
  );
  const { indptr } = entriesOf(system, 'The backward error');
  const floor =
    Number.EPSILON * Math.max(vectors.norm(scratch.fill(0, size)), longestSum(indptr, scratch));
  return { terms: scratch.subarray(0, size), backwardError, floor };
}

/** A sum loses about one rounding of its terms for every so many of them, if those all err one way. */
const TERMS_PER_ROUNDING = 64;

/** The largest rounding error, over ε, of a row that is so long that its length matters. */
function longestSum(indptr: Int32Array, terms: Float64Array): number {
  let largest = 0;
  for (let i = 1; i < indptr.length; i++) {
    const length = indptr[i] - indptr[i - 1];
    if (length > TERMS_PER_ROUNDING) largest = Math.max(largest, length * terms[i - 1]);
  }
  return largest / TERMS_PER_ROUNDING;
}

/** The moduli of a complex vector. A real vector is returned as it is, signs included. */
export function magnitudes(v: Float64Array, width: number): Float64Array {
  if (width === 1) return v;
  const moduli = new Float64Array(v.length / 2);
  for (let i = 0; i < moduli.length; i++) {
    const [re, im] = [Math.abs(v[2 * i]), Math.abs(v[2 * i + 1])];
    const larger = Math.max(re, im);
    moduli[i] = larger && larger * Math.sqrt(1 + (Math.min(re, im) / larger) ** 2);
  }
  return moduli;
}

/** Adds |b| to the terms, and returns the largest |rᵢ|/termsᵢ. */
function addAndCompare(
  size: number,
  b: Float64Array,
  r: Float64Array,
  terms: Float64Array,
): number {
  let largest = 0;
  for (let i = 0; i < size; i++) {
    const sum = (terms[i] += Math.abs(b[i])) + UNDERFLOW;
    if (Math.abs(r[i]) > largest * sum) largest = Math.abs(r[i]) / sum;
  }
  return largest;
}
