import type { VectorInput } from '../core/foreign.js';
import { checkVector, checkLength, unwrapVector } from '../core/validate.js';
import { uninitialisedVector, maxNorm } from '../sparse/vector-space.js';
import { magnitudes, measureRows } from './accuracy/backward-error.js';
import type { Analysis } from './analysis.js';
import { readNullSpace } from './null-space.js';
import { splitOffPenalties } from './penalties.js';
import type { Settings } from './settings.js';

/** Sizes of b within this factor of 1 leave room for every product that a method forms. */
const SAFE_SIZE = 1e20;
/** Rescaling for a penalty of this size would make the products in all other rows underflow. */
const BEYOND_RESCALING = 1e100;
/** The scale must itself fit a double. */
const LEAST_EXPONENT = -1000;

/**
 * The system that is iterated on, A·d = b, and the way back to the user's: x = (d + pinned)/scale.
 * It differs from theirs only where b is extreme in size, is dominated by penalty rows under a named
 * rule, or has a part that no x can reach: in an empty row, or along a known null vector.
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
    private readonly analysis: Analysis<S>,
    private readonly settings: Settings,
  ) {
    this.b = uninitialisedVector(analysis.system.vectors);
    this.nullSpace = readNullSpace(analysis.system, settings);
  }

  /** Whether the residual of d differs from that of x, even if only by rounding. */
  get isTransformed(): boolean {
    return this.given !== undefined;
  }

  /** The dimension of the null space that the user gave. */
  get nullity(): number {
    return this.nullSpace.length;
  }

  /** The residual norm to iterate to. What no x can reach takes its part of the tolerance. */
  residualLimit(tolerance: number, reference: number): number {
    const limit = tolerance * reference;
    return this.unreachable < limit
      ? limit * Math.sqrt(1 - (this.unreachable / limit) ** 2)
      : limit;
  }

  /** The rows in which the part of b that no x can reach is largest. */
  unreachableRows(): number[] {
    const part = (this.given ?? this.b).map((value, i) => value - this.b[i]);
    return largestRows(part, this.analysis.system.vectors.field.width);
  }

  load(input: VectorInput): void {
    const values = unwrapVector('b', input);
    const { b, analysis, settings } = this;
    const { vectors, symmetric } = analysis.system;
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
    if (analysis.sign < 0) vectors.scale(vectors.field.fromReal(-1), b, b);
    this.norm = this.givenNorm = size;
    if (this.nullSpace.length + analysis.emptyRows.length > 0) this.given = b.slice();
    if (symmetric) this.unreachable = this.#removeNullPart(b);
    if (settings.safeguards) {
      this.#removeEmptyRows();
      // The default rule sees through penalties by the backward error. The named rules do not.
      if (settings.stop !== undefined || size > BEYOND_RESCALING) this.#removePinned();
    }
    if (this.given) this.norm = vectors.norm(b);
    if (this.norm > SAFE_SIZE || (this.norm > 0 && this.norm < 1 / SAFE_SIZE)) this.#rescale();
  }

  /** Takes a part that no x can reach out of b. */
  removeUnreachable(part: Float64Array): void {
    const { vectors } = this.analysis.system;
    const { one, neg } = vectors.field;
    this.given ??= this.b.slice();
    this.unreachable = Math.hypot(this.unreachable, vectors.norm(part));
    this.norm = vectors.combine(one, this.b, neg(one), part, this.b);
  }

  /** The user's start vector as a d. */
  toInner(x0: Float64Array | undefined, d: Float64Array): void {
    if (!x0) return void d.fill(0);
    const { scale, pinned } = this;
    d.set(x0);
    if (scale === 1 && !pinned) return;
    for (let i = 0; i < d.length; i++) d[i] *= scale;
    const { width } = this.analysis.system.vectors.field;
    if (pinned)
      for (const i of this.analysis.properties?.dirichletRows ?? [])
        d.fill(0, width * i, width * (i + 1));
  }

  /** d as the user's x, in a new vector unless one is given. */
  toOuter(d: Float64Array, x: Float64Array = new Float64Array(d.length)): Float64Array {
    const { scale, pinned } = this;
    x.set(d);
    if (pinned) for (let i = 0; i < x.length; i++) x[i] += pinned[i];
    this.#removeNullPart(x);
    if (scale !== 1) for (let i = 0; i < x.length; i++) x[i] /= scale;
    return x;
  }

  /** A new vector that holds a residual of d in the user's units. */
  toOuterResidual(r: Float64Array): Float64Array {
    return r.map((value) => (this.analysis.sign * value) / this.scale);
  }

  /** The residual norm, times `scale`, and the backward error of the user's system at x. */
  measure(x: Float64Array): { residualNorm: number; backwardError: number | undefined } {
    const { system } = this.analysis;
    const { A, vectors, entries, workspace } = system;
    return workspace.withScope((scope) => {
      const [scaled, r, terms] = [0, 1, 2].map(() => scope.uninitialised(Float64Array, x.length));
      const b = scope.toHeap(this.given ?? this.b);
      scaled.set(x);
      if (this.scale !== 1) vectors.scale(vectors.field.fromReal(this.scale), scaled, scaled);
      A.applyAdd(-1, scaled, b, r);
      const backwardError = entries && measureRows(system, b, scaled, r, terms).backwardError;
      return { residualNorm: vectors.norm(r), backwardError };
    });
  }

  /** Returns the norm of what it removed. */
  #removeNullPart(v: Float64Array): number {
    const { nullSpace } = this;
    if (nullSpace.length === 0) return 0;
    const { vectors } = this.analysis.system;
    const weights = new Float64Array(vectors.field.width * nullSpace.length);
    vectors.dots(nullSpace, nullSpace.length, v, weights);
    vectors.accumulate(-1, nullSpace, nullSpace.length, weights, v);
    return Math.hypot(...weights);
  }

  #rescale(): void {
    const { b, pinned } = this;
    const { vectors } = this.analysis.system;
    const given = (this.given ??= b.slice());
    this.scale = 2 ** -Math.max(LEAST_EXPONENT, Math.round(Math.log2(maxNorm(b))));
    for (const v of [b, given, pinned])
      if (v) vectors.scale(vectors.field.fromReal(this.scale), v, v);
    this.unreachable *= this.scale;
    this.norm = vectors.norm(b);
    this.givenNorm = vectors.norm(given);
  }

  #removeEmptyRows(): void {
    const { b, analysis } = this;
    const { field } = analysis.system.vectors;
    for (const i of analysis.emptyRows) {
      this.unreachable = Math.hypot(this.unreachable, field.abs(field.get(b, i)));
      field.set(b, i, field.zero);
    }
  }

  #removePinned(): void {
    const { b, analysis } = this;
    const split = splitOffPenalties(
      analysis.system,
      analysis.properties?.dirichletRows ?? [],
      b,
      this.givenNorm,
    );
    if (!split) return;
    this.given ??= b.slice();
    this.pinned = split.pinned;
    b.set(split.rest);
  }
}

/** The rows that a message names. */
export const NAMED_ROWS = 5;

/** The first few rows in which v is about as large as anywhere. */
export function largestRows(v: Float64Array, width: number): number[] {
  const sizes = magnitudes(v, width);
  const least = maxNorm(sizes) / 2;
  const rows: number[] = [];
  for (let i = 0; i < sizes.length && rows.length < NAMED_ROWS; i++) {
    if (Math.abs(sizes[i]) > least) rows.push(i);
  }
  return rows;
}
