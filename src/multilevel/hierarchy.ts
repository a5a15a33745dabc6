import type { Coarsening } from '../coarsening/coarsening.js';
import { countOf } from '../coarsening/space.js';
import type { Inverse, Preconditioner } from '../preconditioners/preconditioner.js';
import { entriesOf } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { adjoint } from '../sparse/transform.js';
import { adjointSystem } from './deflation.js';
import { replaceNullRows } from './galerkin/rounding.js';
import { createLevel } from './level.js';
import type { Level } from './level.js';

export interface HierarchySettings {
  readonly coarsening: Coarsening;
  readonly smoother: Preconditioner;
  /** The ω of x += ωM⁻¹(b − Ax), or a rule that finds it for each level. Default: 1. */
  readonly damping?: number | (<S>(level: System<S>, M: Inverse) => number);
  /** The solver of the last level: `direct()`, as a rule. */
  readonly coarsest: Preconditioner;
  /** A level of at most this many unknowns is the last. Default: 0. */
  readonly coarsestSize?: number;
  /** The largest number of levels, the finest and the coarsest included. */
  readonly maxLevels?: number;
  /** Ends the hierarchy sooner, by returning a solver for the system below the levels so far. */
  solverIfLast?<S>(system: System<S>, above: readonly Level<S>[]): Preconditioner | undefined;
}

export interface SmoothedLevel<S> extends Level<S> {
  readonly smoother: Inverse;
  readonly damping: number;
}

export interface Hierarchy<S> {
  /** Finest first. Empty if the given system is itself the coarsest. */
  readonly levels: readonly SmoothedLevel<S>[];
  readonly coarsest: Inverse;
}

const NOTHING_TO_SOLVE: Inverse = { symmetric: true, apply: () => undefined, work: 0 };

export function buildHierarchy<S>(finest: System<S>, settings: HierarchySettings): Hierarchy<S> {
  const { coarsestSize = 0, maxLevels = Infinity } = settings;
  const levels: SmoothedLevel<S>[] = [];
  let system = finest;
  let last: Preconditioner | undefined;
  while (levels.length + 1 < maxLevels && system.vectors.size > coarsestSize) {
    if ((last = settings.solverIfLast?.(system, levels))) break;
    const A = entriesOf(system, 'Multigrid');
    const level = system.workspace.sharing(A, () => nextLevel(system, levels.length, settings));
    if (!level) break;
    levels.push(level);
    system = level.coarse;
  }
  const isEmpty = system.vectors.size === 0;
  return {
    levels,
    coarsest: isEmpty ? NOTHING_TO_SOLVE : (last ?? settings.coarsest).build(system),
  };
}

function nextLevel<S>(
  system: System<S>,
  depth: number,
  { coarsening, smoother, damping = 1 }: HierarchySettings,
): SmoothedLevel<S> | undefined {
  const transfer = coarsening.coarsen(system, depth);
  if (!transfer || countOf(transfer.P) >= system.vectors.size) return undefined;
  const { P, R, coarse, nearNull } = transfer;
  const level = createLevel(system, { Z: P, Y: R && adjoint(R), E: coarse, nearNull });
  replaceNullRows(level.coarse);
  const M = smoother.build(system);
  return {
    ...level,
    smoother: M,
    damping: typeof damping === 'number' ? damping : damping(system, M),
  };
}

/** The hierarchy for Aᴴ, whose cycles are the adjoints of the given one's. */
export function adjointHierarchy<S>({ levels, coarsest }: Hierarchy<S>): Hierarchy<S> {
  const adjointOf = (M: Inverse): Inverse => {
    const MH = M.symmetric ? undefined : M.adjoint?.();
    return MH ? { symmetric: false, apply: (r, out) => MH.apply(r, out) } : M;
  };
  const flipped: SmoothedLevel<S>[] = [];
  for (const { fine, coarse, Z, Y = Z, smoother, damping, setupWork } of levels) {
    flipped.push({
      fine: flipped.at(-1)?.coarse ?? adjointSystem(fine),
      coarse: adjointSystem(coarse),
      ...{ Z: Y, Y: Z, damping, setupWork },
      // On a symmetric level, the cycle already pairs the smoother with its adjoint.
      smoother: fine.symmetric ? smoother : adjointOf(smoother),
    });
  }
  return { levels: flipped, coarsest: adjointOf(coarsest) };
}
