import { TwoLevelError } from '../core/errors.js';
import type { Csr } from '../core/types.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import { isOperator } from '../preconditioners/user.js';
import { adjoint } from '../sparse/transform.js';
import type { MatrixSetup } from './matrix-setup.js';
import type { Operand } from './operand.js';
import type { Parts } from './plan/plan.js';
import type { Settings } from './settings.js';

/**
 * Aᴴ for a nonsymmetric A, and the settings to solve with it. A factorisation of A, complete or named,
 * serves Aᴴ as it is. Levels are built again, since their transfers do not suit Aᴴ.
 */
export function transposedProblem<S>(
  A: Operand,
  { built, working, settings }: MatrixSetup<S>,
): { A: Csr; settings: Settings } {
  if (isOperator(A)) {
    throw new TwoLevelError(
      'needs-entries',
      'solveTransposed needs the entries of a nonsymmetric A, but A is a matrix-free operator. Pass a CsrMatrix, or create a solver for the transposed operator.',
    );
  }
  const { M, plan } = built;
  const { leftDeflation, deflation, preconditioner } = settings.named;
  const lends = M.adjoint && !working.reduction && (M.isExact || (preconditioner && !M.levels));
  const borrowed: Preconditioner = {
    ...plan.preconditioner,
    build: () => ({
      ...M,
      apply: M.adjoint?.().apply ?? M.apply,
      adjoint: () => M,
      applyMany: undefined,
    }),
  };
  const named: Partial<Parts> = {
    ...settings.named,
    ...(lends && { preconditioner: borrowed }),
    ...(leftDeflation && deflation && { deflation: leftDeflation, leftDeflation: deflation }),
  };
  // The null space of Aᴴ is not the one that the user gave for A.
  const isOpen = settings.isOpen && !lends;
  return { A: adjoint(A), settings: { ...settings, named, isOpen, nullSpace: undefined } };
}

/** Conjugates a vector in place if it is complex, and returns it. */
export function conjugate(v: Float64Array, width: number): Float64Array {
  if (width === 2) for (let i = 1; i < v.length; i += 2) v[i] = -v[i];
  return v;
}
