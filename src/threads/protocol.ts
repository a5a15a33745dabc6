// The threads of a pool communicate through one shared Int32Array, the control block. These are the
// positions of its words. A job is one kernel (a program) with a list of frames to run it on.

/** Words per cache line. Words that different threads write lie on different lines. */
export const LINE = 16;

/** The number of the current job. Workers sleep until it changes. */
export const JOB = 0;
/** The program of the current job, and how many frames the job has. */
export const PROGRAM = 1;
export const COUNT = 2;
/** The number of programs sent so far. A worker that has received fewer must read its messages. */
export const POSTED = 3;
/** Raising this makes every worker drop its programs, and with them their memories. */
export const GENERATION = 4;
/** Whether the caller is asleep, waiting for one of the frames. */
export const CALLER_SLEEPS = 5;
/** How many workers are asleep. The caller skips the costly wake-up call if there are none. */
export const SLEEPERS = LINE;
/** Frame t has the line at `FRAMES + t * LINE`, which holds its state and then its address. */
export const FRAMES = 2 * LINE;

// The states of a frame. One that nobody has claimed holds the number of its job, which is positive.
export const DONE = 0;
export const CLAIMED = -1;
export const TRAPPED = -2;

/** Polls before a waiting thread sleeps. They take some milliseconds, like most serial steps. */
export const SPINS = 50_000;
/** A fraction, or V8 would compile the count as an integer and deoptimise when it overflows. */
export const FIRST_SPIN = 0.5;
/**
 * The pause between two polls is a chain of this many square roots. It leaves the core to its other
 * hardware thread, whose speed a tight loop of polls would halve.
 */
export const ROOTS = 12;

/** A worker's first message, which it answers when it is ready. */
export interface StartMessage {
  readonly control: Int32Array;
  /** The worker begins each job at this fraction of its frames, so it keeps the same rows in cache. */
  readonly position: number;
}

/** Every later message gives the workers a program: a compiled kernel and the memory it works on. */
export interface ProgramMessage {
  readonly id: number;
  readonly generation: number;
  readonly memory: WebAssembly.Memory;
  readonly module: WebAssembly.Module;
}
