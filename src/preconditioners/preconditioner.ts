import { TwoLevelError } from '../core/errors.js';
import type { Operator } from '../core/types.js';
import type { System } from '../sparse/system.js';

/**
 * An approximate inverse with its settings, such as `ssor({ omega })`. The solver builds it against
 * A if it is the `preconditioner`, and against E if it is the `coarse` solver.
 */
export interface Preconditioner {
  readonly name: string;
  /** A type brand that is never set, so that one kind of part cannot be passed as another. */
  readonly role?: 'preconditioner';
  /** @internal It calls the user's code, which approximates the matrix exactly as they know it. */
  readonly isUserCode?: true;
  /** @internal M⁻¹ need not change with the units of A, so M⁻¹A may be far from 1. */
  readonly isUnscaled?: true;
  /** @internal M is not Hermitian even if A is, so CG is no method for it. */
  readonly isNonsymmetric?: true;
  /** @internal It is a complete factorisation. */
  readonly isExact?: true;
  /** @internal It picks a solver once it sees the matrix, and the user did not name it. */
  readonly isAutomatic?: true;
  /** @internal */
  build<S>(system: System<S>): Inverse;
}

/** An approximate inverse M⁻¹, ready to apply. */
export interface Inverse extends Operator {
  /** M equals its adjoint. */
  readonly symmetric: boolean;
  /** It is not one fixed linear map, so the method around it must be flexible. */
  readonly flexible?: boolean;
  /** The α of A + α·diag(A), if the factorisation broke down without one. */
  readonly shift?: number;
  /** The numbers of unknowns on its coarser levels, if it has any. */
  readonly levels?: readonly number[];
  /** For a factorisation that found A singular: the number of pivots that it kept. */
  readonly rank?: number;
  /** It is a complete factorisation, so M = A but for rounding and for any `dropped` unknowns. */
  readonly isExact?: true;
  /** Cholesky has found a symmetric A to be indefinite, and this is its LU factorisation. */
  readonly isIndefinite?: true;
  /** The unknowns whose pivots were dropped as zero, ascending. Every M⁻¹r is zero there. */
  readonly dropped?: readonly number[];
  /** What was built, if the preconditioner chose among several. */
  readonly chosen?: string;
  /**
   * The cost of one application, in units of one stored entry of a real sparse matrix-vector
   * product. Work is counted and never timed, so that choices based on it repeat.
   */
  readonly work?: number;
  /** The cost of building it, in the same units. */
  readonly setupWork?: number;
  /** `apply` for each of the columns, where doing them together is faster. */
  applyMany?(columns: readonly Float64Array[], out: readonly Float64Array[]): void;
  /** M⁻ᴴ, for QMR. Not needed if M is symmetric. */
  adjoint?(): Operator;
  /** Forgets what it has learnt from earlier residuals. Each solve begins with it. */
  reset?(): void;
}

/** Stands in for an `adjoint` that is missing. */
export function noAdjoint(): never {
  throw new TwoLevelError(
    'invalid-argument',
    "method 'qmr' needs the transpose of the preconditioner, which this one cannot give. Use 'bicgstab', 'idr' or 'gmres'.",
  );
}

/** The work of one multiply-add of a set-up that runs in JavaScript, over a generic field. */
export const DENSE_WORK = 5;
