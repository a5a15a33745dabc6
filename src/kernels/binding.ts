import type { Heap } from './heap.js';
import { FRAME, compile, isOperand } from './kernel.js';
import type { Kernel, Operand } from './kernel.js';
import type { Workspace } from './workspace.js';

// Operands are passed one by one: a rest parameter would allocate an array in every call.
type Slot = Operand | undefined;

/** A kernel with its data, over the ranges between `bounds`. See `Workspace.bind`. */
export function bindKernel<Data extends object, Operands extends Operand[]>(
  home: Workspace,
  kernel: Kernel<Data, Operands>,
  data: Data,
  bounds: readonly number[],
): (...operands: Operands) => number {
  const { sums } = kernel;
  const plain = kernel.plain as (...all: unknown[]) => number | undefined;
  const heap = home.heap && lieIn(home.heap, Object.values(data)) ? home.heap : undefined;
  const slots: Slot[] = [];
  let compiled: (() => number) | undefined;

  const call = (a: Slot, b: Slot, c: Slot, d: Slot, e: Slot, f: Slot): number => {
    slots[0] = a;
    slots[1] = b;
    slots[2] = c;
    slots[3] = d;
    slots[4] = e;
    slots[5] = f;
    if (heap && lieIn(heap, slots)) {
      compiled ??= link(home, heap, kernel, data, bounds, slots);
      if (compiled) return compiled();
    }
    if (sums !== undefined) (slots[sums] as Float64Array).fill(0);
    let total = 0;
    for (let t = 1; t < bounds.length; t++) {
      total += plain(data, bounds[t - 1], bounds[t], a, b, c, d, e, f) ?? 0;
    }
    return total;
  };
  return call as unknown as (...operands: Operands) => number;
}

/** Whether all the typed arrays among the values lie in the heap. */
function lieIn({ buffer }: Heap, values: readonly unknown[]): boolean {
  for (let v = 0; v < values.length; v++) {
    const value = values[v];
    if (ArrayBuffer.isView(value) && value.buffer !== buffer) return false;
  }
  return true;
}

/**
 * Compiles the kernel and lays out a frame for each range; nothing if the heap is full. The function
 * returned runs it on whatever is in the slots by then.
 */
function link<Data extends object, Operands extends Operand[]>(
  home: Workspace,
  heap: Heap,
  kernel: Kernel<Data, Operands>,
  data: Data,
  bounds: readonly number[],
  slots: readonly Slot[],
): (() => number) | undefined {
  const { sums = -1 } = kernel;
  const fields = Object.values(data);
  const frames = bounds.slice(1).map(() => home.f64(FRAME.data + fields.length));
  const team = frames.length > 1 ? home.team : undefined;
  const length = sums < 0 ? 0 : (slots[sums] as Float64Array).length;
  const partials = length > 0 ? team?.tools.partialSums(home, length, frames.length) : undefined;
  if (!lieIn(heap, [...frames, ...(partials?.arrays ?? [])])) return undefined;

  const words = frames.map((frame, t) => {
    const own = new Int32Array(heap.buffer, frame.byteOffset, 2 * frame.length);
    own[2 * FRAME.from] = bounds[t];
    own[2 * FRAME.to] = bounds[t + 1];
    own[2 * FRAME.sumsLength] = t === 0 || partials ? length : 0;
    fields.forEach((value, f) => (own[2 * (FRAME.data + f)] = toInteger(value)));
    return own;
  });
  const addresses = Int32Array.from(frames, toInteger);
  const module = compile(kernel, data, slots.filter(isOperand), heap.shared);
  const run = heap.entryOf(module);

  return () => {
    for (let t = 0; t < frames.length; t++) {
      pass(slots, frames[t], words[t]);
      if (!team) run(addresses[t]);
      else if (partials && t > 0) {
        words[t][2 * (FRAME.operands + sums)] = partials.arrays[t - 1].byteOffset;
      }
    }
    team?.run(heap.memory, module, addresses);
    partials?.addTo(slots[sums] as Float64Array);
    let total = 0;
    for (let t = 0; t < frames.length; t++) total += frames[t][FRAME.result];
    return total;
  };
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
