import type { Csr, Operator } from '../core/types.js';
import type { Matrix } from '../sparse/formats/matrix.js';
import { createSystem, entriesOf } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import type { Inverse, Preconditioner } from '../preconditioners/preconditioner.js';
import { adjoint } from '../sparse/transform.js';
import type { Coarsening } from '../coarsening/coarsening.js';
import { coarseLevel } from './galerkin/coarse-level.js';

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
}

/** A level that has another below it. */
export interface Level<S> {
  readonly system: System<S>;
  readonly smoother: Inverse;
  readonly damping: number;
  readonly P: Matrix;
  readonly R: Operator;
  readonly coarse: System<S>;
  /** The entries of P and R, kept for the adjoint of a level that is not its own. */
  readonly transfer?: { readonly P: Csr; readonly R: Csr };
}

export interface Hierarchy<S> {
  /** Finest first. Empty if the given system is itself the coarsest. */
  readonly levels: readonly Level<S>[];
  readonly coarsest: Inverse;
}

const NOTHING_TO_SOLVE: Inverse = { symmetric: true, apply: () => undefined };

export function buildHierarchy<S>(finest: System<S>, settings: HierarchySettings): Hierarchy<S> {
  const { coarsening, damping = 1, coarsestSize = 0, maxLevels = Infinity } = settings;
  const { arithmetic, workspace } = finest;
  const levels: Level<S>[] = [];
  let system = finest;
  while (levels.length + 1 < maxLevels && system.vectors.size > coarsestSize) {
    const transfer = coarsening.coarsen(system, levels.length);
    if (!transfer || transfer.P.shape[1] >= system.vectors.size) break;
    const { R, coarse } = coarseLevel(system, transfer);
    const smoother = settings.smoother.build(system);
    levels.push({
      system,
      smoother,
      damping: typeof damping === 'number' ? damping : damping(system, smoother),
      P: arithmetic.matrix(workspace, transfer.P),
      R: arithmetic.matrix(workspace, R),
      coarse,
      transfer: coarse.symmetric ? undefined : { P: transfer.P, R },
    });
    system = coarse;
  }
  const coarsest = system.vectors.size > 0 ? settings.coarsest.build(system) : NOTHING_TO_SOLVE;
  return { levels, coarsest };
}

/** The hierarchy for Aᴴ, whose cycles are the adjoints of the given one's. */
export function adjointHierarchy<S>({ levels, coarsest }: Hierarchy<S>): Hierarchy<S> {
  const adjointOf = (M: Inverse): Inverse => {
    const MH = M.symmetric ? undefined : M.adjoint?.();
    return MH ? { symmetric: false, apply: (r, out) => MH.apply(r, out) } : M;
  };
  const flip = (system: System<S>): System<S> =>
    system.symmetric
      ? system
      : createSystem(system.arithmetic, system.workspace, adjoint(entriesOf(system, 'QMR')), false);
  const flipped: Level<S>[] = [];
  for (const level of levels) {
    const { system, smoother, transfer } = level;
    const pack = (T: Csr): Matrix => system.arithmetic.matrix(system.workspace, adjoint(T));
    flipped.push({
      ...level,
      system: flipped.at(-1)?.coarse ?? flip(system),
      // On a symmetric level, the cycle already pairs the smoother with its adjoint.
      smoother: system.symmetric ? smoother : adjointOf(smoother),
      coarse: flip(level.coarse),
      ...(transfer && { P: pack(transfer.R), R: pack(transfer.P) }),
    });
  }
  return { levels: flipped, coarsest: adjointOf(coarsest) };
}
