import type { Heap } from './heap.js';
import { FRAME, compile, isOperand } from './kernel.js';
import type { Kernel, Operand, TypedArray } from './kernel.js';
import type { Team } from './team.js';

/** What a binding needs from the workspace that it belongs to. */
interface Home {
  readonly heap: Heap | undefined;
  readonly team: Team | undefined;
  f64(length: number): Float64Array;
  split(count: number): number[];
}

// Operands are passed one by one: a rest parameter would allocate an array in every call.
type Slot = Operand | undefined;
type Call = (a: Slot, b: Slot, c: Slot, d: Slot, e: Slot, f: Slot) => number;

/** A kernel with its data, over the ranges between `bounds`. See `Workspace.bind`. */
export function bindKernel<Data extends object, Operands extends Operand[]>(
  home: Home,
  kernel: Kernel<Data, Operands>,
  data: Data,
  bounds: readonly number[],
): (...operands: Operands) => number {
  const { sums } = kernel;
  const plain = kernel.plain as (...all: unknown[]) => number | undefined;
  const buffer = home.heap?.buffer;
  const isResident = (value: unknown): boolean =>
    typeof value !== 'object' || !ArrayBuffer.isView(value) || value.buffer === buffer;
  const heap = Object.values(data).every(isResident) ? home.heap : undefined;
  let compiled: Call | undefined;

  const call: Call = (a, b, c, d, e, f) => {
    const resident = heap && isResident(a) && isResident(b) && isResident(c);
    if (resident && isResident(d) && isResident(e) && isResident(f)) {
      compiled ??= link(home, heap, kernel, data, bounds, [a, b, c, d, e, f].filter(isOperand));
      if (compiled) return compiled(a, b, c, d, e, f);
    }
    if (sums !== undefined) arrayAt(sums, a, b, c, d, e, f).fill(0);
    let total = 0;
    for (let t = 1; t < bounds.length; t++) {
      total += plain(data, bounds[t - 1], bounds[t], a, b, c, d, e, f) ?? 0;
    }
    return total;
  };
  return call as unknown as (...operands: Operands) => number;
}

/** Compiles the kernel and lays out a frame for each range; nothing if the heap is full. */
function link<Data extends object, Operands extends Operand[]>(
  home: Home,
  heap: Heap,
  kernel: Kernel<Data, Operands>,
  data: Data,
  bounds: readonly number[],
  operands: readonly Operand[],
): Call | undefined {
  const { memory, buffer, shared } = heap;
  const { team } = home;
  const { sums } = kernel;
  const fields = Object.values(data);
  const frames = bounds.slice(1).map(() => home.f64(FRAME.data + fields.length));
  // Ranges that run side by side add into arrays of their own, which share no cache line.
  const count = frames.length;
  const isParallel = team && count > 1;
  const length = isParallel && sums !== undefined ? (operands[sums] as TypedArray).length : 0;
  const stride = length && length + 8;
  const partials = length > 0 ? home.f64(count * stride) : frames[0];
  if ([...frames, partials].some((array) => array.buffer !== buffer)) return undefined;
  const addUp =
    isParallel &&
    length > 0 &&
    bindKernel(home, team.tools.partialSumsKernel, { partials, stride, count }, home.split(length));
  const words = frames.map((frame) => new Int32Array(buffer, frame.byteOffset, 2 * frame.length));
  words.forEach((frame, t) => {
    frame[2 * FRAME.from] = bounds[t];
    frame[2 * FRAME.to] = bounds[t + 1];
    fields.forEach((value, f) => (frame[2 * (FRAME.data + f)] = toInteger(value)));
  });
  const pass = (position: number, value: Slot): void => {
    const slot = FRAME.operands + position;
    if (typeof value === 'number') {
      for (let t = 0; t < count; t++) frames[t][slot] = value;
    } else if (value) {
      const isPartial = addUp && position === sums;
      const address = (isPartial ? partials : value).byteOffset;
      for (let t = 0; t < count; t++)
        words[t][2 * slot] = address + (isPartial ? 8 * t * stride : 0);
    }
  };
  const addresses = Int32Array.from(frames, toInteger);
  const module = compile(kernel, data, operands, shared);
  const run = heap.entryOf(module);

  return (a, b, c, d, e, f) => {
    pass(0, a);
    pass(1, b);
    pass(2, c);
    pass(3, d);
    pass(4, e);
    pass(5, f);
    const target = sums === undefined ? undefined : arrayAt(sums, a, b, c, d, e, f);
    if (!addUp) target?.fill(0);
    if (isParallel) team.run(memory, module, addresses);
    else for (let t = 0; t < count; t++) run(addresses[t]);
    if (addUp && target) addUp(target);
    let total = 0;
    for (let t = 0; t < count; t++) total += frames[t][FRAME.result];
    return total;
  };
}

/** Numbers travel as they are, arrays as their address. */
function toInteger(value: unknown): number {
  if (typeof value === 'number') return value;
  return ArrayBuffer.isView(value) ? value.byteOffset | 0 : 0;
}

function arrayAt(at: number, a: Slot, b: Slot, c: Slot, d: Slot, e: Slot, f: Slot): Float64Array {
  return (
    at < 3 ? (at === 0 ? a : at === 1 ? b : c) : at === 3 ? d : at === 4 ? e : f
  ) as Float64Array;
}
