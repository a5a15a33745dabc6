import { TwoLevelError } from '../core/errors.js';
import type { Team } from '../kernels/team.js';
import { TEAM_TOOLS } from '../kernels/team-tools.js';
import type { Platform, Thread } from './platform.js';
import { CALLER_SLEEPS, CLAIMED, COUNT, DONE, GENERATION, JOB, LINE } from './protocol.js';
import { POSTED, PROGRAM, SLEEPERS, SLOTS, SPINS, TRAPPED } from './protocol.js';
import { workerSource } from './worker-source.js';

/** How many memories and programs the workers may hold before they are told to forget them all. */
const MEMORIES_KEPT = 4;
const PROGRAMS_KEPT = 1024;

/** The caller cannot receive events while it waits, so silence for this long means death. */
const PATIENCE_MS = 60_000;
const NAP_MS = 50;

/** The caller's instance of a program, and the name under which the workers know theirs. */
interface Instance {
  readonly run: (frame: number) => void;
  id: number;
  generation: number;
}

interface MemoryRecord {
  readonly instances: WeakMap<WebAssembly.Module, Instance>;
  generation: number;
}

/**
 * The calling side of a pool. It offers the frames of a job to whichever thread is free, itself
 * included, so it never waits for a worker that is asleep, busy or has yet to get the program.
 */
export class Dispatcher implements Team {
  readonly tools = TEAM_TOOLS;
  private readonly control: Int32Array;
  private readonly threads: Thread[] = [];
  private readonly memories = new WeakMap<WebAssembly.Memory, MemoryRecord>();
  private held = { generation: 0, memories: 0, programs: 0 };
  private job = 0;
  private maySleep = true;
  /** Why the pool can no longer be used. */
  private ended: string | undefined;

  constructor(
    readonly size: number,
    private readonly patience = PATIENCE_MS,
  ) {
    this.control = new Int32Array(new SharedArrayBuffer(4 * (SLOTS + size * LINE)));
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
        thread.post({ control: this.control, seat });
      });
    try {
      await Promise.all(Array.from({ length: workers }, (_, w) => launch(w + 1)));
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
    const { control } = this;
    const { run, id } = this.#publish(memory, module);
    const job = (this.job = (this.job % 2 ** 30) + 1);
    const count = frames.length;
    control[PROGRAM] = id;
    control[COUNT] = count;
    for (let t = 0; t < count; t++) {
      control[SLOTS + t * LINE + 1] = frames[t];
      control[SLOTS + t * LINE] = t === 0 ? CLAIMED : job;
    }
    Atomics.store(control, JOB, job);
    if (Atomics.load(control, SLEEPERS) > 0) Atomics.notify(control, JOB);

    for (let t = 0; t < count; t++) {
      const slot = SLOTS + t * LINE;
      if (t > 0 && Atomics.compareExchange(control, slot, job, CLAIMED) !== job) continue;
      try {
        run(frames[t]);
        control[slot] = DONE;
      } catch {
        control[slot] = TRAPPED;
      }
    }
    // Even after a trap, no thread may be left writing to the memory.
    let trapped = false;
    for (let t = 0; t < count; t++) if (this.#outcome(SLOTS + t * LINE) === TRAPPED) trapped = true;
    if (trapped) {
      throw new TwoLevelError(
        'thread-failure',
        'A kernel trapped on a thread of the pool. This is a fault in twolevel: please report it, and solve without threads meanwhile.',
      );
    }
  }

  /** Sends the program to the workers, unless they have it. */
  #publish(memory: WebAssembly.Memory, module: WebAssembly.Module): Instance {
    const { control } = this;
    let record = this.memories.get(memory);
    if (!record) this.memories.set(memory, (record = { instances: new WeakMap(), generation: -1 }));
    let instance = record.instances.get(module);
    if (!instance) {
      const { exports } = new WebAssembly.Instance(module, { kernel: { memory } });
      instance = { run: exports.run as Instance['run'], id: 0, generation: -1 };
      record.instances.set(module, instance);
    }
    let generation = Atomics.load(control, GENERATION);
    if (instance.generation === generation) return instance;

    const { memories, programs } = this.held;
    const full =
      programs >= PROGRAMS_KEPT || (memories >= MEMORIES_KEPT && record.generation !== generation);
    if (full && this.held.generation === generation) {
      Atomics.store(control, GENERATION, ++generation);
    }
    if (this.held.generation !== generation) this.held = { generation, memories: 0, programs: 0 };
    if (record.generation !== generation) this.held.memories++;
    this.held.programs++;
    record.generation = instance.generation = generation;
    const id = (instance.id = control[POSTED]);
    try {
      for (const thread of this.threads) thread.post({ id, generation, memory, module });
    } catch (error) {
      // The workers no longer agree on which program has this number.
      void this.end(`A worker of the thread pool could not be reached: ${String(error)}.`);
      this.checkUsable();
    }
    // A worker that looked for the message too soon would fall asleep, and wake milliseconds late.
    Atomics.store(control, POSTED, id + 1);
    return instance;
  }

  /** Waits for the thread that claimed a frame. */
  #outcome(slot: number): number {
    const { control } = this;
    for (let spin = 0; spin < SPINS; spin++) {
      const state = Atomics.load(control, slot);
      if (state !== CLAIMED) return state;
    }
    Atomics.store(control, CALLER_SLEEPS, 1);
    for (let waited = 0; Atomics.load(control, slot) === CLAIMED; waited += NAP_MS) {
      // Naps are counted rather than timed: a machine that was suspended has lost no worker.
      if (waited > this.patience) {
        void this.end(
          `A worker of the thread pool has not answered for ${this.patience / 1000} s.`,
        );
        this.checkUsable();
      }
      this.#nap(slot);
    }
    Atomics.store(control, CALLER_SLEEPS, 0);
    return Atomics.load(control, slot);
  }

  #nap(slot: number): void {
    try {
      if (this.maySleep) return void Atomics.wait(this.control, slot, CLAIMED, NAP_MS);
    } catch {
      // The main thread of a page may not sleep.
      this.maySleep = false;
    }
    const until = performance.now() + NAP_MS;
    while (Atomics.load(this.control, slot) === CLAIMED && performance.now() < until);
  }
}
