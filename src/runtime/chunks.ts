import { MOST_FRAMES } from './executor.js';

// Cores are seldom equally fast: one is of a smaller kind, or shares its hardware with another task.

/** A chunk with fewer multiply-adds or rows costs more to hand out than it can save. */
const LEAST_WORK = 8000;
const LEAST_ROWS = 64;
const MOST_HALVINGS = 5;

/**
 * Divides the range of each thread into its half, a quarter, an eighth and so on. A thread that is done
 * early takes the last chunks of another, as in Polychronopoulos and Kuck, "Guided self-scheduling"
 * (1987). The bounds do not depend on timing, so results still repeat.
 */
export function inChunks(bounds: readonly number[], work: number): readonly number[] {
  const ranges = bounds.length - 1;
  const room = Math.min(work / LEAST_WORK, bounds[ranges] / LEAST_ROWS) / ranges;
  const halvings = Math.floor(Math.min(Math.log2(room), MOST_HALVINGS, MOST_FRAMES / ranges - 1));
  if (ranges < 2 || halvings < 1) return bounds;
  const startsOf = (end: number, t: number): number[] =>
    Array.from({ length: halvings + 1 }, (_, h) => end - ((end - bounds[t]) >> h));
  return [...bounds.slice(1).flatMap(startsOf), bounds[ranges]];
}
