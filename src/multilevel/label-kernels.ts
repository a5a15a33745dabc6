import type { Emitted, Emitter, Int, Kernel } from '../runtime/kernel.js';

/** Piecewise-constant Z: Z[i, labels[i]] = 1, and row i is empty if its label is negative. */
interface Labelled {
  readonly labels: Int32Array;
  /** Numbers per scalar: 1, or 2 for complex vectors. */
  readonly width: readonly [1 | 2];
  /** Restricts the magnitudes of a real x. */
  readonly magnitudes?: boolean;
}

/** coarse = Zᵀx. */
export const restrictKernel: Kernel<Labelled, [x: Float64Array, coarse: Float64Array]> = {
  sums: 1,
  plain({ labels, width: [width], magnitudes }, from, to, x, coarse) {
    for (let c = 0; c < width; c++) {
      for (let i = from; i < to; i++) {
        const value = x[width * i + c];
        if (labels[i] >= 0) coarse[width * labels[i] + c] += magnitudes ? Math.abs(value) : value;
      }
    }
  },
  simd(k, Z, from, to, x, coarse) {
    eachLabelled(k, Z, from, to, (i, j) =>
      coarse.add(j, Z.magnitudes ? x.get(i).abs() : x.get(i, Z.width[0])),
    );
  },
};

/** x += α·Z·coarse. */
export const prolongKernel: Kernel<
  Labelled,
  [alpha: number, coarse: Float64Array, x: Float64Array]
> = {
  plain({ labels, width: [width] }, from, to, alpha, coarse, x) {
    for (let c = 0; c < width; c++) {
      for (let i = from; i < to; i++) {
        if (labels[i] >= 0) x[width * i + c] += alpha * coarse[width * labels[i] + c];
      }
    }
  },
  simd(k, Z, from, to, alpha, coarse, x) {
    eachLabelled(k, Z, from, to, (i, j) => x.add(i, alpha.mul(coarse.get(j, Z.width[0]))));
  },
};

const UNROLLED = 4;

/** Visits the position of each labelled unknown, with that of its coarse unknown. */
function eachLabelled(
  k: Emitter,
  { labels, width: [width] }: Emitted<Labelled>,
  from: Int,
  to: Int,
  visit: (fine: Int, coarse: Int) => void,
): void {
  const at = (i: Int): Int => (width === 1 ? i : i.mul(width));
  const one = (i: Int): void => {
    const label = labels.get(i);
    k.if(label.ge(0), () => visit(at(i), at(label)));
  };
  const several = (i: Int): void => {
    for (let c = 0; c < UNROLLED; c++) one(i.add(c));
  };
  k.for(k.for(from, to, several, UNROLLED), to, one);
}
