import { TwoLevelError } from '../core/errors.js';
import type { Program } from './catalogue.js';
import { CALLER_SLEEPS, CLAIMED, COUNT, DONE, FRAMES, JOB, LINE, PROGRAM } from './protocol.js';
import { FIRST_SPIN, ROOTS, SLEEPERS, SPINS, TRAPPED } from './protocol.js';

const NAP_MS = 50;

/**
 * Holds the current job, whose frames any free thread may claim. The caller takes those that are
 * left, so it never waits for a worker that is asleep, busy or has yet to get the program.
 */
export class JobSlot {
  private maySleep = true;

  /** `checkWait` is told how many milliseconds a frame has taken, and throws to give up on it. */
  constructor(
    private readonly words: Int32Array,
    private readonly checkWait: (waited: number) => void,
  ) {}

  /** Offers all frames but the first, which is the caller's, and wakes the workers. */
  post(program: Program, frames: Int32Array): void {
    const { words } = this;
    const job = (words[JOB] % 2 ** 30) + 1;
    words[PROGRAM] = program.id;
    words[COUNT] = frames.length;
    for (let t = 0; t < frames.length; t++) {
      words[FRAMES + t * LINE + 1] = frames[t];
      words[FRAMES + t * LINE] = t === 0 ? CLAIMED : job;
    }
    Atomics.store(words, JOB, job);
    if (Atomics.load(words, SLEEPERS) > 0) Atomics.notify(words, JOB);
  }

  /** Runs the frames that no worker has claimed, and waits for the others. */
  finish(program: Program): void {
    const { words } = this;
    const job = words[JOB];
    const end = FRAMES + words[COUNT] * LINE;
    for (let slot = FRAMES; slot < end; slot += LINE) {
      if (slot > FRAMES && Atomics.compareExchange(words, slot, job, CLAIMED) !== job) continue;
      try {
        program.run(words[slot + 1]);
        words[slot] = DONE;
      } catch {
        words[slot] = TRAPPED;
      }
    }
    // Even after a trap, no thread may be left writing to the memory.
    let trapped = false;
    for (let slot = FRAMES; slot < end; slot += LINE) {
      if (this.#outcome(slot) === TRAPPED) trapped = true;
    }
    if (trapped) {
      throw new TwoLevelError(
        'thread-failure',
        'A kernel trapped on a thread of the pool. This is a fault in twolevel: please report it, and solve without threads meanwhile.',
      );
    }
  }

  /** Waits for the thread that claimed a frame. */
  #outcome(slot: number): number {
    const { words } = this;
    for (let spin = FIRST_SPIN; spin < SPINS; spin = slowly(spin + 1)) {
      const state = Atomics.load(words, slot);
      if (state !== CLAIMED) return state;
    }
    Atomics.store(words, CALLER_SLEEPS, 1);
    // Naps are counted rather than timed: a machine that was suspended has lost no worker.
    for (let waited = 0; Atomics.load(words, slot) === CLAIMED; waited += NAP_MS) {
      this.checkWait(waited);
      this.#nap(slot);
    }
    Atomics.store(words, CALLER_SLEEPS, 0);
    return Atomics.load(words, slot);
  }

  #nap(slot: number): void {
    try {
      if (this.maySleep) return void Atomics.wait(this.words, slot, CLAIMED, NAP_MS);
    } catch {
      // The main thread of a page may not sleep.
      this.maySleep = false;
    }
    const until = performance.now() + NAP_MS;
    while (Atomics.load(this.words, slot) === CLAIMED && performance.now() < until);
  }
}

/** The same count, after the pause between two polls. */
function slowly(count: number): number {
  for (let root = 0; root < ROOTS; root++) count = Math.sqrt(count * count);
  return count;
}
