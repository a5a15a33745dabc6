import { checkInteger } from '../core/validate.js';
import type { Executor } from '../runtime/executor.js';
import { Dispatcher } from './dispatcher.js';
import { currentPlatform } from './platform.js';

const MAX_THREADS = 256;

/** Threads for the `threads` option. Any number of solvers may share a pool. */
export interface ThreadPool {
  /** The number of threads that share the work, the caller's included. */
  readonly size: number;
  /** Stops the workers. A pool that is never closed does not keep the process alive. */
  close(): Promise<void>;
  /** @internal Throws once the pool is closed or has lost a worker. */
  readonly executor: Executor;
}

/**
 * Starts a pool of `count` threads, of which the calling thread is one. The default is one per
 * core. Results repeat exactly for a given count, on any number of cores.
 */
export async function createThreadPool(count?: number): Promise<ThreadPool> {
  if (count !== undefined) checkInteger('The number of threads', count, 1, MAX_THREADS);
  const platform = await currentPlatform();
  const dispatcher = new Dispatcher(count ?? Math.min(platform.cores, MAX_THREADS));
  await dispatcher.start(platform);
  return {
    size: dispatcher.size,
    close: () => dispatcher.end('The thread pool has been closed.'),
    get executor() {
      dispatcher.checkUsable();
      return dispatcher;
    },
  };
}
