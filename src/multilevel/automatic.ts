import { basisOf } from '../coarsening/space.js';
import type { Space } from '../coarsening/space.js';
import {
  MILD_SKEWNESS,
  NEARLY_M_MATRIX,
  NETWORK_EXPANSION,
  NO_POSITIVE_COUPLINGS,
  SURFACE_EXPANSION,
} from '../core/thresholds.js';
import { dilu } from '../preconditioners/dilu.js';
import { automaticIc } from '../preconditioners/ic.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import { likelyDiagonals } from '../sparse/formats/dia.js';
import { skewness } from '../sparse/properties/couplings.js';
import { expansion } from '../sparse/properties/expansion.js';
import { summariseRows } from '../sparse/properties/row-summary.js';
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
  /** Such as `suitedScheme` gives. */
  readonly scheme: Scheme;
}

/**
 * The parts of the default method, A-DEF2, for a definite matrix or a nonsymmetric one that is close
 * to an M-matrix. They use `system.nearNull` if it is set. Nothing is built yet.
 */
export function automaticMultilevel<S>(system: System<S>, hints: MultilevelHints): MultilevelParts {
  const { positiveFraction, blockSize, flexible, scheme } = hints;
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
      const A = entriesOf(system, 'A multilevel preconditioner');
      const isScalar = !system.nearNull && system.vectors.field.width === 1;
      if (!isScalar) return recursiveCycle(system, A.indices.length, PLAIN);
      const { positiveFraction } = system.workspace.withScope((scope) => summariseRows(scope, A));
      const scheme = suitedScheme(system, positiveFraction, expansion(A));
      return recursiveCycle(system, A.indices.length, scheme);
    },
  };
}

/**
 * The scheme for a real scalar problem, given its `positiveFraction` and its `expansion`.
 *
 * Smoothed aggregates about halve the iterations, and cost 10 to 20 of them more to set up. That pays
 * on surfaces, where plain aggregates are wide, and with positive couplings, which mislead pairing.
 * It does not pay on stencils, whose iterations are several times cheaper, nor on M-matrices in a
 * volume. On networks the coarse matrices would fill in.
 */
export function suitedScheme<S>(
  system: System<S>,
  positiveFraction: number,
  growth: number,
): Scheme {
  const { entries: A, workspace, symmetric } = system;
  if (!A || likelyDiagonals(workspace, A)) return PLAIN;
  if (!symmetric && skewness(A) > MILD_SKEWNESS) return PLAIN;
  if (growth < SURFACE_EXPANSION) return SMOOTHED;
  return growth < NETWORK_EXPANSION && positiveFraction > NO_POSITIVE_COUPLINGS ? SMOOTHED : PLAIN;
}
