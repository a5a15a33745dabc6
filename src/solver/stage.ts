import type { Variant } from '../multilevel/variants.js';
import type { System } from '../sparse/system.js';
import type { Method } from '../krylov/method.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import type { Space } from '../coarsening/space.js';
import type { MatrixProperties } from '../sparse/properties/properties.js';

/** One complete choice of parts. */
export interface Stage {
  readonly method: Method;
  readonly variant: Variant;
  readonly preconditioner: Preconditioner;
  readonly deflation: Space;
  readonly leftDeflation?: Space;
  readonly coarse: Preconditioner;
  /** A solve that is headed for more iterations than these asks for the next stage. */
  readonly budget?: number;
}

/** What an automatic choice goes by. */
export interface Situation<S> {
  readonly system: System<S>;
  /** Missing for a matrix-free operator. */
  readonly facts: MatrixProperties | undefined;
  /** What the user named. It replaces the same part of every stage. */
  readonly named: Partial<Stage>;
  /** Set once a stage has shown that a symmetric A is not definite. */
  indefinite: boolean;
  /** The iterations that the current stage still seems to need: infinite once it has failed. */
  remaining: number;
}

/**
 * The stages to try, cheapest first. Each is asked for only when the one before it is slow or has
 * failed. A slow one goes on if the answer is `undefined`.
 */
export type Choice<S> = (situation: Situation<S>) => Iterator<Stage | undefined>;

export const NO_SPACE: Space = { name: 'none', build: () => ({}) };
