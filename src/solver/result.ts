import type { VariantName } from '../multilevel/variants.js';
import type { Tridiagonal } from '../krylov/lanczos.js';

/** Why a solve ended. docs/troubleshooting.md says what to do about each. */
export type Reason =
  | 'converged'
  | 'max-iterations'
  | 'stagnation'
  | 'diverged'
  | 'inconsistent'
  | 'indefinite-matrix'
  | 'indefinite-preconditioner'
  | 'breakdown'
  | 'not-finite'
  | 'aborted';

/** What ran, whether the user named it or the library chose it. */
export interface Setup {
  readonly method: string;
  readonly variant: VariantName;
  readonly preconditioner: string;
  readonly deflation: string;
  readonly coarse: string;
  /** The number of unknowns on each level, from A downwards. */
  readonly levels: readonly number[];
  /** The columns of Z, and how many are left once zero and dependent ones are dropped. */
  readonly columns: number;
  readonly rank: number;
  /** The α of A + α·diag(A) that an incomplete factorisation needed, or 0. */
  readonly shift: number;
  /** `'mixed'` if the WebAssembly memory ran out and some arrays are ordinary ones. */
  readonly kernels: 'simd' | 'plain' | 'mixed';
  readonly threads: number;
  /** Milliseconds spent setting up for the current values of A, and in this solve. */
  readonly setupTime: number;
  readonly solveTime: number;
}

/** The outcome of a solve: plain data, which can be posted from a worker. */
export interface Result {
  /** The solution; without convergence, the best approximation found. Always finite. */
  readonly x: Float64Array;
  /** Whether the recomputed residual meets the stopping rule. Without safeguards, the recurrence decides. */
  readonly converged: boolean;
  readonly reason: Reason;
  /** The reason in words, with what to try next. */
  readonly message: string;
  readonly iterations: number;
  /** ‖b − Ax‖/‖b‖, recomputed for the returned x. */
  readonly residual: number;
  /** The recurrence's ‖r‖/‖b‖ at the start and after each iteration. */
  readonly history: number[];
  /** After CG: λmax/λmin of the preconditioned, deflated matrix, from below. */
  readonly conditionEstimate: number | undefined;
  /** After CG: ‖x − A⁻¹b‖/‖x‖. It misses eigenvalues not yet met, unless `stop` is `'error'`. */
  readonly errorEstimate: number | undefined;
  /** After CG: its tridiagonal matrix, whose eigenvalues `ritzValues(result)` computes. */
  readonly lanczos: Tridiagonal | undefined;
  readonly setup: Setup;
}

/** The state of a running solve. Its vectors are computed when read, and are the reader's own. */
export interface Progress {
  readonly iteration: number;
  /** ‖r‖/‖b‖: the recurrence's for `onIteration`, the true one for `stop`. */
  readonly residual: number;
  /** The current solution. Read it during the call. */
  readonly x: Float64Array;
  /** b − Ax. Read it during the call. */
  readonly r: Float64Array;
}

export const MESSAGES: Record<Reason, string> = {
  converged: 'The stopping rule is met.',
  'max-iterations': 'maxIterations was reached. Raise it, or choose a stronger preconditioner.',
  stagnation:
    'The residual has stopped falling. If it is near rounding level, the tolerance is too tight; otherwise choose a stronger preconditioner.',
  diverged: 'The residual grew without bound. Choose a stronger preconditioner or leave it open.',
  inconsistent:
    'A is singular and b is not in its range, so there is no solution. Balance the sources, or fix an unknown in each floating part.',
  'indefinite-matrix':
    "A is not definite, which CG needs. Use method 'minres' or 'gmres', or leave the method open.",
  'indefinite-preconditioner':
    "The preconditioner is not definite, which this method needs. Correct it, or use method 'gmres'.",
  breakdown: "The recurrence broke down. Use method 'gmres', or another preconditioner.",
  'not-finite':
    'NaN or infinity came up. Check what your operators return, and that the solution fits a double.',
  aborted: 'The signal was aborted.',
};
