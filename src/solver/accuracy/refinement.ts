import type { Csr } from '../../core/types.js';
import { entriesOf } from '../../sparse/system.js';
import type { Approximation } from '../approximation.js';
import { FRUITLESS_RESTARTS, PROGRESS, monitorOf, recur } from '../iterate.js';
import type { MatrixSetup } from '../matrix-setup.js';
import { isCutShort } from '../run.js';
import type { Outcome, Run, Steps } from '../run.js';
import { NEAR_FLOOR, ROUNDING } from './assessment.js';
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
  /** Some entries of x are too small to have any correct digit. */
  readonly hasTinyEntries?: boolean;
  /** A is so nearly singular that x may be wrong although it counts as converged. */
  readonly isUnconfirmed?: boolean;
}

/** Where the run's x stands against the tests. */
interface Standing extends Omit<Findings, 'outcome'> {
  /** The residual is within the tolerance, or at the rounding floor where that is allowed. */
  readonly hasSmallResidual: boolean;
  /** The backward error, or once that passes the estimated error, over its limit. */
  readonly miss: number;
  readonly floor: number;
  /** While the backward error is too large: the residual of the rows that rounding does not explain. */
  readonly significant?: Float64Array;
  /** x is to be discarded, since a factorisation gets tiny entries right only from a start of zero. */
  readonly startsAfresh?: boolean;
}

/** A pass aims this much lower than the miss alone would suggest, so that one pass mostly suffices. */
const OVERSHOOT = 0.3;
/** A pass on a residual that is all rounding need gain only this much to show the error. */
const NOISE_REDUCTION = 0.1;
/** The recurrence follows b − Ax safely down to this fraction of its largest norm. */
const SAFE_RANGE = 1e3 * Number.EPSILON;
/** The steps that a pass on rounding noise may take beyond those of the whole solve so far. */
const NOISE_STEPS = 10;
/** Any other pass must show a gain after these steps, and as many as the residual test has taken. */
const PASS_STEPS = 1000;
/** Named parts that needed further steps for the backward error get this fraction more for the error. */
const NAMED_EXTRA = 0.5;

/**
 * The second half of the default rule. The run's x has passed the residual test, or has reached the
 * rounding floor. This goes on until the backward error and the estimated error are small too, by
 * further steps of the recurrence where those can help, and by iterative refinement otherwise.
 */
export function* refine<S>(setup: MatrixSetup<S>, run: Run, tests: Assessment<S>): Steps<Findings> {
  const { current, settings } = setup;
  const { vectors } = current.equations.system;
  const isExact = current.built.M.isExact ?? false;
  const least = { miss: Infinity, norm: Infinity };
  const passSteps = PASS_STEPS + run.history.length;
  let lastStep = Infinity;
  let previous: Pass | undefined;

  for (let fruitless = 0; ;) {
    const standing = examine(current, run, tests, previous);
    const { hasSmallResidual, miss, significant } = standing;
    if (hasSmallResidual && miss <= 1) return { ...standing, outcome: 'converged' };

    const norm = significant ? vectors.norm(significant) : Infinity;
    const hasPaid = miss < PROGRESS * least.miss || norm < PROGRESS * least.norm;
    fruitless = hasPaid ? 0 : fruitless + 1;
    least.miss = Math.min(least.miss, miss);
    least.norm = Math.min(least.norm, norm);

    const onlyErrorFails = run.residualNorm <= tests.limit && standing.errorEstimate !== undefined;
    // Named parts keep their published counts: a doubt about the error is reported, not pursued.
    if (onlyErrorFails && !settings.isOpen && !isExact) {
      lastStep = Math.min(lastStep, previous ? (1 + NAMED_EXTRA) * run.history.length : 0);
    }
    // The limit is lifted if the backward error has grown again meanwhile.
    if (!onlyErrorFails && run.history.length > lastStep) lastStep = Infinity;
    if (run.history.length > lastStep || fruitless >= FRUITLESS_RESTARTS) {
      if (onlyErrorFails) return { ...standing, outcome: 'converged', isUnconfirmed: true };
      const onlyTinyFail =
        hasSmallResidual && standing.hasTinyEntries && standing.errorEstimate === undefined;
      if (!onlyTinyFail) return { ...standing, outcome: 'stagnation' };
      const { visible, hidden } = tests.error(standing);
      const isUnconfirmed = Math.max(visible, hidden) > tests.errorLimit;
      return { ...standing, outcome: 'converged', isUnconfirmed };
    }

    const mayGoOn = hasPaid && !isExact && (previous?.isRecurrenceLive ?? true);
    const endOfPass = Math.min(lastStep, run.history.length + passSteps);
    previous = yield* improve(current, run, tests, standing, { mayGoOn, endOfPass });
    if (isCutShort(previous.outcome)) return { outcome: previous.outcome };
  }
}

/** Applies the tests to the settled solution, which is the run's x. */
function examine<S>(
  current: Approximation<S>,
  run: Run,
  tests: Assessment<S>,
  previous: Pass | undefined,
): Standing {
  const { absoluteTolerance, isToleranceNamed } = run.limits;
  let rows = current.rows();
  if (rows.backwardError > tests.backwardLimit && solveSingletons(current)) {
    rows = current.rows();
    keep(current, run);
  }
  const { backwardError, floor } = rows;
  if (absoluteTolerance > 0 && run.residualNorm <= absoluteTolerance) {
    return { backwardError, floor, hasSmallResidual: true, miss: 0 };
  }
  const isWithinTolerance = run.residualNorm <= tests.limit;
  const isAtFloor = !isWithinTolerance && tests.isAtFloor(rows);
  const hasSmallResidual = isWithinTolerance || (isAtFloor && !isToleranceNamed);
  let found: Omit<Standing, 'miss'> = { backwardError, floor, isAtFloor, hasSmallResidual };

  if (backwardError > tests.backwardLimit) {
    const { isNormwiseSmall, isNoise } = tests.tinyEntries(rows);
    const decays = isNormwiseSmall && isNoise;
    const startsAfresh = decays && current.built.M.isExact && !previous;
    const significant = significantResidual(current, rows);
    found = { ...found, hasTinyEntries: isNormwiseSmall, significant, startsAfresh };
    // Iterating does not give digits to a solution that decays, so there only the error counts.
    if (!decays || startsAfresh) return { ...found, miss: backwardError / tests.backwardLimit };
  }
  const { visible, hidden } = tests.error(found);
  // A residual that is all rounding proves nothing until a pass has hardly moved x.
  const change = isWithinTolerance ? 0 : (previous?.change ?? Infinity);
  const miss = Math.max(visible, hidden, change) / tests.errorLimit;
  return { ...found, errorEstimate: visible, miss };
}

/** How an attempt to improve x has ended. */
interface Pass {
  readonly outcome: Outcome | 'residual-gap';
  /** How far it has moved x, relatively. Infinite if the new x was not kept. */
  readonly change: number;
  /** The recurrence still follows b − Ax, so the next pass can go on with it. */
  readonly isRecurrenceLive: boolean;
}

/** Iterates until the miss should be made up, and keeps the new x unless its residual is worse. */
function* improve<S>(
  current: Approximation<S>,
  run: Run,
  tests: Assessment<S>,
  { miss, floor, significant, startsAfresh }: Standing,
  { mayGoOn, endOfPass }: { mayGoOn: boolean; endOfPass: number },
): Steps<Pass> {
  const isNoise = !significant && run.residualNorm <= NEAR_FLOOR * floor;
  const reduction = Number.isFinite(miss) && miss > 1 ? OVERSHOOT / miss : NOISE_REDUCTION;
  // A solve that began with the factorisation has no recurrence yet.
  let target = mayGoOn ? reduction * current.recurrenceNorm : 0;
  if (target > Math.max(SAFE_RANGE * current.peakNorm, floor)) {
    current.moved();
  } else if (startsAfresh) {
    current.start(current.scratch().fill(0));
    target = tests.limit;
  } else {
    if (!significant) current.settle(true);
    current.startCorrecting(run.x, significant ?? current.residual());
    target = Math.min(reduction, isNoise ? NOISE_REDUCTION : 1) * current.startNorm;
  }

  const monitor = monitorOf(current, run, current.peakNorm, target);
  monitor.restart(current.residualNorm);
  const lastStep = Math.min(endOfPass, isNoise ? 2 * run.history.length + NOISE_STEPS : Infinity);
  const isDone = (): boolean => current.residualNorm <= target || run.history.length > lastStep;
  const outcome = yield* recur(current, run, monitor, { isDone, isNoise });
  current.settle();
  if (!(current.residualNorm <= Math.max(tests.limit, NEAR_FLOOR * floor))) {
    current.replaceSolution(run.x);
    return { outcome, change: Infinity, isRecurrenceLive: false };
  }
  const { vectors } = current.equations.system;
  const { one, neg } = vectors.field;
  const moved = vectors.combine(one, current.solution(), neg(one), run.x, current.scratch());
  const change = moved / vectors.norm(run.x);
  keep(current, run);
  return { outcome, change, isRecurrenceLive: outcome === 'converged' };
}

/** Makes the settled solution the run's best. */
function keep<S>(current: Approximation<S>, run: Run): void {
  current.equations.system.vectors.copy(current.solution(), run.x);
  run.residualNorm = current.residualNorm;
}

/**
 * The residual without the rows that are satisfied to rounding. The rounding of a row with huge terms,
 * such as a penalty, would otherwise drown the residual of all others.
 */
function significantResidual<S>(current: Approximation<S>, { terms }: RowErrors): Float64Array {
  const { field } = current.equations.system.vectors;
  const r = current.residual().slice();
  const sizes = magnitudes(r, field.width);
  for (let i = 0; i < terms.length; i++) {
    if (Math.abs(sizes[i]) <= ROUNDING * terms[i]) field.set(r, i, field.zero);
  }
  return r;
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
