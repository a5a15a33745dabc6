import { checkInteger, checkNumber } from '../core/validate.js';
import { expand, orthonormalise } from '../dense/gram-schmidt.js';
import { singularPairs } from '../dense/svd.js';
import type { System } from '../sparse/system.js';

/** Directions weaker than this, relative to the snapshots, are rounding error. */
const DEPENDENT = 1e-13;

/** How many POD vectors to keep. With neither setting, all that are independent. */
export interface Truncation {
  /** At most this many. */
  count?: number;
  /** The fewest whose squared singular values make up this fraction of the total, in (0, 1]. */
  energy?: number;
}

/**
 * Returns a function that takes the singular values in descending order, and says how many vectors
 * to keep.
 */
export function readTruncation({ count, energy }: Truncation): (values: number[]) => number {
  if (count !== undefined) checkInteger('count', count, 1);
  if (energy !== undefined) checkNumber('energy', energy, { above: 0, max: 1 });
  return (values) => {
    const energies = values.map((value) => (value / values[0]) ** 2);
    // Summed from the small end, so that a fraction close to 1 is still resolved.
    let allowance = (1 - (energy ?? 1)) * energies.reduce((sum, value) => sum + value, 0);
    let kept = values.length;
    while (kept > 1 && (allowance -= energies[kept - 1]) >= 0) kept--;
    return Math.min(kept, count ?? kept);
  };
}

/** X = QR by Gram-Schmidt and R = UΣVᴴ, so that QU holds the left singular vectors of X. */
export function podBasis<S>(
  system: System<S>,
  X: readonly Float64Array[],
  truncate: (values: number[]) => number,
): { dense: Float64Array[]; dropped: number } {
  const { arithmetic } = system;
  const { size, field } = system.vectors;
  const scope = system.workspace.scope();
  const vectors = arithmetic.vectors(scope, size);
  const Q: Float64Array[] = [];
  const R = X.map((x) => {
    const q = vectors.create();
    q.set(x);
    const coordinates = orthonormalise(vectors, Q, q, DEPENDENT);
    if (coordinates[field.width * Q.length] > 0) Q.push(q);
    else scope.release(q);
    return coordinates;
  });
  const { values, vectors: U } = singularPairs(arithmetic, R, Q.length, DEPENDENT);
  const out = vectors.create();
  const dense = U.slice(0, truncate(values)).map((u) => expand(vectors, Q, u, out).slice());
  scope.close();
  return { dense, dropped: X.length - values.length };
}
