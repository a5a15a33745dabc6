import type { Reduction } from '../../reduction/reduction.js';
import type { WorkingSystem } from '../working-system.js';

/** A mean row sum below this fraction of the largest row of A is rounding. */
const ROUNDING = 8 * Number.EPSILON;

/**
 * Estimates the norm of the constant part of the error, for a real A and the user's residual r. The
 * constant that makes the residual sum to zero is 1ᵀr / 1ᵀA1. Where the rows of A sum to almost zero, as
 * in a Laplacian plus εI, that can be large although r is tiny. If they sum to zero, any constant is
 * right, and the estimate is zero.
 */
export function constantShift<S>(
  { system, properties, reduction }: WorkingSystem<S>,
  r: Float64Array,
): number {
  const { A, vectors, workspace } = system;
  return workspace.withScope((scope) => {
    const [ones, image] = [scope.f64(vectors.size).fill(1), scope.f64(vectors.size)];
    const sumOf = (v: Float64Array): number => vectors.field.realPart(vectors.dot(ones, v));
    A.apply(ones, image);
    const energy = sumOf(image);
    if (!(energy > ROUNDING * (properties?.largestRow ?? 0) * vectors.size)) return 0;
    reduction?.reduce(r, image);
    const shift = Math.abs(sumOf(reduction ? image : r)) / energy;
    return shift * (reduction ? expandedNorm(reduction, ones, r.length) : Math.sqrt(r.length));
  });
}

/** The norm of a vector of the reduced system, in the user's unknowns. */
function expandedNorm(reduction: Reduction, y: Float64Array, length: number): number {
  const out = new Float64Array(length);
  reduction.expand(y, new Float64Array(length), out);
  return Math.sqrt(out.reduce((sum, value) => sum + value * value, 0));
}
