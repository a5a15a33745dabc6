import { within } from '../../sparse/system.js';
import type { System } from '../../sparse/system.js';
import { ic } from '../ic.js';
import type { Inverse } from '../preconditioner.js';
import { spectralRadius } from '../spectral-radius.js';
import { FIRST_SHIFT } from './inverse.js';

/** A smoother whose ρ(M⁻¹A) is above this amplifies some errors. */
const STABLE = 2;
/** The few eigenvalues that matter lie far out, where Lanczos finds them at once. */
const LANCZOS_STEPS = 5;

/**
 * IC(0) for the coarse levels of stiff bodies, on which it often breaks down, or all but does. A
 * near miss leaves a few large eigenvalues in M⁻¹A, which the two steps of a K-cycle cannot remove:
 * it would double the iterations. So it is shifted as a breakdown is.
 */
export function stableSmoother<S>(system: System<S>): Inverse {
  const trial = system.workspace.scope();
  const M = ic().build(within(system, trial));
  if (M.shift || spectralRadius(system, M, LANCZOS_STEPS) < STABLE) return M;
  trial.close();
  return ic({ shift: FIRST_SHIFT }).build(system);
}
