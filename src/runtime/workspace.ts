import { bindKernel } from './binding.js';
import type { Executor } from './executor.js';
import { Heap } from './heap.js';
import type { Kernel, Operand, TypedArray } from './kernel.js';

interface ArrayType<T> {
  new (length: number): T;
  new (buffer: ArrayBuffer, address: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** A record of arrays that several steps of a set-up read, such as a matrix. `data` identifies it. */
interface Input {
  readonly data: TypedArray;
}

/** What lasts while inputs are being shared. */
interface Shared {
  /** The copies that kernels can reach, by their originals. */
  readonly copies: Map<TypedArray, TypedArray>;
  /** By the `data` of each input: its arrays, what has been derived from it, and where both are kept. */
  readonly inputs: Map<
    TypedArray,
    { home: Workspace; arrays: TypedArray[]; results: Map<unknown, unknown> }
  >;
}

/**
 * Keeps the workspace of an array alive with it, so that its memory is not handed out again. An entry
 * is deleted when its array is freed, because the table would otherwise grow until a full collection.
 */
const homes = new WeakMap<TypedArray, Workspace>();

/** Room beside the large arrays of a part, for small ones and for the frames of its kernels. */
const SLACK_BYTES = 2 ** 20;
/** Multiply-adds below which waking another thread costs more than it saves. */
const WORK_PER_THREAD = 16_000;

/**
 * Where a solver keeps its arrays and runs its kernels. A kernel runs as WebAssembly if all of its
 * arrays lie in the heap, and as its typed-array twin otherwise: so a workspace with no heap, or
 * with a full one, needs no other code. Its memory is reused once it is retired or collected.
 */
export class Workspace {
  private readonly arrays = new Set<TypedArray>();
  private readonly scopes = new Set<Workspace>();
  private isMixed = false;

  private constructor(
    readonly heap: Heap | undefined,
    readonly executor: Executor | undefined,
    private readonly parent?: Workspace,
    private readonly shared: Shared = { copies: new Map(), inputs: new Map() },
  ) {}

  /** Ordinary typed arrays, and the twins of the kernels. */
  static plain(): Workspace {
    return new Workspace(undefined, undefined);
  }

  /**
   * SIMD kernels on a heap of `bytes`, or of at `least` so many if memory is short. The workspace is
   * a plain one if even that cannot be had.
   */
  static simd(bytes: number, executor?: Executor, least = bytes): Workspace {
    const heap = Heap.create(bytes, least, executor !== undefined);
    const workspace = new Workspace(heap, heap && executor);
    heap?.closeAfter(workspace);
    return workspace;
  }

  /** 'mixed' once an array has found no room in the heap, or a kernel could not be compiled. */
  get kernels(): 'simd' | 'plain' | 'mixed' {
    return this.parent?.kernels ?? (!this.heap ? 'plain' : this.isMixed ? 'mixed' : 'simd');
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

  /**
   * `array` itself if kernels can reach it where it is, and otherwise a copy that they can. Either
   * stays valid for as long as this workspace does, even if another one releases it.
   */
  toHeap<T extends TypedArray>(array: T): T {
    if (!this.heap) return array;
    const held = array.buffer === this.heap.buffer ? array : this.shared.copies.get(array);
    if (held?.buffer === this.heap.buffer && !this.arrays.has(held)) {
      this.heap.retain(held.byteOffset);
      this.arrays.add(held);
    }
    if (held) return held as T;
    const copy = this.uninitialised(array.constructor as ArrayType<T>, array.length);
    if (copy.buffer !== this.heap.buffer) return array;
    copy.set(array);
    return copy;
  }

  /** While `work` runs, `toHeap` gives everyone the same copy of each array of A, to read only. */
  sharing<T>(A: Input, work: () => T): T {
    const { copies, inputs } = this.shared;
    if (inputs.has(A.data)) return work();
    const home = this.scope();
    const arrays = Object.values(A).filter(
      (value) => ArrayBuffer.isView(value) && !copies.has(value as TypedArray),
    );
    inputs.set(A.data, { home, arrays, results: new Map() });
    try {
      for (const array of arrays) copies.set(array, home.toHeap(array));
      return work();
    } finally {
      this.stopSharing(A);
    }
  }

  /** Frees the shared copy of A before the work is over, once that has no more use for it. */
  stopSharing(A: Input): void {
    const { copies, inputs } = this.shared;
    const input = inputs.get(A.data);
    for (const array of input?.arrays ?? []) copies.delete(array);
    input?.home.close();
    inputs.delete(A.data);
  }

  /** What `derive` makes of A. While A is shared, that is made once, and shared too. */
  derived<T, I extends Input>(A: I, derive: (home: Workspace, A: I) => T): T {
    const { home, results } = this.shared.inputs.get(A.data) ?? { home: this, results: new Map() };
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
    for (const array of arrays) {
      if (this.arrays.delete(array) && this.heap?.free(array.byteOffset)) homes.delete(array);
    }
  }

  /** A workspace on the same heap, whose arrays can be released together. */
  scope(): Workspace {
    const scope = new Workspace(this.heap, this.executor, this, this.shared);
    this.scopes.add(scope);
    return scope;
  }

  /**
   * A scope with room for `bytes`, for a part whose kernels touch no arrays but its own. It gets a
   * heap of its own unless it would leave at least as much room on this one.
   */
  scopeWithRoom(bytes: number): Workspace {
    const isCramped = this.heap !== undefined && this.heap.room < 2 * bytes;
    const heap = isCramped
      ? Heap.create(bytes + SLACK_BYTES, bytes, this.heap.arena.shared)
      : undefined;
    if (!heap) return this.scope();
    const scope = new Workspace(heap, this.executor, this);
    heap.closeAfter(scope);
    this.scopes.add(scope);
    return scope;
  }

  /** Releases all arrays of this workspace and of its scopes. Its bound kernels go with them. */
  close(): void {
    for (const scope of this.scopes) scope.close();
    for (const array of this.arrays) this.release(array);
    this.parent?.scopes.delete(this);
    if (this.parent && this.heap !== this.parent.heap) this.heap?.close();
  }

  /** Offers the memory to the next workspace at once, sparing it the page faults. No array may be in use. */
  retire(): void {
    for (const scope of this.scopes) scope.retire();
    for (const array of this.arrays) homes.delete(array);
    if (this.heap !== this.parent?.heap) this.heap?.close();
  }

  /**
   * Bounds that divide `count` items, of `work` multiply-adds in all, among as many threads as pay.
   * Each thread gets at `least` so many items. If each needs `scratch` elements for itself, it also
   * gets at least that much work, so that memory does not grow with the number of threads.
   */
  split(count: number, work = count, scratch = 0, least = 1): number[] {
    const paying = work / Math.max(WORK_PER_THREAD, scratch);
    const parts = Math.floor(Math.min(this.threads, count / least, paying)) || 1;
    return Array.from({ length: parts + 1 }, (_, t) => Math.floor((t * count) / parts));
  }

  /**
   * The kernel as a function of its operands, which must be of the same kinds in every call. Given a
   * count, it covers [0, count) on this thread. Given bounds, it is a parallel loop over the ranges
   * between them, and returns the sum of their results.
   */
  bind<Data extends object, Operands extends Operand[]>(
    kernel: Kernel<Data, Operands>,
    data: Data,
    range: number | readonly number[],
  ): (...operands: Operands) => number {
    return bindKernel(this, kernel, data, typeof range === 'number' ? [0, range] : range);
  }

  markMixed(): void {
    this.isMixed = true;
    this.parent?.markMixed();
  }

  #allocate<T extends TypedArray>(Type: ArrayType<T>, length: number, zeroed = true): T {
    const address = this.heap?.allocate(length * Type.BYTES_PER_ELEMENT, zeroed) ?? -1;
    if (!this.heap || address < 0) {
      this.markMixed();
      return new Type(length);
    }
    const array = new Type(this.heap.buffer, address, length);
    this.arrays.add(array);
    homes.set(array, this);
    return array;
  }
}
