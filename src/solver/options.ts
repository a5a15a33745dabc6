import type { Operator } from '../core/types.js';
import type { Variant, VariantName } from '../multilevel/variants.js';
import type { Executor } from '../runtime/executor.js';
import type { Method } from '../krylov/method.js';
import type { MethodName } from '../krylov/names.js';
import type { PreconditionerName } from '../preconditioners/names.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import type { PodRecycling } from '../spaces/recycling/pod-recycler.js';
import type { RitzRecycling } from '../spaces/recycling/ritz-recycler.js';
import type { Space } from '../coarsening/space.js';
import type { CsrMatrix } from '../sparse/csr-matrix.js';
import type { CoarseName } from './names.js';
import type { Progress } from './result.js';

/** What each solve may set for itself. */
export interface SolveOptions {
  /** The start vector. Default zero. */
  x0?: ArrayLike<number>;
  /** Relative, as `stop` defines it. Default 1e-8. */
  tolerance?: number;
  /** Default ten times the number of unknowns, but from 1,000 to 100,000. */
  maxIterations?: number;
  /** Called after each iteration. */
  onIteration?: (progress: Progress) => void;
}

export interface AsyncSolveOptions extends SolveOptions {
  /** An `AbortSignal`. It ends the solve with reason `'aborted'` and the best x so far. */
  signal?: { readonly aborted: boolean };
}

/** A stopping rule of the user's: true ends the solve as converged. */
export type StopFunction = (progress: Progress & { readonly largestChange: number }) => boolean;

/** What is named here is what runs. What is left open, the library chooses from A. */
export interface SolverOptions<Matrix = CsrMatrix> extends SolveOptions {
  /** How the two levels are combined. Default `'A-DEF2'`. */
  variant?: VariantName | 'R-BNN' | Variant;
  /** The first level M: a name, a configured one such as `ssor({ omega })`, or your own M⁻¹. */
  preconditioner?: 'auto' | PreconditionerName | Preconditioner | Operator;
  /** The vectors Z of the second level. */
  deflation?: 'auto' | 'none' | Space;
  /** For a nonsymmetric A, the Y of E = YᵀAZ. Default Z. */
  leftDeflation?: Space;
  /** The solver for E: a name, any preconditioner, your own E⁻¹, or a function that makes it. */
  coarse?: 'auto' | CoarseName | Preconditioner | Operator | ((E: Matrix) => Operator);
  /** The Krylov method: a name, or a configured one such as `gmres({ restart })`. */
  method?: 'auto' | MethodName | Method;
  /**
   * What must fall below `tolerance`: ‖r‖/‖b‖ (the default), ‖r‖/‖b − Ax₀‖, ‖M⁻¹r‖/‖M⁻¹b‖, or the
   * estimated ‖x − A⁻¹b‖/‖x‖. A function decides by itself.
   */
  stop?: 'residual' | 'initial-residual' | 'preconditioned' | 'error' | StopFunction;
  /** `false` runs the bare published recurrence and believes its residual. For experiments. */
  safeguards?: boolean;
  /**
   * For `createSolver`: also deflates what earlier solves have shown. `'pod'` suits solutions that
   * resemble each other, such as time steps; `'ritz'` suits unrelated right-hand sides.
   */
  recycle?: 'none' | 'pod' | 'ritz' | PodRecycling | RitzRecycling;
  /** Vectors that span the null space of A. The solution is made orthogonal to them. */
  nullSpace?: 'constant' | ArrayLike<ArrayLike<number>>;
  /**
   * For A·1 = 0, the treatments of Tang and Vuik (2007): keep the singular E (the default), drop
   * the last column of Z, or raise the last diagonal entry of A.
   */
  singular?: 'keep' | 'drop' | 'perturb';
  /** `'plain'` forces typed-array loops, `'simd'` WebAssembly even for a small system. */
  kernels?: 'auto' | 'simd' | 'plain';
  /** A pool from `createThreadPool` of `twolevel/threads`. */
  threads?: {
    readonly size: number;
    /** @internal */
    readonly executor?: Executor;
  };
}
