import { REAL } from '../../core/field.js';
import type { Csr } from '../../core/types.js';
import { invalid } from '../../core/validate.js';
import { addScaled } from '../../sparse/products/products.js';
import { diagonalOf } from '../../sparse/transform.js';

/** τλ for the highest finite eigenvalues, roughly: small, so that the spectrum keeps its gaps. */
const HIGHEST_PRODUCT = 0.01;

/**
 * B = M + τA, which is definite even if some unknowns have no mass, as with the rotations of a lumped
 * beam. Ax = θBx has the eigenvectors of Ax = λMx, and λ = θ / (1 − τθ). Where every unknown has mass,
 * τ is zero. `stiffness` is the diagonal of A.
 */
export function definiteMass(
  A: Csr,
  M: Csr,
  stiffness: Float64Array,
  count: number,
): { B: Csr; tau: number } {
  const masses = diagonalOf(M);
  const massive = masses.reduce((sum, mass) => sum + Number(mass > 0), 0);
  if (massive === masses.length) return { B: M, tau: 0 };
  if (count > massive) throw invalid('count', count, `at most ${massive}, the unknowns with mass`);
  const ratios = masses.map((mass, i) => mass / stiffness[i]).filter((ratio) => ratio > 0);
  // The median, because penalties make the extremes meaningless.
  const tau = HIGHEST_PRODUCT * ratios.sort()[ratios.length >> 1];
  return { B: addScaled(M, tau, A, REAL), tau };
}
