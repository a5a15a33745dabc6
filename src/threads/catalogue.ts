import type { Instance } from './board.js';
import { GENERATION } from './protocol.js';
import type { Programs } from './protocol.js';

/** How many memories and programs the workers may hold before they are told to forget them all. */
const MEMORIES_KEPT = 4;
const PROGRAMS_KEPT = 1024;
/** A solve uses some dozens of programs. A longer list is mostly of matrices that are gone. */
const PROGRAMS_RESENT = 128;

/** A kernel on a memory. */
export interface Program extends Instance {
  readonly module: WebAssembly.Module;
  /** The workers have it for as long as this is the current one. */
  generation: number;
}

interface MemoryRecord {
  readonly programs: WeakMap<WebAssembly.Module, Program>;
  /** Those that were sent in its latest generation. */
  sent: Program[];
}

/** Numbers the programs, and keeps track of those that the workers hold. */
export class Catalogue {
  private readonly memories = new WeakMap<WebAssembly.Memory, MemoryRecord>();
  private held = { generation: 0, memories: 0, programs: 0 };
  private count = 0;

  constructor(private readonly control: Int32Array) {}

  find(memory: WebAssembly.Memory, module: WebAssembly.Module): Program {
    const { programs } = this.#recordOf(memory);
    let program = programs.get(module);
    if (!program) {
      const { exports } = new WebAssembly.Instance(module, { kernel: { memory } });
      program = {
        run: exports.run as Program['run'],
        id: this.count++ | 0,
        module,
        generation: -1,
      };
      programs.set(module, program);
    }
    return program;
  }

  /**
   * The message that gives the workers a program. If they have forgotten its memory, it brings the
   * other programs of that memory too: each message of its own would make them late for a job.
   */
  admit(memory: WebAssembly.Memory, program: Program): Programs {
    const record = this.#recordOf(memory);
    const generation = this.#makeRoom(record.sent[0]?.generation);
    let batch = [program];
    if (record.sent[0]?.generation !== generation) {
      if (record.sent.length <= PROGRAMS_RESENT) batch = [...new Set([program, ...record.sent])];
      record.sent = [];
      this.held.memories++;
    }
    for (const each of batch) each.generation = generation;
    record.sent.push(...batch);
    this.held.programs += batch.length;
    return { generation, memory, modules: batch.map(({ id, module }) => [id, module]) };
  }

  /** The generation in which a memory that was last sent in `latest` can have another program. */
  #makeRoom(latest: number | undefined): number {
    const { control, held } = this;
    let generation = Atomics.load(control, GENERATION);
    const isFull =
      held.programs >= PROGRAMS_KEPT || (held.memories >= MEMORIES_KEPT && latest !== generation);
    if (isFull && held.generation === generation) Atomics.store(control, GENERATION, ++generation);
    if (held.generation !== generation) this.held = { generation, memories: 0, programs: 0 };
    return generation;
  }

  #recordOf(memory: WebAssembly.Memory): MemoryRecord {
    let record = this.memories.get(memory);
    if (!record) this.memories.set(memory, (record = { programs: new WeakMap(), sent: [] }));
    return record;
  }
}
