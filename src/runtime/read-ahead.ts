import type { Emitter, Int, Ints, Reals } from './kernel.js';

/** In rows: how far the reading stays ahead, and how much it takes at a time. */
const LEAD = 512;
const BATCH = 1024;
/** The doubles in a cache line. */
const PER_LINE = 8;

/**
 * The processor fetches memory early only if it is read in order. A loop that hops about behind a
 * moving front would wait for each line in turn, so this reads the rows in order first. The function
 * returned takes a row that the loop is about to reach, and calls `read` for what is new up to there.
 */
export function readAhead(
  k: Emitter,
  from: Int,
  to: Int,
  read: (from: Int, to: Int) => void,
): (row: Int) => void {
  const front = k.int(from);
  return (row) =>
    k.if([row.add(LEAD).gt(front), front.lt(to)], () => {
      const end = row
        .add(LEAD + BATCH)
        .min(to)
        .max(front);
      read(front, end);
      front.set(end);
    });
}

/** Loads one element from each cache line of the range. A load may trap, so it is never dropped. */
export function touch(k: Emitter, arrays: readonly (Ints | Reals)[], from: Int, to: Int): void {
  k.for(from, to, (i) => arrays.forEach((array) => array.get(i)), PER_LINE);
}
