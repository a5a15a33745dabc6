import { SWITCHING } from './plan/thresholds.js';

/** A relative residual at which rounding may be all that is left. */
export const NEAR_ROUNDING = 1e-13;
/** Growth over the least residual that no method comes back from. */
const DIVERGED = 1e12;
/** If M is a factorisation of A and these steps do not suffice, A is singular, and none will. */
const REFINEMENTS = 30;
/** The residual has gained if it has fallen to this fraction of what it was at the last gain. */
const GAIN = 0.9;
/** Steps without a gain that raise suspicion: these, and so many for each step up to that gain. */
const PLATEAU = { steps: 200, perStep: 3 };
/** A plateau can be as long as the system is large, so it gets these further steps to end. */
const LONGEST_PLATEAU = { perUnknown: 4, most: 5000 };
/** Near rounding level, a plateau gets only these steps. */
const LAST_PLATEAU = { steps: 10, perStep: 0.25 };

export interface MonitorSettings {
  /** The length of a vector. */
  readonly length: number;
  /** The norm of the right-hand side, and the residual norm that the solve is headed for. */
  readonly reference: number;
  readonly target: number;
  /** M is a complete factorisation. */
  readonly isExact: boolean;
  /** The stopping rule can gain from iterating on a residual that is all rounding. */
  readonly isPatient: boolean;
  /** Whether another plan would finish sooner than so many more steps of this one. */
  readonly isWorthLeaving: (remainingSteps: number) => boolean;
}

/** Watches the residual for divergence, stagnation and slow convergence. */
export class Monitor {
  /** Up to each step: the least residual norm, and for CG the logarithm of the least √(rᵀM⁻¹r). */
  private readonly leastNorms: number[] = [];
  private readonly leastEnergies: number[] = [];
  private least = Infinity;
  private energy = 0;
  /** The step at which the least residual last gained, and its value then. */
  private lastGain = 0;
  private normAtGain = Infinity;
  private hasReportedPlateau = false;
  private nextQuestion = SWITCHING.firstStep;

  constructor(private readonly settings: MonitorSettings) {}

  restart(norm: number): void {
    this.least = this.normAtGain = norm;
    this.lastGain = this.leastNorms.length;
  }

  /**
   * Takes the residual norm before a step, and CG's β of the step before. 'plateau' comes at most
   * once, long before 'stagnation' would. `floor` is the norm at which rounding will end the run.
   */
  judge(
    norm: number,
    beta = 0,
    floor = 0,
  ): 'diverged' | 'stagnation' | 'plateau' | 'slow' | undefined {
    const { length, reference, isExact, isPatient } = this.settings;
    this.least = Math.min(this.least, norm);
    const steps = this.leastNorms.push(this.least) - 1;
    if (beta > 0) this.energy += Math.log(beta) / 2;
    this.leastEnergies.push(Math.min(this.energy, this.leastEnergies.at(-1) ?? 0));
    if (norm > DIVERGED * this.least) return 'diverged';
    if (isExact && steps >= REFINEMENTS) return 'stagnation';
    if (norm < GAIN * this.normAtGain) {
      this.normAtGain = norm;
      this.lastGain = steps;
    }

    const idle = steps - this.lastGain;
    if (this.least < NEAR_ROUNDING * reference) {
      const allowed = isPatient ? PLATEAU : LAST_PLATEAU;
      return idle > allowed.steps + allowed.perStep * this.lastGain ? 'stagnation' : undefined;
    }
    if (idle > PLATEAU.steps && idle > PLATEAU.perStep * this.lastGain) {
      const longest = Math.min(LONGEST_PLATEAU.perUnknown * length, LONGEST_PLATEAU.most);
      if (idle > PLATEAU.steps + longest) return 'stagnation';
      if (!this.hasReportedPlateau) {
        this.hasReportedPlateau = true;
        return 'plateau';
      }
    }

    if (isExact || steps < this.nextQuestion) return undefined;
    this.nextQuestion = Math.ceil(SWITCHING.growth * steps);
    return this.settings.isWorthLeaving(this.#remainingSteps(steps, floor)) ? 'slow' : undefined;
  }

  /**
   * Extrapolates the later half of the steps, since the first ones gain fast on any matrix. CG's
   * residual may rise for a while as its error falls, which rᵀM⁻¹r shows sooner.
   */
  #remainingSteps(steps: number, floor: number): number {
    const { leastNorms, leastEnergies, least } = this;
    const { reference, target } = this.settings;
    const half = steps >> 1;
    const gained = Math.max(
      Math.log(leastNorms[half] / least),
      leastEnergies[half] - leastEnergies[steps],
      0,
    );
    const toGain = Math.max(
      0,
      Math.log(least / Math.max(target, floor, NEAR_ROUNDING * reference)),
    );
    return Math.min(((steps - half) * toGain) / gained || 0, SWITCHING.horizon * steps);
  }
}
