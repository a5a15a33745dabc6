import { checkNumber, checkOptions } from '../core/validate.js';
import { maxNorm } from '../sparse/vector-space.js';
import { extremeRitzValues } from '../krylov/lanczos.js';
import type { Task } from './iterate.js';
import type { StopFunction } from './options.js';
import type { RightHandSide } from './right-hand-side.js';
import type { State } from './state.js';

/** A stopping rule, tied to the state that it watches. */
export interface Rule {
  /** Whether it is met, with the tolerance multiplied by `margin`. */
  holds(margin: number): boolean;
  /** It goes by the true residual at every step, and so needs no confirming. */
  readonly isExact?: boolean;
  /** Notes where a run begins, and returns a second way to confirm what that run proposes. */
  watch?(from: Float64Array): () => boolean;
}

/** ‖r‖ ≤ limit. */
export function residualRule<S>(state: State<S>, limit: number): Rule {
  return { holds: (margin) => state.residualNorm <= margin * limit };
}

/** ‖M⁻¹r‖ < limit: strictly, so that an M⁻¹ that gives zero for everything does not pass. */
export function preconditionedRule<S>(state: State<S>, limit: number): Rule {
  return { holds: (margin) => state.preconditionedNorm() < margin * limit };
}

/** The estimate is no bound: Ritz values lie above eigenvalues, and M⁻¹A is not symmetric. */
const ERROR_SAFETY = 3;
/** The mean relative error of one rounding. No run sees what that does to x, which is up to 1/λ. */
const TYPICAL_ROUNDING = Number.EPSILON / 4;

/** The estimated relative error is within the tolerance. `known` is the least eigenvalue known. */
export function errorRule<S>(state: State<S>, task: Task, known: number): Rule {
  let least = known;
  const holds = (margin: number): boolean =>
    ERROR_SAFETY * estimateError(state, least) <= margin * task.tolerance;
  return {
    holds(margin) {
      // Ritz values only fall, so they are brought up to date only when the old one would pass.
      if (!holds(margin)) return false;
      if (task.lanczos.diagonal.length > 0)
        least = Math.min(least, extremeRitzValues(task.lanczos)[0]);
      return least < Infinity && holds(margin);
    },
    // Divided by λ, the rounding in a true residual can hide that the error is small. A run from
    // that residual solves for the error, so if it hardly moves x, there was hardly any.
    watch(from) {
      const { vectors } = state.assembly.system;
      const start = from.slice();
      return () => {
        const x = state.solution();
        const change = vectors.norm(start.map((value, i) => x[i] - value));
        const error = (ERROR_SAFETY * change) / vectors.norm(x);
        return Math.max(error, TYPICAL_ROUNDING / least) <= task.tolerance;
      };
    },
  };
}

/** ‖x − A⁻¹b‖/‖x‖ ≲ ‖M⁻¹r‖/(λ‖x‖), where λ is the least eigenvalue of M⁻¹A (Kaasschieter 1988). */
export function estimateError<S>(state: State<S>, least: number): number {
  const size = state.assembly.system.vectors.norm(state.solution());
  return state.preconditionedNorm() / least / size;
}

/** The user's function, which sees the true residual in the user's units. */
export function functionRule<S>(
  stop: StopFunction,
  state: State<S>,
  rhs: RightHandSide<S>,
  { history, reference }: Task,
): Rule {
  let previous: Float64Array | undefined;
  return {
    isExact: true,
    holds() {
      const x = rhs.toOuter(state.solution());
      const r = state.residual();
      const largestChange = previous ? maxNorm(previous.map((old, i) => x[i] - old)) : Infinity;
      previous = x.slice();
      const iteration = history.length - 1;
      const residual = state.assembly.system.vectors.norm(r) / reference;
      return Boolean(stop({ iteration, residual, x, r: rhs.toOuterResidual(r), largestChange }));
    },
  };
}

export interface ClosureCriteria {
  /** The largest change of any unknown in one iteration: MODFLOW's HCLOSE. */
  headChange: number;
  /** The largest entry of b − Ax: MODFLOW's RCLOSE. */
  residual: number;
}

/** The stopping rule of groundwater codes. Both limits are absolute, in the units of the model. */
export function groundwaterRule(criteria: ClosureCriteria): StopFunction {
  checkOptions('groundwaterRule', criteria, ['headChange', 'residual']);
  const headChange = checkNumber('headChange', criteria.headChange, { above: 0 });
  const residual = checkNumber('residual', criteria.residual, { above: 0 });
  return ({ largestChange, r }) => largestChange < headChange && maxNorm(r) < residual;
}
