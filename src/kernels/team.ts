import type { TEAM_TOOLS } from './team-tools.js';

/** The most frames that a job may have for each thread. */
export const FRAMES_PER_THREAD = 8;

/** Threads that run compiled kernels on a shared memory. `twolevel/threads` provides them. */
export interface Team {
  /** The number of threads, the caller's included. */
  readonly size: number;
  readonly tools: typeof TEAM_TOOLS;
  /**
   * Calls `run(frames[t])` of the module for every t, on whichever thread is free, and returns when
   * all have finished.
   */
  run(memory: WebAssembly.Memory, module: WebAssembly.Module, frames: Int32Array): void;
}
