import type { Csr } from '../core/types.js';
import { checkInteger, checkNumber, checkOptions } from '../core/validate.js';
import { diagonalOf } from '../sparse/transform.js';
import { inFieldOf } from './input.js';
import type { Coarsening } from './coarsening.js';
import { prolongation, split } from './splitting.js';
import { classicalStrength, realEntries } from './strength.js';

export interface RugeStubenOptions {
  /** j is strong for i if −aᵢⱼ ≥ threshold · maxₖ(−aᵢₖ). Default: 0.25. */
  threshold?: number;
  /** The most coarse points from which a fine one is interpolated. Default: 4. */
  maxPoints?: number;
}

/** Classical coarsening: Ruge and Stüben (1987), Algebraic multigrid. For scalar problems. */
export function rugeStuben(options: RugeStubenOptions = {}): Coarsening {
  checkOptions('rugeStuben', options, ['threshold', 'maxPoints']);
  const theta = checkNumber('threshold', options.threshold ?? 0.25, { min: 0, max: 1 });
  const maxPoints = checkInteger('maxPoints', options.maxPoints ?? 4, 1, 64);
  return {
    name: 'Ruge-Stüben',
    coarsen: (level) => ({
      P: inFieldOf(level, interpolation(realEntries(level), theta, maxPoints)),
    }),
  };
}

/**
 * Extended+i interpolation (De Sterck, Falgout, Nolting and Yang 2008). It reaches the coarse points
 * of strong fine neighbours, and so needs no second pass to give every such pair a common one.
 */
function interpolation(A: Csr, theta: number, maxPoints: number): Csr {
  const { shape, indptr, indices, data } = A;
  const strong = classicalStrength(A, theta);
  const splitting = split(A, strong);
  const { coarseOf } = splitting;
  const diagonal = diagonalOf(A);
  // The row whose set a point is in: the coarse points that it interpolates from, and itself.
  const inSetOf = new Int32Array(shape[0]).fill(-1);

  const collect = (i: number, from: number, points: Int32Array, length: number): number => {
    for (let p = indptr[from], end = indptr[from + 1]; p < end; p++) {
      const j = indices[p];
      if (!strong[p] || coarseOf[j] < 0 || inSetOf[j] === i) continue;
      inSetOf[j] = i;
      points[length++] = j;
    }
    return length;
  };

  /** Distributes aᵢₖ over the set of i, in proportion to row k. False if row k misses that set. */
  const distribute = (i: number, k: number, entry: number, weights: Float64Array): boolean => {
    const [start, end, sign] = [indptr[k], indptr[k + 1], Math.sign(diagonal[k])];
    let sum = 0;
    for (let q = start; q < end; q++) {
      if (inSetOf[indices[q]] === i && sign * data[q] < 0) sum += data[q];
    }
    if (sum === 0) return false;
    const fraction = entry / sum;
    for (let q = start; q < end; q++) {
      if (inSetOf[indices[q]] === i && sign * data[q] < 0)
        weights[indices[q]] += fraction * data[q];
    }
    return true;
  };

  return prolongation(splitting, maxPoints, (i, points, weights) => {
    let length = collect(i, i, points, 0);
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      if (strong[p] && coarseOf[indices[p]] < 0) length = collect(i, indices[p], points, length);
    }
    inSetOf[i] = i;
    weights[i] = 0;
    for (let k = 0; k < length; k++) weights[points[k]] = 0;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      const j = indices[p];
      if (inSetOf[j] === i) weights[j] += data[p];
      else if (!strong[p] || !distribute(i, j, data[p], weights)) weights[i] += data[p];
    }
    // Lumping can use up the diagonal of a row that is far from dominant.
    const pivot = weights[i] / diagonal[i] > 0.1 ? weights[i] : diagonal[i];
    for (let k = 0; k < length; k++) weights[points[k]] /= -pivot;
    return truncate(points, length, weights, maxPoints);
  });
}

/** Moves the `limit` largest weights to the front, and scales them to the sum of all. */
function truncate(
  points: Int32Array,
  length: number,
  weights: Float64Array,
  limit: number,
): number {
  if (length <= limit) return length;
  let total = 0;
  let kept = 0;
  for (let k = 0; k < length; k++) total += weights[points[k]];
  for (let k = 0; k < limit; k++) {
    let best = k;
    for (let l = k + 1; l < length; l++) {
      if (Math.abs(weights[points[l]]) > Math.abs(weights[points[best]])) best = l;
    }
    const point = points[best];
    points[best] = points[k];
    points[k] = point;
    kept += weights[point];
  }
  if (kept * total > 0) for (let k = 0; k < limit; k++) weights[points[k]] *= total / kept;
  return limit;
}
