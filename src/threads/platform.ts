import { TwoLevelError } from '../core/errors.js';
import type { ProgramMessage, StartMessage } from './protocol.js';

export interface Thread {
  post(message: StartMessage | ProgramMessage): void;
  terminate(): Promise<unknown>;
}

export interface Listeners {
  /** The worker has answered. */
  ready(): void;
  /** The worker could not start, or has ended. */
  lost(cause: string): void;
}

/** What differs between Node and browsers. */
export interface Platform {
  readonly cores: number;
  /** How many workers the address space has room for, if it is limited. */
  readonly room?: number;
  /** Starts a worker that calls `source`, the text of a function, with its message port. */
  spawn(source: string, listeners: Listeners): Thread;
}

export async function currentPlatform(): Promise<Platform> {
  const inNode = typeof process === 'object' && process.versions?.node !== undefined;
  return inNode ? nodePlatform() : browserPlatform();
}

async function nodePlatform(): Promise<Platform> {
  const { Worker } = await builtin<typeof import('node:worker_threads')>('worker_threads');
  const { availableParallelism } = await builtin<typeof import('node:os')>('os');
  return {
    cores: availableParallelism(),
    room: (await freeAddressSpace()) / WORKER_BYTES,
    spawn(source, { ready, lost }) {
      const script = `import('node:worker_threads').then((t) => (${source})(t.parentPort));`;
      // The caller's flags would load its preloads and loaders into every worker.
      const resourceLimits = { codeRangeSizeMb: 16 };
      const worker = new Worker(script, { eval: true, execArgv: [], resourceLimits });
      worker.on('error', (error) => lost(String(error)));
      worker.on('exit', (code) => lost(`it exited with code ${code}`));
      worker.once('message', () => {
        worker.unref();
        ready();
      });
      return {
        post: (message) => worker.postMessage(message),
        terminate: () => worker.terminate(),
      };
    },
  };
}

/** The address space that a worker reserves for its code, heap, stack and allocator, with a margin. */
const WORKER_BYTES = 2 ** 28;

/**
 * The bytes left under `ulimit -v`, which only Linux enforces. They must be known beforehand: V8
 * aborts the whole process if a new worker cannot reserve its memory.
 */
async function freeAddressSpace(): Promise<number> {
  const { readFileSync } = await builtin<typeof import('node:fs')>('fs');
  try {
    const limit = /^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'));
    const used = /^VmSize:\s+(\d+) kB/m.exec(readFileSync('/proc/self/status', 'utf8'));
    return limit && used ? Number(limit[1]) - 1024 * Number(used[1]) : Infinity;
  } catch {
    return Infinity;
  }
}

/** The name is computed, so that a bundler for browsers does not try to resolve it. */
async function builtin<Module>(name: string): Promise<Module> {
  const id = `node:${name}`;
  return (process.getBuiltinModule?.(id) ??
    import(/* webpackIgnore: true */ /* @vite-ignore */ id)) as Module;
}

function browserPlatform(): Platform {
  if (typeof Worker !== 'function' || !globalThis.crossOriginIsolated) {
    throw new TwoLevelError(
      'thread-failure',
      "Threads need workers and shared memory, which browsers give only to cross-origin-isolated pages. Serve the page with the headers 'Cross-Origin-Opener-Policy: same-origin' and 'Cross-Origin-Embedder-Policy: require-corp', or solve without threads.",
    );
  }
  return {
    cores: navigator.hardwareConcurrency,
    spawn(source, { ready, lost }) {
      const url = URL.createObjectURL(
        new Blob([`(${source})(self);`], { type: 'text/javascript' }),
      );
      const worker = new Worker(url);
      worker.onmessage = ready;
      worker.onerror = ({ message }) =>
        lost(message || "it did not load; a content security policy needs 'worker-src blob:'");
      return {
        post: (message) => worker.postMessage(message),
        async terminate() {
          worker.terminate();
          URL.revokeObjectURL(url);
        },
      };
    },
  };
}
