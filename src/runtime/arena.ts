type Entry = (frame: number) => void;

/**
 * A WebAssembly memory and its first-fit allocator. Growing a memory would detach every view of it,
 * so it has its full size from the start: pages cost nothing until they are touched.
 */
export class Arena {
  readonly buffer: ArrayBuffer;
  /** The bytes that have been promised to heaps, whether or not they use them. */
  promised = 0;
  /** From this address on, the memory has never been used and still holds zeros. */
  touched = 0;
  /** The free ranges in order of address. */
  private readonly holes: { start: number; end: number }[];
  private readonly instances = new WeakMap<WebAssembly.Module, Entry>();

  constructor(
    readonly memory: WebAssembly.Memory,
    readonly shared: boolean,
  ) {
    this.buffer = memory.buffer;
    // Kernels may read a little before an array, so nothing starts at address 0.
    this.holes = [{ start: GAP, end: this.buffer.byteLength }];
  }

  /** The bytes that have not been promised yet. */
  get room(): number {
    return this.buffer.byteLength - this.promised;
  }

  /** The function of a compiled kernel, on this memory; nothing if the engine refuses it. */
  entryOf(module: WebAssembly.Module): Entry | undefined {
    const { instances, memory } = this;
    if (instances.has(module)) return instances.get(module);
    try {
      const { exports } = new WebAssembly.Instance(module, { kernel: { memory } });
      instances.set(module, exports.run as Entry);
      return exports.run as Entry;
    } catch {
      return undefined;
    }
  }

  /** The address of a block of this size, or −1 if no hole is large enough. */
  take(size: number): number {
    const hole = this.holes.find(({ start, end }) => end - start >= size);
    if (!hole) return -1;
    hole.start += size;
    this.touched = Math.max(this.touched, hole.start);
    return hole.start - size;
  }

  giveBack(address: number, size: number): void {
    const { holes } = this;
    const at = holes.findIndex(({ start }) => start > address);
    const hole = { start: address, end: address + size };
    const joinsNext = holes[at].start === hole.end;
    const joinsPrevious = at > 0 && holes[at - 1].end === address;
    if (joinsNext) hole.end = holes[at].end;
    if (joinsPrevious) hole.start = holes[at - 1].start;
    holes.splice(at - Number(joinsPrevious), Number(joinsNext) + Number(joinsPrevious), hole);
  }
}

/** Blocks start on a cache line. The gap keeps arrays of equal size out of the same cache sets. */
const LINE = 64;
const GAP = 5 * LINE;

/** The size of the block that holds an array of so many bytes. */
export function blockSize(bytes: number): number {
  return LINE * Math.ceil(bytes / LINE) + GAP;
}
