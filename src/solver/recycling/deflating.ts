import { fineNoise } from '../../multilevel/galerkin/rounding.js';
import type { Recycler } from '../../spaces/recycling/recycler.js';
import type { Matrix } from '../../sparse/formats/matrix.js';
import { within } from '../../sparse/system.js';
import type { BuiltPlan } from '../build-plan.js';
import type { MatrixSetup } from '../matrix-setup.js';
import type { Effort } from '../usage.js';
import type { Recycling } from './recycling.js';

/** Deflates what a recycler learns in every iteration, whatever that costs. Named parts get this. */
export function deflating<S>(recycler: Recycler): Recycling<S> {
  const deflation = new RecycledDeflation<S>();
  return {
    prepare: (setup) => deflation.use(setup, recycler.columns),
    observe: ({ current }, iteration) =>
      recycler.observe?.(iteration, () => current.solution().slice()),
    learn({ built }, x, effort) {
      teach(recycler, built, x, effort);
      return 0;
    },
  };
}

/** Keeps recycled vectors in the second level of whichever plan is built. */
export class RecycledDeflation<S> {
  /** The last plan that was given vectors, and those vectors. */
  private latest: { built: BuiltPlan<S>; columns: readonly Float64Array[] } | undefined;
  /** The noise of each A takes a pass over it, which each new set of vectors would repeat. */
  private readonly noises = new WeakMap<Matrix, Float64Array>();

  use(setup: MatrixSetup<S>, columns: readonly Float64Array[]): void {
    const { built } = setup;
    const held = this.latest?.built === built ? this.latest.columns : [];
    if (columns === held || columns.length + held.length === 0) return;
    const noise = this.noises.get(built.system.A) ?? fineNoise(built.system);
    this.noises.set(built.system.A, noise);
    this.latest = { built: built.withRecycled(columns, noise), columns };
    setup.adopt(this.latest.built);
  }
}

/** Lets a recycler learn from a solve of the plan, in memory that is released afterwards. */
export function teach<S>(
  recycler: Recycler,
  { system, M }: BuiltPlan<S>,
  x: Float64Array,
  { iterations }: Effort,
): void {
  system.workspace.withScope((scope) =>
    recycler.learn({ x, iterations, system: within(system, scope), M }),
  );
}
