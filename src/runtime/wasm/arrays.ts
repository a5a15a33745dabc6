import type { Code } from './body.js';
import { I32, OP, integer, simd, unsigned } from './encoding.js';
import { Int, Real } from './values.js';
import type { IntLike, RealLike } from './values.js';

/** A typed array as emitted code sees it: an address and an element size, with no bounds. */
abstract class Pointer {
  constructor(
    protected readonly base: Int,
    protected readonly bytes: number,
  ) {}

  /** The address of element i, and the immediate that a load or store adds to it. */
  protected locate(i: IntLike): [address: Code, immediate: Code] {
    const offset = (typeof i === 'number' ? i : i.offset) * this.bytes;
    const address = [Int.code(this.base)];
    if (typeof i !== 'number')
      address.push(i.local, integer(Math.log2(this.bytes)), OP.shiftLeft, OP.add);
    // Immediates cannot be negative.
    if (offset < 0) address.push(integer(offset), OP.add);
    return [address, [0, unsigned(Math.max(0, offset))]];
  }

  protected addressOf(i: IntLike): Int {
    return this.base.add(typeof i === 'number' ? i * this.bytes : i.mul(this.bytes));
  }
}

/** An Int32Array. */
export class Ints extends Pointer {
  get(i: IntLike): Int {
    const { body } = this.base;
    const [address, immediate] = this.locate(i);
    return new Int(body, body.define(I32, address, 0x28, immediate));
  }

  set(i: IntLike, value: IntLike): void {
    const [address, immediate] = this.locate(i);
    this.base.body.append([address, Int.code(value), 0x36, immediate]);
  }

  /** The array that starts at element i of this one. */
  from(i: IntLike): Ints {
    return new Ints(this.addressOf(i), this.bytes);
  }
}

/** A Float64Array, or a Float32Array whose elements are widened on the way in. */
export class Reals extends Pointer {
  /** Element i; or elements i and i + 1, if `lanes` or the index of a SIMD loop asks for two. */
  get(i: IntLike, lanes = lanesOf(i)): Real {
    const { body } = this.base;
    const [address, immediate] = this.locate(i);
    if (this.bytes === 8) {
      return Real.from(body, lanes, address, lanes === 2 ? simd(0x00) : 0x2b, immediate);
    }
    const [load, widen] = lanes === 2 ? [simd(0x5d), simd(0x5f)] : [0x2a, 0xbb];
    return Real.from(body, lanes, address, load, immediate, widen);
  }

  /** Stores as many elements as `value` has lanes. */
  set(i: IntLike, value: RealLike): void {
    const lanes = typeof value !== 'number' && value.lanes === 2 ? 2 : lanesOf(i);
    const [address, immediate] = this.locate(i);
    let store: Code = [lanes === 2 ? simd(0x0b) : 0x39, immediate];
    if (this.bytes === 4) {
      store = lanes === 2 ? [simd(0x5e), simd(0x5b), immediate, 0] : [0xb6, 0x38, immediate];
    }
    this.base.body.append([address, Real.code(value, lanes), store]);
  }

  /** Adds `value` to element i. */
  add(i: IntLike, value: Real): void {
    this.set(i, this.get(i, value.lanes).add(value));
  }

  /** Element i in both lanes. */
  splat(i: IntLike): Real {
    const { body } = this.base;
    if (this.bytes === 4) return Real.from(body, 2, Real.code(this.get(i, 1), 2));
    const [address, immediate] = this.locate(i);
    return Real.from(body, 2, address, simd(0x0a), immediate);
  }

  /** The doubles i and j side by side. */
  gather(i: Int, j: Int): Real {
    const [address, immediate] = this.locate(j);
    return Real.from(
      this.base.body,
      2,
      address,
      Real.code(this.splat(i), 2),
      simd(0x57),
      immediate,
      1,
    );
  }

  /** The array that starts at element i of this one. */
  from(i: IntLike): Reals {
    return new Reals(this.addressOf(i), this.bytes);
  }

  /** This array with a start that can `advance`, which spares an inner loop its index arithmetic. */
  cursor(): Reals {
    const { body } = this.base;
    return new Reals(new Int(body, body.define(I32, Int.code(this.base))), this.bytes);
  }

  /** Moves the start of a cursor. */
  advance(elements: number): void {
    this.base.set(this.addressOf(elements));
  }

  /** Whether two arrays start at different places. */
  differsFrom(other: Reals): Int {
    return this.base.ne(other.base);
  }
}

function lanesOf(i: IntLike): 1 | 2 {
  return typeof i === 'number' ? 1 : i.lanes;
}
