import { fineNoise } from '../multilevel/galerkin/rounding.js';
import { extendDeflation } from '../multilevel/extend.js';
import type { Matrix } from '../sparse/formats/matrix.js';
import { within } from '../sparse/system.js';
import { podRecycler } from '../spaces/recycling/pod-recycler.js';
import type { Recycler } from '../spaces/recycling/recycler.js';
import { ritzRecycler } from '../spaces/recycling/ritz-recycler.js';
import type { Assembly } from './assembly.js';
import type { Settings } from './settings.js';

/** Carries what a recycler learns from solve to solve, across stages and values of A. */
export class Recycling<S> {
  readonly observe: Recycler['observe'];
  private readonly recycler: Recycler;
  /** The last assembly that was given vectors, and those vectors. */
  private latest: { assembly: Assembly<S>; columns: readonly Float64Array[] } | undefined;
  /** The noise of each A takes a pass over it, which each new set of vectors would repeat. */
  private readonly noises = new WeakMap<Matrix, Float64Array>();

  constructor(options: NonNullable<Settings['recycle']>) {
    const recycler = options.name === 'pod' ? podRecycler(options) : ritzRecycler(options);
    this.recycler = recycler;
    this.observe = recycler.observe?.bind(recycler);
  }

  /** The assembly itself if it deflates the current vectors, and otherwise one in its place. */
  deflate(assembly: Assembly<S>): Assembly<S> {
    const { columns } = this.recycler;
    const held = this.latest?.assembly === assembly ? this.latest.columns : [];
    if (columns === held || columns.length + held.length === 0) return assembly;
    const noise = this.noises.get(assembly.system.A) ?? fineNoise(assembly.system);
    this.noises.set(assembly.system.A, noise);
    const extend: typeof extendDeflation = (system, first, dense) =>
      extendDeflation({ ...system, noise }, first, dense);
    this.latest = { assembly: assembly.recycling(columns, extend), columns };
    return this.latest.assembly;
  }

  learn({ system, M }: Assembly<S>, x: Float64Array, iterations: number): void {
    system.workspace.withScope((scope) =>
      this.recycler.learn({ x, iterations, system: within(system, scope), M }),
    );
  }
}
