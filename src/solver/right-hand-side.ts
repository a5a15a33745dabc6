import { checkVector, checkLength } from '../core/validate.js';
import { uninitialisedVector, maxNorm } from '../sparse/vector-space.js';
import type { Intake } from './intake.js';
import { readNullSpace } from './null-space.js';
import { splitOffPenalties } from './penalties.js';
import type { Settings } from './settings.js';

/** Sizes of b within this factor of 1 leave room for every product that a method forms. */
const SAFE_SIZE = 1e20;
/** The scale must itself fit a double. */
const LEAST_EXPONENT = -1000;

/**
 * The system that is iterated on, A·d = b, and the way back to the user's: x = (d + pinned)/scale.
 * It differs from theirs only where b is extreme in size, dominated by penalty rows, or has a part
 * that no x can reach: in an empty row, or along a null space that they gave.
 */
export class RightHandSide<S> {
  readonly b: Float64Array;
  /** The norm of the user's b, times `scale`; and the norm of `b`. */
  givenNorm = 0;
  norm = 0;
  /** A power of two. */
  scale = 1;
  /** The norm of the part of b that no x can reach. */
  unreachable = 0;
  private given: Float64Array | undefined;
  private pinned: Float64Array | undefined;
  private readonly nullSpace: readonly Float64Array[];

  constructor(
    private readonly intake: Intake<S>,
    private readonly settings: Settings,
  ) {
    this.b = uninitialisedVector(intake.system.vectors);
    this.nullSpace = readNullSpace(intake.system, settings);
  }

  /** Whether the residual of d differs from that of x, even if only by rounding. */
  get isTransformed(): boolean {
    return this.given !== undefined;
  }

  get mayHideUnknowns(): boolean {
    return this.intake.mayHideUnknowns;
  }

  load(values: ArrayLike<number>): void {
    const { b, intake, settings } = this;
    const { vectors, symmetric } = intake.system;
    checkLength(
      'b',
      values,
      b.length,
      vectors.field.width === 2 ? 'a real and an imaginary part per unknown' : undefined,
    );
    if (!ArrayBuffer.isView(values) || typeof values[0] !== 'number') checkVector('b', values);
    b.set(values);
    this.given = this.pinned = undefined;
    this.scale = 1;
    this.unreachable = 0;
    const size = vectors.norm(b);
    if (!Number.isFinite(size)) checkVector('b', b);
    if (intake.sign < 0) vectors.scale(vectors.field.fromReal(-1), b, b);
    this.norm = this.givenNorm = size;
    if (this.nullSpace.length + intake.emptyRows.length > 0) this.given = b.slice();
    if (symmetric) this.unreachable = this.#removeNullPart(b);
    if (settings.safeguards) {
      this.#removeEmptyRows();
      this.#removePinned();
    }
    if (this.given) this.norm = vectors.norm(b);
    if (this.norm > SAFE_SIZE || (this.norm > 0 && this.norm < 1 / SAFE_SIZE)) this.#rescale();
  }

  /** The user's start vector as a d. */
  toInner(x0: Float64Array | undefined, d: Float64Array): void {
    if (!x0) return void this.intake.system.workspace.fill(d, 0);
    const { scale, pinned } = this;
    d.set(x0);
    if (scale === 1 && !pinned) return;
    for (let i = 0; i < d.length; i++) d[i] *= scale;
    const { width } = this.intake.system.vectors.field;
    if (pinned)
      for (const i of this.intake.facts?.pinned ?? []) d.fill(0, width * i, width * (i + 1));
  }

  /** A new vector that holds d as the user's x. */
  toOuter(d: Float64Array): Float64Array {
    const { scale, pinned } = this;
    const x = d.slice();
    if (pinned) for (let i = 0; i < x.length; i++) x[i] += pinned[i];
    this.#removeNullPart(x);
    if (scale !== 1) for (let i = 0; i < x.length; i++) x[i] /= scale;
    return x;
  }

  /** A new vector that holds a residual of d in the user's units. */
  toOuterResidual(r: Float64Array): Float64Array {
    return r.map((value) => (this.intake.sign * value) / this.scale);
  }

  /** The norm of the residual of the user's system at x, times `scale`. */
  outerResidual(x: Float64Array): number {
    const { A, vectors } = this.intake.system;
    const r = new Float64Array(x.length);
    A.applyAdd(
      -1,
      x.map((value) => value * this.scale),
      this.given ?? this.b,
      r,
    );
    return vectors.norm(r);
  }

  /** Returns the norm of what it removed. */
  #removeNullPart(v: Float64Array): number {
    const { nullSpace } = this;
    if (nullSpace.length === 0) return 0;
    const { vectors } = this.intake.system;
    const weights = new Float64Array(vectors.field.width * nullSpace.length);
    vectors.dots(nullSpace, nullSpace.length, v, weights);
    vectors.accumulate(-1, nullSpace, nullSpace.length, weights, v);
    return Math.hypot(...weights);
  }

  #rescale(): void {
    const { b, pinned } = this;
    const { vectors } = this.intake.system;
    const given = (this.given ??= b.slice());
    this.scale = 2 ** -Math.max(LEAST_EXPONENT, Math.round(Math.log2(maxNorm(b))));
    for (const v of [b, given, pinned])
      if (v) vectors.scale(vectors.field.fromReal(this.scale), v, v);
    this.unreachable *= this.scale;
    this.norm = vectors.norm(b);
    this.givenNorm = vectors.norm(given);
  }

  #removeEmptyRows(): void {
    const { b, intake } = this;
    const { field } = intake.system.vectors;
    for (const i of intake.emptyRows) {
      this.unreachable = Math.hypot(this.unreachable, field.abs(field.get(b, i)));
      field.set(b, i, field.zero);
    }
  }

  #removePinned(): void {
    const { b, intake } = this;
    const split = splitOffPenalties(intake.system, intake.facts?.pinned ?? [], b, this.givenNorm);
    if (!split) return;
    this.given ??= b.slice();
    this.pinned = split.pinned;
    b.set(split.rest);
  }
}
