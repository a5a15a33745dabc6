import { once } from '../core/once.js';
import { fillRandom } from '../core/random.js';
import { adjointSystem } from '../multilevel/deflation.js';
import type { extendDeflation } from '../multilevel/extend.js';
import { adjointOf, twoLevel } from '../multilevel/two-level.js';
import type { Levels, TwoLevel } from '../multilevel/two-level.js';
import type { Variant } from '../multilevel/variants.js';
import { within } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import type { Iteration } from '../krylov/method.js';
import { USER } from '../preconditioners/preconditioner.js';
import type { Inverse } from '../preconditioners/preconditioner.js';
import { columnCount, isLabels } from '../coarsening/space.js';
import type { Basis } from '../coarsening/space.js';
import { filterEntries } from '../sparse/transform.js';
import type { Setup } from './result.js';
import type { Settings } from './settings.js';
import type { Stage } from './stage.js';
import { deflate } from '../multilevel/deflate.js';
import { configureVariant } from '../multilevel/variants.js';

/** A stage, built against a system and ready to iterate. */
export interface Assembly<S> extends TwoLevel<S> {
  readonly stage: Stage;
  readonly system: System<S>;
  readonly M: Inverse;
  readonly basis: Basis;
  /** Created on first use, so that its vectors can have the memory that the set-up has freed. */
  readonly iteration: Iteration;
  readonly description: Omit<Setup, 'kernels' | 'threads' | 'setupTime' | 'solveTime'>;
  /** The same with recycled vectors, in place of any that this one has. It is then unusable. */
  recycling(columns: readonly Float64Array[], extend: typeof extendDeflation): Assembly<S>;
}

/**
 * The iterates of A-DEF2 (Tang et al. 2009, Theorem 3.4), for one more coarse solve a step. A weak M
 * leaves gaps in the spectrum. If Q's eigenvalue lies in one, CG amplifies the rounding in Zᵀr,
 * which only a symmetric operator survives.
 */
const SYMMETRIC_FORM: Variant = { name: 'BNN', specialStart: true };

/** Builds both levels. `kept` is the basis from earlier values of A, if that is to be used again. */
export function assemble<S>(
  system: System<S>,
  stage: Stage,
  settings: Settings,
  kept?: Basis,
): Assembly<S> {
  const { safeguards } = settings;
  const { variant, coarse } = stage;
  const first = stage.preconditioner.build(system);
  const usesZ = variant.name !== 'PREC' || variant.specialStart;
  const basis = kept ?? (usesZ ? stage.deflation.build(system, first) : {});
  const Z = settings.singular === 'drop' ? withoutLastColumn(basis) : basis;
  const Y = usesZ ? stage.leftDeflation?.build(system, first) : undefined;
  const fixed = deflate(system, Z, Y, coarse, safeguards);
  const dropped = basis.dropped ?? 0;
  const hasUnits = ['none', USER].includes(stage.preconditioner.name);
  const isInvariant =
    variant.name === 'A-DEF2' && variant.specialStart !== false && !variant.weight;
  const isGuarded = safeguards && hasUnits && isInvariant;
  const balancedM = once(() => (isGuarded ? balanced(system, first) : first));
  const form = isGuarded && stage.method.name === 'cg' ? SYMMETRIC_FORM : variant;
  const dualSystem = once(() => adjointSystem(system));
  const dual = once(() => deflate(dualSystem(), Y ?? Z, Y && Z, coarse, safeguards));

  const finish = (
    recycled: readonly Float64Array[],
    extend?: typeof extendDeflation,
  ): Assembly<S> => {
    const local = within(system, system.workspace.scope());
    const deflation = extend ? extend(local, fixed, recycled) : fixed;
    const M = deflation ? balancedM() : first;
    const adjoint = (): Levels<S> => ({
      system: dualSystem(),
      M: { apply: adjointOf(M).apply, symmetric: M.symmetric },
      deflation: extend?.(within(dualSystem(), local.workspace), dual(), recycled) ?? dual(),
    });
    const operators = twoLevel(
      { system: local, M, deflation },
      {
        variant: configureVariant(form),
        safeguards: safeguards && stage.method.symmetric,
        adjoint,
      },
    );
    const iteration = once(() => stage.method.create(operators.problem));
    const spaces = [
      fixed ? stage.deflation.name : [],
      recycled.length > 0 ? 'recycled' : [],
    ].flat();
    return {
      ...operators,
      stage,
      system: local,
      M: first,
      basis,
      get iteration() {
        return iteration();
      },
      description: {
        method: stage.method.name,
        variant: deflation ? variant.name : 'PREC',
        preconditioner: stage.preconditioner.name,
        deflation: spaces.join(' + ') || 'none',
        coarse: !deflation ? 'none' : !fixed ? 'direct' : fixed.solver,
        levels: [system.vectors.size, ...(deflation?.levels ?? M.levels ?? [])],
        columns: columnCount(Z) + dropped + recycled.length,
        rank: deflation?.rank ?? 0,
        shift: M.shift ?? 0,
      },
      recycling(columns, extend) {
        local.workspace.close();
        return finish(columns, extend);
      },
    };
  };
  return finish([]);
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
