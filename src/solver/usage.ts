import { REUSE } from './plan/thresholds.js';

/** Solves that gain fewer digits than this are too short to show a rate of convergence. */
const FEWEST_DIGITS = 2;

/** What a solve has cost under its last plan, and what it has gained. */
export interface Effort {
  readonly work: number;
  readonly iterations: number;
  /** The decimal digits by which the residual fell. */
  readonly digits: number;
}

/** The solves to expect with the current values of A, and what iterating for them would cost. */
export interface Outlook {
  readonly solves: number;
  /** The set-up that is still to be paid for, and each solve. */
  readonly setupWork: number;
  readonly solveWork: number;
}

/** The work per digit of a solve, if it was long enough to show one. */
export function rateOf({ work, digits }: Effort): number | undefined {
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
  private readonly updates: number;
  /** The work of the latest solve, if it iterated under the current plan. */
  private latestSolve = 0;
  /** The set-up and the mean solve of the latest plan that iterated, for these values or earlier ones. */
  private iterating: Omit<Outlook, 'solves'> | undefined;
  private iterativeSolves = 0;
  private setupWork = 0;
  /** The work of plans that were left, and all work since they were. */
  private wasted: number;
  private sinceLeaving: number;
  /** How many times the wasted work must be done before those plans are tried again. */
  private patience: number;
  /** The work per digit when the coarse space was new, and what solves have cost beyond that since. */
  private freshRate: number | undefined;
  private excess: number;

  /** `earlier` is the record for the previous values of A. */
  constructor(earlier?: Usage) {
    this.earlierSolves = earlier?.solves || (earlier?.earlierSolves ?? 0);
    this.updates = earlier ? earlier.updates + 1 : 0;
    // Iterating may have become cheaper while the solver factored, so an old figure counts for less.
    const trust = earlier?.solves && !earlier.iterativeSolves ? REUSE.trustPerUpdate : 1;
    const iterating = earlier?.iterating;
    this.iterating = iterating && { ...iterating, solveWork: trust * iterating.solveWork };
    this.wasted = earlier?.wasted ?? 0;
    this.sinceLeaving = earlier?.sinceLeaving ?? 0;
    this.patience = earlier?.wasted ? earlier.patience : 1;
    this.freshRate = earlier?.freshRate;
    this.excess = earlier?.excess ?? 0;
  }

  /** Whether the current values of A have had so many solves that more are likely. */
  get isReused(): boolean {
    return this.solves >= REUSE.manySolves;
  }

  /** Whether new values of A should give the plans that were left another chance. */
  get isTimeToRetry(): boolean {
    return this.sinceLeaving >= this.patience * this.wasted;
  }

  /** Whether a coarse space kept from earlier values has cost more than a new one would. */
  get isStale(): boolean {
    return this.excess > REUSE.keptSetup * this.setupWork;
  }

  /** What to expect of new values of A, before anything is built for them. */
  get outlookAtUpdate(): Outlook | undefined {
    return this.iterating && { ...this.iterating, solves: Math.max(1, this.earlierSolves) };
  }

  /** An ordering serves all later values of A, so it may cost this fraction of the work for one. */
  get spareForOrdering(): number {
    return Math.min(REUSE.orderingPerUpdate * this.updates, REUSE.mostForOrdering);
  }

  /** What to expect if the current plan goes on iterating, where `known` solves are certain. */
  outlook(known: number): Outlook | undefined {
    if (this.latestSolve === 0) return undefined;
    const asBefore = this.earlierSolves - this.solves;
    // A program that updates after as many solves as last time is about to do so again.
    const asSoFar =
      this.earlierSolves > 0 && asBefore >= 0 ? 0 : REUSE.solvesPerSolve * this.solves;
    return {
      solves: Math.max(known, asBefore, asSoFar),
      setupWork: 0,
      solveWork: this.latestSolve,
    };
  }

  /** The first plan for these values is built. It `keeps` the earlier coarse space, or is new. */
  planned(setupWork: number, keeps: boolean, isFirstChoice: boolean): void {
    if (isFirstChoice && this.wasted > 0) {
      this.patience = Math.min(REUSE.patienceGrowth * this.patience, REUSE.mostPatience);
    }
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

  /** A solve has ended, by a factorisation if `isExact`. Recycling has added so much work to it. */
  solved(effort: Effort, recyclingWork: number, isExact: boolean): void {
    const { work, digits } = effort;
    this.solves++;
    if (isExact) return;
    this.latestSolve = work + recyclingWork;
    const mean = this.iterating?.solveWork ?? 0;
    const solveWork = mean + (this.latestSolve - mean) / ++this.iterativeSolves;
    this.iterating = { setupWork: this.setupWork, solveWork };
    const rate = rateOf(effort);
    if (rate === undefined) return;
    this.freshRate ??= rate;
    this.excess = Math.max(0, this.excess + work - digits * this.freshRate);
  }
}
