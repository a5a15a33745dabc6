import { TwoLevelError } from '../core/errors.js';
import type { Operator, Pattern } from '../core/types.js';
import type { Workspace } from '../runtime/workspace.js';

/*
 * Cholesky and LU work alike. `analyseCholesky` and `analyseLu` make a plan for a pattern, and say
 * what it will cost. `factorCholesky` and `factorLu` turn a plan and a matrix into a `Factorisation`.
 * To refactor, give them the same plan with new values.
 */

/** Doubles in the factors of one matrix: 4 GB. */
export const MAX_FACTOR_SIZE = 500_000_000;

/** The size of a factorisation. */
export interface Cost {
  /** Entries of the factors, without the zeros that dense blocks add. */
  readonly entries: number;
  /** Real floating-point operations to compute them. */
  readonly flops: number;
}

export interface FactorOptions<Plan> {
  readonly plan?: Plan;
  /** The rounding error in each row, for a matrix whose entries came out of cancellation. */
  readonly negligible?: Float64Array;
}

/** Solves with A, or where A is singular, with the rows and columns that were kept. */
export interface Factorisation extends Operator {
  /** The unknowns whose pivots were dropped, ascending. Every solution is zero there. */
  readonly dropped: Int32Array;
  /** As many equations, which every solution ignores. */
  readonly droppedRows: Int32Array;
  /** Solves with Aᴴ. */
  applyAdjoint(b: Float64Array, x: Float64Array): void;
  /** `apply` for each of the columns, where doing them together is faster. */
  applyMany?(columns: readonly Float64Array[], out: readonly Float64Array[]): void;
  /** Gives the factors' arrays back to the workspace. */
  release(): void;
}

export function tooLarge({ shape }: Pattern): TwoLevelError {
  return new TwoLevelError(
    'too-large',
    `The factors of a matrix with ${shape[0]} rows do not fit in memory (the limit is 4 GB). Use an iterative solver for it, or fewer deflation vectors.`,
  );
}

/** Runs `task`. If memory is refused, closes the task's scope and throws a `TwoLevelError`. */
export function withinMemory<T>(A: Pattern, task: () => T, scope?: Workspace): T {
  try {
    return task();
  } catch (error) {
    scope?.close();
    throw error instanceof RangeError ? tooLarge(A) : error;
  }
}

/** The stack, or delayed pivots, can carry a factorisation past the limit that its plan kept. */
export function checkSize(doubles: number): void {
  if (doubles > MAX_FACTOR_SIZE) throw new RangeError('The factors have outgrown their limit.');
}
