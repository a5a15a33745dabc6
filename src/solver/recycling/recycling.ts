import type { MatrixSetup } from '../matrix-setup.js';
import type { Setup } from '../result.js';
import type { Run } from '../run.js';
import type { Effort } from '../usage.js';

/** Carries what solves have shown to later ones, across plans and values of A. The calls come in this order. */
export interface Recycling<S> {
  /** May give the plan other vectors to deflate. */
  prepare?(setup: MatrixSetup<S>): void;
  /** May replace the start vector of the run. */
  improveStart?(setup: MatrixSetup<S>, run: Run): void;
  /** Called after each iteration, counted from 1. */
  observe?(setup: MatrixSetup<S>, iteration: number): void;
  /** Adds to the description of the plan what it does not show of the recycling. */
  describe?(description: Setup): Setup;
  /** Called after a solve that has converged. Returns the work that recycling has added to `effort`. */
  learn(setup: MatrixSetup<S>, x: Float64Array, effort: Effort): number;
}
