import type { Int, Kernel, Real, Reals } from '../../runtime/kernel.js';
import { ACROSS, rowOf } from '../panels.js';

/**
 * A unit lower triangular matrix L as panels, end to end. Panel p has the columns that match
 * y[4p … 4p + 3]. It starts with their square block, and has the rows index[from[p] … to[p]) next.
 */
export interface SubstitutionData {
  values: Float64Array;
  index: Int32Array;
  /** Where each panel starts in `values`, and where the last one ends. */
  start: Int32Array;
  from: Int32Array;
  to: Int32Array;
  /** D⁻¹. */
  inverses: Float64Array;
  y: Float64Array;
}

export const FORWARD = 1;
export const BACKWARD = 2;

/** Overwrites y with L⁻¹y (forward), with L⁻ᵀD⁻¹y (backward), or with both in turn. */
export const substitute: Kernel<SubstitutionData, [sweeps: number]> = {
  plain({ values: L, index, start, from, to, inverses, y }, first, last, sweeps) {
    for (let p = first, at = start[first]; p < last && sweeps & FORWARD; p++) {
      const s = 4 * p;
      const y0 = y[s];
      const y1 = (y[s + 1] -= L[at + 4] * y0);
      const y2 = (y[s + 2] -= L[at + 8] * y0 + L[at + 9] * y1);
      const y3 = (y[s + 3] -= L[at + 12] * y0 + L[at + 13] * y1 + L[at + 14] * y2);
      at += 16;
      for (let q = from[p]; q < to[p]; q++, at += 4) {
        y[index[q]] -= L[at] * y0 + L[at + 1] * y1 + (L[at + 2] * y2 + L[at + 3] * y3);
      }
    }
    for (let p = last - 1, at = start[last]; p >= first && sweeps & BACKWARD; p--) {
      const s = 4 * p;
      let y0 = y[s] * inverses[s];
      let y1 = y[s + 1] * inverses[s + 1];
      let y2 = y[s + 2] * inverses[s + 2];
      let y3 = y[s + 3] * inverses[s + 3];
      for (let q = to[p] - 1; q >= from[p]; q--) {
        const known = y[index[q]];
        y3 -= L[--at] * known;
        y2 -= L[--at] * known;
        y1 -= L[--at] * known;
        y0 -= L[--at] * known;
      }
      at -= 16;
      y[s + 3] = y3;
      y[s + 2] = y2 -= L[at + 14] * y3;
      y[s + 1] = y1 -= L[at + 13] * y3 + L[at + 9] * y2;
      y[s] = y0 - (L[at + 12] * y3 + L[at + 8] * y2 + L[at + 4] * y1);
    }
  },

  simd(k, { values, index, start, from, to, inverses, y }, first, last, sweeps) {
    const at = k.int(0);
    /** The next `size` doubles of L. */
    const advance = (size: number): Reals => {
      const part = values.from(at);
      at.set(at.add(size));
      return part;
    };
    const retreat = (size: number): Reals => {
      at.set(at.sub(size));
      return values.from(at);
    };

    const forward = (p: Int): void => {
      const [own, block] = [y.from(p.mul(4)), advance(16)];
      const x: Real[] = [];
      for (const r of ACROSS) {
        x[r] = x.reduce((a, known, c) => a.sub(block.get(4 * r + c).mul(known)), own.get(r));
        own.set(r, x[r]);
      }
      const halves = [k.pair(x[0], x[1]), k.pair(x[2], x[3])];
      const terms = (rows: Reals, r: number): Real => {
        const [low, high] = rowOf(rows, 4 * r);
        return low.mul(halves[0]).add(high.mul(halves[1]));
      };
      const subtract = (q: Int, sum: Real): void => {
        const entry = y.from(index.get(q));
        entry.set(0, entry.get(0).sub(sum));
      };
      const twoRows = (q: Int): void => {
        const rows = advance(8);
        const [a, b] = [terms(rows, 0), terms(rows, 1)];
        const sums = a.shuffle(0, 2, b).add(a.shuffle(1, 3, b));
        subtract(q, sums.lane(0));
        subtract(q.add(1), sums.lane(1));
      };
      const end = to.get(p);
      const rest = k.for(from.get(p), end, twoRows, 2);
      k.if(rest.lt(end), () => subtract(rest, terms(advance(4), 0).total()));
    };

    const backward = (p: Int): void => {
      const [own, scale] = [y.from(p.mul(4)), rowOf(inverses.from(p.mul(4)))];
      const sums = rowOf(own).map((half, h) => half.mul(scale[h]));
      const takeRows = (count: number) => (q: Int) => {
        const rows = retreat(4 * count);
        const known = ACROSS.slice(0, count).map((r) => y.splat(index.get(q.add(r))));
        sums.forEach((sum, h) => {
          const terms = known.map((value, r) => rows.get(4 * r + 2 * h, 2).mul(value));
          sum.set(sum.sub(terms.reduce((a, b) => a.add(b))));
        });
      };
      const start = from.get(p);
      k.down(start, k.down(start, to.get(p), takeRows(2), 2), takeRows(1));
      const block = retreat(16);
      const x = sums.flatMap((sum) => [sum.lane(0), sum.lane(1)]);
      for (let r = 3; r >= 0; r--) {
        own.set(r, x[r]);
        for (let c = 0; c < r; c++) x[c] = x[c].sub(block.get(4 * r + c).mul(x[r]));
      }
    };

    at.set(start.get(first));
    k.if(sweeps.toInt().and(FORWARD), () => k.for(first, last, forward));
    at.set(start.get(last));
    k.if(sweeps.toInt().and(BACKWARD), () => k.down(first, last, backward));
  },
};
