import { productWork } from '../../sparse/system.js';
import type { System } from '../../sparse/system.js';

// Work is counted and never timed, so that choices repeat. Its unit is the time that a real sparse
// matrix-vector product spends on one stored entry. `Inverse.work` uses the same unit.

/** A typical preconditioned iteration with a second level, in products with A. */
const PRODUCTS_PER_ITERATION = 5;

/** The work of one pass over a vector. */
export function vectorWork<S>({ vectors }: System<S>): number {
  return vectors.field.width * vectors.size;
}

/** The work of so many typical iterations, for a plan that is not built yet. */
export function iterationWork<S>(system: System<S>, iterations: number): number {
  return iterations * PRODUCTS_PER_ITERATION * productWork(system);
}
