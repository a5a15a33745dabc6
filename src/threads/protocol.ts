// The threads of a pool share one Int32Array. A job is one call of `Team.run`.

/** Words per cache line. Words that different threads write lie on different lines. */
export const LINE = 16;

/** The number of the current job. Workers sleep on this word. */
export const JOB = 0;
/** The program of the current job, and its number of frames. */
export const PROGRAM = 1;
export const COUNT = 2;
/** Rises just after each program is posted: a worker that has fewer must read its messages. */
export const POSTED = 3;
/** Raising this makes every worker forget its programs, and with them their memories. */
export const GENERATION = 4;
/** How many workers are asleep, and whether the caller is: a wake-up call is not free. */
export const SLEEPERS = LINE;
export const CALLER_SLEEPS = LINE + 1;

/** Frame t has the line at `SLOTS + t * LINE`: its state, then its address. */
export const SLOTS = 2 * LINE;

// A frame that nobody has claimed has the number of its job as its state, which is positive.
export const DONE = 0;
export const CLAIMED = -1;
export const TRAPPED = -2;

/** Polls before a waiting thread sleeps: some milliseconds, to outlast most serial steps. */
export const SPINS = 500_000;

/** A worker's first message. It answers when it is ready. */
export interface Welcome {
  readonly control: Int32Array;
  /** The frame that this worker tries first, so that it keeps the same rows in its cache. */
  readonly seat: number;
}

/** Every later message: a kernel on a memory. */
export interface Program {
  readonly id: number;
  readonly generation: number;
  readonly memory: WebAssembly.Memory;
  readonly module: WebAssembly.Module;
}
