// The threads of a pool share three Int32Arrays: the control block, and two boards. One board holds
// the job that the caller waits for, and the other a chore that can wait for idle threads.

/** Words per cache line. Words that different threads write lie on different lines. */
export const LINE = 16;

// The control block.

/** Changes whenever a board does. Workers sleep on this word. */
export const BELL = 0;
/** Rises just after each message is posted: a worker that has had fewer must read the rest. */
export const POSTED = 1;
/** Raising this makes every worker forget its programs, and with them their memories. */
export const GENERATION = 2;
/** How many workers are asleep: a wake-up call is not free. */
export const SLEEPERS = LINE;

// A board.

/** The number of the current job, its program, and how many frames it has. */
export const JOB = 0;
export const PROGRAM = 1;
export const COUNT = 2;
/** Whether the caller is asleep on one of the frames. */
export const CALLER_SLEEPS = 3;
/** Frame t has the line at `SLOTS + t * LINE`: its state, then its address. */
export const SLOTS = LINE;

// A frame that nobody has claimed has the number of its job as its state, which is positive.
export const DONE = 0;
export const CLAIMED = -1;
export const TRAPPED = -2;

/** Polls before a waiting thread sleeps: some milliseconds, to outlast most serial steps. */
export const SPINS = 50_000;
/** No integer, or V8 would compile the count as one, and start again when its square overflows. */
export const FIRST_SPIN = 0.5;
/**
 * Square roots between two polls. Each waits for the last, which leaves the core to its other
 * hardware thread: a tight loop of polls would halve the speed of whatever runs there.
 */
export const ROOTS = 12;

/** A worker's first message. It answers when it is ready. */
export interface Welcome {
  readonly control: Int32Array;
  readonly jobs: Int32Array;
  readonly chores: Int32Array;
  /** How far along the frames this worker begins, from 0 to 1: it keeps those rows in its cache. */
  readonly seat: number;
}

/** Every later message: kernels on a memory, by the numbers that they have as programs. */
export interface Programs {
  readonly generation: number;
  readonly memory: WebAssembly.Memory;
  readonly modules: readonly [id: number, module: WebAssembly.Module][];
}
