import type { Space } from '../../coarsening/space.js';
import type { Method } from '../../krylov/method.js';
import { configureVariant } from '../../multilevel/variants.js';
import type { ConfiguredVariant } from '../../multilevel/variants.js';
import { direct } from '../../preconditioners/direct.js';
import { identity } from '../../preconditioners/identity.js';
import type { Preconditioner } from '../../preconditioners/preconditioner.js';
import type { MatrixProperties } from '../../sparse/properties/properties.js';
import type { System } from '../../sparse/system.js';
import type { AttemptReason } from '../result.js';

/** The parts of a two-level Krylov method. The user may name any of them. */
export interface Parts {
  readonly method: Method;
  readonly variant: ConfiguredVariant;
  readonly preconditioner: Preconditioner;
  readonly deflation: Space;
  readonly leftDeflation?: Space;
  readonly coarse: Preconditioner;
}

/** One complete choice of parts, before any of them is built. */
export interface Plan extends Parts {
  /** Tells the plans for one pattern apart, so that none is tried twice. Users do not see it. */
  readonly key: string;
  /** The work to expect of the set-up and one solve, in the units of cost-model.ts. */
  readonly expectedWork: number;
  /** For a factorisation: the work of each further solve with it. */
  readonly workPerSolve?: number;
  /** It is for a solid, and works out from A what the coordinates of the nodes would have told it. */
  readonly lacksCoordinates?: true;
}

/** A plan that ran and was left, or that the solver asks whether to leave. */
export interface Trial {
  readonly plan: Plan;
  readonly reason: AttemptReason;
  /** The most that another plan may cost to be worth taking. It is infinite after a failure. */
  readonly budget: number;
}

/** All that a plan is chosen by, beside the trials so far. */
export interface Task<S> {
  /** Only its entries, symmetry and near-null space are read. Nothing is built against it. */
  readonly system: System<S>;
  /** Missing for a matrix-free operator. */
  readonly properties: MatrixProperties | undefined;
  /** What the user named. It replaces the same part of every plan. */
  readonly named: Partial<Parts>;
  /** Saves what has been worked out from the pattern, such as an ordering. It outlives `update`. */
  readonly memo: Map<unknown, unknown>;
}

/** The iterative plans that suit a task, in the order in which to try them. */
export type Candidates<S> = (task: Task<S>, trials: readonly Trial[]) => readonly Plan[];

export const NO_SPACE: Space = { name: 'none', build: () => ({}) };

/** The method without a preconditioner. Plans start from this and replace what they need. */
export function bare(method: Method): Parts {
  return {
    method,
    variant: configureVariant({ name: 'A-DEF2' }),
    preconditioner: identity(),
    deflation: NO_SPACE,
    coarse: direct(),
  };
}

/** Whether CG is the method: the user named it, or nothing has shown A to be indefinite. */
export function isTakenAsDefinite<S>(task: Task<S>, trials: readonly Trial[]): boolean {
  const { system, properties, named } = task;
  if (named.method?.definite) return true;
  if (named.preconditioner?.isNonsymmetric) return false;
  const hasMixedSigns = properties && properties.negatives > 0 && properties.positives > 0;
  if (!system.symmetric || properties?.zeros || hasMixedSigns) return false;
  // A built-in preconditioner that the user names is definite if A is. Their own may be at fault.
  const isBuiltIn = !!(named.preconditioner ?? named.variant) && !named.preconditioner?.isUserCode;
  const showsIndefinite = ({ reason }: Trial): boolean =>
    reason === 'indefinite-matrix' || (reason === 'indefinite-preconditioner' && isBuiltIn);
  // A dominant diagonal proves that A is semidefinite, so there such a sign comes from rounding.
  const isDominant = (properties?.offDiagonalRatio ?? Infinity) < 1 + 1e3 * Number.EPSILON;
  return named.method !== undefined || isDominant || !trials.some(showsIndefinite);
}

/** Whether any of the named parts calls the user's code, which knows A exactly as they gave it. */
export function runsUserCode(named: Partial<Parts>): boolean {
  const { variant, preconditioner, deflation, leftDeflation, coarse } = named;
  return [variant, preconditioner, deflation, leftDeflation, coarse].some(
    (part) => part?.isUserCode,
  );
}
