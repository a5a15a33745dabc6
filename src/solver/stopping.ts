import { TwoLevelError } from '../core/errors.js';
import { checkNumber, checkOptions, invalid } from '../core/validate.js';
import { extremeRitzValues } from '../krylov/lanczos.js';
import { maxNorm } from '../sparse/vector-space.js';
import type { Assessment } from './accuracy/assessment.js';
import type { Approximation } from './approximation.js';
import type { MatrixSetup } from './matrix-setup.js';
import type { StopFunction } from './options.js';
import { probe } from './probe.js';
import type { Run, Steps } from './run.js';
import { defaultMaxIterations } from './settings.js';

/** A stopping rule, tied to the approximation that it watches. */
export interface StoppingRule {
  /** Whether it is met, with the tolerance multiplied by `margin`. */
  holds(margin: number): boolean;
  /** It goes by the true residual at every step, and so needs no confirming. */
  readonly isExact?: boolean;
  /** Notes where the method starts, and returns a test that x has hardly changed since. */
  watch?(from: Float64Array): () => boolean;
  /** For a rule that rounding may end: the least residual worth iterating for, as known from x. */
  readonly floorAt?: (x: Float64Array, residualNorm: number) => number;
  /** Whether the settled residual is all rounding. */
  isAtFloor?(): boolean;
}

/** The first half of the default rule: the residual test. accuracy/refinement.ts has the second. */
export function defaultRule<S>(current: Approximation<S>, tests: Assessment<S>): StoppingRule {
  return {
    ...residualRule(current, tests.limit),
    floorAt: (x, residualNorm) => tests.floorAt(x, residualNorm),
    isAtFloor: () => tests.isAtFloor(current.rows()),
  };
}

/** The rule that `stop` names. Without a name it is the plain residual test. */
export function* namedRule<S>(
  setup: MatrixSetup<S>,
  run: Run,
  initialNorm: number,
): Steps<StoppingRule> {
  const { current, rhs, settings } = setup;
  const { stop = 'residual', named } = settings;
  const { tolerance, maxIterations } = run.limits;
  if (typeof stop === 'function') return functionRule(stop, setup, run);
  if (stop === 'residual')
    return residualRule(current, rhs.residualLimit(tolerance, run.reference));
  if (stop === 'initial-residual') return residualRule(current, tolerance * initialNorm);
  if (stop === 'preconditioned') {
    if (rhs.norm === 0) current.replaceSolution(run.x);
    const limit = tolerance * current.preconditionedNormOf(rhs.norm ? rhs.b : current.residual());
    // The test is strict, so that an M⁻¹ that gives zero for everything does not pass.
    return { holds: (margin) => current.preconditionedNorm() < margin * limit };
  }

  const { method } = current.built.plan;
  if (!method.definite && (named.method || !run.safeguards)) {
    const remedy = `another rule, or leave the method open: of the named methods, only CG estimates the error`;
    throw invalid('stop', stop, remedy);
  }
  if (!run.safeguards) return errorRule(current, run, Infinity);
  const patience = Math.max(maxIterations, defaultMaxIterations(rhs.b.length));
  const { leastEigenvalue, isComplete } = yield* probe(setup, run, patience);
  // An unfinished probe bounds no eigenvalue, and then no error is known to be small.
  return errorRule(current, run, isComplete ? leastEigenvalue : 0);
}

/** ‖r‖ ≤ limit. */
function residualRule<S>(current: Approximation<S>, limit: number): StoppingRule {
  return { holds: (margin) => current.residualNorm <= margin * limit };
}

/** The estimate is no bound: Ritz values lie above eigenvalues, and M⁻¹A is not symmetric. */
const ERROR_SAFETY = 3;
/** The mean relative error of one rounding. No run sees what that does to x, which is up to 1/λ. */
const TYPICAL_ROUNDING = Number.EPSILON / 4;

/** The estimated relative error is within the tolerance. `known` is the least eigenvalue known. */
function errorRule<S>(current: Approximation<S>, run: Run, known: number): StoppingRule {
  const { tolerance } = run.limits;
  let least = known;
  const holds = (margin: number): boolean =>
    ERROR_SAFETY * estimateError(current, least) <= margin * tolerance &&
    TYPICAL_ROUNDING / least <= Math.max(tolerance, Number.EPSILON);
  return {
    holds(margin) {
      // Ritz values only fall, so they are brought up to date only when the old one would pass.
      if (!holds(margin)) return false;
      if (run.lanczos.diagonal.length > 0)
        least = Math.min(least, extremeRitzValues(run.lanczos)[0]);
      return least < Infinity && holds(margin);
    },
    // Divided by λ, the rounding in a true residual can hide that the error is small. Iterating from
    // that residual solves for the error, so if x hardly moves, there was hardly any.
    watch(from) {
      const { vectors } = current.equations.system;
      const start = from.slice();
      return () => {
        const x = current.solution();
        const change = vectors.norm(start.map((value, i) => x[i] - value));
        const error = (ERROR_SAFETY * change) / vectors.norm(x);
        return Math.max(error, TYPICAL_ROUNDING / least) <= tolerance;
      };
    },
  };
}

/** ‖x − A⁻¹b‖/‖x‖ ≲ ‖M⁻¹r‖/(λ‖x‖), where λ is the least eigenvalue of M⁻¹A (Kaasschieter 1988). */
export function estimateError<S>(current: Approximation<S>, least: number): number {
  const size = current.equations.system.vectors.norm(current.solution());
  return current.preconditionedNorm() / least / size;
}

/** The user's function, which sees the true residual in the user's units. */
function functionRule<S>(
  stop: StopFunction,
  { current, rhs }: MatrixSetup<S>,
  { history, reference }: Run,
): StoppingRule {
  let previous: Float64Array | undefined;
  return {
    isExact: true,
    holds() {
      const x = rhs.toOuter(current.solution());
      const r = current.residual();
      const largestChange = previous ? maxNorm(previous.map((old, i) => x[i] - old)) : Infinity;
      previous = x.slice();
      const iteration = history.length - 1;
      const residual = current.equations.system.vectors.norm(r) / reference;
      const progress = { iteration, residual, x, r: rhs.toOuterResidual(r), largestChange };
      const answer: unknown = stop(progress);
      if (typeof (answer as PromiseLike<unknown> | undefined)?.then !== 'function') return !!answer;
      throw new TwoLevelError(
        'invalid-argument',
        'stop returned a promise, which the solver cannot wait for. Pass a function that is not async and returns true or false.',
      );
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
