import { F64, I32, V128, double, signed, simd, unsigned } from './encoding.js';
import type { ValueType } from './encoding.js';

/**
 * A function body under construction. Each operation on a value is appended at once and leaves
 * its result in a new local, so emitted code runs in the order in which the TypeScript ran.
 */
export class Body {
  readonly locals: ValueType[] = [];
  readonly code: number[] = [];

  append(...instructions: (number | number[])[]): void {
    this.code.push(...instructions.flat());
  }

  /** Appends instructions that yield one value, and returns the local that holds it. */
  keep(type: ValueType, ...instructions: (number | number[])[]): number {
    const local = this.locals.push(type); // Local 0 is the function's argument.
    this.append(...instructions, 0x21, unsigned(local));
    return local;
  }
}

export type IntLike = Int | number;
export type RealLike = Real | number;

/** A 32-bit integer, or a truth value. */
export class Int {
  constructor(
    readonly body: Body,
    readonly local: number,
    /** A constant term, kept apart so that loads and stores can fold it into their address. */
    readonly offset = 0,
    /** 2 for the index of a SIMD loop, which stands for the elements i and i + 1. */
    readonly lanes: 1 | 2 = 1,
  ) {}

  static code(value: IntLike): number[] {
    if (typeof value === 'number') return [0x41, ...signed(value | 0)];
    const local = [0x20, ...unsigned(value.local)];
    return value.offset === 0 ? local : [...local, ...Int.code(value.offset), 0x6a];
  }

  /** Assigns to a variable. Values made by adding a constant to it change along with it. */
  set(value: IntLike): void {
    this.body.append(Int.code(value), 0x21, unsigned(this.local));
  }

  add(other: IntLike): Int {
    if (typeof other !== 'number') return this.#binary(0x6a, other);
    return new Int(this.body, this.local, this.offset + other, this.lanes);
  }
  sub(other: IntLike): Int {
    return typeof other === 'number' ? this.add(-other) : this.#binary(0x6b, other);
  }
  mul = (other: IntLike): Int => this.#binary(0x6c, other);
  div = (other: IntLike): Int => this.#binary(0x6d, other);
  and = (other: IntLike): Int => this.#binary(0x71, other);
  or = (other: IntLike): Int => this.#binary(0x72, other);
  xor = (other: IntLike): Int => this.#binary(0x73, other);
  /** Shifts in zeros. */
  shiftRight = (bits: number): Int => this.#binary(0x76, bits);
  eq = (other: IntLike): Int => this.#binary(0x46, other);
  ne = (other: IntLike): Int => this.#binary(0x47, other);
  lt = (other: IntLike): Int => this.#binary(0x48, other);
  gt = (other: IntLike): Int => this.#binary(0x4a, other);
  le = (other: IntLike): Int => this.#binary(0x4c, other);
  ge = (other: IntLike): Int => this.#binary(0x4e, other);
  min = (other: IntLike): Int => this.lt(other).choose(this, other);
  max = (other: IntLike): Int => this.gt(other).choose(this, other);

  /** `this ? a : b`, without a branch. */
  choose(a: IntLike, b: IntLike): Int {
    return new Int(this.body, this.body.keep(I32, Int.code(a), Int.code(b), Int.code(this), 0x1b));
  }

  /** The same for single doubles. */
  chooseReal(a: RealLike, b: RealLike): Real {
    return Real.from(this.body, 1, Real.code(a, 1), Real.code(b, 1), Int.code(this), 0x1b);
  }

  toReal(): Real {
    return Real.from(this.body, 1, Int.code(this), 0xb7);
  }

  #binary(opcode: number, other: IntLike): Int {
    const lanes = typeof other !== 'number' && other.lanes === 2 ? 2 : this.lanes;
    const local = this.body.keep(I32, Int.code(this), Int.code(other), opcode);
    return new Int(this.body, local, 0, lanes);
  }
}

/** A double, or two side by side. Where the two kinds meet, the single one fills both lanes. */
export class Real {
  private constructor(
    readonly body: Body,
    readonly local: number,
    readonly lanes: 1 | 2,
  ) {}

  static from(body: Body, lanes: 1 | 2, ...instructions: (number | number[])[]): Real {
    return new Real(body, body.keep(lanes === 2 ? V128 : F64, ...instructions), lanes);
  }

  static code(value: RealLike, lanes: 1 | 2): number[] {
    const constant = typeof value === 'number';
    const code = constant ? [0x44, ...double(value)] : [0x20, ...unsigned(value.local)];
    return lanes === 2 && (constant || value.lanes === 1) ? [...code, ...simd(0x14)] : code;
  }

  /** Assigns to a variable. */
  set(value: RealLike): void {
    this.body.append(Real.code(value, this.lanes), 0x21, unsigned(this.local));
  }

  add = (other: RealLike): Real => this.#operation(0xa0, 0xf0, other);
  sub = (other: RealLike): Real => this.#operation(0xa1, 0xf1, other);
  mul = (other: RealLike): Real => this.#operation(0xa2, 0xf2, other);
  div = (other: RealLike): Real => this.#operation(0xa3, 0xf3, other);
  // Only as vector instructions are these two free of branches.
  max = (other: RealLike): Real => this.#asVector(Real.code(other, 2), simd(0xf7));
  /** This if the condition is 1, and zero if it is 0. */
  where = (condition: Int): Real =>
    this.#asVector([...Int.code(0), ...Int.code(condition), 0x6b, ...simd(0x11)], simd(0x4e));
  abs = (): Real => this.#operation(0x99, 0xec);
  neg = (): Real => this.#operation(0x9a, 0xed);
  sqrt = (): Real => this.#operation(0x9f, 0xef);

  // Comparisons take single doubles.
  eq = (other: RealLike): Int => this.#compare(0x61, other);
  ne = (other: RealLike): Int => this.#compare(0x62, other);
  lt = (other: RealLike): Int => this.#compare(0x63, other);
  gt = (other: RealLike): Int => this.#compare(0x64, other);
  le = (other: RealLike): Int => this.#compare(0x65, other);
  ge = (other: RealLike): Int => this.#compare(0x66, other);

  lane(index: 0 | 1): Real {
    return Real.from(this.body, 1, Real.code(this, 2), simd(0x21), index);
  }

  /** The sum of the lanes. */
  total(): Real {
    return this.lanes === 1 ? this : this.lane(0).add(this.lane(1));
  }

  /** Two of the four lanes of this pair (0, 1) and another (2, 3). `shuffle(1, 0)` swaps. */
  shuffle(first: number, second: number, other: Real = this): Real {
    const bytes = [first, second].flatMap((lane) => Array.from(Array(8), (_, b) => 8 * lane + b));
    return Real.from(this.body, 2, Real.code(this, 2), Real.code(other, 2), simd(0x0d), bytes);
  }

  toInt(): Int {
    return new Int(this.body, this.body.keep(I32, Real.code(this, 1), 0xfc, 0x02));
  }

  #operation(single: number, paired: number, ...others: RealLike[]): Real {
    const operands = [this, ...others];
    const lanes = operands.some((value) => typeof value !== 'number' && value.lanes === 2) ? 2 : 1;
    const code = operands.flatMap((value) => Real.code(value, lanes));
    return Real.from(this.body, lanes, code, lanes === 2 ? simd(paired) : single);
  }

  #asVector(other: number[], opcode: number[]): Real {
    const result = Real.from(this.body, 2, Real.code(this, 2), other, opcode);
    return this.lanes === 2 ? result : result.lane(0);
  }

  #compare(opcode: number, other: RealLike): Int {
    return new Int(this.body, this.body.keep(I32, Real.code(this, 1), Real.code(other, 1), opcode));
  }
}
