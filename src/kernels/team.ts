import type { TEAM_TOOLS } from './team-tools.js';

/** Threads that run compiled kernels on a shared memory. `twolevel/threads` provides them. */
export interface Team {
  /** The number of threads, the caller's included. */
  readonly size: number;
  readonly tools: typeof TEAM_TOOLS;
  /**
   * Calls `run(frames[t])` of the module for every t, each on whichever thread is free, and returns
   * when all have finished. There are at most `size` frames, or `MOST_FRAMES` if that is more.
   */
  run(memory: WebAssembly.Memory, module: WebAssembly.Module, frames: Int32Array): void;
  /**
   * Runs `work`, and between its jobs the one kernel that `chore` calls. For that kernel, `run`
   * takes up to `MOST_PIECES` frames and returns at once, so it can have no result and no `sums`.
   * Both are done when this returns or throws.
   */
  meanwhile(chore: () => void, work: () => void): void;
  /** While this holds, `meanwhile` must not be called: there is room for one chore. */
  readonly hasChore: boolean;
}
