import type { MatrixProperties } from '../sparse/properties/properties.js';
import type { System } from '../sparse/system.js';
import { balanceBlocks } from './block-scaling.js';
import { followWith, takeSteps } from './compose.js';
import { mergeDoubleMultipliers } from './double-multipliers.js';
import { matchEquations } from './equation-order.js';
import { eliminateFixedUnknowns } from './fixed-unknowns.js';
import { renumberForLocality } from './locality.js';
import { scaleByNearNullVector } from './near-null-scaling.js';
import type { MeshHints, Reduction, Step } from './reduction.js';
import { symmetriseByRows } from './row-scaling.js';
import { restoreNodes } from './whole-nodes.js';

const STEPS: readonly Step[] = [
  mergeDoubleMultipliers,
  eliminateFixedUnknowns,
  // Identity rows show only once they stand on the diagonal.
  (form) => followWith(matchEquations(form), eliminateFixedUnknowns, form),
  symmetriseByRows,
  balanceBlocks,
  scaleByNearNullVector,
  restoreNodes,
  renumberForLocality,
];

/**
 * Sees through the form in which a real A was handed over, and returns the system behind it; or
 * nothing if A is best solved as it is. docs/matrix-forms.md describes the steps.
 */
export function reduce<S>(
  { workspace, entries, vectors }: System<S>,
  properties: MatrixProperties,
  hints: MeshHints = {},
): Reduction | undefined {
  if (!entries || vectors.field.width !== 1) return undefined;
  return takeSteps(STEPS, { workspace, A: entries, properties, hints });
}
