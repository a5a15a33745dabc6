import type { Body, Code, Local } from './body.js';
import { F64, I32, OP, V128, double, integer, simd } from './encoding.js';

// Each operation on a value appends its instructions at once, so emitted code computes what the
// TypeScript would have computed in the same order. The classes have no #private methods, which make
// V8 several times slower at constructing an object.

export type IntLike = Int | number;
export type RealLike = Real | number;

/** A 32-bit integer, or a truth value. */
export class Int {
  constructor(
    readonly body: Body,
    readonly local: Local,
    /** A constant term, kept apart so that loads and stores can fold it into their address. */
    readonly offset = 0,
    /** 2 for the index of a SIMD loop, which stands for the elements i and i + 1. */
    readonly lanes: 1 | 2 = 1,
  ) {}

  static code(value: IntLike): Code {
    if (typeof value === 'number') return integer(value);
    return value.offset === 0 ? value.local : [value.local, integer(value.offset), OP.add];
  }

  /** Assigns to a variable. Values made by adding a constant to it change along with it. */
  set(value: IntLike): void {
    this.body.append(Int.code(value), this.local);
  }

  add(other: IntLike): Int {
    if (typeof other !== 'number') return this.binary(0x6a, other);
    return new Int(this.body, this.local, this.offset + other, this.lanes);
  }
  sub(other: IntLike): Int {
    return typeof other === 'number' ? this.add(-other) : this.binary(0x6b, other);
  }
  mul(other: IntLike): Int {
    return this.binary(0x6c, other);
  }
  div(other: IntLike): Int {
    return this.binary(0x6d, other);
  }
  and(other: IntLike): Int {
    return this.binary(0x71, other);
  }
  or(other: IntLike): Int {
    return this.binary(0x72, other);
  }
  xor(other: IntLike): Int {
    return this.binary(0x73, other);
  }
  /** Shifts in zeros. */
  shiftRight(bits: number): Int {
    return this.binary(0x76, bits);
  }
  eq(other: IntLike): Int {
    return this.binary(0x46, other);
  }
  ne(other: IntLike): Int {
    return this.binary(0x47, other);
  }
  lt(other: IntLike): Int {
    return this.binary(0x48, other);
  }
  gt(other: IntLike): Int {
    return this.binary(0x4a, other);
  }
  le(other: IntLike): Int {
    return this.binary(0x4c, other);
  }
  ge(other: IntLike): Int {
    return this.binary(0x4e, other);
  }
  min(other: IntLike): Int {
    return this.lt(other).choose(this, other);
  }
  max(other: IntLike): Int {
    return this.gt(other).choose(this, other);
  }

  /** `this ? a : b`, without a branch. */
  choose(a: IntLike, b: IntLike): Int {
    return new Int(
      this.body,
      this.body.define(I32, Int.code(a), Int.code(b), Int.code(this), OP.select),
    );
  }

  /** The same for single doubles. */
  chooseReal(a: RealLike, b: RealLike): Real {
    return Real.from(this.body, 1, Real.code(a, 1), Real.code(b, 1), Int.code(this), OP.select);
  }

  toReal(): Real {
    return Real.from(this.body, 1, Int.code(this), 0xb7);
  }

  private binary(opcode: number, other: IntLike): Int {
    const lanes = typeof other !== 'number' && other.lanes === 2 ? 2 : this.lanes;
    const local = this.body.define(I32, Int.code(this), Int.code(other), opcode);
    return new Int(this.body, local, 0, lanes);
  }
}

/** A double, or two side by side. Where the two kinds meet, the single one fills both lanes. */
export class Real {
  private constructor(
    readonly body: Body,
    readonly local: Local,
    readonly lanes: 1 | 2,
  ) {}

  static from(body: Body, lanes: 1 | 2, ...code: Code[]): Real {
    return new Real(body, body.define(lanes === 2 ? V128 : F64, code), lanes);
  }

  static code(value: RealLike, lanes: 1 | 2): Code {
    const constant = typeof value === 'number';
    const code = constant ? double(value) : value.local;
    return lanes === 2 && (constant || value.lanes === 1) ? [code, simd(0x14)] : code;
  }

  /** Assigns to a variable. */
  set(value: RealLike): void {
    this.body.append(Real.code(value, this.lanes), this.local);
  }

  add(other: RealLike): Real {
    return this.operation(0xa0, 0xf0, other);
  }
  sub(other: RealLike): Real {
    return this.operation(0xa1, 0xf1, other);
  }
  mul(other: RealLike): Real {
    return this.operation(0xa2, 0xf2, other);
  }
  div(other: RealLike): Real {
    return this.operation(0xa3, 0xf3, other);
  }
  // These three use vector instructions even for one lane, because those have no branches.
  max(other: RealLike): Real {
    return this.asVector(Real.code(other, 2), simd(0xf7));
  }
  min(other: RealLike): Real {
    return this.asVector(Real.code(other, 2), simd(0xf6));
  }
  /** This if the condition is 1, and zero if it is 0. */
  where(condition: Int): Real {
    return this.asVector([integer(0), Int.code(condition), OP.sub, simd(0x11)], simd(0x4e));
  }
  abs(): Real {
    return this.operation(0x99, 0xec);
  }
  neg(): Real {
    return this.operation(0x9a, 0xed);
  }
  sqrt(): Real {
    return this.operation(0x9f, 0xef);
  }

  // Comparisons take single doubles.
  eq(other: RealLike): Int {
    return this.compare(0x61, other);
  }
  ne(other: RealLike): Int {
    return this.compare(0x62, other);
  }
  lt(other: RealLike): Int {
    return this.compare(0x63, other);
  }
  gt(other: RealLike): Int {
    return this.compare(0x64, other);
  }
  le(other: RealLike): Int {
    return this.compare(0x65, other);
  }
  ge(other: RealLike): Int {
    return this.compare(0x66, other);
  }

  lane(index: 0 | 1): Real {
    return Real.from(this.body, 1, Real.code(this, 2), simd(0x21), index);
  }

  /** The sum of the lanes. */
  total(): Real {
    return this.lanes === 1 ? this : this.lane(0).add(this.lane(1));
  }

  /** Two of the four lanes of this pair (0, 1) and another (2, 3). `shuffle(1, 0)` swaps. */
  shuffle(first: number, second: number, other: Real = this): Real {
    const bytes = [first, second].map((lane) => [0, 1, 2, 3, 4, 5, 6, 7].map((b) => 8 * lane + b));
    return Real.from(this.body, 2, Real.code(this, 2), Real.code(other, 2), simd(0x0d), bytes);
  }

  toInt(): Int {
    return new Int(this.body, this.body.define(I32, Real.code(this, 1), 0xfc, 0x02));
  }

  private operation(single: number, paired: number, other?: RealLike): Real {
    const lanes = typeof other === 'object' && other.lanes === 2 ? 2 : this.lanes;
    const second = other === undefined ? [] : Real.code(other, lanes);
    const opcode = lanes === 2 ? simd(paired) : single;
    return Real.from(this.body, lanes, [Real.code(this, lanes), second, opcode]);
  }

  private asVector(other: Code, opcode: Code): Real {
    const result = Real.from(this.body, 2, Real.code(this, 2), other, opcode);
    return this.lanes === 2 ? result : result.lane(0);
  }

  private compare(opcode: number, other: RealLike): Int {
    return new Int(
      this.body,
      this.body.define(I32, Real.code(this, 1), Real.code(other, 1), opcode),
    );
  }
}
