import type { Field } from '../core/field.js';
import { createRandom } from '../core/random.js';
import type { Csr } from '../core/types.js';
import type { Workspace } from '../runtime/workspace.js';
import { naturalOrder } from '../sparse/graph.js';
import { invertOrder } from '../sparse/transform.js';
import { withinMemory } from './factorisation.js';
import type { FactorOptions, Factorisation } from './factorisation.js';
import { frontalLu } from './lu/frontal.js';
import { analyseLu, costOfLu, withoutSingletons } from './lu/plan.js';
import type { LuPlan } from './lu/plan.js';
import { scaleForPivoting } from './lu/scaling.js';
import { aroundCore, coreOf, haveSameSingletons } from './lu/singletons.js';
import type { Ldu } from './lu/store.js';
import { probeDropped, restoreSmallPivots } from './small-pivots.js';
import { FORWARD } from './substitution/real.js';
import { bindSolves } from './substitution/solves.js';
import type { Triangle } from './substitution/triangle.js';

export { analyseLu, costOfLu };
export type { LuPlan };

/** The rounding error in an entry of the scaled matrix, and what elimination makes of it. */
const ROUNDING = 4 * Number.EPSILON;
const GROWTH = 4;
/** A column that is nowhere larger than this is noise. */
const NOISE = 16 * ROUNDING;
/** A pivot below this may be noise too, gathered from many rows. */
const SUSPECT = 1e-4;
const PROBES = 4;
/** Factorisations of a singular matrix: dropping one pivot changes those after it. */
const MAX_ROUNDS = 5;

/** Factors a real or complex square matrix, with pivoting. */
export function factorLu<S>(
  A: Csr,
  { field }: { readonly field: Field<S> },
  workspace: Workspace,
  { plan = analyseLu(A), negligible }: FactorOptions<LuPlan> = {},
): Factorisation {
  const { singletons } = plan;
  if (singletons) {
    // Substitution takes every entry at face value, so it does not suit a matrix with noise.
    if (negligible || !haveSameSingletons(A, singletons)) {
      return factorLu(A, { field }, workspace, { plan: withoutSingletons(A), negligible });
    }
    const corePlan = { ...plan, singletons: undefined };
    const core = factorLu(coreOf(A, singletons), { field }, workspace, { plan: corePlan });
    return aroundCore(A, field, singletons, core);
  }

  const scope = workspace.scope();
  const factor = withinMemory(A, () => factorByFronts(A, field, scope, plan, negligible), scope);
  if (factor.dropped.length === 0 || negligible || field.width === 2) return factor;
  const { energy, rounding } = probeDropped(A, factor);
  if (!(Math.abs(energy) > rounding)) return factor;
  return restoreSmallPivots(A, factor, (S, errors) =>
    factorLu(S, { field }, scope, { negligible: errors }),
  );
}

function factorByFronts<S>(
  A: Csr,
  field: Field<S>,
  scope: Workspace,
  { fronts, rowOrder }: LuPlan,
  negligible: Float64Array | undefined,
): Factorisation {
  const n = A.shape[0];
  const { width } = field;
  const diagonal = negligible?.map((size) => size / ROUNDING);
  const { scaled, rowScale, columnScale } = scaleForPivoting(A, rowOrder, diagonal);
  const noise = new Float64Array(n).fill(NOISE);
  let factors = frontalLu(scaled, field, fronts, noise, scope);
  for (let round = 1; round < MAX_ROUNDS && raiseNoise(factors, width, noise); round++) {
    factors.workspace.close();
    factors = frontalLu(scaled, field, fronts, noise, scope);
  }
  const { y, workspace } = factors;
  const { slotOf } = factors.lower;
  const lower = {
    ...factors.lower,
    slotOf: rowOrder ? invertOrder(rowOrder).map((place) => slotOf[place]) : slotOf,
    scale: rowScale,
  };
  const upper = { ...factors.upper, scale: columnScale };
  return {
    ...bindSolves(workspace, width, lower, upper, y),
    dropped: withoutPivot(upper, y),
    droppedRows: withoutPivot(lower, y),
    release: () => scope.close(),
  };
}

/**
 * Pivot k is uᵀAv for u = L⁻ᵀeₖ and v = U⁻¹eₖ, so an error of ε in A moves it by up to ε‖u‖‖v‖.
 * Estimates those norms from random vectors, raises the `noise` of each column whose pivot is no
 * larger, and says whether there was one.
 */
function raiseNoise(
  { lower, upper, inverses, y }: Ldu,
  width: number,
  noise: Float64Array,
): boolean {
  const sizeAt = (array: Float64Array, slot: number): number =>
    Math.abs(array[slot]) + (width === 2 ? Math.abs(array[slot + 1]) : 0);
  const suspects = naturalOrder(noise.length).filter(
    (j) => sizeAt(inverses, upper.slotOf[j]) > 1 / SUSPECT,
  );
  if (suspects.length === 0) return false;
  const random = createRandom(1);
  const [u, v] = [lower, upper].map(({ slotOf, sweep }) => {
    const squares = new Float64Array(suspects.length);
    for (let probe = 0; probe < PROBES; probe++) {
      y.fill(0);
      for (const slot of slotOf) y[slot] = Math.sqrt(12 / PROBES) * (random() - 0.5);
      sweep(FORWARD);
      suspects.forEach((j, s) => (squares[s] += sizeAt(y, upper.slotOf[j]) ** 2));
    }
    return squares;
  });
  let level = 0;
  const raised = suspects.filter((j, s) => {
    const pivot = 1 / sizeAt(inverses, upper.slotOf[j]);
    const isNoise = pivot <= GROWTH * ROUNDING * Math.sqrt(u[s] * v[s]);
    // Other entries of the column may exceed the pivot by as much as the threshold allows.
    if (isNoise) level = Math.max(level, (noise[j] = 100 * pivot));
    return isNoise;
  });
  // What was dropped after such a pivot must still be dropped without it.
  for (const j of withoutPivot(upper, y)) noise[j] = Math.max(noise[j], level);
  return raised.length > 0;
}

function withoutPivot({ slotOf }: Triangle, y: Float64Array): Int32Array {
  return naturalOrder(slotOf.length).filter((j) => slotOf[j] >= y.length - 4);
}
