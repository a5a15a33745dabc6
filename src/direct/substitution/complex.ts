import type { Int, Kernel, Real } from '../../runtime/kernel.js';
import { emitTimesI, rowOf } from '../panels.js';
import { BACKWARD, FORWARD } from './real.js';
import type { SubstitutionData } from './real.js';

/** `substitute` for panels of two complex columns. Nothing is conjugated; `index` counts doubles. */
export const substituteComplex: Kernel<SubstitutionData, [sweeps: number]> = {
  plain({ values: L, index, start, from, to, inverses, y }, first, last, sweeps) {
    for (let p = first, at = start[first]; p < last && sweeps & FORWARD; p++) {
      subtractTimes(y, 4 * p + 2, L, at + 4, 4 * p);
      at += 8;
      for (let q = from[p]; q < to[p]; q++, at += 4) {
        subtractTimes(y, index[q], L, at, 4 * p);
        subtractTimes(y, index[q], L, at + 2, 4 * p + 2);
      }
    }
    for (let p = last - 1, at = start[last]; p >= first && sweeps & BACKWARD; p--) {
      for (let s = 4 * p; s < 4 * p + 4; s += 2) {
        const re = y[s];
        y[s] = re * inverses[s] - y[s + 1] * inverses[s + 1];
        y[s + 1] = re * inverses[s + 1] + y[s + 1] * inverses[s];
      }
      for (let q = to[p] - 1; q >= from[p]; q--) {
        subtractTimes(y, 4 * p + 2, L, (at -= 2), index[q]);
        subtractTimes(y, 4 * p, L, (at -= 2), index[q]);
      }
      subtractTimes(y, 4 * p, L, (at -= 8) + 4, 4 * p + 2);
    }
  },

  simd(k, { values: L, index, start, from, to, inverses, y }, first, last, sweeps) {
    const timesI = (z: Real): Real => emitTimesI(k, z);
    const times = (a: Real, z: Real): Real => z.mul(a.lane(0)).add(timesI(z).mul(a.lane(1)));
    const at = k.int(0);

    const forward = (p: Int): void => {
      const own = y.from(p.mul(4));
      const x0 = own.get(0, 2);
      const x1 = own.get(2, 2).sub(times(L.get(at.add(4), 2), x0));
      own.set(2, x1);
      at.set(at.add(8));
      const known = [x0, timesI(x0), x1, timesI(x1)];
      k.for(from.get(p), to.get(p), (q) => {
        const [row, entry] = [L.from(at), y.from(index.get(q))];
        const [a, b, c, d] = known.map((x, part) => row.splat(part).mul(x));
        entry.set(0, entry.get(0, 2).sub(a.add(b).add(c.add(d))));
        at.set(at.add(4));
      });
    };

    const backward = (p: Int): void => {
      // Per column, the sums over the real and over the imaginary parts of y.
      const sums = [0, 1].map(() => [k.real(0, 2), k.real(0, 2)]);
      k.down(from.get(p), to.get(p), (q) => {
        at.set(at.sub(4));
        const entry = y.from(index.get(q));
        const parts = [entry.splat(0), entry.splat(1)];
        rowOf(L.from(at)).forEach((l, c) => {
          sums[c].forEach((sum, part) => sum.set(sum.add(l.mul(parts[part]))));
        });
      });
      at.set(at.sub(8));
      const [own, scale] = [y.from(p.mul(4)), rowOf(inverses.from(p.mul(4)))];
      const [x0, x1] = rowOf(own).map((x, c) =>
        times(scale[c], x).sub(sums[c][0].add(timesI(sums[c][1]))),
      );
      own.set(2, x1);
      own.set(0, x0.sub(times(L.get(at.add(4), 2), x1)));
    };

    at.set(start.get(first));
    k.if(sweeps.toInt().and(FORWARD), () => k.for(first, last, forward));
    at.set(start.get(last));
    k.if(sweeps.toInt().and(BACKWARD), () => k.down(first, last, backward));
  },
};

/** The complex number at y[i] loses the product of those at L[at] and y[j]. */
function subtractTimes(y: Float64Array, i: number, L: Float64Array, at: number, j: number): void {
  y[i] -= L[at] * y[j] - L[at + 1] * y[j + 1];
  y[i + 1] -= L[at] * y[j + 1] + L[at + 1] * y[j];
}
