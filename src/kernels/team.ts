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
}
