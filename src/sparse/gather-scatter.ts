import type { Kernel } from '../runtime/kernel.js';

/** Entry i of a short vector stands for entry index[i] of a long one, or for none if that is −1. */
interface Indexed {
  readonly index: Int32Array;
  /** Numbers per scalar: 1, or 2 for complex vectors. */
  readonly width: readonly [1 | 2];
}

type Transfer = [x: Float64Array, out: Float64Array];

/** out[i] = x[index[i]]. */
export const gatherKernel: Kernel<Indexed, Transfer> = {
  plain({ index, width: [width] }, from, to, x, out) {
    for (let c = 0; c < width; c++) {
      for (let i = from; i < to; i++)
        out[width * i + c] = index[i] < 0 ? 0 : x[width * index[i] + c];
    }
  },
  simd(k, { index, width: [width] }, from, to, x, out) {
    k.for(from, to, (i) => {
      const j = index.get(i);
      k.if(
        j.ge(0),
        () => out.set(i.mul(width), x.get(j.mul(width), width)),
        () => out.set(i.mul(width), k.real(0, width)),
      );
    });
  },
};

/** out[index[i]] += x[i]. It may run in parallel only if no index repeats. */
export const scatterKernel: Kernel<Indexed, Transfer> = {
  plain({ index, width: [width] }, from, to, x, out) {
    for (let c = 0; c < width; c++) {
      for (let i = from; i < to; i++)
        if (index[i] >= 0) out[width * index[i] + c] += x[width * i + c];
    }
  },
  simd(k, { index, width: [width] }, from, to, x, out) {
    k.for(from, to, (i) => {
      const j = index.get(i);
      k.if(j.ge(0), () => out.add(j.mul(width), x.get(i.mul(width), width)));
    });
  },
};
