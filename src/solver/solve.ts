import type { VectorInput } from '../core/foreign.js';
import type { LinearOperator } from '../core/types.js';
import { REAL_ARITHMETIC } from '../sparse/arithmetic.js';
import type { CsrMatrix } from '../sparse/csr-matrix.js';
import { ownCopy, readOperand } from './operand.js';
import type { AsyncSolveOptions, SolveOptions, SolverOptions } from './options.js';
import { algebraicCandidates } from './plan/next-plan.js';
import type { Result } from './result.js';
import { Solver as AnySolver } from './solver.js';
import type { Kind } from './solver.js';

/** A matrix that is set up, for any number of right-hand sides. */
export interface Solver {
  solve(b: VectorInput, options?: SolveOptions): Result;
  /** The same result, but lets the event loop run between iterations. Calls wait their turn. */
  solveAsync(b: VectorInput, options?: AsyncSolveOptions): Promise<Result>;
  /** One result for each right-hand side. Where A is factored, this is faster than a loop. */
  solveMany(list: ArrayLike<VectorInput>, options?: Omit<SolveOptions, 'out'>): Result[];
  /** Solves Aᵀx = b, as adjoint methods need. */
  solveTransposed(b: VectorInput, options?: SolveOptions): Result;
  /** Takes new values in the first pattern or a part of it, and keeps what still pays. */
  update(A: CsrMatrix | LinearOperator): void;
}

export const REAL_KIND: Kind<number> = {
  arithmetic: REAL_ARITHMETIC,
  candidates: algebraicCandidates,
};

/**
 * Solves Ax = b. Whatever the options leave open is chosen from A.
 *
 * @example
 * const { x, converged } = solve(A, b);
 */
export function solve(
  A: CsrMatrix | LinearOperator,
  b: VectorInput,
  options: SolverOptions = {},
): Result {
  const solver = new AnySolver(REAL_KIND, readOperand(A), options);
  const result = solver.solve(b);
  solver.retire();
  return result;
}

/** Pays for the set-up once, for many right-hand sides or a sequence of matrices. */
export function createSolver(A: CsrMatrix | LinearOperator, options: SolverOptions = {}): Solver {
  const solver = new AnySolver(REAL_KIND, ownCopy(readOperand(A)), options);
  // The public methods and nothing else, bound so that they can be passed around.
  return {
    solve: (b, options) => solver.solve(b, options),
    solveAsync: (b, options) => solver.solveAsync(b, options),
    solveMany: (list, options) => solver.solveMany(list, options),
    solveTransposed: (b, options) => solver.solveTransposed(b, options),
    update: (values) => solver.update(readOperand(values)),
  };
}
