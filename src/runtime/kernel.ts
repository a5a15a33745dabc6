import { Ints, Reals } from './wasm/arrays.js';
import { Emitter } from './wasm/emitter.js';
import { Int, Real } from './wasm/values.js';

export type { Emitter, Int, Ints, Real, Reals };

export type RealArray = Float64Array | Float32Array;
export type TypedArray = RealArray | Int32Array;
export type Operand = TypedArray | number;

/** How emitted code sees a value of type T, if numbers become N. */
type Seen<T, N> = T extends RealArray
  ? Reals
  : T extends Int32Array
    ? Ints
    : T extends number
      ? N
      : T;
export type Emitted<Data> = { [K in keyof Data]: Seen<Data[K], Int> };
type EmittedOperands<Operands> = { [K in keyof Operands]: Seen<Operands[K], Real> };

/**
 * One hot loop over the range [from, to), written twice: on typed arrays, and for the emitter.
 *
 * `Data` is a record that is bound once. Its typed arrays and integers are read at run time, and
 * everything else in it (flags, strings, lists of numbers) is compiled in. `Operands`, at most
 * six, are the arrays and doubles of each call. What the ranges return is added up.
 */
export interface Kernel<Data, Operands extends Operand[]> {
  plain(data: Data, from: number, to: number, ...operands: Operands): unknown;
  simd(
    k: Emitter,
    data: Emitted<Data>,
    from: Int,
    to: Int,
    ...operands: EmittedOperands<Operands>
  ): unknown;
  /** The position of an operand that starts at zero and that every range adds to. Its length is fixed. */
  readonly sums?: number;
}

/**
 * A compiled kernel takes the address of a frame of 8-byte slots: these, its operands, its data.
 * Integers and addresses are stored as such, since V8 would move their conversion into the loops.
 */
export const FRAME = { result: 0, from: 1, to: 2, sumsLength: 3, operands: 4, data: 10 } as const;

/** The compiled forms of each kernel. Compiling is a pure function, so this changes no result. */
const compiled = new WeakMap<object, Map<string, WebAssembly.Module>>();
const MODULES_KEPT = 32;

export function isOperand(value: unknown): value is Operand {
  return typeof value === 'number' || ArrayBuffer.isView(value);
}

/** The module for these kinds of arrays and these compiled-in values, unless the engine refuses it. */
export function compile<Data extends object, Operands extends Operand[]>(
  kernel: Kernel<Data, Operands>,
  data: Data,
  operands: readonly Operand[],
  shared: boolean,
): WebAssembly.Module | undefined {
  const kind = (value: unknown): unknown => (isOperand(value) ? value.constructor.name : value);
  const fields = Object.entries(data);
  const key = JSON.stringify([shared, operands.map(kind), fields.map(([n, v]) => [n, kind(v)])]);
  const modules = compiled.get(kernel) ?? new Map<string, WebAssembly.Module>();
  const known = modules.get(key);
  if (known) return known;

  const k = new Emitter();
  const address = new Int(k.body, k.body.argument);
  const frame = new Reals(address, 8);
  const integerAt = (slot: number): Int => new Ints(address, 4).get(2 * slot);
  const load = (value: Operand, slot: number, integer: boolean): unknown => {
    if (typeof value === 'number') return integer ? integerAt(slot) : frame.get(slot);
    const real = value instanceof Float64Array || value instanceof Float32Array;
    return new (real ? Reals : Ints)(integerAt(slot), value.BYTES_PER_ELEMENT);
  };
  const seen = fields.map(([name, value], f) => [
    name,
    isOperand(value) ? load(value, FRAME.data + f, true) : value,
  ]);
  const given = operands.map((value, o) => load(value, FRAME.operands + o, false));
  const sums = given[kernel.sums ?? -1];
  if (sums instanceof Reals) k.lanes(0, integerAt(FRAME.sumsLength), (i) => sums.set(i, 0));
  const result = kernel.simd(
    k,
    Object.fromEntries(seen) as Emitted<Data>,
    integerAt(FRAME.from),
    integerAt(FRAME.to),
    ...(given as EmittedOperands<Operands>),
  );
  if (result instanceof Real || result instanceof Int) {
    frame.set(FRAME.result, result instanceof Int ? result.toReal() : result.total());
  }

  const module = k.compile(shared);
  if (!module) return undefined;
  if (modules.size >= MODULES_KEPT) modules.clear();
  compiled.set(kernel, modules.set(key, module));
  return module;
}
