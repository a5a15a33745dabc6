import type { Emitter, Int, Real, Reals } from '../../runtime/kernel.js';

/*
 * Direct solvers hold dense blocks as panels: four doubles wide (four real columns, or two complex
 * ones), row after row. Two SIMD loads fetch a row, and products and solves read memory in order.
 */

/** 0, 1, 2, 3: the doubles in one row of a panel. */
export const ACROSS = [0, 1, 2, 3];

/** Doubles in a row of the panels that are applied in one sweep: they stay in the cache. */
export const BLOCK = 64;

/** Consecutive panels. Row i of the first starts at `at` + 4i, and that of the next `step` later. */
export interface Panels<N> {
  at: N;
  count: N;
  step: N;
  /** What `step` loses from panel to panel: 16 where only a lower triangle is stored. */
  shrink: number;
}

/**
 * C −= L·W in rows [from, to). Row i of the panel C starts at `target` + 4i, and W is a panel with
 * four rows for each panel of L.
 */
export function subtractProduct(
  C: Float64Array,
  target: number,
  L: Float64Array,
  { at, count, step, shrink }: Panels<number>,
  W: Float64Array,
  from: number,
  to: number,
): void {
  for (let w = 0; w < 16 * count; w += 16, at += step, step -= shrink) {
    for (let c = 0; c < 4; c++) {
      const w0 = W[w + c];
      const w1 = W[w + c + 4];
      const w2 = W[w + c + 8];
      const w3 = W[w + c + 12];
      for (let p = at + 4 * from, q = target + 4 * from + c; p < at + 4 * to; p += 4, q += 4) {
        C[q] -= L[p] * w0 + L[p + 1] * w1 + L[p + 2] * w2 + L[p + 3] * w3;
      }
    }
  }
}

/** {@link subtractProduct}, with as many rows of C in registers as each of `heights` says. */
export function emitSubtractProduct(
  k: Emitter,
  C: Reals,
  L: Reals,
  { at, count, step, shrink }: Panels<Int>,
  W: Reals,
  from: Int,
  to: Int,
  heights = [4, 1],
): void {
  for (const height of heights) {
    const tile = (i: Int): void => {
      const rows = C.from(i.mul(4));
      const sums = ACROSS.slice(0, height).flatMap((r) => rowOf(rows, 4 * r));
      const p = k.int(at.add(i.mul(4)));
      const gap = k.int(step);
      const w = k.int(0);
      k.for(0, count, () => {
        // Unrolled, this loop has its loads hoisted and spilled, and runs at half the speed.
        k.for(p, p.add(4), (column) => {
          const [l, halves] = [L.from(column), rowOf(W.from(w))];
          for (let r = 0; r < height; r++) {
            const factor = l.splat(4 * r);
            halves.forEach((half, h) => sums[2 * r + h].set(sums[2 * r + h].sub(factor.mul(half))));
          }
          w.set(w.add(4));
        });
        p.set(p.add(gap));
        gap.set(gap.sub(shrink));
      });
      sums.forEach((sum, s) => rows.set(2 * s, sum));
    };
    from = k.for(from, to, tile, height);
  }
}

/** The two halves of the row that starts at `at`. */
export function rowOf(panel: Reals, at = 0): Real[] {
  return [panel.get(at, 2), panel.get(at + 2, 2)];
}
