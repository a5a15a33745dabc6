import type { Heap } from './heap.js';
import { FRAME, compile, isOperand } from './kernel.js';
import type { Kernel, Operand, TypedArray } from './kernel.js';
import type { Team } from './team.js';

/** What a binding needs from the workspace that it belongs to. */
interface Home {
  readonly heap: Heap | undefined;
  readonly team: Team | undefined;
  f64(length: number): Float64Array;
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
    if (sums !== undefined) arrayAt(sums, a, b, c, d, e, f).fill(0);
    const resident = heap && isResident(a) && isResident(b) && isResident(c);
    if (resident && isResident(d) && isResident(e) && isResident(f)) {
      compiled ??= link(home, heap, kernel, data, bounds, [a, b, c, d, e, f].filter(isOperand));
      if (compiled) return compiled(a, b, c, d, e, f);
    }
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
  // Threads other than the first add into arrays of their own.
  const partials =
    sums === undefined || !team
      ? []
      : frames.slice(1).map(() => home.f64((operands[sums] as TypedArray).length));
  if ([...frames, ...partials].some((array) => array.buffer !== buffer)) return undefined;
  const words = frames.map((frame) => new Int32Array(buffer, frame.byteOffset, 2 * frame.length));
  words.forEach((frame, t) => {
    frame[2 * FRAME.from] = bounds[t];
    frame[2 * FRAME.to] = bounds[t + 1];
    fields.forEach((value, f) => (frame[2 * (FRAME.data + f)] = toInteger(value)));
  });
  const pass = (t: number, position: number, value: Slot): void => {
    if (typeof value === 'number') frames[t][FRAME.operands + position] = value;
    else if (value) words[t][2 * (FRAME.operands + position)] = value.byteOffset;
  };
  const addresses = Int32Array.from(frames, toInteger);
  const module = compile(kernel, data, operands, shared);
  const run = heap.entryOf(module);

  return (a, b, c, d, e, f) => {
    for (let t = 0; t < frames.length; t++) {
      pass(t, 0, a);
      pass(t, 1, b);
      pass(t, 2, c);
      pass(t, 3, d);
      pass(t, 4, e);
      pass(t, 5, f);
    }
    if (!team || frames.length === 1) {
      for (let t = 0; t < frames.length; t++) run(addresses[t]);
    } else if (sums === undefined) {
      team.run(memory, module, addresses);
    } else {
      for (let t = 1; t < frames.length; t++) pass(t, sums, partials[t - 1].fill(0));
      team.run(memory, module, addresses);
      const target = arrayAt(sums, a, b, c, d, e, f);
      for (let t = 0; t < partials.length; t++) addTo(target, partials[t]);
    }
    let total = 0;
    for (let t = 0; t < frames.length; t++) total += frames[t][FRAME.result];
    return total;
  };
}

/** Numbers travel as they are, arrays as their address. */
function toInteger(value: unknown): number {
  if (typeof value === 'number') return value;
  return ArrayBuffer.isView(value) ? value.byteOffset | 0 : 0;
}

function arrayAt(at: number, a: Slot, b: Slot, c: Slot, d: Slot, e: Slot, f: Slot): TypedArray {
  return (
    at < 3 ? (at === 0 ? a : at === 1 ? b : c) : at === 3 ? d : at === 4 ? e : f
  ) as TypedArray;
}

function addTo(target: TypedArray, partial: Float64Array): void {
  for (let i = 0; i < partial.length; i++) target[i] += partial[i];
}
