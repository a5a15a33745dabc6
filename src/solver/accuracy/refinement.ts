import type { Csr } from '../../core/types.js';
import { entriesOf } from '../../sparse/system.js';
import type { Approximation } from '../approximation.js';
import { FRUITLESS_RESTARTS, PROGRESS, monitorOf, recur } from '../iterate.js';
import type { MatrixSetup } from '../matrix-setup.js';
import type { Outcome, Run, Steps } from '../run.js';
import { ALLOWED, NEAR_FLOOR } from './assessment.js';
import type { Assessment } from './assessment.js';
import { magnitudes } from './backward-error.js';
import type { RowErrors } from './backward-error.js';

/** What the default rule has found out about the x that it ended with. */
export interface Findings {
  readonly outcome: Outcome;
  readonly backwardError?: number;
  /** The estimated relative error, where it was computed from the preconditioned residual. */
  readonly errorEstimate?: number;
  /** Rounding keeps the residual above the tolerance. */
  readonly isAtFloor?: boolean;
  /** What may be wrong with x although it counts as converged. */
  readonly doubt?: 'tiny-entries' | 'unconfirmed';
}

/** The least backward error to ask for: rounding the exact solution and the sums leaves about this. */
const ROUNDING = 8 * Number.EPSILON;
/** A pass aims this much lower than the miss alone would suggest, so that one pass mostly suffices. */
const OVERSHOOT = 0.3;
/** A pass on a residual that is all rounding need gain only this much to show the error. */
const NOISE_REDUCTION = 0.1;
/** The recurrence follows b − Ax safely down to this fraction of its largest norm. */
const SAFE_RANGE = 1e3 * Number.EPSILON;
/** The steps that a pass on rounding noise may take beyond those of the whole solve so far. */
const NOISE_STEPS = 10;

/**
 * The second half of the default rule. The run's x has passed the residual test, or has reached the
 * rounding floor. This goes on until the backward error and the estimated error are small too, by
 * further steps of the recurrence where those can help, and by iterative refinement otherwise.
 */
export function* refine<S>(setup: MatrixSetup<S>, run: Run, tests: Assessment<S>): Steps<Findings> {
  const { current, settings } = setup;
  const { tolerance, absoluteTolerance, isToleranceNamed } = run.limits;
  const { vectors } = current.equations.system;
  const isExact = current.built.M.isExact ?? false;
  const backwardLimit = Math.max(ALLOWED.backwardError * tolerance, ROUNDING);
  const errorLimit = Math.max(ALLOWED.error * tolerance, ROUNDING);
  const least = { miss: Infinity, norm: Infinity };
  /** How far the last pass of refinement moved x, relatively. */
  let change = Infinity;
  let isRecurrenceLive = true;

  for (let passes = 0, fruitless = 0; ; passes++) {
    let rows = tests.rows();
    if (rows.backwardError > backwardLimit && solveSingletons(current)) {
      rows = tests.rows();
      keep(current, run);
    }
    const { backwardError, floor } = rows;
    if (run.residualNorm <= absoluteTolerance && absoluteTolerance > 0) {
      return { outcome: 'converged', backwardError };
    }
    const isSmall = run.residualNorm <= tests.limit;
    const isAtFloor = !isSmall && tests.isAtFloor(rows);
    const mayPass = isSmall || (isAtFloor && !isToleranceNamed);
    const tiny = backwardError > backwardLimit ? tests.tinyEntries(rows) : undefined;
    const decays = tiny?.isNormwiseSmall && tiny.isNoise;
    // A factorisation gets tiny entries right, but not on top of the noise of a start vector.
    const startsAfresh = decays && isExact && passes === 0;
    const significant = significantResidual(current, rows, tiny !== undefined);

    const error = tiny && (!decays || startsAfresh) ? undefined : tests.error(isAtFloor);
    const estimate = error && Math.max(error.visible, error.hidden, isSmall ? 0 : change);
    const miss = estimate === undefined ? backwardError / backwardLimit : estimate / errorLimit;
    const hasPaid = miss < PROGRESS * least.miss || significant.norm < PROGRESS * least.norm;
    fruitless = hasPaid ? 0 : fruitless + 1;
    least.miss = Math.min(least.miss, miss);
    least.norm = Math.min(least.norm, significant.norm);

    const findings = { backwardError, errorEstimate: error?.visible, isAtFloor };
    const doubt = tiny && 'tiny-entries';
    if (mayPass && miss <= 1) return { ...findings, outcome: 'converged', doubt };
    // Named parts keep their published counts: a doubt about the error is reported, not pursued.
    const keepsCount = isSmall && error && passes === 0 && !settings.isOpen && !isExact;
    if (keepsCount || fruitless >= FRUITLESS_RESTARTS) {
      if (isSmall && error) return { ...findings, outcome: 'converged', doubt: 'unconfirmed' };
      const onlyTinyFail = mayPass && !error && tiny?.isNormwiseSmall;
      return { ...findings, outcome: onlyTinyFail ? 'converged' : 'stagnation', doubt };
    }

    const isNoise = !tiny && run.residualNorm <= NEAR_FLOOR * floor;
    const reduction = Number.isFinite(miss) && miss > 1 ? OVERSHOOT / miss : NOISE_REDUCTION;
    let target = reduction * current.recurrenceNorm;
    const goesOn =
      isRecurrenceLive &&
      hasPaid &&
      !isExact &&
      target > Math.max(SAFE_RANGE * current.peakNorm, floor);
    if (goesOn) {
      current.moved();
    } else if (startsAfresh) {
      current.start(current.scratch().fill(0));
      target = tests.limit;
    } else {
      if (!tiny) current.settle(true);
      const r = tiny ? significant.residual() : current.residual();
      current.startCorrecting(run.x, r);
      target = Math.min(reduction, isNoise ? NOISE_REDUCTION : 1) * current.startNorm;
    }

    const monitor = monitorOf(current, run, current.peakNorm, target);
    monitor.restart(current.residualNorm);
    const lastStep = isNoise ? 2 * run.history.length + NOISE_STEPS : Infinity;
    const isDone = (): boolean => current.residualNorm <= target || run.history.length > lastStep;
    const outcome = yield* recur(current, run, monitor, { isDone, isNoise });
    current.settle();
    const isNoWorse = current.residualNorm <= Math.max(tests.limit, NEAR_FLOOR * floor);
    isRecurrenceLive = isNoWorse && outcome === 'converged';
    if (isNoWorse) {
      const { one, neg } = vectors.field;
      const moved = vectors.combine(one, current.solution(), neg(one), run.x, current.scratch());
      change = moved / vectors.norm(run.x);
      keep(current, run);
    } else {
      current.replaceSolution(run.x);
    }
    if (outcome === 'max-iterations' || outcome === 'aborted' || outcome === 'slow') {
      return { outcome };
    }
  }
}

/** Makes the settled solution the run's best. */
function keep<S>(current: Approximation<S>, run: Run): void {
  current.equations.system.vectors.copy(current.solution(), run.x);
  run.residualNorm = current.residualNorm;
}

/**
 * The residual without the rows that are satisfied to rounding. The rounding of a row with huge terms,
 * such as a penalty, would otherwise drown the residual of all others. It is valid until the next
 * use of the current residual, and is computed only if `isNeeded`.
 */
function significantResidual<S>(
  current: Approximation<S>,
  { terms }: RowErrors,
  isNeeded: boolean,
): { norm: number; residual(): Float64Array } {
  if (!isNeeded) return { norm: Infinity, residual: () => current.residual() };
  const { vectors } = current.equations.system;
  const { field } = vectors;
  const r = current.residual().slice();
  const sizes = magnitudes(r, field.width);
  for (let i = 0; i < terms.length; i++) {
    if (Math.abs(sizes[i]) <= ROUNDING * terms[i]) field.set(r, i, field.zero);
  }
  return { norm: vectors.norm(r), residual: () => r };
}

/**
 * Sets each unknown that has a row to itself to its exact value, and says whether any changed. Where
 * that value is zero, the least error would be a backward error of 1.
 */
function solveSingletons<S>(current: Approximation<S>): boolean {
  const { system, b } = current.equations;
  const { field } = system.vectors;
  const A = entriesOf(system, 'The backward error');
  const x = current.solution();
  let hasChanged = false;
  for (let i = 0; i < A.shape[0]; i++) {
    const p = onlyNonzero(A, i, field.width);
    if (p < 0) continue;
    const exact = field.div(field.get(b, i), field.get(A.data, p));
    hasChanged ||= field.abs(field.sub(exact, field.get(x, A.indices[p]))) > 0;
    field.set(x, A.indices[p], exact);
  }
  if (hasChanged) current.replaceSolution(x);
  return hasChanged;
}

/** The position of the only nonzero entry of a row, or −1 if it has none or several. */
function onlyNonzero({ indptr, data }: Csr, row: number, width: number): number {
  let found = -1;
  for (let p = indptr[row]; p < indptr[row + 1]; p++) {
    if (data[width * p] === 0 && data[width * p + width - 1] === 0) continue;
    if (found >= 0) return -1;
    found = p;
  }
  return found;
}
