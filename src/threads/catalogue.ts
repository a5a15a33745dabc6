import { GENERATION } from './protocol.js';

/** How many memories and programs the workers may hold before they are told to drop them all. */
const MEMORIES_KEPT = 4;
const PROGRAMS_KEPT = 1024;

/** A compiled kernel on a memory. */
export interface Program {
  /** The caller's own instance. */
  readonly run: (frame: number) => void;
  /** The number by which the workers know their instances. */
  readonly id: number;
  /** The generation in which it was last sent. The workers hold only those of the current one. */
  generation: number;
}

/**
 * Numbers the programs, and keeps track of those that the workers hold. A worker cannot tell when
 * a solver has died, so it must drop everything now and then, or it would keep every memory alive.
 */
export class Catalogue {
  private readonly programs = new WeakMap<object, WeakMap<WebAssembly.Module, Program>>();
  private held = nothingHeld(0);
  private count = 0;

  constructor(private readonly control: Int32Array) {}

  find(memory: WebAssembly.Memory, module: WebAssembly.Module): Program {
    let ofMemory = this.programs.get(memory);
    if (!ofMemory) this.programs.set(memory, (ofMemory = new WeakMap()));
    let program = ofMemory.get(module);
    if (!program) {
      const { exports } = new WebAssembly.Instance(module, { kernel: { memory } });
      program = { run: exports.run as Program['run'], id: this.count++ | 0, generation: -1 };
      ofMemory.set(module, program);
    }
    return program;
  }

  /** Records that the workers are about to get the program, and starts a new generation if need be. */
  admit(memory: WebAssembly.Memory, program: Program): void {
    const { generation, memories, memoryCount, programCount } = this.held;
    const isFull =
      programCount >= PROGRAMS_KEPT || (memoryCount >= MEMORIES_KEPT && !memories.has(memory));
    // An idle worker may have started a new generation already.
    if (isFull) Atomics.compareExchange(this.control, GENERATION, generation, generation + 1);
    program.generation = Atomics.load(this.control, GENERATION);
    if (program.generation !== generation) this.held = nothingHeld(program.generation);
    const { held } = this;
    if (!held.memories.has(memory)) held.memoryCount++;
    held.memories.add(memory);
    held.programCount++;
  }
}

function nothingHeld(generation: number) {
  return { generation, memories: new WeakSet<object>(), memoryCount: 0, programCount: 0 };
}
