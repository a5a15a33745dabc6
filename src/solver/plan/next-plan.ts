import { factorisationWithin } from './factorisation.js';
import { generalCandidates } from './indefinite.js';
import { definiteCandidates } from './multilevel.js';
import { isTakenAsDefinite } from './plan.js';
import type { Candidates, Plan, Task, Trial } from './plan.js';

/** The iterative plans for a matrix of which nothing is known but its entries. */
export function algebraicCandidates<S>(task: Task<S>, trials: readonly Trial[]): readonly Plan[] {
  return isTakenAsDefinite(task, trials) ? definiteCandidates(task) : generalCandidates(task);
}

/**
 * The automatic choice: the plan to run after the given trials, or nothing if no plan is expected to
 * cost less than the budget of the last trial. Without trials there is always a plan. The answer
 * depends on the arguments alone, so asking changes nothing and the same solve always runs the same.
 */
export function nextPlan<S>(
  task: Task<S>,
  trials: readonly Trial[],
  candidates: Candidates<S>,
): Plan | undefined {
  const { reason, budget = Infinity } = trials.at(-1) ?? {};
  const isUntried = ({ key }: Plan): boolean => trials.every(({ plan }) => plan.key !== key);
  const hasFactored = trials.some(({ plan }) => plan.workPerSolve !== undefined);
  // Only an exact inverse resolves what an iteration leaves in doubt, or beats one that works well.
  const mayIterate = reason !== 'unconfirmed' && reason !== 'reused';
  // Where pivoted LU has failed, A is singular or nearly so, and no iteration will do better.
  if (hasFactored && !isTakenAsDefinite(task, trials.slice(0, -1))) return undefined;

  const candidate = mayIterate ? candidates(task, trials).find(isUntried) : undefined;
  const iterative = candidate && candidate.expectedWork <= budget ? candidate : undefined;
  const limit = iterative?.expectedWork ?? budget;
  const plan =
    (hasFactored || limit === 0 ? undefined : factorisationWithin(task, trials, limit)) ??
    iterative;
  return plan && { ...plan, ...task.named };
}
