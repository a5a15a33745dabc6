import type { Kernel } from './kernel.js';

/** Adds `count` arrays, which lie `stride` apart, to the result. */
export const partialSumsKernel: Kernel<
  { readonly all: Float64Array; readonly stride: number; readonly count: number },
  [result: Float64Array]
> = {
  plain({ all, stride }, from, to, result) {
    for (let i = from; i < to; i++) {
      for (let p = i; p < all.length; p += stride) result[i] += all[p];
    }
  },
  simd(k, { all, stride, count }, from, to, result) {
    k.for(0, count, (t) => {
      const partial = all.from(t.mul(stride));
      k.lanes(from, to, (i) => result.add(i, partial.get(i)));
    });
  },
};
