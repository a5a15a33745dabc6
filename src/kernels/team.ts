import type { TEAM_TOOLS } from './team-tools.js';

/** Threads that run compiled kernels on a shared memory. `twolevel/threads` provides them. */
export interface Team {
  /** The number of threads, the caller's included. */
  readonly size: number;
  readonly tools: typeof TEAM_TOOLS;
  /**
   * Calls `run(frames[t])` of the module for every t, each on a thread of its own where there are
   * enough, and returns when all have finished. There are at most `size` frames.
   */
  run(memory: WebAssembly.Memory, module: WebAssembly.Module, frames: Int32Array): void;
  /**
   * Runs `work`, while threads with nothing else to do run the one kernel that `chore` calls. That
   * call returns at once, with no result. Both are done when this returns or throws.
   */
  meanwhile(chore: () => void, work: () => void): void;
  /** There is room for one chore at a time. */
  readonly hasChore: boolean;
}
