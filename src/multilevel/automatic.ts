import { basisOf } from '../coarsening/space.js';
import type { Space } from '../coarsening/space.js';
import { MILD_SKEWNESS, NEARLY_M_MATRIX, NETWORK_EXPANSION } from '../core/thresholds.js';
import { dilu } from '../preconditioners/dilu.js';
import { automaticIc } from '../preconditioners/ic.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import { likelyDiagonals } from '../sparse/formats/dia.js';
import { skewness } from '../sparse/properties/couplings.js';
import { expansion } from '../sparse/properties/expansion.js';
import { entriesOf, withNearNull } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { directOrRecursive, recursiveCycle } from './recursive.js';
import { PLAIN, SMOOTHED } from './schemes.js';
import type { Scheme } from './schemes.js';

export interface MultilevelParts {
  readonly preconditioner: Preconditioner;
  readonly deflation: Space;
  readonly coarse: Preconditioner;
}

export interface MultilevelHints {
  /** `MatrixProperties.positiveFraction`. */
  readonly positiveFraction: number;
  /** Unknowns per node, if the system has no near-null space that says so. Default: 1. */
  readonly blockSize?: number;
  /** The Krylov method is flexible, so the first level may vary from step to step. */
  readonly flexible?: boolean;
  /** Default: `suitedScheme` for scalars, and plain aggregates for blocks. */
  readonly scheme?: Scheme;
}

/**
 * The parts of the default method, A-DEF2, for a definite matrix or a nonsymmetric one that is close
 * to an M-matrix. They use `system.nearNull` if it is set. Nothing is built yet.
 */
export function automaticMultilevel<S>(system: System<S>, hints: MultilevelHints): MultilevelParts {
  const { positiveFraction, blockSize = 1, flexible } = hints;
  const { scheme = blockSize > 1 ? PLAIN : suitedScheme(system) } = hints;
  const suitsDilu = !system.symmetric || positiveFraction < NEARLY_M_MATRIX;
  return {
    preconditioner: suitsDilu ? dilu(flexible) : automaticIc(),
    deflation: automaticSpace(scheme, blockSize),
    coarse: directOrRecursive(entriesOf(system, 'The default method').indices.length, scheme),
  };
}

/** The first coarse space of a scheme, with the system's near-null space or with constants. */
export function automaticSpace({ coarsening }: Scheme, blockSize = 1): Space {
  return {
    name: coarsening.name,
    isCoarsenable: true,
    build(system) {
      const level = withNearNull(system, system.nearNull ?? { blockSize, modes: [] });
      const transfer = coarsening.coarsen(level, 0);
      return transfer ? basisOf(transfer) : {};
    },
  };
}

/** One cycle of the default hierarchy as a preconditioner, such as for a block of a larger system. */
export function automaticCycle(): Preconditioner {
  return {
    name: 'multilevel cycle',
    build(system) {
      const { length } = entriesOf(system, 'A multilevel preconditioner').indices;
      return recursiveCycle(system, length, suitedScheme(system));
    },
  };
}

/**
 * Smoothed aggregates halve the iterations, and cost about 15 of them more to set up. That pays on
 * meshes. It does not on stencils, whose iterations are several times cheaper, or on networks, where
 * the coarse matrices would fill in.
 */
export function suitedScheme<S>(system: System<S>): Scheme {
  const { entries: A, workspace, vectors, symmetric, nearNull } = system;
  if (!A || nearNull || vectors.field.width > 1 || likelyDiagonals(workspace, A)) return PLAIN;
  if (!symmetric && skewness(A) > MILD_SKEWNESS) return PLAIN;
  return expansion(A) < NETWORK_EXPANSION ? SMOOTHED : PLAIN;
}
