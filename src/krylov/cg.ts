import type { Operator } from '../core/types.js';
import { checkBoolean, checkOptions } from '../core/validate.js';
import { uninitialisedVector } from '../sparse/vector-space.js';
import type { Breakdown, Iteration, Method, Problem } from './method.js';

export interface CgOptions {
  /**
   * Makes each direction conjugate to the last one explicitly, so that the preconditioner may vary
   * or be nonsymmetric (Notay, "Flexible conjugate gradients", 2000). By default, where needed.
   */
  flexible?: boolean;
}

/** Conjugate gradients, for a symmetric or Hermitian A that is definite or semidefinite. */
export function cg(options: CgOptions = {}): Method {
  checkOptions('cg', options, ['flexible']);
  const { flexible } = options;
  if (flexible !== undefined) checkBoolean('flexible', flexible);
  return {
    name: 'cg',
    symmetric: true,
    definite: true,
    create: (problem) => new ConjugateGradients(problem, flexible ?? problem.flexible),
  };
}

/** Tang, Nabben, Vuik and Erlangga (2009), Algorithm 1. Their M3 is part of `problem.A`. */
class ConjugateGradients<S> implements Iteration {
  residualNorm = 0;
  readonly latest: { alpha: number; beta: number; p: Float64Array; w: Float64Array };
  private x!: Float64Array;
  private r!: Float64Array;
  private readonly y: Float64Array;
  private readonly z: Float64Array;
  /** The vectors r and w = Ap, whose inner products with y are formed in one pass. */
  private readonly partners: Float64Array[];
  private readonly products = new Float64Array(4);
  private readonly M1: Operator;
  private isPreconditioned = false;
  private isAtStart = true;
  /** rᵀy and pᵀw of the last step. They are zero when the next direction is to start afresh. */
  private rho = 0;
  private curvature = 0;
  /** The iterate is x + pending · p. That sum is left to the pass that forms the next direction. */
  private pending = 0;

  constructor(
    private readonly problem: Problem<S>,
    private readonly flexible: boolean,
  ) {
    const { vectors, parts, M } = problem;
    this.latest = {
      alpha: 0,
      beta: 0,
      p: uninitialisedVector(vectors),
      w: uninitialisedVector(vectors),
    };
    this.y = uninitialisedVector(vectors);
    this.z = parts ? uninitialisedVector(vectors) : this.y;
    this.partners = [this.y, this.latest.w];
    this.M1 = parts?.M1 ?? M;
  }

  start(x: Float64Array, r: Float64Array): void {
    this.x = x;
    this.r = this.partners[0] = r;
    this.residualNorm = this.problem.vectors.norm(r);
    this.rho = this.curvature = this.pending = 0;
    this.isAtStart = true;
    this.isPreconditioned = false;
  }

  step(): Breakdown | undefined {
    const { vectors, A, parts, nonsymmetricM, unguarded } = this.problem;
    const { field } = vectors;
    const { x, r, y, z, latest, products } = this;
    const { p, w } = latest;
    const isFirst = this.curvature === 0;

    this.#precondition();
    vectors.dots(this.partners, this.flexible && !isFirst ? 2 : 1, y, products);
    const rho = products[0];
    if (!Number.isFinite(rho)) return 'not-finite';
    if (rho === 0) return 'breakdown';
    // A and M may each be negative definite. CG fails only if an inner product changes its sign.
    if (!nonsymmetricM && !isFirst && rho > 0 !== this.rho > 0) return 'indefinite-preconditioner';

    parts?.M2.apply(y, z);
    const beta = isFirst
      ? 0
      : this.flexible
        ? -products[field.width] / this.curvature
        : rho / this.rho;
    if (this.isAtStart) vectors.copy(z, p);
    else vectors.advance(this.pending, x, z, beta, p);
    this.pending = 0;

    const curvature = A.applyDot(p, w);
    if (!Number.isFinite(curvature)) return 'not-finite';
    // With an exact inverse the first step length is 1. At high contrast that is more accurate than
    // the quotient of inner products.
    const isFullStep = this.isAtStart && this.problem.isExact;
    const alpha = isFullStep ? 1 : rho / curvature;
    if (!Number.isFinite(alpha)) return 'indefinite-matrix';
    if (!unguarded && !isFirst && curvature > 0 !== this.curvature > 0) return 'indefinite-matrix';

    this.pending = alpha;
    this.residualNorm = vectors.combine(field.fromReal(-alpha), w, field.one, r, r);
    this.isPreconditioned = false;
    this.rho = rho;
    this.curvature = isFullStep ? 0 : curvature;
    this.isAtStart = false;
    latest.alpha = alpha;
    latest.beta = beta;
    return undefined;
  }

  solution(out: Float64Array): void {
    const { vectors } = this.problem;
    const { fromReal, one } = vectors.field;
    if (this.pending === 0) vectors.copy(this.x, out);
    else vectors.combine(fromReal(this.pending), this.latest.p, one, this.x, out);
  }

  preconditionedNorm(): number {
    this.#precondition();
    return this.problem.vectors.norm(this.y);
  }

  /** Computes y = M1·r when it is first needed, so that the last step does not pay for it. */
  #precondition(): void {
    if (!this.isPreconditioned) this.M1.apply(this.r, this.y);
    this.isPreconditioned = true;
  }
}
