import type { Tridiagonal } from '../krylov/lanczos.js';
import type { VariantName } from '../multilevel/variants.js';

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

/** A doubt about the accuracy of x, or advice that would make the solve much faster. */
export interface Warning {
  /** Codes are stable; messages may improve. docs/troubleshooting.md explains each. */
  readonly code:
    | 'rounding-floor'
    | 'tiny-entries'
    | 'unconfirmed'
    | 'singular'
    | 'coordinates'
    | 'under-resolved'
    | 'shift-sign';
  readonly message: string;
}

/**
 * Why a configuration was left. It failed; or it was `'slow'`, so that another promised to finish
 * sooner; or it left x `'unconfirmed'`; or it was `'reused'` so often that a factorisation pays.
 */
export type AttemptReason = Reason | 'slow' | 'unconfirmed' | 'reused';

/** A configuration that the library tried and left. */
export interface Attempt {
  readonly method: string;
  readonly variant: VariantName;
  readonly preconditioner: string;
  readonly deflation: string;
  readonly coarse: string;
  readonly iterations: number;
  /** Milliseconds, for its set-up and its iterations. */
  readonly time: number;
  readonly reason: AttemptReason;
}

/** What ran, whether the user named it or the library chose it. */
export interface Setup {
  readonly method: string;
  /** A variant of your own is reported as `'user'`. */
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
  /** What was undone to reach the system behind A, such as a scaling of its rows. */
  readonly reductions: readonly string[];
  /** The configurations that were tried before this one for the current values of A. */
  readonly attempts: readonly Attempt[];
  /** `'mixed'` if the WebAssembly memory ran out and some arrays are ordinary ones. */
  readonly kernels: 'simd' | 'plain' | 'mixed';
  readonly threads: number;
  /** Milliseconds spent setting up for the current values of A, and in this solve. */
  readonly setupTime: number;
  readonly solveTime: number;
}

/** How often the iterations of a solve applied A, M⁻¹ and E⁻¹. */
export interface Counts {
  products: number;
  preconditionings: number;
  coarseSolves: number;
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
  readonly warnings: readonly Warning[];
  readonly iterations: number;
  /** ‖b − Ax‖/‖b‖, recomputed for the returned x. */
  readonly residual: number;
  /** maxᵢ |b − Ax|ᵢ / (|A||x| + |b|)ᵢ, which no scaling changes. Missing for a matrix-free A. */
  readonly backwardError: number | undefined;
  /** The recurrence's ‖r‖/‖b‖ at the start and after each iteration. */
  readonly history: number[];
  /** After CG: λmax/λmin of the preconditioned, deflated matrix, from below. */
  readonly conditionEstimate: number | undefined;
  /** After CG: ‖x − A⁻¹b‖/‖x‖. It misses eigenvalues not yet met, unless `stop` is `'error'`. */
  readonly errorEstimate: number | undefined;
  /** After CG: its tridiagonal matrix, whose eigenvalues `ritzValues(result)` computes. */
  readonly lanczos: Tridiagonal | undefined;
  readonly setup: Setup;
  /** @internal */
  readonly counts: Readonly<Counts>;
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
