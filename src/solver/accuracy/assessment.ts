import { once } from '../../core/once.js';
import { fillRandom } from '../../core/random.js';
import { extremeRitzValues } from '../../krylov/lanczos.js';
import type { MatrixProperties } from '../../sparse/properties/properties.js';
import { absoluteProduct } from '../../sparse/residual.js';
import { entriesOf } from '../../sparse/system.js';
import { maxNorm } from '../../sparse/vector-space.js';
import type { Approximation } from '../approximation.js';
import type { MatrixSetup } from '../matrix-setup.js';
import { FEW_POSITIVE_COUPLINGS, STRONGLY_DOMINANT } from '../plan/thresholds.js';
import { probe } from '../probe.js';
import type { Run, Steps } from '../run.js';
import { magnitudes, measureRows } from './backward-error.js';
import type { RowErrors } from './backward-error.js';
import { constantShift } from './constant-shift.js';
import { hasConstantModes, hasDrifted, hasRunAway } from './hidden-error.js';
import { regionImbalance } from './region-balance.js';

/**
 * What the default rule allows, in multiples of the tolerance. A solve of an ordinary problem that
 * meets the residual test has a backward error of up to 20 of them, and an error of some hundreds.
 */
const ALLOWED = { backwardError: 100, error: 3000 };
/** The least backward error to ask for: rounding the exact solution and the sums leaves about this. */
export const ROUNDING = 8 * Number.EPSILON;
/** A residual within this many times its rounding error cannot be made smaller with certainty. */
export const NEAR_FLOOR = 4;
/** A row with this backward error says nothing about the unknowns in it. */
const NO_DIGITS = 0.01;
/**
 * The ratio of the strongest row to the weakest from which an error can hide behind weak couplings.
 * A coarse space that the library finds from A, or a factorisation, keeps seeing it for much longer.
 */
const CONTRAST = { oneLevel: 1e3, otherModes: 1e5, coarseSpace: 1e9 };
/** A factorisation whose rounding is known to leave less than this in x is not checked at each solve. */
const SAFE_ERROR = 1e-8;
/** The steps that a probe for hidden modes may take beyond those of the solve. */
const PROBE_STEPS = 20;
/** Without CG's coefficients, the condition number is guessed from the steps, as (steps/this)². */
const STEPS_PER_ROOT_CONDITION = 10;

/** The tests of the default rule, applied to the settled solution of the current plan. */
export class Assessment<S> {
  /** The residual norm, the backward error and the estimated relative error that pass. */
  readonly limit: number;
  readonly backwardLimit: number;
  readonly errorLimit: number;

  constructor(
    private readonly setup: MatrixSetup<S>,
    private readonly run: Run,
  ) {
    const { tolerance } = run.limits;
    this.limit = setup.rhs.residualLimit(tolerance, run.reference);
    this.backwardLimit = Math.max(ALLOWED.backwardError * tolerance, ROUNDING);
    this.errorLimit = Math.max(ALLOWED.error * tolerance, ROUNDING);
  }

  /** The rounding floor of the residual at x, or 0 while that is plainly far below `residualNorm`. */
  floorAt(x: Float64Array, residualNorm: number): number {
    const { current, analysis, rhs } = this.setup;
    const { system, properties } = analysis;
    const bound = Number.EPSILON * (properties?.largestRow ?? 0) * system.vectors.norm(x);
    if (bound < Math.max(this.limit, 1e-3 * residualNorm)) return 0;
    return measureRows(system, rhs.b, x, rhs.b, current.scratch()).floor / NEAR_FLOOR;
  }

  /** Whether rounding explains the residual, and x is not just huge because there is no solution. */
  isAtFloor({ floor, terms }: RowErrors): boolean {
    const { current, rhs } = this.setup;
    if (!(current.residualNorm <= NEAR_FLOOR * floor)) return false;
    const parts = this.setup.parts();
    const { roots, floating, undecided } = parts;
    if (floating.length + undecided.length === 0) return true;
    const vectors = { b: rhs.b, x: current.solution(), r: current.residual(), terms };
    return !hasRunAway(roots, vectors, this.limit) && !hasDrifted(parts, vectors, this.limit);
  }

  /**
   * Compares each residual with what its row would sum if every unknown were as large as the largest.
   * If that test passes, the rows that fail the backward error are those where x is tiny. `isNoise`
   * says that in some of them x is below the tolerance and has no correct digit.
   */
  tinyEntries({ terms }: RowErrors): { isNormwiseSmall: boolean; isNoise: boolean } {
    const { current, analysis } = this.setup;
    const { system } = analysis;
    const { vectors } = system;
    const { tolerance } = this.run.limits;
    const [largest, sums] = [vectors.create(), vectors.create()];
    largest.fill(maxNorm(current.solution()));
    absoluteProduct(system.A, entriesOf(system, 'The backward error'), largest, sums);
    const r = magnitudes(current.residual(), vectors.field.width);
    const found = { isNormwiseSmall: true, isNoise: false };
    for (let i = 0; i < terms.length; i++) {
      const size = Math.abs(r[i]);
      if (size > ALLOWED.backwardError * tolerance * (sums[i] + terms[i])) {
        found.isNormwiseSmall = false;
      }
      if (size > NO_DIGITS * terms[i] && terms[i] < tolerance * sums[i]) found.isNoise = true;
    }
    system.workspace.release(largest, sums);
    return found;
  }

  /**
   * Estimates ‖x − A⁻¹b‖/‖x‖ as ‖M⁻¹r‖/(λ‖x‖), where λ is the least eigenvalue of M⁻¹A (Kaasschieter
   * 1988). `hidden` is what the balance of the stiff regions, and of A as a whole, adds to that.
   */
  error({ isAtFloor, backwardError = 1 }: { isAtFloor?: boolean; backwardError?: number }): {
    visible: number;
    hidden: number;
  } {
    const { setup, run } = this;
    const { current, rhs } = setup;
    const { system, properties } = setup.analysis;
    const { M, plan } = current.built;
    const known = (setup.roundingError?.() ?? Infinity) * Math.max(1, backwardError / ROUNDING);
    if (known < Math.min(SAFE_ERROR, this.errorLimit)) return { visible: known, hidden: 0 };

    const couplings = properties?.couplings ?? [1, 1];
    const contrast = this.#hasOwnCoarseSpace() ? CONTRAST.coarseSpace : CONTRAST.oneLevel;
    const needsBalance =
      !M.isExact && system.vectors.field.width === 1 && couplings[1] > couplings[0] * contrast;
    if (M.isExact || isAtFloor || needsBalance) current.settle(true);

    const [x, r] = [current.solution(), current.residual()];
    const least = leastEigenvalue(run, plan.preconditioner.isUnscaled);
    const size = system.vectors.norm(x);
    const visible = current.preconditionedNorm() / least / size || 0;
    if (M.isExact && visible < SAFE_ERROR)
      setup.roundingError ??= once(() => roundingErrorOf(current));
    const shift = this.#mayMissConstant() ? constantShift(setup.working, r) / size || 0 : 0;
    if (!needsBalance) return { visible, hidden: shift };
    const imbalance = regionImbalance(
      system.workspace,
      entriesOf(system, 'The balance'),
      { b: rhs.b, x, r },
      couplings,
      // With this weight, an imbalance that the rounding of b explains just passes.
      ROUNDING / this.backwardLimit,
    );
    return {
      visible,
      hidden: Math.max(shift, (imbalance * ALLOWED.error) / ALLOWED.backwardError),
    };
  }

  /**
   * Whether A has stiff regions with slow modes that neither the plan nor the balance of the regions
   * can see. Such modes are not constants: the rotations of a stiff inclusion, say, or constants that a
   * scaling has distorted. A second level that the user has named is taken to hold rotations.
   */
  mayHideModes(): boolean {
    const { working, settings, built } = this.setup;
    const { properties, system } = working;
    const hasNamedLevels = !settings.isOpen && (built.deflation ?? built.M.levels) !== undefined;
    if (!properties || built.M.isExact || system.nearNull) return false;
    const [weakest, strongest] = properties.couplings;
    if (!hasSlowModes(properties)) return false;
    // Scaling by a rough near-null vector makes all rows alike in size, so their contrast says nothing.
    if (working.reduction?.hasConstantModes === false) return true;
    if (strongest < CONTRAST.otherModes * weakest) return false;
    if (hasNamedLevels) return !hasConstantModes(system, properties);
    if (properties.positiveFraction > FEW_POSITIVE_COUPLINGS.symmetric) return true;
    if (working.reduction?.hasConstantModes && this.#hasOwnCoarseSpace()) return false;
    // The balance sums the user's rows as they are, which is right only if the columns sum to zero too.
    const isBalanced = system.symmetric && !working.reduction?.weights;
    return !(isBalanced || this.#hasOwnCoarseSpace()) || !hasConstantModes(system, properties);
  }

  /**
   * Settles that doubt by experiment. No mode is hidden if the plan removes a random error in about as
   * many steps as it took for b, and x is good if it passes with the least eigenvalue that this shows.
   */
  *survivesProbe(): Steps<boolean> {
    const { setup, run } = this;
    // The probe is one more solve, which who names the parts does not expect.
    if (!setup.settings.isOpen) return false;
    const { isComplete, leastEigenvalue } = yield* probe(
      setup,
      run,
      PROBE_STEPS + run.history.length,
    );
    const { current } = setup;
    const size = setup.analysis.system.vectors.norm(current.solution());
    return isComplete && current.preconditionedNorm() < this.errorLimit * leastEigenvalue * size;
  }

  /** Whether a constant may be a slow mode of A that the plan knows nothing of. */
  #mayMissConstant(): boolean {
    const { system, properties } = this.setup.working;
    if (!properties || this.setup.built.M.isExact || this.#hasOwnCoarseSpace()) return false;
    const isReal = system.vectors.field.width === 1;
    const hasPositiveDiagonal = properties.positives === system.vectors.size;
    return isReal && hasPositiveDiagonal && hasSlowModes(properties);
  }

  /** Whether the plan has a coarse space that was found from A, and so follows its weak couplings. */
  #hasOwnCoarseSpace(): boolean {
    if (this.setup.contrastSinceZ > CONTRAST.oneLevel) return false;
    const { plan, deflation, M } = this.setup.built;
    return M.levels !== undefined || (deflation !== undefined && !!plan.deflation.isCoarsenable);
  }
}

/**
 * The relative error with which a factorisation recovers a random v from Av. One solution would not
 * speak for all, since its right-hand side may have missed the part of A that is nearly singular.
 */
function roundingErrorOf<S>(current: Approximation<S>): number {
  const { A, vectors, workspace } = current.equations.system;
  const { one, neg } = vectors.field;
  const [v, image] = [fillRandom(vectors.create(), 1), vectors.create()];
  const recover = (): Float64Array => {
    A.apply(v, image);
    return current.precondition(image);
  };
  // The null part of v cannot be recovered, so a first round removes it.
  if (current.built.M.dropped?.length) vectors.copy(recover(), v);
  const error = vectors.combine(one, recover(), neg(one), v, image) / vectors.norm(v);
  workspace.release(v, image);
  return error;
}

/** Whether A can have slow modes at all. A strongly dominant diagonal rules them out. */
function hasSlowModes({ offDiagonalRatio }: MatrixProperties): boolean {
  return !(offDiagonalRatio < STRONGLY_DOMINANT);
}

/** The least eigenvalue of M⁻¹A as far as the run shows it. Infinite if it shows nothing. */
function leastEigenvalue({ lanczos, history }: Run, isUnscaled: boolean | undefined): number {
  if (lanczos.diagonal.length > 0) return extremeRitzValues(lanczos)[0];
  return isUnscaled ? Infinity : Math.min(1, (STEPS_PER_ROOT_CONDITION / history.length) ** 2);
}
