import type { MatrixProperties } from '../sparse/properties/properties.js';
import type { System } from '../sparse/system.js';
import { matchEquations } from './equation-order.js';
import { releaseMatrix } from './extract.js';
import { eliminateFixedUnknowns } from './fixed-unknowns.js';
import { compose } from './reduction.js';
import type { MeshHints, Reduction, Step } from './reduction.js';
import { symmetriseByRows } from './row-scaling.js';

/** Each step works on what the steps before it have left. */
const STEPS: readonly Step[] = [matchEquations, eliminateFixedUnknowns, symmetriseByRows];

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
  let whole: Reduction | undefined;
  for (const step of STEPS) {
    const { A, properties: known } = whole ?? { A: entries, properties };
    const next = step({ workspace, A, properties: known, hints });
    if (!next) continue;
    if (whole) releaseMatrix(workspace, whole.A);
    whole = whole ? compose(whole, next) : next;
  }
  return whole;
}
