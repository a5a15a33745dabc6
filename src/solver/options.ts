import type { Coordinates } from '../core/points.js';
import type { Operator } from '../core/types.js';
import type { VariantFunction } from '../multilevel/user-variant.js';
import type { PreconditionerFunction } from '../preconditioners/user.js';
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
  /** Also stop once ‖b − Ax‖ is this small, whatever the rule. Default 0. */
  absoluteTolerance?: number;
  /** Default ten times the number of unknowns, but from 1,000 to 100,000. */
  maxIterations?: number;
  /** Called after each iteration. */
  onIteration?: (progress: Progress) => void;
  /** The vector that receives x. It may be `x0`. By default each solve makes a new one. */
  out?: Float64Array;
}

export interface AsyncSolveOptions extends SolveOptions {
  /** An `AbortSignal`. It ends the solve with reason `'aborted'` and the best x so far. */
  signal?: { readonly aborted: boolean };
}

/** A stopping rule of the user's: true ends the solve as converged. */
export type StopFunction = (progress: Progress & { readonly largestChange: number }) => boolean;

/** The mesh behind A. It is a hint, which makes solids much faster and leaves the method open. */
export interface MeshOptions {
  /** The nodes, as a list of points or interleaved. A solid has its unknowns node by node. */
  coordinates?: Coordinates;
  /** Coordinates per node. A list of points needs none. */
  dimension?: number;
  /** Prescribed displacements, each as `dimension · node + axis`, whether or not they are still in A. */
  constrained?: ArrayLike<number>;
}

/** What is named here is what runs. What is left open, the library chooses from A. */
export interface SolverOptions<Matrix = CsrMatrix> extends SolveOptions, MeshOptions {
  /** How the two levels are combined: a name, or your own row of the table. Default `'A-DEF2'`. */
  variant?: VariantName | 'R-BNN' | Variant | VariantFunction;
  /** The first level M: a name, a configured one such as `ssor({ omega })`, your own M⁻¹, or a function that makes it. */
  preconditioner?:
    'auto' | PreconditionerName | Preconditioner | Operator | PreconditionerFunction<Matrix>;
  /** The vectors Z of the second level, or a function that makes them from A. */
  deflation?: 'auto' | 'none' | Space | ((A: Matrix) => Space);
  /** For a nonsymmetric A, the Y of E = YᵀAZ. Default Z. */
  leftDeflation?: Space | ((A: Matrix) => Space);
  /** The solver for E: a name, any preconditioner, your own E⁻¹, or a function that makes it. */
  coarse?: 'auto' | CoarseName | Preconditioner | Operator | ((E: Matrix) => Operator);
  /** The Krylov method: a name, or a configured one such as `gmres({ restart })`. */
  method?: 'auto' | MethodName | Method;
  /**
   * What must fall below `tolerance`: ‖r‖/‖b‖, ‖r‖/‖b − Ax₀‖, ‖M⁻¹r‖/‖M⁻¹b‖, or the estimated
   * ‖x − A⁻¹b‖/‖x‖. A function decides by itself. By default, ‖r‖/‖b‖ must fall below it, and the
   * backward error of every row must be small too.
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
