import { appendStep } from '../krylov/lanczos.js';
import { NEAR_FLOOR } from './accuracy/assessment.js';
import type { Approximation } from './approximation.js';
import { Monitor, NEAR_ROUNDING } from './monitor.js';
import { isCutShort } from './run.js';
import type { Outcome, Run, Steps } from './run.js';
import type { StoppingRule } from './stopping.js';

/** A restart has paid if it leaves less than this fraction of the true residual. */
export const PROGRESS = 0.5;
export const FRUITLESS_RESTARTS = 2;
/** After a false alarm, the recurrence must get this much further below the tolerance. */
const TIGHTENING = 0.25;
/** The iterate is saved whenever the residual has fallen by this factor. */
const CHECKPOINT = 0.03;
/** However good the start, a residual below this fraction of ε‖b‖ confirms nothing by itself. */
const BELOW_ROUNDING = 0.01;
/** A step that gains less than this factor, within so many times the rounding floor, has met rounding. */
const STALL = { factor: 0.6, floors: 300 };

/**
 * Runs one plan until the rule is met or the plan has failed. The recurrence only proposes: success
 * is decided on the true residual, and if that disagrees, the method starts again from the true
 * residual for as long as that helps.
 */
export function* iterate<S>(
  current: Approximation<S>,
  rule: StoppingRule,
  run: Run,
): Steps<Outcome> {
  const { vectors } = current.equations.system;
  const { reference, limits } = run;
  const estimatesError = rule.watch !== undefined;
  const monitor = monitorOf(current, run, reference, limits.tolerance * reference, estimatesError);
  let from = run.x;
  let least = run.residualNorm;
  for (let margin = 1, fruitless = 0; ; margin *= TIGHTENING) {
    const isConfirmedByChange = rule.watch?.(from);
    // An error can be far below the rounding of a plain residual, so it is sought from an accurate one.
    const isRefining = estimatesError && run.safeguards && margin < 1;
    if (isRefining) {
      current.replaceSolution(from);
      current.settle(true);
      current.startCorrecting(from, current.residual());
    } else {
      current.start(from);
    }
    monitor.restart(current.residualNorm);
    const outcome = yield* recur(current, run, monitor, {
      isDone: () => current.residualNorm <= limits.absoluteTolerance || rule.holds(margin),
      gapNorm: estimatesError ? 0 : Number.EPSILON * BELOW_ROUNDING * reference,
      floorAt: rule.floorAt,
      savesCheckpoints: true,
    });
    const saved = run.residualNorm;
    current.settle(estimatesError && run.safeguards);
    const { residualNorm } = current;
    const isFinite = Number.isFinite(residualNorm);
    const isProposed = outcome === 'converged';
    const isBelieved = rule.isExact || !run.safeguards;
    const isMet = isBelieved
      ? isProposed
      : rule.holds(1) || (isProposed && isConfirmedByChange?.()) || rule.isAtFloor?.();
    const converged = isFinite && (isMet || residualNorm <= limits.absoluteTolerance);
    // CG lowers the error while its residual wanders, so a run that is cut short keeps its iterate.
    const isHealthy =
      isCutShort(outcome) &&
      current.built.plan.method.definite &&
      residualNorm < saved / CHECKPOINT;
    if (isFinite && (converged || residualNorm < saved || isHealthy || !run.safeguards)) {
      vectors.copy(current.solution(), run.x);
      run.residualNorm = residualNorm;
    } else {
      run.residualNorm = current.residualNormOf(run.x);
    }

    if (converged) return 'converged';
    if (!isFinite) return 'not-finite';
    if (outcome !== 'residual-gap' && (isCutShort(outcome) || !run.safeguards)) return outcome;
    const hasPaid = run.residualNorm < PROGRESS * least;
    least = Math.min(least, run.residualNorm);
    fruitless = hasPaid ? 0 : fruitless + 1;
    if (isProposed || outcome === 'residual-gap') {
      if (fruitless >= FRUITLESS_RESTARTS) return 'stagnation';
    } else if (least < NEAR_ROUNDING * reference && outcome !== 'not-finite') {
      // This near rounding level, signs and small divisors say nothing about A or M.
      if (!hasPaid) return 'stagnation';
    } else if (!hasPaid || (outcome !== 'breakdown' && outcome !== 'diverged')) {
      return outcome;
    }
    from = residualNorm < least / CHECKPOINT ? current.solution() : run.x;
  }
}

/** A monitor for a recurrence that goes from a residual norm like `reference` down to `target`. */
export function monitorOf<S>(
  { built }: Approximation<S>,
  { x, isWorthLeaving }: Run,
  reference: number,
  target: number,
  isPatient = false,
): Monitor {
  const isExact = built.M.isExact ?? false;
  return new Monitor({ length: x.length, reference, target, isExact, isPatient, isWorthLeaving });
}

/** What one stretch of the recurrence is to reach. */
export interface Goal {
  isDone(): boolean;
  /** Below this norm, the recurrence no longer follows b − Ax. */
  readonly gapNorm?: number;
  /** Such a norm that is known from an iterate x, whose residual norm is given. */
  readonly floorAt?: (x: Float64Array, residualNorm: number) => number;
  /** Whether to save the iterate as the run's best x now and then, in case the method diverges. */
  readonly savesCheckpoints?: boolean;
  /** The right-hand side is rounding noise, whose CG coefficients would mislead the estimates. */
  readonly isNoise?: boolean;
}

/**
 * Steps until the goal is reached or the method cannot go on. 'residual-gap' means that the
 * recurrence's residual has drifted from b − Ax, so that further steps cannot help.
 */
export function* recur<S>(
  current: Approximation<S>,
  run: Run,
  monitor: Monitor,
  goal: Goal,
): Steps<Outcome | 'residual-gap'> {
  const { iteration, problem } = current.built;
  const { history, reference, safeguards, limits } = run;
  if (history.length === 0) history.push(current.residualNorm / reference);
  let gapNorm = goal.gapNorm ?? 0;
  let [floor, previousNorm] = [0, Infinity];

  for (;;) {
    const norm = current.residualNorm;
    if (!Number.isFinite(norm)) return 'not-finite';
    if (norm === 0 || goal.isDone()) return 'converged';
    if (history.length > limits.maxIterations) return 'max-iterations';
    if (limits.signal?.aborted) return 'aborted';
    if (safeguards) {
      if (goal.savesCheckpoints && norm < CHECKPOINT * run.residualNorm) {
        current.writeSolution(run.x);
        run.residualNorm = norm;
        floor = goal.floorAt?.(run.x, norm) ?? 0;
        gapNorm = Math.max(goal.gapNorm ?? 0, floor);
      }
      run.stallsNearFloor ||= norm < STALL.floors * floor && norm > STALL.factor * previousNorm;
      previousNorm = norm;
      if (run.stallsNearFloor) current.removeNullDrift();
      if (norm < Math.max(Number.EPSILON * current.peakNorm, gapNorm)) return 'residual-gap';
      const verdict = monitor.judge(norm, iteration.latest?.beta, NEAR_FLOOR * floor);
      if (verdict && verdict !== 'plateau') return verdict;
      // Plain CG has plateaus in its normal course, and soon diverges if there is no solution.
      const isOdd = verdict && (!iteration.latest || problem.flexible);
      if (isOdd && (yield* run.hasNoSolution())) return 'inconsistent';
    }

    const previousAlpha = iteration.latest?.alpha ?? 0;
    const breakdown = iteration.step();
    current.moved();
    if (breakdown) return breakdown;
    history.push(current.residualNorm / reference);
    if (iteration.latest && !goal.isNoise) {
      appendStep(run.lanczos, iteration.latest.alpha, iteration.latest.beta, previousAlpha);
    }
    run.observe?.();
    if (run.isDue?.()) yield;
  }
}
