// A table that does not claim equality is judged by `near`, or for errors by `sameOrder`. Neither
// has a setting, so no table can widen its tolerance to take in a miss.
import type { Figure } from './definition.js';

export interface Tolerance {
  /** Completes "Ours is accepted if it is …". */
  text: string;
  accepts(ours: Figure, expected: Figure): boolean;
}

const numeric = (text: string, accepts: (ours: number, expected: number) => boolean) => ({
  text,
  // Words agree only if they are the same word.
  accepts: (ours: Figure, expected: Figure) =>
    typeof ours === 'number' && typeof expected === 'number'
      ? accepts(ours, expected)
      : ours === expected,
});

export const exactly = numeric('equal', (ours, expected) => ours === expected);

export const within = (margin: number) =>
  numeric(
    `within ${margin < 1e-3 ? margin.toExponential() : margin}`,
    (ours, expected) => Math.abs(ours - expected) <= margin,
  );

/** Within `share` percent. Two counts may also differ by `steps`. */
export const percent = (share: number, steps = 0) =>
  numeric(
    `within ${share}%${steps > 0 ? `, or ${steps} for a count` : ''}`,
    (ours, expected) =>
      Math.abs(ours - expected) <=
      Math.max(
        (share / 100) * Math.abs(expected),
        Number.isInteger(ours) && Number.isInteger(expected) ? steps : 0,
      ),
  );

export const factor = (ratio: number) =>
  numeric(
    `within a factor of ${ratio}`,
    (ours, expected) => Math.max(ours / expected, expected / ours) <= ratio && ours / expected > 0,
  );

/** For a paper that gives a range in place of a figure. */
export const between = (low: number, high: number): Tolerance => ({
  text: 'in the range that the paper gives',
  accepts: (ours) => typeof ours === 'number' && low <= ours && ours <= high,
});

export const atMost = numeric('no larger', (ours, expected) => ours <= expected);

export const near = percent(10, 1);

/** The error at which an iteration stops depends on where its last step happens to land. */
export const sameOrder = { ...factor(10), text: 'within a factor of 10, for an error' };

/** Two implementations of one method round differently, which moves a count a little. */
export const toRounding = percent(3, 1);
