import type { System } from '../../sparse/system.js';
import type { Inverse } from '../../preconditioners/preconditioner.js';

/** A solve that has converged. */
export interface Solved<S> {
  readonly x: Float64Array;
  readonly iterations: number;
  /** Its workspace is closed once the recycler has learnt from the solve. */
  readonly system: System<S>;
  /** The first-level preconditioner. */
  readonly M: Inverse;
}

/** Learns deflation vectors from the solves of one solver. It outlives `update`. */
export interface Recycler {
  /** Called after each iteration, counted from 1, with a way to get a copy of the iterate. */
  observe?(iteration: number, iterate: () => Float64Array): void;
  /** The vectors to deflate in the next solve: the same list for as long as they are unchanged. */
  readonly columns: readonly Float64Array[];
  learn<S>(solved: Solved<S>): void;
}

/** Work on a block of columns streams through memory, at about half the cost per entry of a product. */
const COLUMN_WORK = 0.5;

/** The work of so many inner products or additions of columns, in the units of `Inverse.work`. */
export function blockWork<S>({ vectors }: System<S>, columns: number): number {
  return COLUMN_WORK * columns * vectors.field.width ** 2 * vectors.size;
}
