import type { Csr } from '../core/types.js';
import { prolongation } from './splitting.js';
import type { Splitting } from './splitting.js';

/** A further point must remove this fraction of the squared misfit. */
const WORTHWHILE = 0.1;

/** The least relative residual that counts: a null vector must not hide the others from a fit. */
const EXACT = 1e-6;

/** The values of all test vectors at point i are `values[i * count]` and onwards. */
export interface Samples {
  readonly count: number;
  readonly values: Float64Array;
  /** D⁻¹Ax for each, in the same layout. */
  readonly residuals: Float64Array;
}

/** Interpolates each fine point from the coarse ones within two strong couplings that fit it best. */
export function leastSquares(
  A: Csr,
  strong: Uint8Array,
  splitting: Splitting,
  samples: Samples,
  maxPoints: number,
): Csr {
  const { shape, indptr, indices } = A;
  const importance = new Float64Array(samples.count);
  const seenBy = new Int32Array(shape[0]).fill(-1);
  const fit = greedyFit(samples, importance, maxPoints);
  return prolongation(splitting, maxPoints, (i, points, weights) => {
    let length = 0;
    const offer = (j: number): void => {
      if (splitting.coarseOf[j] >= 0 && seenBy[j] !== i) points[length++] = j;
      seenBy[j] = i;
    };
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      if (!strong[p]) continue;
      const j = indices[p];
      offer(j);
      if (splitting.coarseOf[j] >= 0) continue;
      for (let q = indptr[j]; q < indptr[j + 1]; q++) if (strong[q]) offer(indices[q]);
    }
    weigh(A, samples, i, importance);
    const size = fit(i, points, length, weights);

    // A null vector that is only nearly interpolated would make the coarse matrix nearly singular.
    const { count, values: X } = samples;
    const k = importance.findIndex((value, k) => value * EXACT * Math.abs(X[i * count + k]) > 0.5);
    let fitted = 0;
    for (let s = 0; k >= 0 && s < size; s++)
      fitted += weights[points[s]] * X[points[s] * count + k];
    for (let s = 0; fitted !== 0 && s < size; s++) weights[points[s]] *= X[i * count + k] / fitted;
    return size;
  });
}

/** Interpolation must fit a vector the more closely, the smaller its residual is around i. */
function weigh(
  { indptr, indices, data }: Csr,
  { count, values, residuals }: Samples,
  i: number,
  importance: Float64Array,
): void {
  let total = 0;
  importance.fill(0);
  for (let p = indptr[i]; p < indptr[i + 1]; p++) {
    const [size, at] = [Math.abs(data[p]), indices[p] * count];
    total += size;
    for (let k = 0; k < count; k++) importance[k] += size * Math.abs(residuals[at + k]);
  }
  for (let k = 0; k < count; k++) {
    const residual = importance[k] / total + EXACT * Math.abs(values[i * count + k]);
    importance[k] = residual > 0 ? 1 / residual : 0;
  }
}

/**
 * Least squares by Gram-Schmidt, taking next the candidate that removes most of the misfit. Moves
 * the chosen points to the front, sets their weights and returns their number.
 */
function greedyFit(
  { count, values: X }: Samples,
  importance: Float64Array,
  maxPoints: number,
): (i: number, points: Int32Array, length: number, weights: Float64Array) => number {
  // A row per candidate, and a last for the target: what the chosen points leave unexplained of
  // its samples, and how much of each chosen point has been taken off it.
  let rest = new Float64Array(0);
  let taken = new Float64Array(0);
  const chosen = new Int32Array(maxPoints);

  return (i, points, length, weights) => {
    if (rest.length < (length + 1) * count) {
      rest = new Float64Array(2 * (length + 1) * count);
      taken = new Float64Array(2 * (length + 1) * maxPoints);
    }
    for (let c = 0; c <= length; c++) {
      const point = c < length ? points[c] : i;
      for (let k = 0; k < count; k++) rest[c * count + k] = importance[k] * X[point * count + k];
    }
    taken.fill(0, 0, (length + 1) * maxPoints);

    let size = 0;
    for (; size < maxPoints; size++) {
      let best = -1;
      let bestGain = size === 0 ? 0 : WORTHWHILE * dot(rest, length, rest, length, count);
      for (let c = 0; c < length; c++) {
        const square = dot(rest, c, rest, c, count);
        // Samples are now in units of their residual, so what is left here is rounding error.
        if (square <= 1e-12) continue;
        const gain = (dot(rest, c, rest, length, count) / Math.sqrt(square)) ** 2;
        if (gain > bestGain) [best, bestGain] = [c, gain];
      }
      if (best < 0) break;
      chosen[size] = points[best];
      const square = dot(rest, best, rest, best, count);
      taken[best * maxPoints + size] = -1;
      for (let c = 0; c <= length; c++) {
        if (c === best) continue;
        const fraction = dot(rest, c, rest, best, count) / square;
        for (let k = 0; k < count; k++) rest[c * count + k] -= fraction * rest[best * count + k];
        for (let s = 0; s <= size; s++)
          taken[c * maxPoints + s] -= fraction * taken[best * maxPoints + s];
      }
      rest.fill(0, best * count, (best + 1) * count);
    }
    for (let s = 0; s < size; s++) weights[(points[s] = chosen[s])] = taken[length * maxPoints + s];
    return size;
  };
}

/** The product of row i of X and row j of Y, which have `count` columns. */
export function dot(X: Float64Array, i: number, Y: Float64Array, j: number, count: number): number {
  let sum = 0;
  for (let k = 0; k < count; k++) sum += X[i * count + k] * Y[j * count + k];
  return sum;
}
