import { once } from '../core/once.js';
import type { Reduction } from '../reduction/reduction.js';
import type { Workspace } from '../runtime/workspace.js';
import { compensatedResidual } from '../sparse/residual.js';
import type { System } from '../sparse/system.js';
import { maxNorm } from '../sparse/vector-space.js';
import { compareRows, measureRows } from './accuracy/backward-error.js';
import type { RowErrors } from './accuracy/backward-error.js';
import { removeMeans } from './accuracy/components.js';
import type { Parts } from './accuracy/components.js';
import type { BuiltPlan } from './build-plan.js';

/** The system as the user gave it, and the way from there to the one that plans are built on. */
export interface Equations<S> {
  readonly system: System<S>;
  readonly b: Float64Array;
  readonly reduction: Reduction | undefined;
  /** Whether the system has only the plain loops of `unpacked`, so that each pass over A is dear. */
  readonly isUnpacked?: () => boolean;
  /** The independent parts of the system that plans are built on, if the library may use them. */
  readonly parts?: () => Parts;
}

/**
 * The current x of a running method, in the user's unknowns. The method iterates either on x itself,
 * or on a correction d to a fixed x₀, from the residual of x₀. Only the second form can pass through a
 * reduction. While the method runs, norms come from its recurrence and vectors are formed on demand.
 */
export class Approximation<S> {
  /** ‖b − Ax‖: the recurrence's, or the true one once `settle` has been called. */
  residualNorm = 0;
  /** The largest norm that the recurrence has had since it started. Rounding errors scale with it. */
  peakNorm = 0;
  /** The residual norm that the latest correction started from. */
  startNorm = 0;
  /** The vectors that the method works in, and the right-hand side that it solves for. */
  private readonly inner: { x: Float64Array; r: Float64Array; b: Float64Array };
  /** x₀ and its residual, and the right-hand side and solution of the reduced system. */
  private readonly correction: Record<'base' | 'r' | 'reducedB' | 'reducedX', () => Float64Array>;
  private readonly formed: Float64Array;
  private readonly trueResidual: () => Float64Array;
  private readonly spare: () => Float64Array;
  private isCorrecting = false;
  private isFormed = false;
  /** What has been measured of the solution, until it changes. */
  private settled: { isCompensated: boolean; rows?: RowErrors } | undefined;
  /** Takes a norm of the reduced system to one of the user's, as they stood at the start. */
  private normRatio = 1;

  constructor(
    readonly built: BuiltPlan<S>,
    readonly equations: Equations<S>,
    workspace: Workspace = built.system.workspace,
  ) {
    const { field, size } = built.system.vectors;
    const outer = (): Float64Array => workspace.uninitialised(Float64Array, equations.b.length);
    const inner = (): Float64Array => workspace.uninitialised(Float64Array, field.width * size);
    this.inner = { x: inner(), r: inner(), b: equations.b };
    this.correction = {
      base: once(outer),
      r: once(outer),
      reducedB: once(inner),
      reducedX: once(inner),
    };
    this.formed = outer();
    this.trueResidual = once(outer);
    this.spare = once(outer);
  }

  /** A vector for anyone to use between two calls. Until then it may hold the terms of `rows`. */
  scratch(): Float64Array {
    if (this.settled) this.settled.rows = undefined;
    return this.spare();
  }

  /** Starts the method from `from`, which is left as it is. */
  start(from: Float64Array): void {
    const { system, b, reduction } = this.equations;
    if (reduction) {
      if (maxNorm(from) === 0) return this.startCorrecting(from, b);
      system.A.applyAdd(-1, from, b, this.trueResidual());
      return this.startCorrecting(from, this.trueResidual());
    }
    system.vectors.copy(from, this.inner.x);
    this.isCorrecting = false;
    this.#begin(b);
  }

  /** Starts the method on Ad = r from d = 0, for the solution `from` + d. */
  startCorrecting(from: Float64Array, r: Float64Array): void {
    const { correction, equations, built } = this;
    const { vectors } = equations.system;
    vectors.copy(from, correction.base());
    vectors.copy(r, correction.r());
    this.inner.x.fill(0);
    this.isCorrecting = true;
    const { reduction } = equations;
    const b = reduction ? correction.reducedB() : correction.r();
    reduction?.reduce(correction.r(), b);
    const norm = built.system.vectors.norm(b);
    this.startNorm = reduction?.weights ? weightedNorm(reduction.weights, b) : norm;
    this.normRatio = norm > 0 ? this.startNorm / norm : 1;
    this.#begin(b);
  }

  /** To be called after each step, and before the method goes on after `settle`. */
  moved(): void {
    this.residualNorm = this.recurrenceNorm;
    this.peakNorm = Math.max(this.peakNorm, this.residualNorm);
    this.isFormed = false;
    this.settled = undefined;
  }

  /**
   * Rounding gives CG's residual a sum on each floating part, which no x can remove. A coarse solve
   * takes that for a source, and CG then stalls or diverges (Kaasschieter 1988). This takes it out.
   */
  removeNullDrift(): void {
    const { plan, system } = this.built;
    const applies = plan.method.definite && system.vectors.field.width === 1;
    if (applies && this.equations.parts) removeMeans(this.equations.parts(), this.inner.r);
  }

  get recurrenceNorm(): number {
    const { iteration, plan } = this.built;
    const weights = this.equations.reduction?.weights;
    // CG keeps its residual in r. Of other methods only the norm is known.
    if (weights && plan.method.definite) return weightedNorm(weights, this.inner.r);
    return this.normRatio * iteration.residualNorm;
  }

  /** Recomputes the residual from the solution, in twice the precision if asked. The method can go on. */
  settle(isCompensated = false): void {
    if (this.settled?.isCompensated) return;
    const { system, b, isUnpacked } = this.equations;
    const [x, r] = [this.solution(), this.trueResidual()];
    if (system.entries && isUnpacked?.()) {
      // The time goes to fetching A and x, so one pass computes all that the tests may ask for.
      compensatedResidual(system.entries, x, b, r, this.spare());
      this.settled = { isCompensated: true, rows: compareRows(system, b, r, this.spare()) };
    } else {
      if (system.entries && isCompensated) compensatedResidual(system.entries, x, b, r);
      else system.A.applyAdd(-1, x, b, r);
      this.settled = { isCompensated };
    }
    this.residualNorm = system.vectors.norm(r);
  }

  /** The residual of each row against its terms. */
  rows(): RowErrors {
    const { system, b } = this.equations;
    const rows =
      this.settled?.rows ?? measureRows(system, b, this.solution(), this.residual(), this.spare());
    if (this.settled) this.settled.rows = rows;
    return rows;
  }

  /** Takes `x` for the solution until the method moves or starts again, and settles. */
  replaceSolution(x: Float64Array): void {
    if (x !== this.formed) this.equations.system.vectors.copy(x, this.formed);
    this.isFormed = true;
    this.settled = undefined;
    this.settle();
  }

  solution(): Float64Array {
    if (!this.isFormed) this.writeSolution(this.formed);
    this.isFormed = true;
    return this.formed;
  }

  writeSolution(out: Float64Array): void {
    const { built, correction } = this;
    const { system, reduction } = this.equations;
    const y = reduction ? correction.reducedX() : out;
    built.iteration.solution(y);
    built.end(this.inner.b, y);
    reduction?.expand(y, correction.r(), out);
    if (this.isCorrecting) system.vectors.axpy(system.vectors.field.one, correction.base(), out);
  }

  /** b − Ax, recomputed. */
  residual(): Float64Array {
    const { system, b } = this.equations;
    if (!this.settled) system.A.applyAdd(-1, this.solution(), b, this.trueResidual());
    return this.trueResidual();
  }

  /** ‖b − Ax‖ for another x. */
  residualNormOf(x: Float64Array): number {
    const { system, b } = this.equations;
    system.A.applyAdd(-1, x, b, this.scratch());
    return system.vectors.norm(this.scratch());
  }

  /** ‖M1·r‖. */
  preconditionedNorm(): number {
    const isKnown = !this.settled && !this.equations.reduction;
    const known = isKnown ? this.built.iteration.preconditionedNorm?.() : undefined;
    return known ?? this.preconditionedNormOf(this.residual());
  }

  /** ‖M1·v‖. */
  preconditionedNormOf(v: Float64Array): number {
    return this.equations.system.vectors.norm(this.precondition(v));
  }

  /** M1·v, in the scratch vector. */
  precondition(v: Float64Array): Float64Array {
    const { problem, system: reduced } = this.built;
    const { reduction } = this.equations;
    const M1 = problem.parts?.M1 ?? problem.M;
    if (reduction) {
      const [reducedV, y] = [reduced.vectors.create(), this.correction.reducedX()];
      reduction.reduce(v, reducedV);
      M1.apply(reducedV, y);
      reduction.expand(y, v, this.scratch());
      reduced.workspace.release(reducedV);
    } else {
      M1.apply(v, this.scratch());
    }
    return this.scratch();
  }

  #begin(b: Float64Array): void {
    const { x, r } = this.inner;
    this.inner.b = b;
    this.built.start(b, x, r);
    this.built.iteration.start(x, r);
    this.peakNorm = 0;
    this.moved();
  }
}

/** ‖weights ∘ v‖ for a real v. */
function weightedNorm(weights: Float64Array, v: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < v.length; i++) sum += (weights[i] * v[i]) ** 2;
  return Math.sqrt(sum);
}
