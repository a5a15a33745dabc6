import { TwoLevelError } from '../core/errors.js';
import { MOST_PIECES } from '../runtime/executor.js';
import type { Executor } from '../runtime/executor.js';
import { Board } from './board.js';
import type { Instance } from './board.js';
import { Catalogue } from './catalogue.js';
import type { Platform, Thread } from './platform.js';
import { BELL, GENERATION, LINE, POSTED, SLEEPERS } from './protocol.js';
import { workerSource } from './worker-source.js';

/** The caller cannot receive events while it waits, so silence for this long means death. */
const PATIENCE_MS = 60_000;

/** The calling side of a pool. It starts the workers, sends them programs, and posts their jobs. */
export class Dispatcher implements Executor {
  private hasChore = false;
  private readonly control = new Int32Array(new SharedArrayBuffer(4 * 2 * LINE));
  private readonly jobs: Board;
  private readonly chores: Board;
  /** What the caller is to do before it joins the next job, which makes that job a chore. */
  private work: (() => void) | undefined;
  private readonly threads: Thread[] = [];
  private readonly catalogue = new Catalogue(this.control);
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
    this.jobs = new Board(Math.max(size, MOST_PIECES), checkWait);
    this.chores = new Board(Math.max(size, MOST_PIECES), checkWait);
  }

  async start(platform: Platform): Promise<void> {
    // Results depend on the frames alone, so threads that would only take turns are not started.
    const workers = Math.min(this.size, Math.max(2, platform.cores)) - 1;
    const source = workerSource();
    const launch = (seat: number): Promise<void> =>
      new Promise((ready, reject) => {
        const lost = (cause: string): void => {
          void this.end(`A worker of the thread pool was lost: ${cause}.`);
          reject(new Error(cause));
        };
        const thread = platform.spawn(source, { ready: () => ready(), lost });
        this.threads.push(thread);
        const { control, jobs, chores } = this;
        thread.post({ control, jobs: jobs.words, chores: chores.words, seat });
      });
    try {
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
    const { control, work } = this;
    this.work = undefined;
    const board = work ? this.chores : this.jobs;
    const kept = work ? 0 : 1;
    const instance = this.#publish(memory, module);
    board.post(instance, frames, kept);
    Atomics.add(control, BELL, 1);
    if (Atomics.load(control, SLEEPERS) > 0) Atomics.notify(control, BELL);
    if (work) inAnyCase(work, () => board.finish(instance, kept));
    else board.finish(instance, kept);
  }

  meanwhile(chore: () => void, work: () => void): void {
    if (this.hasChore) {
      chore();
      return work();
    }
    this.hasChore = true;
    this.work = work;
    try {
      chore();
      // The chore was too small for a job.
      const left = this.work;
      this.work = undefined;
      left?.();
    } finally {
      this.work = undefined;
      this.hasChore = false;
    }
  }

  /** Sends the program to the workers, unless they have it. */
  #publish(memory: WebAssembly.Memory, module: WebAssembly.Module): Instance {
    const { control, catalogue } = this;
    const program = catalogue.find(memory, module);
    if (program.generation === Atomics.load(control, GENERATION)) return program;
    const message = catalogue.admit(memory, program);
    try {
      for (const thread of this.threads) thread.post(message);
    } catch (error) {
      // The workers no longer agree on how many messages there are.
      void this.end(`A worker of the thread pool could not be reached: ${String(error)}.`);
      this.checkUsable();
    }
    // A worker that looked for the message too soon would fall asleep, and wake milliseconds late.
    Atomics.add(control, POSTED, 1);
    return program;
  }
}

/** Runs `second` even if `first` throws, whose error is then the cause. */
function inAnyCase(first: () => void, second: () => void): void {
  const errors: unknown[] = [];
  for (const step of [first, second]) {
    try {
      step();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}
