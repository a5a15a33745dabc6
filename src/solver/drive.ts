import type { VectorInput } from '../core/foreign.js';
import { productWork } from '../sparse/system.js';
import { Assessment } from './accuracy/assessment.js';
import { refine } from './accuracy/refinement.js';
import type { Findings } from './accuracy/refinement.js';
import {
  findInconsistency,
  isWorthless,
  removeSmallImbalance,
  roundingLevel,
} from './diagnosis.js';
import { iterate } from './iterate.js';
import type { MatrixSetup } from './matrix-setup.js';
import { SWITCHING, WORTH_OF_CERTAINTY } from './plan/thresholds.js';
import { showProgress } from './progress.js';
import type { Recycling } from './recycling/recycling.js';
import { report } from './report.js';
import type { Ending } from './report.js';
import type { Counts, Result } from './result.js';
import type { Outcome, Run, Steps } from './run.js';
import type { Limits } from './settings.js';
import { loadStart, mayStartFromFactor, startFromFactor } from './start.js';
import { defaultRule, namedRule } from './stopping.js';

/** What a kept solver adds to one solve. */
export interface Context<S> {
  readonly recycling?: Recycling<S>;
  /** Whether it is time to let the event loop run. */
  readonly isDue?: () => boolean;
  /** A⁻¹b from the factorisation that is built, where that was applied to several b at once. */
  readonly solved?: Float64Array;
}

type Offer = ReturnType<MatrixSetup<unknown>['alternative']>;

/** Takes one right-hand side through as many plans as it needs, and reports on the solution. */
export function* drive<S>(
  setup: MatrixSetup<S>,
  b: VectorInput,
  limits: Limits,
  context: Context<S> = {},
): Steps<Result> {
  const { rhs, settings, usage } = setup;
  const { recycling } = context;
  const began = performance.now() - setup.setupTime;
  rhs.load(b);
  setup.built.M.reset?.();
  recycling?.prepare?.(setup);
  setup.built.meter.reset();

  /** The step at which the current plan took over. */
  let firstStep = 0;
  const stepsOfPlan = (): number => Math.max(0, run.history.length - 1) - firstStep;
  // The monitor asks two questions in the middle of a plan. Their answers are kept for its end.
  let offer: Offer | undefined;
  let floatingRows: readonly number[] | undefined;
  // What the user names is what runs, so only `solveMany` takes the shortcut for a named factorisation.
  const isDefault = settings.isOpen && hasDefaultRule(setup);
  const takesShortcut = (isDefault || context.solved) && mayStartFromFactor(setup, limits);
  const isFactored = !!takesShortcut && startFromFactor(setup, context.solved);
  const run: Run = beginRun(setup, limits, context, isFactored, {
    isWorthLeaving(remainingSteps) {
      offer = fasterPlan(setup, stepsOfPlan(), remainingSteps);
      return offer?.next !== undefined;
    },
    *hasNoSolution() {
      floatingRows = yield* findInconsistency(setup, run, 'slow');
      return floatingRows !== undefined;
    },
  });
  const initialNorm = isFactored ? rhs.norm : run.residualNorm;
  recycling?.improveStart?.(setup, run);

  const counts: Counts = { products: 0, preconditionings: 0, coarseSolves: 0 };
  let ending: Ending = { outcome: 'converged' };
  let [work, startNorm, isSettled] = [0, run.residualNorm, isFactored];
  while (run.residualNorm !== 0) {
    const planBegan = performance.now();
    startNorm = run.residualNorm;
    ending = yield* runPlan(setup, run, initialNorm, isSettled);
    isSettled = false;
    const { meter } = setup.built;
    work = meter.work;
    usage.iterated(stepsOfPlan(), work);
    for (const [what, count] of Object.entries(meter.reset()))
      counts[what as keyof Counts] += count;

    const startsAgain = removeSmallImbalance(setup, run, ending.outcome);
    // A factorisation shows a null vector for nothing, so none is sought where one comes next.
    const willFactor = ending.outcome === 'slow' && offer?.next?.preconditioner.isExact;
    if (!startsAgain && ending.outcome !== 'inconsistent' && !ending.isAtFloor && !willFactor) {
      floatingRows = yield* findInconsistency(setup, run, ending.outcome);
    }
    setup.spent(performance.now() - planBegan);
    if (startsAgain) {
      run.residualNorm = loadStart(setup, limits);
      floatingRows = undefined;
    } else {
      if (floatingRows) ending = { outcome: 'inconsistent', floatingRows };
      if (ending.outcome !== 'slow') offer = remedyFor(setup, run, ending);
      if (!offer?.next) break;
      setup.switchPlan(offer, offer.next);
    }
    firstStep += stepsOfPlan();
    run.lanczos = { diagonal: [], offDiagonal: [] };
    ending = { outcome: 'converged' };
  }
  const digits = Math.log10(startNorm / run.residualNorm);

  if (settings.safeguards && isWorthless(setup, run, ending, initialNorm)) {
    run.residualNorm = loadStart(setup, limits);
    ending = { outcome: ending.outcome, floatingRows };
  }
  const result = report(setup, run, ending);
  const effort = { work, digits, iterations: result.iterations };
  const recyclingWork = result.converged ? recycling?.learn(setup, run.x, effort) : 0;
  usage.solved(effort, recyclingWork ?? 0, setup.built.M.isExact ?? false);
  const description = setup.describe(performance.now() - began - setup.setupTime);
  return { ...result, setup: recycling?.describe?.(description) ?? description, counts };
}

function beginRun<S>(
  setup: MatrixSetup<S>,
  limits: Limits,
  { recycling, isDue }: Context<S>,
  isFactored: boolean,
  questions: Pick<Run, 'isWorthLeaving' | 'hasNoSolution'>,
): Run {
  const { rhs } = setup;
  const { onIteration } = limits;
  const isByCg = setup.built.plan.method.definite && hasDefaultRule(setup);
  const residualNorm = isFactored ? setup.current.residualNorm : loadStart(setup, limits);
  const observe = (): void => {
    recycling?.observe?.(setup, run.history.length - 1);
    if (onIteration) showProgress(onIteration, setup.current, rhs, run);
  };
  const run: Run = {
    ...questions,
    limits: { ...limits, absoluteTolerance: limits.absoluteTolerance * rhs.scale },
    safeguards: setup.settings.safeguards,
    x: setup.best,
    residualNorm,
    reference: rhs.norm || residualNorm,
    // Applying the factorisation counts as the first iteration, in which CG would have found M⁻¹A = I.
    history: isFactored ? [1, residualNorm / rhs.norm] : [],
    lanczos: { diagonal: isFactored && isByCg ? [1] : [], offDiagonal: [] },
    observe: onIteration || recycling?.observe ? observe : undefined,
    isDue,
  };
  return run;
}

function hasDefaultRule<S>({ settings, analysis }: MatrixSetup<S>): boolean {
  return settings.stop === undefined && settings.safeguards && !!analysis.system.entries;
}

/**
 * Iterates with the plan that is built, under the named stopping rule or else the default one.
 * `isSettled` says that the plan already holds the run's x and its true residual.
 */
function* runPlan<S>(
  setup: MatrixSetup<S>,
  run: Run,
  initialNorm: number,
  isSettled: boolean,
): Steps<Findings> {
  const { current } = setup;
  if (!hasDefaultRule(setup)) {
    return { outcome: yield* iterate(current, yield* namedRule(setup, run, initialNorm), run) };
  }
  const tests = new Assessment(setup, run);
  const rule = defaultRule(current, tests);
  const outcome = isSettled && rule.holds(1) ? 'converged' : yield* iterate(current, rule, run);
  if (outcome !== 'converged') return { outcome };
  const findings = yield* refine(setup, run, tests);
  if (findings.outcome !== 'converged' || findings.isUnconfirmed) return findings;
  // A factorisation fails on a mode so slow that an iteration may finish without ever meeting it.
  const followsFailure =
    !setup.built.M.isExact && setup.trials.some(({ plan }) => plan.preconditioner.isExact);
  const isUnconfirmed =
    (followsFailure && !findings.isAtFloor) ||
    (tests.mayHideModes() && !(yield* tests.survivesProbe()));
  return { ...findings, isUnconfirmed };
}

/** The plan that would finish sooner than the current one, which has taken some steps and needs more. */
function fasterPlan<S>(setup: MatrixSetup<S>, taken: number, remaining: number): Offer | undefined {
  if (!setup.settings.isOpen && taken + remaining < SWITCHING.namedSteps) return undefined;
  const workPerStep = setup.built.meter.work / Math.max(1, taken);
  return setup.alternative('slow', SWITCHING.saving * remaining * workPerStep);
}

/** The ends that are no fault of the plan. */
const FINAL: readonly Outcome[] = ['aborted', 'max-iterations', 'inconsistent'];

/** The plan that may end better than the current one has. */
function remedyFor<S>(
  setup: MatrixSetup<S>,
  run: Run,
  { outcome, hasTinyEntries, isUnconfirmed, isAtFloor }: Ending,
): Offer | undefined {
  const { system } = setup.analysis;
  if (!run.safeguards || FINAL.includes(outcome)) return undefined;
  if (outcome === 'converged') {
    if (!hasTinyEntries && !isUnconfirmed) return undefined;
    const { decay, hiddenError, least } = WORTH_OF_CERTAINTY;
    const products = hasTinyEntries ? decay : hiddenError;
    return setup.alternative('unconfirmed', least + products * productWork(system));
  }
  // No plan gets below the rounding floor. Under the default rule, a better one may still confirm x.
  const isByResidual = setup.settings.stop !== undefined || run.limits.isToleranceNamed;
  const isRounding = isAtFloor || run.residualNorm < roundingLevel(system, run);
  const isTooTight = run.residualNorm > run.limits.tolerance * run.reference && isByResidual;
  if (outcome === 'stagnation' && isRounding && isTooTight) return undefined;
  return setup.alternative(outcome, Infinity);
}
