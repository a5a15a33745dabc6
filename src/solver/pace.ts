import type { Task } from './iterate.js';

/** A relative residual at which rounding may be all that is left. */
export const NEAR_ROUNDING = 1e-13;
/** Growth over the least residual that no method comes back from. */
const DIVERGED = 1e12;
/** If M is a factorisation of A and these steps do not suffice, A is singular, and none will. */
const REFINEMENTS = 30;
/** The residual has gained if it has fallen to this share of what it was at the last gain. */
const GAIN = 0.9;
/** Steps without a gain that raise suspicion: these, and so many for each step up to that gain. */
const PLATEAU = { steps: 200, perStep: 3 };
/** A plateau can be as long as the system is large, so it gets these further steps to end. */
const GRACE = { perUnknown: 4, most: 5000 };
/** Near rounding level, it gets only these. */
const LAST_PLATEAU = { steps: 10, perStep: 0.25 };
/** The steps so far predict no more than this many times as many. */
const FORESIGHT = 20;
/** A stage that is over its budget, and is told to go on, asks again at this multiple of it. */
const EXTENSION = 4;

/** Watches how fast the residual falls. */
export class Pace {
  /** The least residual up to each step. */
  private readonly record: number[] = [];
  private least = Infinity;
  /** The step at which the least residual last gained, and its value then. */
  private lastGain = 0;
  private normAtGain = Infinity;
  private hasWarned = false;

  constructor(
    private readonly task: Task,
    private budget = Infinity,
    private readonly isFactored = false,
    /** The stopping rule can gain from iterating on a residual that is all rounding. */
    private readonly isPatient = false,
  ) {}

  restart(norm: number): void {
    this.least = this.normAtGain = norm;
    this.lastGain = this.record.length;
  }

  /** 'plateau' comes at most once, long before 'stagnation' would. */
  judge(norm: number): 'diverged' | 'stagnation' | 'plateau' | 'slow' | undefined {
    const { x, reference, tolerance, canMoveOn } = this.task;
    this.least = Math.min(this.least, norm);
    const steps = this.record.push(this.least) - 1;
    if (norm > DIVERGED * this.least) return 'diverged';
    if (this.isFactored && steps >= REFINEMENTS) return 'stagnation';
    if (norm < GAIN * this.normAtGain) {
      this.normAtGain = norm;
      this.lastGain = steps;
    }

    const isNearRounding = this.least < NEAR_ROUNDING * reference;
    const idle = steps - this.lastGain;
    if (isNearRounding) {
      const allowed = this.isPatient ? PLATEAU : LAST_PLATEAU;
      return idle > allowed.steps + allowed.perStep * this.lastGain ? 'stagnation' : undefined;
    }
    if (idle > PLATEAU.steps && idle > PLATEAU.perStep * this.lastGain) {
      const grace = Math.min(GRACE.perUnknown * x.length, GRACE.most);
      if (idle > PLATEAU.steps + grace) return 'stagnation';
      if (!this.hasWarned) {
        this.hasWarned = true;
        return 'plateau';
      }
    }

    if (steps < this.budget / 2) return undefined;
    // The first steps gain fast on any matrix, so only the later half is projected.
    const done = 2 * Math.max(0, Math.log(this.record[steps >> 1] / this.least));
    const toDo = Math.log(this.least / (Math.max(tolerance, NEAR_ROUNDING) * reference));
    const remaining = Math.min((steps * toDo) / done, FORESIGHT * steps);
    if (remaining <= this.budget && steps < EXTENSION * this.budget) return undefined;
    this.budget *= EXTENSION;
    return canMoveOn(remaining) ? 'slow' : undefined;
  }
}
