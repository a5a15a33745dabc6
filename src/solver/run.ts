import type { Tridiagonal } from '../krylov/lanczos.js';
import type { AttemptReason, Reason } from './result.js';
import type { Limits } from './settings.js';

/** One right-hand side on its way through the plans. */
export interface Run {
  readonly limits: Limits;
  readonly safeguards: boolean;
  /** The best solution so far, and its true residual norm. */
  readonly x: Float64Array;
  residualNorm: number;
  /** Rounding has begun to slow the recurrence down. */
  stallsNearFloor?: boolean;
  /** The norm that `history` is relative to. */
  readonly reference: number;
  /** Its length is the number of iterations, plus one. */
  readonly history: number[];
  /** The coefficients of CG under the current plan. */
  lanczos: Tridiagonal;
  /** Called after each iteration. */
  readonly observe?: () => void;
  /** Whether it is time to let the event loop run. */
  readonly isDue?: () => boolean;
  /** Whether another plan would finish sooner than so many more steps of the current one. */
  readonly isWorthLeaving: (remainingSteps: number) => boolean;
  /** Whether a plateau is there because the system has no solution. */
  readonly hasNoSolution: () => Steps<boolean>;
}

/** What solving Av = 0 from a random start shows. There, v is its own error. */
export interface Probe {
  /** It went on until the error or the residual had gone. */
  readonly isComplete: boolean;
  /** The least eigenvalue of M⁻¹A that it has met, null vectors of A aside. */
  readonly leastEigenvalue: number;
  /** If the error stays while the residual goes: a unit vector in the null space of A. */
  readonly nullVector?: Float64Array;
}

/** How the iterations under one plan ended. 'slow' asks for the next plan. */
export type Outcome = Reason | Extract<AttemptReason, 'slow'>;

/** Whether the iterations were stopped from outside, while they might still have been gaining. */
export function isCutShort(outcome: string): outcome is 'max-iterations' | 'aborted' | 'slow' {
  return outcome === 'max-iterations' || outcome === 'aborted' || outcome === 'slow';
}

/** A computation that pauses wherever the event loop may run, and ends with a T. */
export type Steps<T> = Generator<void, T>;

/** Runs such a computation without pausing. */
export function complete<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
