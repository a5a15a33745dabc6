import type { Emitter, Int, Real, Reals } from '../runtime/kernel.js';

/*
 * Direct solvers hold dense blocks as panels: four doubles wide (four real columns, or two complex
 * ones), row after row. Two SIMD loads fetch a row, and products and solves read memory in order.
 */

/** 0, 1, 2, 3: the doubles in one row of a panel. */
export const ACROSS = [0, 1, 2, 3];

/** Doubles of pivot columns that update a front together. One panel of their rows stays in the cache. */
export const BLOCK = 128;

/** How a block of pivot columns is packed for products: the distances between its entries. */
export interface Packing {
  readonly row: number;
  readonly column: number;
}

/**
 * Subtracts P·W from `height` rows of a panel that start at C[c]. P[p] starts as many rows of
 * `depth` packed columns, and W[w] a panel of `depth` rows.
 */
export function subtractProduct(
  C: Float64Array,
  c: number,
  P: Float64Array,
  p: number,
  { row, column }: Packing,
  W: Float64Array,
  w: number,
  depth: number,
  height: number,
): void {
  for (const end = c + 4 * height; c < end; c += 4, p += row) {
    let c0 = C[c];
    let c1 = C[c + 1];
    let c2 = C[c + 2];
    let c3 = C[c + 3];
    for (let t = w, q = p, last = w + 4 * depth; t < last; t += 4, q += column) {
      const factor = P[q];
      c0 -= factor * W[t];
      c1 -= factor * W[t + 1];
      c2 -= factor * W[t + 2];
      c3 -= factor * W[t + 3];
    }
    C[c] = c0;
    C[c + 1] = c1;
    C[c + 2] = c2;
    C[c + 3] = c3;
  }
}

/**
 * {@link subtractProduct}, with the rows of C in registers. Four rows fill the registers of x64, and
 * an unrolled loop would spill them.
 */
export function emitSubtractProduct(
  k: Emitter,
  C: Reals,
  P: Reals,
  { row, column }: Packing,
  W: Reals,
  depth: Int,
  height: number,
): void {
  const rows = ACROSS.slice(0, height);
  const sums = rows.map((r) => rowOf(C, 4 * r));
  const [p, w, end] = [P.cursor(), W.cursor(), W.from(depth.mul(4))];
  const step = (): void => {
    const halves = rowOf(w);
    sums.forEach((sum, r) => {
      const factor = p.splat(r * row);
      halves.forEach((half, h) => sum[h].set(sum[h].sub(factor.mul(half))));
    });
    p.advance(column);
    w.advance(4);
  };
  k.while(() => w.differsFrom(end), step);
  sums.forEach((sum, r) => setRow(C, 4 * r, sum));
}

/** The two halves of the row that starts at `at`. */
export function rowOf(panel: Reals, at = 0): Real[] {
  return [panel.get(at, 2), panel.get(at + 2, 2)];
}

export function setRow(panel: Reals, at: number, halves: readonly Real[]): void {
  halves.forEach((half, h) => panel.set(at + 2 * h, half));
}

/** i·z for a complex number z. */
export function emitTimesI(k: Emitter, z: Real): Real {
  return z.shuffle(1, 0).mul(k.pair(-1, 1));
}
