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
  /** M is not one fixed linear map: it holds an inner iteration, say. */
  readonly flexible: boolean;
  /** M is not expected to be symmetric and definite, so rᵀMr may take either sign. */
  readonly nonsymmetricM?: boolean;
  /** M is the inverse of A but for rounding, so the first step from any x is M·r in full. */
  readonly isExact?: boolean;
  /** CG runs as published: it goes on where pᵀAp changes sign, as an inexact P makes it do. */
  readonly unguarded?: boolean;
  /** Aᴴ and Mᴴ. Throws if they cannot be had. */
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
   * Begins from x, whose residual r is not zero. Both are the method's to overwrite: only
   * `solution` tells the iterate.
   */
  start(x: Float64Array, r: Float64Array): void;
  /** One step as the literature counts them. After a breakdown, `solution` is the last good one. */
  step(): Breakdown | undefined;
  /** ‖b − Ax‖ according to the recurrence. A method that knows another norm scales it to ‖r₀‖. */
  readonly residualNorm: number;
  /** Writes the current iterate, leaving the recurrence as it is. `out` is not the x of `start`. */
  solution(out: Float64Array): void;
  /** ‖M1·r‖, from a method that has it at hand. */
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
