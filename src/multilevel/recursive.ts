import { AFFORDABLE_COARSE, STALLED_COARSENING } from '../core/thresholds.js';
import { analyseCholesky } from '../direct/cholesky.js';
import { dilu } from '../preconditioners/dilu.js';
import { direct, plannedDirect } from '../preconditioners/direct.js';
import { ic } from '../preconditioners/ic.js';
import { stableSmoother } from '../preconditioners/incomplete/stable-smoother.js';
import type { Inverse, Preconditioner } from '../preconditioners/preconditioner.js';
import { entriesOf } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { copyOf } from '../sparse/transform.js';
import { KRYLOV_STEPS, createCycle, krylovSteps } from './cycles.js';
import { buildHierarchy } from './hierarchy.js';
import { PLAIN } from './schemes.js';
import type { Scheme } from './schemes.js';

/**
 * Solves with E by the same two-level method, and so on down until a level is cheap to factor. With
 * plain aggregates, that is the K-cycle of Notay and Vassilevski (2008). `fineEntries` counts the
 * entries of the matrix above E, if they are known.
 */
export function recursive(fineEntries?: number, scheme = PLAIN): Preconditioner {
  return {
    name: 'recursive',
    build(system) {
      const { vectors, symmetric, nearNull } = system;
      if (vectors.field.width === 2 || (nearNull && !symmetric)) {
        return { ...direct().build(system), chosen: 'direct' };
      }
      const entries = entryCount(system);
      const cycle = recursiveCycle(
        system,
        fineEntries ? fineEntries / KRYLOV_STEPS : entries,
        scheme,
      );
      const isCheap = !fineEntries || entries <= scheme.krylovFraction * fineEntries;
      // Deflation with an inexact coarse solve is not symmetric, even if the cycle is fixed.
      return isCheap ? krylovSteps(system, cycle) : { ...cycle, flexible: true };
    },
  };
}

/** Factors E if that costs little beside the entries of the matrix above it, and otherwise recurses. */
export function directOrRecursive(fineEntries: number, scheme = PLAIN): Preconditioner {
  let chosen: Preconditioner | undefined;
  return {
    name: 'auto',
    isAutomatic: true,
    build(system) {
      chosen ??= affordableDirect(system, fineEntries) ?? recursive(fineEntries, scheme);
      return { chosen: chosen.name, ...chosen.build(system) };
    },
  };
}

/**
 * One cycle over the levels below `system`, down to the first that is cheap to factor. `budget` is
 * the number of entries of the finest matrix, per visit of this level.
 */
export function recursiveCycle<S>(system: System<S>, budget: number, scheme: Scheme): Inverse {
  const { coarsening, sweeps, krylovFraction } = scheme;
  const hierarchy = buildHierarchy(system, {
    coarsening,
    smoother: LEVEL_SMOOTHER,
    coarsest: direct(),
    solverIfLast(level, above) {
      const parent = above.at(-1)?.fine;
      if (!parent) return undefined;
      const hasStalled = level.vectors.size > STALLED_COARSENING * parent.vectors.size;
      const factored = affordableDirect(level, budget / KRYLOV_STEPS ** (above.length - 1));
      return factored ?? (hasStalled ? LEVEL_SMOOTHER : undefined);
    },
  });
  return createCycle(hierarchy, {
    cycle: 'K',
    sweeps,
    accelerates: ({ fine, coarse }) => entryCount(coarse) <= krylovFraction * entryCount(fine),
  });
}

/** The levels of solids are not cut among the threads, since that would triple the iterations. */
const LEVEL_SMOOTHER: Preconditioner = {
  name: 'automatic',
  build(level) {
    const { nearNull } = level;
    if (!nearNull) return dilu(true).build(level);
    return nearNull.modes.length > 0 ? stableSmoother(level) : ic().build(level);
  },
};

function affordableDirect<S>(system: System<S>, budget: number): Preconditioner | undefined {
  const { entries, nonsymmetricEntries, flops, factorEntries } = AFFORDABLE_COARSE;
  // An analysis that is bound to fail is not begun.
  const most = 2e4 + (system.symmetric ? entries : nonsymmetricEntries) * budget;
  if (entryCount(system) >= most) return undefined;
  const E = entriesOf(system, 'The coarse solver');
  const limits = { maxFlops: 1e7 + flops * budget, maxEntries: 1e5 + factorEntries * budget };
  const plan = analyseCholesky(E, limits);
  return plan && plannedDirect({ pattern: copyOf(E), plan });
}

function entryCount<S>(system: System<S>): number {
  return entriesOf(system, "coarse: 'recursive'").indices.length;
}
