import type { Pattern } from '../core/types.js';
import { analyseCholesky, factorCholesky } from '../direct/cholesky.js';
import type { CholeskyPlan } from '../direct/cholesky.js';
import type { Factorisation } from '../direct/factorisation.js';
import { analyseLu, factorLu } from '../direct/lu.js';
import type { LuPlan } from '../direct/lu.js';
import { entriesOf } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { samePattern } from '../sparse/properties/properties.js';
import type { Inverse, Preconditioner } from './preconditioner.js';

/**
 * M = A, by sparse Cholesky where A is symmetric and semidefinite, and by sparse LU otherwise.
 * Unknowns that depend on others are set to zero.
 */
export function direct(): Preconditioner {
  return plannedDirect(undefined);
}

/** `direct`, with an analysis that was made already. The latest one is kept for new values. */
export function plannedDirect(
  known: { pattern: Pattern; plan: CholeskyPlan } | undefined,
): Preconditioner {
  return {
    name: 'direct',
    isExact: true,
    build(system) {
      const { arithmetic, workspace, noise: negligible } = system;
      const A = entriesOf(system, 'A direct solver');
      if (system.symmetric && arithmetic.field.width === 1) {
        if (!known || !samePattern(known.pattern, A)) {
          const pattern = { shape: A.shape, indptr: A.indptr.slice(), indices: A.indices.slice() };
          known = { pattern, plan: analyseCholesky(A) };
        }
        const factor = factorCholesky(A, workspace, { plan: known.plan, negligible });
        if (!factor.indefinite) return { ...exactInverse(A, factor, known.plan), symmetric: true };
        factor.release();
      }
      return luInverse(system);
    },
  };
}

/** Sparse LU, with an analysis that was made already for the pattern of the system. */
export function plannedLu(plan: LuPlan): Preconditioner {
  return { name: 'direct', isExact: true, build: (system) => luInverse(system, plan) };
}

function luInverse<S>(system: System<S>, known?: LuPlan): Inverse {
  const { arithmetic, workspace, noise: negligible } = system;
  const A = entriesOf(system, 'A direct solver');
  const plan = known ?? analyseLu(A);
  const factor = factorLu(A, arithmetic, workspace, { plan, negligible });
  return {
    ...exactInverse(A, factor, plan),
    symmetric: system.symmetric,
    adjoint: () => ({ apply: (r, out) => factor.applyAdjoint(r, out) }),
  };
}

function exactInverse(
  A: Pattern,
  factor: Factorisation,
  { entries, flops }: CholeskyPlan,
): Omit<Inverse, 'symmetric'> {
  return {
    apply: (r, out) => factor.apply(r, out),
    isExact: true,
    applyMany: factor.applyMany,
    rank: A.shape[0] - factor.dropped.length,
    dropped: Array.from(factor.dropped),
    work: ('indefinite' in factor ? 2 : 1) * entries,
    setupWork: 20 * entries + flops / 8,
  };
}
