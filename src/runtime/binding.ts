import type { Executor } from './executor.js';
import type { Heap } from './heap.js';
import { FRAME, compile, isOperand } from './kernel.js';
import type { Kernel, Operand } from './kernel.js';
import { partialSumsKernel } from './partial-sums.js';

/** What a bound kernel needs of the workspace that it runs in. */
export interface Host {
  readonly heap: Heap | undefined;
  readonly executor: Executor | undefined;
  f64(length: number): Float64Array;
  uninitialised(Type: Float64ArrayConstructor, length: number): Float64Array;
  split(count: number): number[];
  /** Records that something runs on the typed-array twins although there is a heap. */
  markMixed(): void;
}

// Operands are passed one by one: a rest parameter would allocate an array in every call.
type Slot = Operand | undefined;

/** A kernel with its data, over the ranges between `bounds`. */
interface Binding {
  readonly host: Host;
  readonly kernel: Kernel<object, Operand[]>;
  readonly data: object;
  readonly bounds: readonly number[];
  /** The operands of the current call. */
  readonly slots: Slot[];
  /** Missing unless all of the data lies in it and the kernel can be compiled. */
  heap: Heap | undefined;
  linked?: Linked;
}

/** A compiled kernel with a frame of arguments for each range. */
interface Linked {
  readonly module: WebAssembly.Module;
  readonly run: (frame: number) => void;
  /** The frames as doubles, as integers, and by their addresses. */
  readonly frames: readonly Float64Array[];
  readonly words: readonly Int32Array[];
  readonly addresses: Int32Array;
  /** Missing if the ranges run in turn on the calling thread. */
  readonly executor: Executor | undefined;
  /** The addresses of the sums of all ranges but the first, and how to add them to the result. */
  readonly partials?: { addresses: number[]; addTo(result: Float64Array): void };
}

/**
 * See `Workspace.bind`. It returns a bound function and not a closure, which V8 would optimise anew
 * for each solver.
 */
export function bindKernel<Data extends object, Operands extends Operand[]>(
  host: Host,
  kernel: Kernel<Data, Operands>,
  data: Data,
  bounds: readonly number[],
): (...operands: Operands) => number {
  const heap = host.heap && lieIn(host.heap, Object.values(data)) ? host.heap : undefined;
  const binding: Binding = { host, kernel, data, bounds, slots: [], heap, linked: undefined };
  return call.bind(null, binding) as unknown as (...operands: Operands) => number;
}

function call(binding: Binding, a: Slot, b: Slot, c: Slot, d: Slot, e: Slot, f: Slot): number {
  const { heap, kernel, data, bounds, slots } = binding;
  slots[0] = a;
  slots[1] = b;
  slots[2] = c;
  slots[3] = d;
  slots[4] = e;
  slots[5] = f;
  if (heap && lieIn(heap, slots)) {
    const linked = (binding.linked ??= link(binding, heap));
    if (linked) return runLinked(linked, heap, slots, kernel.sums ?? -1);
    binding.heap = undefined;
    binding.host.markMixed();
  }
  const plain = kernel.plain as (...all: unknown[]) => number | undefined;
  if (kernel.sums !== undefined) (slots[kernel.sums] as Float64Array).fill(0);
  let total = 0;
  for (let t = 1; t < bounds.length; t++) {
    total += plain(data, bounds[t - 1], bounds[t], a, b, c, d, e, f) ?? 0;
  }
  return total;
}

/** Whether all the typed arrays among the values lie in the heap. */
function lieIn({ buffer }: Heap, values: readonly unknown[]): boolean {
  for (let v = 0; v < values.length; v++) {
    const value = values[v];
    if (ArrayBuffer.isView(value) && value.buffer !== buffer) return false;
  }
  return true;
}

/** Compiles the kernel and lays out its frames. Fails if the engine refuses or the heap is full. */
function link({ host, kernel, data, bounds, slots }: Binding, heap: Heap): Linked | undefined {
  const module = compile(kernel, data, slots.filter(isOperand), heap.arena.shared);
  const run = module && heap.arena.entryOf(module);
  if (!module || !run) return undefined;

  const fields = Object.values(data);
  const frames = bounds.slice(1).map(() => host.f64(FRAME.data + fields.length));
  const executor = frames.length > 1 ? host.executor : undefined;
  const sumsLength = (slots[kernel.sums ?? -1] as Float64Array | undefined)?.length ?? 0;
  // Ranges that run side by side add to arrays of their own, a cache line apart.
  const [count, stride] = [executor && sumsLength > 0 ? frames.length - 1 : 0, sumsLength + 8];
  const all = count > 0 ? host.uninitialised(Float64Array, count * stride) : undefined;
  if (!lieIn(heap, [...frames, all])) return undefined;

  const words = frames.map((frame, t) => {
    const own = new Int32Array(heap.buffer, frame.byteOffset, 2 * frame.length);
    own[2 * FRAME.from] = bounds[t];
    own[2 * FRAME.to] = bounds[t + 1];
    if (t === 0 || all) own[2 * FRAME.sumsLength] = sumsLength;
    fields.forEach((value, f) => (own[2 * (FRAME.data + f)] = toInteger(value)));
    return own;
  });
  const partials = all && {
    addresses: Array.from({ length: count }, (_, t) => all.byteOffset + 8 * t * stride),
    addTo: bindKernel(host, partialSumsKernel, { all, stride, count }, host.split(sumsLength)),
  };
  const addresses = new Int32Array(frames.map(toInteger));
  return { module, run, frames, words, addresses, executor, partials };
}

/** `sums` is the position of the operand that all ranges add to. */
function runLinked(linked: Linked, heap: Heap, slots: readonly Slot[], sums: number): number {
  const { frames, words, addresses, executor, partials } = linked;
  for (let t = 0; t < frames.length; t++) {
    for (let o = 0; o < slots.length; o++) {
      const value = slots[o];
      if (typeof value === 'number') frames[t][FRAME.operands + o] = value;
      else if (value) words[t][2 * (FRAME.operands + o)] = value.byteOffset;
    }
    if (partials && t > 0) words[t][2 * (FRAME.operands + sums)] = partials.addresses[t - 1];
  }
  if (executor) executor.run(heap.arena.memory, linked.module, addresses);
  else for (let t = 0; t < addresses.length; t++) linked.run(addresses[t]);
  partials?.addTo(slots[sums] as Float64Array);
  let total = 0;
  for (let t = 0; t < frames.length; t++) total += frames[t][FRAME.result];
  return total;
}

/** Numbers travel as they are, arrays as their address. */
function toInteger(value: unknown): number {
  if (typeof value === 'number') return value;
  return ArrayBuffer.isView(value) ? value.byteOffset | 0 : 0;
}
