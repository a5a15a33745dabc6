import type { VectorInput } from '../core/foreign.js';
import type { LinearOperator } from '../core/types.js';
import type { AsyncSolveOptions, SolveOptions, SolverOptions } from '../solver/options.js';
import type { Reason, Result, Warning } from '../solver/result.js';
import type { ComplexCsrMatrix } from '../sparse/complex-csr-matrix.js';
import type { CsrMatrix } from '../sparse/csr-matrix.js';
import type { Mass } from './mass.js';

/** The options of `solve`. Vectors, and those that your own operators get, are interleaved. */
// Your functions get a ComplexCsrMatrix. The intersection lets options typed for `solve` be passed too.
export type ComplexSolverOptions = SolverOptions<ComplexCsrMatrix & CsrMatrix>;

export interface HelmholtzSolverOptions extends ComplexSolverOptions {
  /** The k²·M of A = K − k²·M. */
  mass: Mass;
  /** Unknowns along each axis, with x fastest. Default: found from A, if it is a grid's stencil. */
  grid?: ArrayLike<number>;
}

/** The result of `solve`, with x interleaved. */
export interface ComplexResult extends Omit<Result, 'reason'> {
  /** `'singular'` is a resonance. */
  readonly reason: Reason | 'singular';
  readonly warnings: readonly Warning[];
}

export interface ComplexSolver {
  solve(b: VectorInput, options?: SolveOptions): ComplexResult;
  /** The same result, but lets the event loop run between iterations. Calls wait their turn. */
  solveAsync(b: VectorInput, options?: AsyncSolveOptions): Promise<ComplexResult>;
  /** One result for each right-hand side. Where A is factored, this is faster than a loop. */
  solveMany(list: ArrayLike<VectorInput>, options?: Omit<SolveOptions, 'out'>): ComplexResult[];
  /** Solves Aᵀx = b, with the transpose that does not conjugate. */
  solveTransposed(b: VectorInput, options?: SolveOptions): ComplexResult;
  /** Takes new values in the first pattern or a part of it. */
  update(A: ComplexCsrMatrix | CsrMatrix | LinearOperator): void;
}

export interface HelmholtzSolver extends ComplexSolver {
  /** Takes new values in the same pattern, and the new mass term if the frequency has changed. */
  update(A: ComplexCsrMatrix | CsrMatrix, mass?: Mass): void;
}
