import type { Fronts } from '../fronts.js';
import { ROWS } from './kernels.js';

/** The lengths of the arrays of an LU factorisation, with a margin for delayed pivots. */
export interface Room {
  readonly store: { readonly rows: number; readonly doubles: number; readonly slots: number };
  readonly front: { readonly rows: number; readonly doubles: number };
  readonly bytes: number;
}

/** Memory that is never touched costs nothing, and growing means copying. */
const generous = (size: number): number => Math.ceil(1.25 * size) + 64;

export function roomFor({ count, parent, pivotStart, restStart }: Fronts, width: number): Room {
  let [rows, doubles, slots, largest, stacked, peak] = [0, 0, 0, 0, 0, 0];
  const fromChildren = new Float64Array(count);
  for (let f = 0; f < count; f++) {
    const pivots = pivotStart[f + 1] - pivotStart[f];
    const rest = restStart[f + 1] - restStart[f];
    const m = pivots + rest;
    rows += m;
    doubles += storedSize(pivots, m, width);
    slots += width * pivots + 3;
    largest = Math.max(largest, m);
    peak = Math.max(peak, stacked + 2 * m * (width * m + 8));
    const contribution = rest * (width * rest + 8);
    stacked += contribution - fromChildren[f];
    if (parent[f] >= 0) fromChildren[parent[f]] += contribution;
  }
  const store = { rows: generous(rows), doubles: generous(doubles), slots: generous(slots) };
  const front = { rows: generous(largest), doubles: generous(peak) };
  const all =
    2 * store.doubles + store.rows + 8 * store.slots + front.doubles + ROWS.row * front.rows;
  return { store, front, bytes: 8 * all };
}

/** A bound on the doubles that a front adds to each factor. */
export function storedSize(pivots: number, m: number, width: number): number {
  const across = 4 / width;
  const panels = Math.ceil(pivots / across);
  return 4 * across + panels * (4 * m - 2 * across * (panels - 1));
}
