import { TwoLevelError } from '../core/errors.js';
import { MOST_FRAMES } from '../runtime/executor.js';
import type { Executor } from '../runtime/executor.js';
import { Catalogue } from './catalogue.js';
import type { Program } from './catalogue.js';
import { JobSlot } from './job-slot.js';
import type { Platform, Thread } from './platform.js';
import { FRAMES, GENERATION, LINE, POSTED } from './protocol.js';
import { workerSource } from './worker-source.js';

/** The caller cannot receive events while it waits, so a worker this late is taken for dead. */
const PATIENCE_MS = 60_000;

/** The calling side of a pool. It starts the workers, sends them programs, and posts their jobs. */
export class Dispatcher implements Executor {
  private readonly control: Int32Array;
  private readonly slot: JobSlot;
  private readonly catalogue: Catalogue;
  private readonly threads: Thread[] = [];
  /** Why the pool can no longer be used. */
  private ended: string | undefined;

  constructor(
    readonly size: number,
    patience = PATIENCE_MS,
  ) {
    const checkWait = (waited: number): void => {
      if (waited > patience) {
        void this.end(`A worker of the thread pool has not answered for ${patience / 1000} s.`);
      }
      this.checkUsable();
    };
    const words = FRAMES + LINE * Math.max(size, MOST_FRAMES);
    this.control = new Int32Array(new SharedArrayBuffer(4 * words));
    this.slot = new JobSlot(this.control, checkWait);
    this.catalogue = new Catalogue(this.control);
  }

  async start(platform: Platform): Promise<void> {
    // Results depend on the frames alone, so threads that would only take turns are not started.
    const wanted = Math.min(this.size, Math.max(2, platform.cores)) - 1;
    const workers = Math.min(wanted, Math.floor(platform.room ?? Infinity));
    const source = workerSource();
    const launch = (position: number): Promise<void> =>
      new Promise((ready, reject) => {
        const lost = (cause: string): void => {
          void this.end(`A worker of the thread pool was lost: ${cause}.`);
          reject(new Error(cause));
        };
        const thread = platform.spawn(source, { ready: () => ready(), lost });
        this.threads.push(thread);
        thread.post({ control: this.control, position });
      });
    try {
      if (wanted > 0 && workers < 1)
        throw new Error('the limit on virtual memory leaves no room for it');
      await Promise.all(Array.from({ length: workers }, (_, w) => launch((w + 1) / (workers + 1))));
    } catch (error) {
      const message = `A worker could not be started: ${(error as Error).message}.`;
      await this.end(message);
      throw new TwoLevelError('thread-failure', `${message} Solve without threads.`);
    }
  }

  /** Stops the workers. From now on, using the pool throws an error that gives this reason. */
  async end(reason: string): Promise<void> {
    this.ended ??= reason;
    await Promise.all(this.threads.splice(0).map((thread) => thread.terminate()));
  }

  checkUsable(): void {
    if (this.ended === undefined) return;
    throw new TwoLevelError(
      'thread-failure',
      `${this.ended} Create a new pool and a new solver, or solve without threads.`,
    );
  }

  run(memory: WebAssembly.Memory, module: WebAssembly.Module, frames: Int32Array): void {
    this.checkUsable();
    const program = this.#publish(memory, module);
    this.slot.post(program, frames);
    this.slot.finish(program);
  }

  /** Sends the program to the workers, unless they have it. */
  #publish(memory: WebAssembly.Memory, module: WebAssembly.Module): Program {
    const { control, catalogue } = this;
    const program = catalogue.find(memory, module);
    if (program.generation === Atomics.load(control, GENERATION)) return program;
    catalogue.admit(memory, program);
    const message = { id: program.id, generation: program.generation, memory, module };
    try {
      for (const thread of this.threads) thread.post(message);
    } catch (error) {
      // The workers no longer agree on how many messages there are.
      void this.end(`A worker of the thread pool could not be reached: ${String(error)}.`);
      this.checkUsable();
    }
    // Counted only now: a worker that looked for the message too soon would wake milliseconds late.
    Atomics.add(control, POSTED, 1);
    return program;
  }
}
