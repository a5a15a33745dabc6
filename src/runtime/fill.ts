import type { Ints, Kernel, Reals, TypedArray } from './kernel.js';

/** On shared memory, an array's own `fill` stores one element at a time, and is several times slower. */
export const fillKernel: Kernel<
  { readonly integers: boolean },
  [value: number, array: TypedArray]
> = {
  plain: (_, from, to, value, array) => void array.fill(value, from, to),
  simd(k, { integers }, from, to, value, array) {
    if (!integers) return k.lanes(from, to, (i) => (array as Reals).set(i, value));
    const integer = value.toInt();
    k.for(from, to, (i) => (array as Ints).set(i, integer));
  },
};
