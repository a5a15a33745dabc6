import { fineNoise } from '../multilevel/galerkin/rounding.js';
import type { Matrix } from '../sparse/formats/matrix.js';
import { within } from '../sparse/system.js';
import { podRecycler } from '../spaces/recycling/pod-recycler.js';
import type { Recycler } from '../spaces/recycling/recycler.js';
import { ritzRecycler } from '../spaces/recycling/ritz-recycler.js';
import type { BuiltPlan } from './build-plan.js';
import type { Settings } from './settings.js';

/** Carries what a recycler learns from solve to solve, across plans and values of A. */
export class Recycling<S> {
  readonly observe: Recycler['observe'];
  private readonly recycler: Recycler;
  /** The last plan that was given vectors, and those vectors. */
  private latest: { built: BuiltPlan<S>; columns: readonly Float64Array[] } | undefined;
  /** The noise of each A takes a pass over it, which each new set of vectors would repeat. */
  private readonly noises = new WeakMap<Matrix, Float64Array>();

  constructor(options: NonNullable<Settings['recycle']>) {
    const recycler = options.name === 'pod' ? podRecycler(options) : ritzRecycler(options);
    this.recycler = recycler;
    this.observe = recycler.observe?.bind(recycler);
  }

  /** The plan itself if it deflates the current vectors, and otherwise one in its place. */
  deflate(built: BuiltPlan<S>): BuiltPlan<S> {
    const { columns } = this.recycler;
    const held = this.latest?.built === built ? this.latest.columns : [];
    if (columns === held || columns.length + held.length === 0) return built;
    const noise = this.noises.get(built.system.A) ?? fineNoise(built.system);
    this.noises.set(built.system.A, noise);
    this.latest = { built: built.withRecycled(columns, noise), columns };
    return this.latest.built;
  }

  learn({ system, M }: BuiltPlan<S>, x: Float64Array, iterations: number): void {
    system.workspace.withScope((scope) =>
      this.recycler.learn({ x, iterations, system: within(system, scope), M }),
    );
  }
}
