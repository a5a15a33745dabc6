import type { Csr, Pattern } from '../core/types.js';
import { analyseCholesky, factorCholesky } from '../direct/cholesky.js';
import type { CholeskyPlan } from '../direct/cholesky.js';
import type { Cost, Factorisation } from '../direct/factorisation.js';
import { analyseLu, factorLu } from '../direct/lu.js';
import type { LuPlan } from '../direct/lu.js';
import { workOf } from '../direct/work.js';
import type { Method } from '../direct/work.js';
import { samePattern } from '../sparse/properties/properties.js';
import { entriesOf } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { diagonalOf } from '../sparse/transform.js';
import type { Inverse, Preconditioner } from './preconditioner.js';

/** The analyses that have been made of one pattern. */
interface Analyses {
  readonly pattern: Pattern;
  cholesky?: CholeskyPlan;
  lu?: LuPlan;
}

/**
 * M = A, by sparse Cholesky where A is symmetric and semidefinite, and by sparse LU otherwise.
 * Unknowns that depend on others are set to zero.
 */
export function direct(): Preconditioner {
  return keepingAnalyses(undefined);
}

/** `direct`, with an analysis for Cholesky that was made already. */
export function plannedDirect(known: { pattern: Pattern; plan: CholeskyPlan }): Preconditioner {
  return keepingAnalyses({ pattern: known.pattern, cholesky: known.plan });
}

/** Sparse LU, with an analysis that was made already for the pattern of the system. */
export function plannedLu(plan: LuPlan): Preconditioner {
  return { name: 'direct', isExact: true, build: (system) => luInverse(system, plan) };
}

/** The analyses of the latest pattern are kept, so that new values are only factored. */
function keepingAnalyses(known: Analyses | undefined): Preconditioner {
  return {
    name: 'direct',
    isExact: true,
    build(system) {
      const { workspace, noise: negligible } = system;
      const A = entriesOf(system, 'A direct solver');
      if (!known || !samePattern(known.pattern, A)) {
        known = {
          pattern: { shape: A.shape, indptr: A.indptr.slice(), indices: A.indices.slice() },
        };
      }
      const isRealSymmetric = system.symmetric && system.arithmetic.field.width === 1;
      if (isRealSymmetric && (negligible || diagonalOf(A).every((entry) => entry >= 0))) {
        const plan = (known.cholesky ??= analyseCholesky(A));
        const factor = factorCholesky(A, workspace, { plan, negligible });
        const method = plan.fronts ? 'cholesky' : 'envelope';
        if (!factor.indefinite) return exactInverse(system, A, factor, method, plan);
        factor.release();
      }
      const inverse = luInverse(system, (known.lu ??= analyseLu(A)));
      return isRealSymmetric ? { ...inverse, isIndefinite: true } : inverse;
    },
  };
}

function luInverse<S>(system: System<S>, plan: LuPlan): Inverse {
  const { arithmetic, workspace, noise: negligible } = system;
  const A = entriesOf(system, 'A direct solver');
  return exactInverse(
    system,
    A,
    factorLu(A, arithmetic, workspace, { plan, negligible }),
    'lu',
    plan,
  );
}

function exactInverse<S>(
  { symmetric, workspace }: System<S>,
  A: Csr,
  { apply, applyMany, applyAdjoint, dropped }: Factorisation,
  method: Method,
  cost: Cost,
): Inverse {
  const work = workOf(method, A, cost, workspace.kernels !== 'plain');
  return {
    apply,
    applyMany,
    adjoint: () => ({ apply: applyAdjoint }),
    symmetric,
    isExact: true,
    rank: A.shape[0] - dropped.length,
    dropped: Array.from(dropped),
    work: work.solve,
    // The analysis is left out, since an update does not repeat it.
    setupWork: work.factor,
  };
}
