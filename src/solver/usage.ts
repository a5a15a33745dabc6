import { REUSE } from './plan/thresholds.js';

/** Solves that gain fewer digits than this are too short to show a rate of convergence. */
const FEWEST_DIGITS = 2;

/** The work per digit of a solve, if it was long enough to show one. */
export function rateOf({ work, digits }: { work: number; digits: number }): number | undefined {
  return digits >= FEWEST_DIGITS && digits < Infinity ? work / digits : undefined;
}

/**
 * The work that a solver has done, which is all that it knows of the work to come. Each decision
 * follows the ski-rental rule: pay for a change once going without it has cost about as much.
 */
export class Usage {
  /** Iterations, and their work, under the current plan for the current values of A. */
  iterations = 0;
  private work = 0;
  /** The solves for the current values of A, and for the values before them. */
  private solves = 0;
  private readonly earlierSolves: number;
  /** The work of the latest solve, if it ran under the current plan. */
  latestSolve = 0;
  private setupWork = 0;
  /** The work of plans that were left, and all work since they were. */
  private wasted: number;
  private sinceLeaving: number;
  /** The work per digit when the coarse space was new, and what solves have cost beyond that since. */
  private freshRate: number | undefined;
  private excess: number;

  /** `earlier` is the record for the previous values of A. */
  constructor(earlier?: Usage) {
    this.earlierSolves = earlier?.solves ?? 0;
    this.wasted = earlier?.wasted ?? 0;
    this.sinceLeaving = earlier?.sinceLeaving ?? 0;
    this.freshRate = earlier?.freshRate;
    this.excess = earlier?.excess ?? 0;
  }

  /** Whether new values of A should give the plans that were left another chance. */
  get isTimeToRetry(): boolean {
    return this.sinceLeaving >= REUSE.patience * this.wasted;
  }

  /** Whether a coarse space kept from earlier values has cost more than a new one would. */
  get isStale(): boolean {
    return this.excess > REUSE.keptSetup * this.setupWork;
  }

  /** The solves to expect with the current values of A, where `known` of them are certain. */
  expectedSolves(known: number): number {
    const asBefore = this.earlierSolves - this.solves;
    // A program that updates after as many solves as last time is about to do so again.
    const asSoFar =
      this.earlierSolves > 0 && asBefore >= 0 ? 0 : REUSE.solvesPerSolve * this.solves;
    return Math.max(known, asBefore, asSoFar);
  }

  /** The first plan for these values is built. It `keeps` the earlier coarse space, or is new. */
  planned(setupWork: number, keeps: boolean, isFirstChoice: boolean): void {
    if (isFirstChoice) this.wasted = this.sinceLeaving = 0;
    if (!keeps) [this.freshRate, this.excess] = [undefined, 0];
    this.setupWork = setupWork;
    this.sinceLeaving += setupWork;
  }

  switched(setupWork: number): void {
    this.wasted += this.setupWork + this.work;
    this.iterations = this.work = this.latestSolve = this.sinceLeaving = 0;
    this.planned(setupWork, false, false);
  }

  iterated(iterations: number, work: number): void {
    this.iterations += iterations;
    this.work += work;
    this.sinceLeaving += work;
  }

  /** A solve has ended, after gaining so many digits for so much work under the current plan. */
  solved(work: number, digits: number, recyclingWork: number): void {
    this.solves++;
    this.latestSolve = work + recyclingWork;
    const rate = rateOf({ work, digits });
    if (rate === undefined) return;
    this.freshRate ??= rate;
    this.excess = Math.max(0, this.excess + work - digits * this.freshRate);
  }
}
