import type { Operator } from '../core/types.js';
import type { Matrix } from '../sparse/formats/matrix.js';
import type { VectorSpace } from '../sparse/vector-space.js';

/** What a Krylov method iterates on. Deflation reaches it through these operators alone. */
export interface Problem<S> {
  readonly vectors: VectorSpace<S>;
  /** A, or the deflated PA. */
  readonly A: Matrix;
  /** The whole preconditioner, as an approximate inverse of A. */
  readonly M: Operator;
  /** For CG, where M = M2·M1: only M1 enters the inner products. */
  readonly parts?: { readonly M1: Operator; readonly M2: Operator };
  /** M is not one fixed linear map, for instance because it holds an inner iteration. */
  readonly flexible: boolean;
  /** M is not expected to be symmetric and definite, so rᵀMr may take either sign. */
  readonly nonsymmetricM?: boolean;
  /** M is the inverse of A but for rounding, so the first step from any x is M·r in full. */
  readonly isExact?: boolean;
  /**
   * CG runs as published, and goes on if pᵀAp changes sign. An inexact projector P can cause that.
   */
  readonly unguarded?: boolean;
  /** Aᴴ and Mᴴ. Throws if either is not available. */
  adjoint(): { readonly A: Operator; readonly M: Operator };
}

/** Why a method cannot take another step. */
export type Breakdown =
  'breakdown' | 'indefinite-matrix' | 'indefinite-preconditioner' | 'not-finite';

/**
 * The recurrence of a method, and nothing else: stopping, confirming and restarting belong to the
 * caller. It is created once per solver, and neither `start` nor `step` allocates a vector.
 */
export interface Iteration {
  /**
   * Begins from x, whose residual r must not be zero. The method may overwrite both vectors, so the
   * caller must read the iterate through `solution`.
   */
  start(x: Float64Array, r: Float64Array): void;
  /**
   * Takes one step, as the literature counts steps. After a breakdown, `solution` still gives the
   * last good iterate.
   */
  step(): Breakdown | undefined;
  /**
   * ‖b − Ax‖ according to the recurrence. A method that tracks another norm scales that norm so
   * that it starts at ‖r₀‖.
   */
  readonly residualNorm: number;
  /**
   * Writes the current iterate to `out`, which must not be the x that was given to `start`. The
   * recurrence is not disturbed.
   */
  solution(out: Float64Array): void;
  /** ‖M1·r‖. Only methods that compute M1·r anyway offer it. */
  preconditionedNorm?(): number;
  /** The step just taken by CG. */
  readonly latest?: CgStep;
}

/** One step of CG: p = y + βp, x += αp, r −= αw. The vectors are overwritten by the next step. */
export interface CgStep {
  readonly alpha: number;
  readonly beta: number;
  readonly p: Float64Array;
  /** A·p. */
  readonly w: Float64Array;
}

/** A Krylov method with its settings. */
export interface Method {
  readonly name: string;
  /** A type brand that is never set, so that one kind of part cannot be passed as another. */
  readonly role?: 'method';
  /** @internal It needs A and M symmetric. */
  readonly symmetric: boolean;
  /** @internal It also needs A definite, and its steps give the Lanczos coefficients. */
  readonly definite?: true;
  /** @internal */
  create<S>(problem: Problem<S>): Iteration;
}
