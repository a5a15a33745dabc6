import { coarsenByAggregation, pairwise } from '../coarsening/aggregation.js';
import { analyseCholesky } from '../direct/cholesky.js';
import { dilu } from '../preconditioners/dilu.js';
import { direct, plannedDirect } from '../preconditioners/direct.js';
import { stableSmoother } from '../preconditioners/incomplete/stable-smoother.js';
import { ic } from '../preconditioners/ic.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import { entriesOf } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { copyOf } from '../sparse/transform.js';
import { KRYLOV_STEPS, createCycle, krylovSteps } from './cycles.js';
import { buildHierarchy } from './hierarchy.js';
import type { Hierarchy } from './hierarchy.js';

/**
 * What E may have, and its factorisation may cost, per entry of the finest matrix. Recursion loses
 * more accuracy without symmetry, so there a larger E is worth factoring.
 */
const AFFORDABLE = { entries: 0.005, nonsymmetricEntries: 0.03, flops: 300, factorEntries: 0.5 };
/** If a level keeps more than this fraction of the unknowns above it, coarsening has stalled. */
const LEAST_COARSENING = 0.4;

/**
 * Solves with E by two steps of the same two-level method, and so on down until a level is cheap
 * to factor: the K-cycle of Notay and Vassilevski (2008), with deflation on every level. `budget`
 * is the number of entries of the finest matrix, per visit of this level.
 */
export function recursive(budget = 0): Preconditioner {
  return {
    name: 'recursive',
    build(system) {
      const { vectors, symmetric, nearNull } = system;
      if (vectors.field.width === 2 || (nearNull && !symmetric)) {
        return { ...direct().build(system), chosen: 'direct' };
      }
      const hierarchy = recursiveHierarchy(system, budget || entryCount(system));
      return krylovSteps(system, createCycle(hierarchy, { cycle: 'K', sweeps: [1, 0] }));
    },
  };
}

/** Factors E if that costs little beside the `budget`, and otherwise recurses. */
export function directOrRecursive(budget: number): Preconditioner {
  let chosen: Preconditioner | undefined;
  return {
    name: 'auto',
    isAutomatic: true,
    build(system) {
      chosen ??= affordableDirect(system, budget) ?? recursive(budget / KRYLOV_STEPS);
      return { chosen: chosen.name, ...chosen.build(system) };
    },
  };
}

/** The library's own levels below `system`, down to the first that is cheap to factor. */
export function recursiveHierarchy<S>(system: System<S>, budget: number): Hierarchy<S> {
  return buildHierarchy(system, {
    coarsening: { name: 'pairwise', coarsen: (level) => coarsenByAggregation(level, pairwise()) },
    smoother: LEVEL_SMOOTHER,
    coarsest: direct(),
    solverIfLast(level, above) {
      const parent = above.at(-1)?.fine;
      if (!parent) return undefined;
      if (level.vectors.size > LEAST_COARSENING * parent.vectors.size) return direct();
      return affordableDirect(level, budget / KRYLOV_STEPS ** (above.length - 1));
    },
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
  const fraction = system.symmetric ? AFFORDABLE.entries : AFFORDABLE.nonsymmetricEntries;
  // An analysis that is bound to fail is not begun.
  if (entryCount(system) >= 2e4 + fraction * budget) return undefined;
  const E = entriesOf(system, 'The coarse solver');
  const plan = analyseCholesky(E, {
    maxFlops: 1e7 + AFFORDABLE.flops * budget,
    maxEntries: 1e5 + AFFORDABLE.factorEntries * budget,
  });
  return plan && plannedDirect({ pattern: copyOf(E), plan });
}

function entryCount<S>(system: System<S>): number {
  return entriesOf(system, "coarse: 'recursive'").indices.length;
}
