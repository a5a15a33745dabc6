import { coarsenByAggregation, pairwise } from '../coarsening/aggregation.js';
import type { Space } from '../coarsening/space.js';
import { basisOf } from '../coarsening/space.js';
import { dilu } from '../preconditioners/dilu.js';
import { automaticIc } from '../preconditioners/ic.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import { entriesOf, withNearNull } from '../sparse/system.js';
import { createCycle } from './cycles.js';
import { directOrRecursive, recursiveHierarchy } from './recursive.js';

/** What the default two-level method needs to know about A. */
export interface MultilevelProblem {
  /** The number of stored entries of A. */
  readonly entries: number;
  readonly symmetric: boolean;
  /** `MatrixProperties.positiveFraction`. */
  readonly positiveFraction: number;
  /** Unknowns per node, if A has no near-null space that says so. Default: 1. */
  readonly blockSize?: number;
  /** The Krylov method is flexible, so the first level may vary from step to step. */
  readonly flexible?: boolean;
}

export interface MultilevelParts {
  readonly preconditioner: Preconditioner;
  readonly deflation: Space;
  readonly coarse: Preconditioner;
}

/** Up to this fraction of off-diagonal weight with the sign of the diagonal, DILU is as good as IC(0). */
const NEARLY_M_MATRIX = 0.05;

/**
 * The parts of the default method, A-DEF2, for a definite matrix or a nonsymmetric one that is close
 * to an M-matrix. They use `system.nearNull` if it is set.
 */
export function automaticMultilevel(problem: MultilevelProblem): MultilevelParts {
  const { entries, symmetric, positiveFraction, blockSize, flexible } = problem;
  const suitsDilu = !symmetric || positiveFraction < NEARLY_M_MATRIX;
  return {
    preconditioner: suitsDilu ? dilu(flexible) : automaticIc(),
    deflation: automaticAggregates(blockSize),
    coarse: directOrRecursive(entries),
  };
}

/** Pairwise aggregates of up to `size` nodes, with the system's near-null space or with constants. */
export function automaticAggregates(blockSize = 1, size?: number): Space {
  return {
    name: 'aggregates',
    isCoarsenable: true,
    build(system) {
      const nearNull = system.nearNull ?? { blockSize, modes: [] };
      return basisOf(coarsenByAggregation(withNearNull(system, nearNull), pairwise(size)));
    },
  };
}

/** One cycle of the default hierarchy as a preconditioner, such as for a block of a larger system. */
export function automaticCycle(): Preconditioner {
  return {
    name: 'multilevel cycle',
    build(system) {
      const { length } = entriesOf(system, 'A multilevel preconditioner').indices;
      return createCycle(recursiveHierarchy(system, length), { cycle: 'K', sweeps: [1, 0] });
    },
  };
}
