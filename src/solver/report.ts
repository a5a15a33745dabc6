import { extremeRitzValues } from '../krylov/lanczos.js';
import type { Findings } from './accuracy/refinement.js';
import { roundingLevel } from './diagnosis.js';
import type { MatrixSetup } from './matrix-setup.js';
import { WARNINGS, explain } from './messages.js';
import { NEAR_ROUNDING } from './monitor.js';
import { SOLIDS } from './plan/thresholds.js';
import type { Reason, Result, Warning } from './result.js';
import type { Run } from './run.js';
import { estimateError } from './stopping.js';

/** How the last plan of a run has ended. */
export interface Ending extends Findings {
  /** For an inconsistent system: some rows of the part of A that has no solution. */
  readonly floatingRows?: readonly number[];
}

/** Takes the solution back to the user's system, where it must stand the last test. */
export function report<S>(
  setup: MatrixSetup<S>,
  run: Run,
  ending: Ending,
): Omit<Result, 'setup' | 'counts'> {
  const { rhs, settings, analysis } = setup;
  const { tolerance, absoluteTolerance, out } = run.limits;
  const reference = rhs.givenNorm || run.reference || 1;
  const x = rhs.toOuter(run.x, out);
  const measured = rhs.isTransformed ? rhs.measure(x) : measure(setup, run, ending);
  let { backwardError } = measured;
  let residual = measured.residualNorm / reference;
  let { floatingRows } = ending;
  // A slow plan is always followed by another, so no run ends as 'slow'.
  let reason = ending.outcome as Reason;

  const limit = Math.max(tolerance, absoluteTolerance / reference);
  const isByResidual = settings.safeguards && (settings.stop ?? 'residual') === 'residual';
  if (!Number.isFinite(residual) || (analysis.mayHideUnknowns && !x.every(Number.isFinite))) {
    x.fill(0);
    residual = Math.sign(rhs.givenNorm);
    if (backwardError !== undefined) backwardError = residual;
    reason = 'not-finite';
  } else if (rhs.unreachable > Math.max(limit, NEAR_ROUNDING) * reference) {
    reason = 'inconsistent';
    floatingRows = rhs.unreachableRows();
  } else if (reason === 'converged' && isByResidual && residual > limit && !ending.isAtFloor) {
    reason = 'stagnation';
  }

  const isRounding =
    reason === 'stagnation' &&
    (residual > tolerance || settings.stop !== undefined) &&
    (ending.isAtFloor || run.residualNorm <= roundingLevel(analysis.system, run));
  const history = run.history.length > 0 ? run.history : [residual];
  return {
    x,
    converged: reason === 'converged',
    reason,
    message: explain(reason, {
      named: settings.named,
      floor: isRounding ? residual : undefined,
      floatingRows,
      stop: settings.stop,
      hasSmallResidual: residual <= limit,
      hasFactored: [setup.built, ...setup.trials].some(({ plan }) => plan.preconditioner.isExact),
      isMatrixFree: !analysis.system.entries,
    }),
    warnings: [
      ...(reason === 'converged' ? doubtsAbout(setup, ending, residual) : []),
      ...adviceOn(setup, history.length - 1),
    ],
    iterations: history.length - 1,
    residual,
    backwardError,
    history,
    ...estimatesOfCg(setup, run, reason, ending),
  };
}

/** The residual norm and the backward error of the run's x. The default rule has measured both. */
function measure<S>(
  { current, analysis: { system } }: MatrixSetup<S>,
  { x, residualNorm }: Run,
  { backwardError }: Ending,
): { residualNorm: number; backwardError: number | undefined } {
  if (backwardError !== undefined || !system.entries) return { residualNorm, backwardError };
  current.replaceSolution(x);
  return { residualNorm, backwardError: current.rows().backwardError };
}

function doubtsAbout<S>(setup: MatrixSetup<S>, ending: Ending, residual: number): Warning[] {
  const isExact = setup.built.M.isExact ?? false;
  const warnings: Warning[] = [];
  if (ending.isAtFloor) warnings.push(WARNINGS.roundingFloor(residual));
  // Entries of an unconfirmed x may be tiny only because the iteration has not reached them.
  if (ending.isUnconfirmed) warnings.push(WARNINGS.unconfirmed(isExact, setup.settings.isOpen));
  else if (ending.hasTinyEntries) warnings.push(WARNINGS.tinyEntries(isExact));
  const dropped = setup.built.M.dropped?.length ?? 0;
  // Null vectors that the user gave, and constants on floating parts, come as no surprise.
  const isUnexplained =
    dropped > setup.rhs.nullity && dropped > setup.parts().floating.length && isExact;
  if (isUnexplained && setup.settings.safeguards) warnings.push(WARNINGS.singular(dropped));
  return warnings;
}

/** What would make the solve faster. Coordinates gain nothing where A is factored from the start. */
function adviceOn<S>(setup: MatrixSetup<S>, iterations: number): Warning[] {
  const { built, trials, settings, working } = setup;
  const lacksCoordinates = [built, ...trials].some(({ plan }) => plan.lacksCoordinates);
  if (!lacksCoordinates || working.reduction?.distortsAxes) return [];
  const wasSlow = trials.length > 0 || iterations > SOLIDS.slowIterations;
  return [WARNINGS.coordinates(settings.mesh !== undefined, wasSlow)];
}

/** What the coefficients of CG tell. */
function estimatesOfCg<S>(
  setup: MatrixSetup<S>,
  { lanczos }: Run,
  reason: Reason,
  { errorEstimate }: Ending,
): Pick<Result, 'conditionEstimate' | 'errorEstimate' | 'lanczos'> {
  if (lanczos.diagonal.length === 0 || reason === 'not-finite' || reason.startsWith('indefinite')) {
    return { conditionEstimate: undefined, errorEstimate: undefined, lanczos: undefined };
  }
  const [leastSeen, largest] = extremeRitzValues(lanczos);
  const least = Math.min(leastSeen, setup.probe?.leastEigenvalue ?? Infinity);
  const error = errorEstimate ?? estimateError(setup.current, least);
  return {
    conditionEstimate: largest / least,
    errorEstimate: Number.isFinite(error) ? error : undefined,
    lanczos,
  };
}
