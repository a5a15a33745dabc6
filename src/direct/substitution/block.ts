import type { Int, Kernel, Real, Reals } from '../../runtime/kernel.js';
import { ACROSS, rowOf, setRow } from '../panels.js';
import { BACKWARD, FORWARD } from './real.js';
import type { SubstitutionData } from './real.js';

/** `substitute` for four vectors, held as the panel Y. Each entry of L is fetched once for all four. */
export const substituteBlock: Kernel<SubstitutionData, [sweeps: number, Y: Float64Array]> = {
  plain({ values: L, index, start, from, to, inverses }, first, last, sweeps, Y) {
    for (let p = first; p < last && sweeps & FORWARD; p++) {
      for (let r = 1; r < 4; r++) {
        for (let c = 0; c < r; c++) subtractRow(Y, 4 * p + r, L[start[p] + 4 * r + c], 4 * p + c);
      }
      for (let q = from[p], at = start[p] + 16; q < to[p]; q++) {
        for (let c = 0; c < 4; c++) subtractRow(Y, index[q], L[at++], 4 * p + c);
      }
    }
    for (let p = last - 1; p >= first && sweeps & BACKWARD; p--) {
      for (let s = 16 * p; s < 16 * p + 16; s++) Y[s] *= inverses[s >> 2];
      for (let q = from[p], at = start[p] + 16; q < to[p]; q++) {
        for (let c = 0; c < 4; c++) subtractRow(Y, 4 * p + c, L[at++], index[q]);
      }
      for (let r = 3; r > 0; r--) {
        for (let c = 0; c < r; c++) subtractRow(Y, 4 * p + c, L[start[p] + 4 * r + c], 4 * p + r);
      }
    }
  },

  simd(k, { values, index, start, from, to, inverses }, first, last, sweeps, Y) {
    const minus = (row: Real[], factor: Real, other: Real[]): Real[] =>
      row.map((half, h) => half.sub(factor.mul(other[h])));
    const rowAt = (q: Int): Reals => Y.from(index.get(q).mul(4));

    const forward = (p: Int): void => {
      const [own, L] = [Y.from(p.mul(16)), values.from(start.get(p))];
      const X: Real[][] = [];
      for (const r of ACROSS) {
        X[r] = X.reduce((row, x, c) => minus(row, L.splat(4 * r + c), x), rowOf(own, 4 * r));
        setRow(own, 4 * r, X[r]);
      }
      const l = L.from(16).cursor();
      k.for(from.get(p), to.get(p), (q) => {
        const target = rowAt(q);
        setRow(
          target,
          0,
          X.reduce((row, x, c) => minus(row, l.splat(c), x), rowOf(target)),
        );
        l.advance(4);
      });
    };

    const backward = (p: Int): void => {
      const [own, scale] = [Y.from(p.mul(16)), inverses.from(p.mul(4))];
      const X = ACROSS.map((c) => rowOf(own, 4 * c).map((half) => half.mul(scale.splat(c))));
      const l = values.from(start.get(p.add(1))).cursor();
      k.down(from.get(p), to.get(p), (q) => {
        l.advance(-4);
        const known = rowOf(rowAt(q));
        X.forEach((x, c) => minus(x, l.splat(c), known).forEach((half, h) => x[h].set(half)));
      });
      l.advance(-16);
      for (let r = 3; r >= 0; r--) {
        setRow(own, 4 * r, X[r]);
        for (let c = 0; c < r; c++) X[c] = minus(X[c], l.splat(4 * r + c), X[r]);
      }
    };

    k.if(sweeps.toInt().and(FORWARD), () => k.for(first, last, forward));
    k.if(sweeps.toInt().and(BACKWARD), () => k.down(first, last, backward));
  },
};

/** Row i of the panel Y loses a multiple of row j. */
function subtractRow(Y: Float64Array, i: number, factor: number, j: number): void {
  for (let c = 0; c < 4; c++) Y[4 * i + c] -= factor * Y[4 * j + c];
}
