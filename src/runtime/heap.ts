import { reserve } from './memory.js';
import type { Stretch } from './memory.js';
import { Emitter } from './wasm/emitter.js';

type Entry = (frame: number) => void;

/** Blocks start on a cache line. The gap keeps arrays of equal size out of the same cache sets. */
const LINE = 64;
const GAP = 5 * LINE;

/**
 * A stretch of WebAssembly memory and its first-fit allocator. Growing a memory would detach every
 * view of it, so it gets its full size at once: pages cost nothing until they are touched.
 */
export class Heap {
  readonly memory: WebAssembly.Memory;
  readonly buffer: ArrayBuffer;
  readonly bytes: number;
  private readonly instances = new WeakMap<WebAssembly.Module, Entry>();
  private readonly blocks = new Map<number, { size: number; owners: number }>();
  /** Free stretches in order of address. */
  private holes: { start: number; end: number }[] = [];
  /** Everything from here on is still zero. */
  private untouched = 0;

  private constructor(
    private readonly stretch: Stretch,
    readonly shared: boolean,
  ) {
    this.memory = stretch.memory;
    this.buffer = stretch.memory.buffer;
    this.bytes = stretch.end - stretch.start;
    this.clear();
  }

  /** A heap of about `bytes`, or nothing where SIMD code may not run or memory is refused. */
  static create(bytes: number, shared: boolean): Heap | undefined {
    try {
      const probe = new Emitter();
      probe.pair(0, 0);
      probe.compile(shared);
      return new Heap(reserve(bytes, shared), shared);
    } catch {
      return undefined;
    }
  }

  /** The function of a compiled kernel, on this memory. */
  entryOf(module: WebAssembly.Module): Entry {
    const { instances, memory } = this;
    if (!instances.has(module)) {
      const { exports } = new WebAssembly.Instance(module, { kernel: { memory } });
      instances.set(module, exports.run as Entry);
    }
    return instances.get(module) as Entry;
  }

  /** Frees every block. */
  clear(): void {
    this.blocks.clear();
    this.holes = [{ start: this.stretch.start + GAP, end: this.stretch.end }];
  }

  /**
   * The address of `bytes` bytes, or −1 if there is no room. `clear` is called on the part that has
   * been used before; the rest holds zeros.
   */
  allocate(bytes: number, clear?: (used: Float64Array) => void): number {
    const size = LINE * Math.ceil(bytes / LINE) + GAP;
    const hole = this.holes.find(({ start, end }) => end - start >= size);
    if (!hole) return -1;
    const address = hole.start;
    hole.start += size;
    this.blocks.set(address, { size, owners: 1 });
    const used = Math.min(size, this.untouched - address);
    this.untouched = Math.max(this.untouched, hole.start);
    // Shared memory is filled element by element, so the elements should be wide.
    if (used > 0) clear?.(new Float64Array(this.buffer, address, used / 8));
    return address;
  }

  /** Gives a block one more owner. It is freed when the last one lets go. */
  retain(address: number): void {
    const block = this.blocks.get(address);
    if (block) block.owners++;
  }

  free(address: number): void {
    const { holes } = this;
    const block = this.blocks.get(address);
    if (!block || --block.owners > 0) return;
    this.blocks.delete(address);
    const at = holes.findIndex(({ start }) => start > address);
    const hole = { start: address, end: address + block.size };
    const joinsNext = holes[at].start === hole.end;
    const joinsPrevious = at > 0 && holes[at - 1].end === address;
    if (joinsNext) hole.end = holes[at].end;
    if (joinsPrevious) hole.start = holes[at - 1].start;
    holes.splice(at - Number(joinsPrevious), Number(joinsNext) + Number(joinsPrevious), hole);
  }
}
