/** The room on an executor's board. */
export const MOST_PIECES = 256;

/** Threads that run compiled kernels on a shared memory. `twolevel/threads` provides them. */
export interface Executor {
  /** The number of threads, the caller's included. */
  readonly size: number;
  /**
   * Calls `run(frames[t])` of the module for every t, each on whichever thread is free, and returns
   * when all have finished. There are at most `size` frames, or `MOST_PIECES` if that is more.
   */
  run(memory: WebAssembly.Memory, module: WebAssembly.Module, frames: Int32Array): void;
  /**
   * Runs both, which must not depend on each other. Idle threads take the frames of the first job
   * of `chore` while the caller does `work`, whose own jobs go before them. There is room for one
   * chore: within another, the two run in turn.
   */
  meanwhile(chore: () => void, work: () => void): void;
}
