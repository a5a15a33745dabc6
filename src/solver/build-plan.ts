import { columnCount, isLabels } from '../coarsening/space.js';
import type { Basis } from '../coarsening/space.js';
import { once } from '../core/once.js';
import { fillRandom } from '../core/random.js';
import type { Iteration } from '../krylov/method.js';
import { deflate } from '../multilevel/deflate.js';
import { adjointSystem } from '../multilevel/deflation.js';
import type { Deflation } from '../multilevel/deflation.js';
import { extendDeflation } from '../multilevel/extend.js';
import { adjointOf, twoLevel } from '../multilevel/two-level.js';
import type { Levels, TwoLevel } from '../multilevel/two-level.js';
import type { ConfiguredVariant } from '../multilevel/variants.js';
import type { Inverse } from '../preconditioners/preconditioner.js';
import { within } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { filterEntries } from '../sparse/transform.js';
import type { Plan } from './plan/plan.js';
import type { Setup } from './result.js';
import type { Settings } from './settings.js';
import { WorkMeter } from './work-meter.js';

/** The part of a result's `setup` that the plan and its levels decide. */
type Description = Omit<
  Setup,
  'reductions' | 'attempts' | 'kernels' | 'threads' | 'setupTime' | 'solveTime'
>;

/** A plan, built against a system and ready to iterate. */
export interface BuiltPlan<S> extends TwoLevel<S> {
  readonly plan: Plan;
  readonly system: System<S>;
  /** The first level, the vectors of the second, and the second level itself. */
  readonly M: Inverse;
  readonly basis: Basis;
  readonly deflation: Deflation | undefined;
  readonly iteration: Iteration;
  readonly meter: WorkMeter<S>;
  readonly description: Description;
  /**
   * The same plan with recycled vectors in place of any that it has now, after which this object
   * must not be used. `noise` is the rounding error of each row of A.
   */
  withRecycled(columns: readonly Float64Array[], noise: Float64Array): BuiltPlan<S>;
}

/** Builds both levels. `keptBasis` comes from earlier values of A, and is used in place of a new one. */
export function buildPlan<S>(
  system: System<S>,
  plan: Plan,
  { safeguards, singular }: Pick<Settings, 'safeguards' | 'singular'>,
  keptBasis?: Basis,
): BuiltPlan<S> {
  const { method, variant, coarse } = plan;
  const first = plan.preconditioner.build(system);
  const usesZ = !variant.isOneLevel || variant.specialStart;
  const basis = keptBasis ?? (usesZ ? plan.deflation.build(system, first) : {});
  const Z = singular === 'drop' ? withoutLastColumn(basis) : basis;
  const Y = usesZ ? plan.leftDeflation?.build(system, first) : undefined;
  const fixed = deflate(system, Z, Y, coarse, safeguards);

  const stableForm = safeguards && plan.preconditioner.isUnscaled && symmetricFormOf(variant);
  const balancedM = once(() => (stableForm ? balanced(system, first) : first));
  const dualSystem = once(() => adjointSystem(system));
  const dual = once(() => deflate(dualSystem(), Y ?? Z, Y && Z, coarse, safeguards));

  const combine = (recycled: readonly Float64Array[], noise?: Float64Array): BuiltPlan<S> => {
    const local = within(system, system.workspace.scope());
    const extend = (of: System<S>, level: Deflation | undefined): Deflation | undefined =>
      noise ? extendDeflation({ ...within(of, local.workspace), noise }, level, recycled) : level;
    const deflation = extend(system, fixed);
    const M = deflation ? balancedM() : first;
    const adjoint = (): Levels<S> => ({
      system: dualSystem(),
      M: { apply: adjointOf(M).apply, symmetric: M.symmetric },
      deflation: extend(dualSystem(), dual()),
    });
    const meter = new WorkMeter({ system: local, M, deflation }, method);
    const operators = twoLevel(meter.levels, {
      variant: stableForm && method.definite ? stableForm : variant,
      safeguards: safeguards && method.symmetric,
      adjoint,
    });
    // All is packed now, so the vectors of the method can take the place of the copy of A.
    if (system.entries) system.workspace.stopSharing(system.entries);
    const spaces = [fixed ? plan.deflation.name : [], recycled.length > 0 ? 'recycled' : []].flat();
    return {
      ...operators,
      plan,
      system: local,
      M: first,
      basis,
      deflation,
      iteration: method.create(operators.problem),
      meter,
      description: {
        method: method.name,
        variant: deflation || variant.isUserCode ? variant.name : 'PREC',
        preconditioner: plan.preconditioner.name,
        deflation: spaces.join(' + ') || 'none',
        coarse: !deflation ? 'none' : !fixed ? 'direct' : fixed.solver,
        levels: [system.vectors.size, ...(deflation?.levels ?? M.levels ?? [])],
        columns: columnCount(Z) + (basis.dropped ?? 0) + recycled.length,
        rank: deflation?.rank ?? 0,
        shift: M.shift ?? 0,
      },
      withRecycled(columns, rowNoise) {
        local.workspace.close();
        return combine(columns, rowNoise);
      },
    };
  };
  return combine([]);
}

/**
 * A variant with the same iterates and a symmetric operator, for one more coarse solve a step. A weak
 * M leaves gaps in the spectrum. If Q's eigenvalue lies in one, CG amplifies the rounding in Zᵀr,
 * which only a symmetric operator survives.
 */
function symmetricFormOf(variant: ConfiguredVariant): ConfiguredVariant | undefined {
  const { symmetricForm, specialStart, weight } = variant;
  if (!symmetricForm || specialStart === false || weight) return undefined;
  return { ...variant, row: symmetricForm, specialStart: true, weight: undefined };
}

/**
 * M⁻¹ times the power of two that brings M⁻¹A near 1, where Q puts the deflated eigenvalues. That
 * changes no iterate of A-DEF2 in exact arithmetic, and keeps it stable whatever the units of A.
 */
function balanced<S>({ A, vectors, workspace }: System<S>, M: Inverse): Inverse {
  const [v, image] = [fillRandom(vectors.create(), 1), vectors.create()];
  const size = vectors.norm(v);
  A.apply(v, image);
  M.apply(image, v);
  const exponent = Math.round(Math.log2(size / vectors.norm(v)));
  workspace.release(v, image);
  if (!Number.isFinite(exponent) || exponent === 0) return M;
  const factor = vectors.field.fromReal(2 ** exponent);
  return {
    ...M,
    apply(r, out) {
      M.apply(r, out);
      vectors.scale(factor, out, out);
    },
  };
}

function withoutLastColumn({ sparse, dense = [] }: Basis): Basis {
  if (dense.length > 0 || !sparse) return { sparse, dense: dense.slice(0, -1) };
  const count = Math.max(0, columnCount({ sparse }) - 1);
  if (isLabels(sparse)) {
    return {
      sparse: { count, labels: sparse.labels.map((label) => (label < count ? label : -1)) },
    };
  }
  return {
    sparse: { ...filterEntries(sparse, (_, j) => j < count), shape: [sparse.shape[0], count] },
  };
}
