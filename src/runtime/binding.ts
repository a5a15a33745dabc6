import type { Heap } from './heap.js';
import { FRAME, compile, isOperand } from './kernel.js';
import type { Kernel, Operand } from './kernel.js';
import type { Workspace } from './workspace.js';
import { inParallel } from './in-parallel.js';

// Operands are passed one by one: a rest parameter would allocate an array in every call.
type Slot = Operand | undefined;

/** A kernel with its data, over the ranges between `bounds`. */
interface Binding {
  readonly home: Workspace;
  /** Missing unless all of the data lies in it. */
  readonly heap: Heap | undefined;
  readonly kernel: Kernel<object, Operand[]>;
  readonly data: object;
  readonly bounds: readonly number[];
  readonly slots: Slot[];
  /** Runs the compiled kernel on whatever is in the slots. */
  compiled: (() => number) | undefined;
}

/**
 * See `Workspace.bind`. Every call passes through bound functions only: V8 would optimise a closure
 * again for each solver, on a core that the threads need.
 */
export function bindKernel<Data extends object, Operands extends Operand[]>(
  home: Workspace,
  kernel: Kernel<Data, Operands>,
  data: Data,
  bounds: readonly number[],
): (...operands: Operands) => number {
  const heap = home.heap && lieIn(home.heap, Object.values(data)) ? home.heap : undefined;
  const binding: Binding = { home, heap, kernel, data, bounds, slots: [], compiled: undefined };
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
    const compiled = (binding.compiled ??= link(binding, heap));
    if (compiled) return compiled();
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

/** Compiles the kernel and lays out a frame for each range; nothing if the heap is full. */
function link({ home, kernel, data, bounds, slots }: Binding, heap: Heap): Binding['compiled'] {
  const { sums = -1 } = kernel;
  const fields = Object.values(data);
  const frames = bounds.slice(1).map(() => home.f64(FRAME.data + fields.length));
  if (!lieIn(heap, frames)) return undefined;

  const words = frames.map((frame, t) => {
    const own = new Int32Array(heap.buffer, frame.byteOffset, 2 * frame.length);
    own[2 * FRAME.from] = bounds[t];
    own[2 * FRAME.to] = bounds[t + 1];
    if (t === 0 && sums >= 0) own[2 * FRAME.sumsLength] = (slots[sums] as Float64Array).length;
    fields.forEach((value, f) => (own[2 * (FRAME.data + f)] = toInteger(value)));
    return own;
  });
  const module = compile(kernel, data, slots.filter(isOperand), heap.shared);
  const addresses = Int32Array.from(frames, toInteger);
  const execute =
    home.executor && frames.length > 1
      ? inParallel(home, module, addresses, words, sums)
      : inTurn.bind(null, heap.entryOf(module), addresses);
  return execute && runFrames.bind(null, frames, words, slots, execute);
}

function inTurn(run: (frame: number) => void, addresses: Int32Array): void {
  for (let t = 0; t < addresses.length; t++) run(addresses[t]);
}

function runFrames(
  frames: readonly Float64Array[],
  words: readonly Int32Array[],
  slots: readonly Slot[],
  execute: (slots: readonly Slot[]) => void,
): number {
  for (let t = 0; t < frames.length; t++) pass(slots, frames[t], words[t]);
  execute(slots);
  let total = 0;
  for (let t = 0; t < frames.length; t++) total += frames[t][FRAME.result];
  return total;
}

/** Writes the operands to a frame, of which `words` is another view. */
function pass(slots: readonly Slot[], frame: Float64Array, words: Int32Array): void {
  for (let o = 0; o < slots.length; o++) {
    const value = slots[o];
    if (typeof value === 'number') frame[FRAME.operands + o] = value;
    else if (value) words[2 * (FRAME.operands + o)] = value.byteOffset;
  }
}

/** Numbers travel as they are, arrays as their address. */
function toInteger(value: unknown): number {
  if (typeof value === 'number') return value;
  return ArrayBuffer.isView(value) ? value.byteOffset | 0 : 0;
}
