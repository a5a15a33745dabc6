import type { Kernel } from './kernel.js';

/** `count` arrays, one every `stride` elements, into which as many ranges have added. */
export interface Partials {
  readonly partials: Float64Array;
  readonly stride: number;
  readonly count: number;
}

/** Adds them up into `out`, and leaves them zero. */
export const partialSumsKernel: Kernel<Partials, [out: Float64Array]> = {
  plain({ partials, stride }, from, to, out) {
    for (let i = from; i < to; i++) {
      out[i] = 0;
      for (let p = i; p < partials.length; p += stride) {
        out[i] += partials[p];
        partials[p] = 0;
      }
    }
  },
  simd(k, { partials, stride, count }, from, to, out) {
    k.lanes(from, to, (i) => {
      const sum = k.real(0, i.lanes);
      k.for(0, count, (t) => {
        const p = i.add(t.mul(stride));
        sum.set(sum.add(partials.get(p)));
        partials.set(p, 0);
      });
      out.set(i, sum);
    });
  },
};
