import type { Preconditioner } from '../preconditioners/preconditioner.js';
import { createSystem, entriesOf } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { adjoint } from '../sparse/transform.js';
import { coarseCorrection, createLevel } from './level.js';
import type { CoarseCorrection, CoarseSpace } from './level.js';

/** The second level of a two-level method: a coarse correction, and what is known about it. */
export interface Deflation extends CoarseCorrection {
  readonly columns: number;
  /** The columns that are left once zero and dependent ones are dropped. */
  readonly rank: number;
  /** The name of the coarse solver. */
  readonly solver: string;
  /** The numbers of unknowns from E downwards. */
  readonly levels: readonly number[];
  /** The coarse solve is not one fixed linear map. */
  readonly flexible: boolean;
  /** The cost of the set-up, in the units of `Inverse.work`. */
  readonly setupWork?: number;
}

export function buildDeflation<S>(
  system: System<S>,
  space: CoarseSpace,
  coarse: Preconditioner,
): Deflation {
  const level = createLevel(system, space);
  const { size } = level.coarse.vectors;
  const E = entriesOf(level.coarse, 'The coarse solver');
  const Einv = system.workspace.sharing(E, () => coarse.build(level.coarse));
  return {
    ...coarseCorrection(level, Einv),
    columns: size,
    rank: Einv.rank ?? size,
    solver: Einv.chosen ?? coarse.name,
    levels: [size, ...(Einv.levels ?? [])],
    flexible: Einv.flexible ?? false,
    setupWork: level.setupWork + (Einv.setupWork ?? 0),
  };
}

export function adjointSystem<S>(system: System<S>): System<S> {
  if (system.symmetric) return system;
  const entries = adjoint(entriesOf(system, "The transpose that 'qmr' uses"));
  return createSystem(system.arithmetic, system.workspace, entries, false);
}
