import type { Csr } from '../core/types.js';
import { bindKernel } from './binding.js';
import { Heap } from './heap.js';
import type { Kernel, Operand, TypedArray } from './kernel.js';
import { leaveSpareHeap, takeSpareHeap } from './spare-heap.js';
import type { Executor } from './executor.js';
import { fillLong } from './fill.js';
import { inChunks } from './chunks.js';

interface ArrayType<T> {
  new (length: number): T;
  new (buffer: ArrayBuffer, address: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** What lasts for as long as matrices are shared. */
interface Shared {
  /** The copies that kernels can reach, by their originals. */
  readonly copies: Map<TypedArray, TypedArray>;
  /** By the values of each matrix: what has been derived from it, and where that is kept. */
  readonly derived: Map<TypedArray, [home: Workspace, results: Map<unknown, unknown>]>;
}

/** Multiply-adds below which waking another thread costs more than it saves. */
const WORK_PER_THREAD = 16_000;

/**
 * Where a solver keeps its arrays and runs its kernels. A kernel runs as WebAssembly if all of its
 * arrays lie in the heap, and as its typed-array twin otherwise: so a workspace with no heap, or
 * with a full one, needs no other code. Garbage collection frees it whole.
 */
export class Workspace {
  private readonly arrays = new Set<TypedArray>();
  private readonly scopes = new Set<Workspace>();
  private full = false;

  private constructor(
    readonly heap: Heap | undefined,
    readonly executor: Executor | undefined,
    private readonly parent?: Workspace,
    private readonly shared: Shared = { copies: new Map(), derived: new Map() },
  ) {}

  /** Ordinary typed arrays, and the twins of the kernels. */
  static plain(): Workspace {
    return new Workspace(undefined, undefined);
  }

  /** SIMD kernels on a heap of up to `bytes`; a plain workspace if that cannot be had. */
  static simd(bytes: number, executor?: Executor): Workspace {
    const shared = executor !== undefined;
    const used = takeSpareHeap();
    const fits = used?.shared === shared && used.bytes >= Math.min(bytes, 4e9);
    const heap = fits ? used : Heap.create(bytes, shared);
    return new Workspace(heap, heap && executor);
  }

  /** 'mixed' once an array has found no room in the heap. */
  get kernels(): 'simd' | 'plain' | 'mixed' {
    return this.parent?.kernels ?? (!this.heap ? 'plain' : this.full ? 'mixed' : 'simd');
  }

  get threads(): number {
    return this.executor?.size ?? 1;
  }

  // New arrays hold zeros.
  f64 = (length: number): Float64Array => this.#allocate(Float64Array, length);
  f32 = (length: number): Float32Array => this.#allocate(Float32Array, length);
  i32 = (length: number): Int32Array => this.#allocate(Int32Array, length);

  /** A new array that holds anything, for a kernel that writes each element before it reads it. */
  uninitialised<T extends TypedArray>(Type: ArrayType<T>, length: number): T {
    return this.#allocate(Type, length, false);
  }

  /** Sets every element of `array`, on all threads if that pays. */
  fill<T extends TypedArray>(array: T, value: number): T {
    return (this.executor && fillLong(this, array, value)) ?? (array.fill(value) as T);
  }

  /** `array` itself if kernels can reach it where it is, and otherwise a copy that they can. */
  toHeap<T extends TypedArray>(array: T): T {
    if (!this.heap || array.buffer === this.heap.buffer) return array;
    const shared = this.shared.copies.get(array);
    if (shared && shared.buffer === this.heap.buffer && !this.arrays.has(shared)) {
      this.heap.retain(shared.byteOffset);
      this.arrays.add(shared);
    }
    if (shared) return shared as T;
    const copy = this.uninitialised(array.constructor as ArrayType<T>, array.length);
    if (copy.buffer !== this.heap.buffer) return array;
    copy.set(array);
    return copy;
  }

  /** While `work` runs, all who hold the arrays of A get one copy, which they must not write to. */
  sharing<T>(A: Csr, work: () => T): T {
    const { indptr, indices, data } = A;
    const { copies, derived } = this.shared;
    if (derived.has(data)) return work();
    const arrays = [indptr, indices, data].filter((array) => !copies.has(array));
    return this.withScope((scope) => {
      for (const array of arrays) copies.set(array, scope.toHeap(array));
      derived.set(data, [scope, new Map()]);
      try {
        return work();
      } finally {
        for (const array of arrays) copies.delete(array);
        derived.delete(data);
      }
    });
  }

  /** What `derive` makes of A. While A is shared, that is made once, and shared too. */
  derived<T>(A: Csr, derive: (home: Workspace, A: Csr) => T): T {
    const [home, results] = this.shared.derived.get(A.data) ?? [this, new Map()];
    if (!results.has(derive)) results.set(derive, derive(home, A));
    return results.get(derive) as T;
  }

  /** Runs `work` with a scope that is closed afterwards. */
  withScope<T>(work: (scope: Workspace) => T): T {
    const scope = this.scope();
    try {
      return work(scope);
    } finally {
      scope.close();
    }
  }

  /** Hands back arrays that this workspace allocated. Others are ignored. */
  release(...arrays: TypedArray[]): void {
    for (const array of arrays) if (this.arrays.delete(array)) this.heap?.free(array.byteOffset);
  }

  /** A workspace on the same heap, whose arrays can be released together. */
  scope(): Workspace {
    const scope = new Workspace(this.heap, this.executor, this, this.shared);
    this.scopes.add(scope);
    return scope;
  }

  /** Releases all arrays of this workspace and of its scopes. Its bound kernels go with them. */
  close(): void {
    for (const scope of this.scopes) scope.close();
    for (const array of this.arrays) this.release(array);
    this.parent?.scopes.delete(this);
  }

  /** Offers the heap to the next workspace, sparing it the page faults. No view may be in use. */
  retire(): void {
    if (!this.heap) return;
    this.heap.clear();
    leaveSpareHeap(this.heap);
  }

  /**
   * Bounds that share `count` items, of `work` multiply-adds in all, among as many threads as pay.
   * Each of those gets at `least` so many items, and no less work than the elements of `scratch` that
   * it needs for itself: or memory would grow with the threads.
   */
  split(count: number, work = count, scratch = 0, least = 1): number[] {
    const paying = work / Math.max(WORK_PER_THREAD, scratch);
    const parts = Math.floor(Math.min(this.threads, count / least, paying)) || 1;
    return Array.from({ length: parts + 1 }, (_, t) => Math.floor((t * count) / parts));
  }

  /** The same in smaller pieces, for a kernel that needs no scratch space and that cuts do not harm. */
  chunks(count: number, work = count): readonly number[] {
    const bounds = this.split(count, work);
    return inChunks(bounds, work);
  }

  /**
   * The kernel as a function of its operands, which must be of the same kinds in every call. It
   * covers [0, range) on this thread, or in parallel the ranges between the given bounds.
   */
  bind<Data extends object, Operands extends Operand[]>(
    kernel: Kernel<Data, Operands>,
    data: Data,
    range: number | readonly number[],
  ): (...operands: Operands) => number {
    return bindKernel(this, kernel, data, typeof range === 'number' ? [0, range] : range);
  }

  #allocate<T extends TypedArray>(Type: ArrayType<T>, length: number, zeroed = true): T {
    const clear = zeroed ? (used: Float64Array) => this.fill(used, 0) : undefined;
    const address = this.heap?.allocate(length * Type.BYTES_PER_ELEMENT, clear) ?? -1;
    if (!this.heap || address < 0) {
      this.#markFull();
      return new Type(length);
    }
    const array = new Type(this.heap.buffer, address, length);
    this.arrays.add(array);
    return array;
  }

  #markFull(): void {
    this.full = true;
    if (this.parent) this.parent.#markFull();
  }
}
