import type { Kernel } from './kernel.js';
import type { Workspace } from './workspace.js';

/** Arrays for ranges that add side by side. The first range adds to the result itself. */
export interface PartialSums {
  /** One for each further range. No two share a cache line. */
  readonly arrays: readonly Float64Array[];
  addTo(result: Float64Array): void;
}

export function partialSums(workspace: Workspace, length: number, ranges: number): PartialSums {
  const [count, stride] = [ranges - 1, length + 8];
  const all = workspace.uninitialised(Float64Array, count * stride);
  return {
    arrays: Array.from({ length: count }, (_, t) => all.subarray(t * stride, t * stride + length)),
    addTo: workspace.bind(addUpKernel, { all, stride, count }, workspace.split(length)),
  };
}

/** Adds `count` arrays, which lie `stride` apart, to the result. */
export const addUpKernel: Kernel<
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
