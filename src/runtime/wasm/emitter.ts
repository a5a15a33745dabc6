import { Body } from './body.js';
import { I32, OP, encodeModule, simd } from './encoding.js';
import { Int, Real } from './values.js';
import type { IntLike, RealLike } from './values.js';

/**
 * Variables and control flow for emitted kernels. A loop of the emitter runs in WebAssembly; a
 * loop of TypeScript around emitted statements unrolls them.
 */
export class Emitter {
  readonly body = new Body();

  /** A new integer variable. */
  int(initial: IntLike): Int {
    return new Int(this.body, this.body.define(I32, Int.code(initial)));
  }

  /** A new variable with as many lanes as `initial`, unless `lanes` says otherwise. */
  real(initial: RealLike, lanes = typeof initial === 'number' ? 1 : initial.lanes): Real {
    return Real.from(this.body, lanes, Real.code(initial, lanes));
  }

  /** Two doubles side by side. */
  pair(low: RealLike, high: RealLike): Real {
    return Real.from(this.body, 2, Real.code(low, 2), Real.code(high, 1), simd(0x22), 1);
  }

  /** Several conditions must all hold; each is a branch of its own, and they take no `otherwise`. */
  if(condition: Int | Int[], then: () => void, otherwise?: () => void): void {
    const conditions = Array.isArray(condition) ? condition : [condition];
    for (const each of conditions) this.body.branch(Int.code(each));
    then();
    if (otherwise) {
      this.body.append(OP.else);
      otherwise();
    }
    this.body.append(conditions.map(() => OP.end));
  }

  while(condition: () => Int, step: () => void): void {
    this.if(condition(), () =>
      this.body.repeat(() => {
        step();
        return Int.code(condition());
      }),
    );
  }

  /** Visits [from, to) upwards in whole strides, and returns the first index that is left over. */
  for(from: IntLike, to: IntLike, visit: (i: Int) => void, stride = 1): Int {
    const i = this.int(from);
    const last = this.int(typeof to === 'number' ? to - stride : to.sub(stride));
    this.while(
      () => i.le(last),
      () => {
        visit(i);
        i.set(i.add(stride));
      },
    );
    return i;
  }

  /** Visits [from, to) downwards in whole strides, and returns the end of what is left over. */
  down(from: IntLike, to: IntLike, visit: (i: Int) => void, stride = 1): Int {
    const i = this.int(to);
    const last = this.int(typeof from === 'number' ? from + stride : from.add(stride));
    this.while(
      () => i.ge(last),
      () => {
        i.set(i.sub(stride));
        visit(i);
      },
    );
    return i;
  }

  /** Visits [from, to) two elements at a time, and an odd last one alone. */
  lanes(from: IntLike, to: IntLike, visit: (i: Int) => void): void {
    const rest = this.for(from, to, (i) => visit(bothLanes(i)), 2);
    this.if(rest.lt(to), () => visit(rest));
  }

  /** Σ term(i) over [from, to). Several partial sums hide the latency of the additions. */
  sum(from: IntLike, to: IntLike, term: (i: Int) => Real, partials = 2): Real {
    const sums = Array.from(Array(partials), () => this.real(0, 2));
    const stride = (i: Int): void =>
      sums.forEach((sum, s) => sum.set(sum.add(term(bothLanes(i.add(2 * s))))));
    const rest = this.for(from, to, stride, 2 * partials);
    const total = this.real(sums.reduce((a, b) => a.add(b)).total());
    this.for(rest, to, (i) => total.set(total.add(term(i))));
    return total;
  }

  /**
   * Compiles what has been emitted, for a memory that is shared between threads or not. An old
   * engine lacks SIMD, a page may forbid compiling, and code space can run out: then there is no module.
   */
  compile(shared: boolean): WebAssembly.Module | undefined {
    const bytes = encodeModule(this.body.encode(), shared);
    try {
      return new WebAssembly.Module(bytes);
    } catch {
      return undefined;
    }
  }
}

/** The index that stands for elements i and i + 1. */
export function bothLanes(i: Int): Int {
  return new Int(i.body, i.local, i.offset, 2);
}
