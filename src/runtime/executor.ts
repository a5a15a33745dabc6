/** An executor takes this many frames in one call, or as many as it has threads if that is more. */
export const MOST_FRAMES = 32;

/** Threads that run compiled kernels on a shared memory. `twolevel/threads` provides them. */
export interface Executor {
  /** The number of threads, the caller's included. */
  readonly size: number;
  /**
   * A parallel for: calls the module's function once with each frame, on whichever thread is free,
   * and returns when all calls have finished. A frame is the address of the arguments for one range.
   */
  run(memory: WebAssembly.Memory, module: WebAssembly.Module, frames: Int32Array): void;
}
