// Cores are seldom equally fast: one is of a smaller kind, or shares its hardware with another task.

/** A smaller piece costs more to hand out than it can save. */
const LEAST_PIECE = 1024;
const MOST_HALVINGS = 5;
/** The caller prepares every frame of a job, and every worker looks at each. */
export const MOST_FRAMES = 32;

/**
 * Cuts the range of each thread into its half, a quarter, an eighth and so on. A thread that is done
 * early takes the last pieces of another, as in Polychronopoulos and Kuck, "Guided self-scheduling"
 * (1987). The cuts depend on the bounds alone, so results still repeat.
 */
export function inPieces(bounds: readonly number[]): readonly number[] {
  const ranges = bounds.length - 1;
  const bySize = Math.floor(Math.log2((bounds[1] - bounds[0]) / LEAST_PIECE));
  const halvings = Math.min(bySize, MOST_HALVINGS, Math.floor(MOST_FRAMES / ranges) - 1);
  if (ranges < 2 || halvings < 1) return bounds;
  const startsOf = (end: number, t: number): number[] =>
    Array.from({ length: halvings + 1 }, (_, h) => end - ((end - bounds[t]) >> h));
  return [...bounds.slice(1).flatMap(startsOf), bounds[ranges]];
}
