import { TwoLevelError } from '../core/errors.js';
import { CALLER_SLEEPS, CLAIMED, COUNT, DONE, JOB, LINE, PROGRAM } from './protocol.js';
import { FIRST_SPIN, ROOTS, SLOTS, SPINS, TRAPPED } from './protocol.js';

const NAP_MS = 50;

/** The caller's instance of a program, and the name under which the workers know theirs. */
export interface Instance {
  readonly run: (frame: number) => void;
  readonly id: number;
}

/**
 * Offers the frames of a job to whichever thread is free. The caller takes those that are left, so
 * it never waits for a worker that is asleep, busy or has yet to get the program.
 */
export class Board {
  readonly words: Int32Array;
  private maySleep = true;

  /** `checkWait` is told how many milliseconds a frame has taken, and throws to give up on it. */
  constructor(
    capacity: number,
    private readonly checkWait: (waited: number) => void,
  ) {
    this.words = new Int32Array(new SharedArrayBuffer(4 * (SLOTS + capacity * LINE)));
    // Under the number 0, a worker would take a frame that is DONE for one on offer.
    this.words[JOB] = 1;
  }

  /** The first `kept` frames are the caller's. */
  post(instance: Instance, frames: Int32Array, kept: number): void {
    const { words } = this;
    const job = (words[JOB] % 2 ** 30) + 1;
    words[PROGRAM] = instance.id;
    words[COUNT] = frames.length;
    for (let t = 0; t < frames.length; t++) {
      words[SLOTS + t * LINE + 1] = frames[t];
      words[SLOTS + t * LINE] = t < kept ? CLAIMED : job;
    }
    Atomics.store(words, JOB, job);
  }

  /** Runs the frames that no worker has claimed, and waits for the others. */
  finish(instance: Instance, kept: number): void {
    const { words } = this;
    const job = words[JOB];
    const end = SLOTS + words[COUNT] * LINE;
    for (let slot = SLOTS; slot < end; slot += LINE) {
      const isKept = slot < SLOTS + kept * LINE;
      if (!isKept && Atomics.compareExchange(words, slot, job, CLAIMED) !== job) continue;
      try {
        instance.run(words[slot + 1]);
        words[slot] = DONE;
      } catch {
        words[slot] = TRAPPED;
      }
    }
    // Even after a trap, no thread may be left writing to the memory.
    let trapped = false;
    for (let slot = SLOTS; slot < end; slot += LINE) {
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
