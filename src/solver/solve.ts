import type { Csr, LinearOperator } from '../core/types.js';
import { REAL_ARITHMETIC } from '../sparse/arithmetic.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import { readCsrArrays } from '../sparse/input.js';
import { copyOf } from '../sparse/transform.js';
import { choose } from './choice.js';
import { Engine, checkMatrix, complete } from './engine.js';
import type { Kind } from './engine.js';
import type { AsyncSolveOptions, SolveOptions, SolverOptions } from './options.js';
import type { Result } from './result.js';
import { ReusableSolver } from './reusable.js';
import type { Choice } from './stage.js';
import { isOperator } from './user-operators.js';

/** A matrix that is set up, for any number of right-hand sides. */
export interface Solver {
  solve(b: ArrayLike<number>, options?: SolveOptions): Result;
  /** The same result, but lets the event loop run between iterations. Calls wait their turn. */
  solveAsync(b: ArrayLike<number>, options?: AsyncSolveOptions): Promise<Result>;
  /** Takes new values in the same pattern, and keeps what was worked out from the pattern. */
  update(A: CsrMatrix | LinearOperator): void;
}

export const REAL_KIND: Kind<number, CsrMatrix> = {
  arithmetic: REAL_ARITHMETIC,
  choice: choose,
  expected:
    "a CsrMatrix (see CsrMatrix.fromTriplets, fromCsr and fromDense) or an operator { size, apply(x, out) }; complex systems go to 'twolevel/helmholtz'",
  // Naming the class here would put all its constructors in every bundle.
  toMatrix: (entries, A) => Object.assign(Object.create(Object.getPrototypeOf(A)), entries),
};

/**
 * Solves Ax = b. Whatever the options leave open is chosen from A.
 *
 * @example
 * const { x, converged } = solve(A, b);
 */
export function solve(
  A: CsrMatrix | LinearOperator,
  b: ArrayLike<number>,
  options: SolverOptions = {},
): Result {
  const matrix = canonical(A);
  // A limit on the iterations could end the solve before it turns to a factorisation.
  const choice: Choice<number> = (situation) => choose(situation, !options.maxIterations);
  const engine = new Engine({ ...REAL_KIND, choice }, matrix, options);
  const result = complete(engine.setUp(matrix).solve(b, engine.settings.limits));
  engine.retire();
  return result;
}

/** Pays for the set-up once, for many right-hand sides or a sequence of matrices. */
export function createSolver(A: CsrMatrix | LinearOperator, options: SolverOptions = {}): Solver {
  const solver = new ReusableSolver(REAL_KIND, ownCopy(A), options);
  // The public methods and nothing else, bound so that they can be passed around.
  return {
    solve: (b, options) => solver.solve(b, options),
    solveAsync: (b, options) => solver.solveAsync(b, options),
    update: (values) => solver.update(canonical(values)),
  };
}

/** A, safe from whatever its owner writes to it later. */
export function ownCopy(A: CsrMatrix | LinearOperator): CsrMatrix | LinearOperator {
  const matrix = canonical(A);
  return isOperator(matrix) ? matrix : CsrMatrix.adopt(copyOf(matrix));
}

/** Bare arrays, as a worker receives them of a CsrMatrix, have not been checked or sorted. */
function canonical(A: Csr | LinearOperator): Csr | LinearOperator {
  checkMatrix(A, REAL_KIND);
  return isOperator(A) || 'multiply' in A ? A : readCsrArrays(A, 1);
}
