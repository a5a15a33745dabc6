import { findArena, offerArena } from './arena-pool.js';
import { blockSize } from './arena.js';
import type { Arena } from './arena.js';

/**
 * Closes the heaps of an arena whose owners have been collected. Each arena has a registry of its
 * own, because a common one would keep every arena alive until the current task ends.
 */
const registries = new WeakMap<Arena, FinalizationRegistry<Heap>>();

/** One solver's part of an arena: the blocks that it holds, up to a quota of `bytes`. */
export class Heap {
  readonly buffer: ArrayBuffer;
  private readonly blocks = new Map<number, { size: number; owners: number }>();
  private used = 0;
  private isClosed = false;

  private constructor(
    readonly arena: Arena,
    readonly bytes: number,
  ) {
    this.buffer = arena.buffer;
    arena.promised += bytes;
  }

  /**
   * A heap of `bytes`, or a smaller one of at `least` so many if memory is short. There is none where
   * SIMD code may not run or all memory is refused.
   */
  static create(bytes: number, least: number, shared: boolean): Heap | undefined {
    const arena = findArena(bytes, least, shared);
    return arena && new Heap(arena, Math.min(bytes, arena.buffer.byteLength));
  }

  /** Closes the heap once the garbage collector has taken `owner`. */
  closeAfter(owner: object): void {
    const registry = registries.get(this.arena) ?? new FinalizationRegistry(closeHeap);
    registries.set(this.arena, registry);
    registry.register(owner, this, this);
  }

  /** What is left of the quota. */
  get room(): number {
    return this.bytes - this.used;
  }

  /** The address of `bytes` bytes, or −1 if there is no room. */
  allocate(bytes: number, zeroed = false): number {
    const { arena } = this;
    const [size, touched] = [blockSize(bytes), arena.touched];
    const address = size <= this.room && !this.isClosed ? arena.take(size) : -1;
    if (address < 0) return -1;
    this.used += size;
    this.blocks.set(address, { size, owners: 1 });
    const used = Math.min(size, touched - address);
    // Untouched pages hold zeros already. Shared memory is filled by elements, so those are wide.
    if (zeroed && used > 0) new Float64Array(this.buffer, address, used / 8).fill(0);
    return address;
  }

  /** Gives a block one more owner. It is freed when the last one lets go. */
  retain(address: number): void {
    const block = this.blocks.get(address);
    if (block) block.owners++;
  }

  /** Lets go of a block. Returns whether that was its last owner. */
  free(address: number): boolean {
    const block = this.blocks.get(address);
    if (!block || --block.owners > 0) return false;
    this.blocks.delete(address);
    this.used -= block.size;
    this.arena.giveBack(address, block.size);
    return true;
  }

  /** Frees every block, and offers the room to later heaps. */
  close(): void {
    const { arena, blocks } = this;
    if (this.isClosed) return;
    this.isClosed = true;
    registries.get(arena)?.unregister(this);
    for (const [address, { size }] of blocks) arena.giveBack(address, size);
    blocks.clear();
    arena.promised -= this.bytes;
    offerArena(arena);
  }
}

function closeHeap(heap: Heap): void {
  heap.close();
}
