import type { Emitted, Emitter, Int, Kernel, Real, Reals } from '../../runtime/kernel.js';
import { productTerm, storeProduct } from './matrix.js';
import type { Product, ProductOperands } from './matrix.js';
import type { Stencil } from './dia.js';
import { bothLanes } from '../../runtime/wasm/emitter.js';
import type { IntLike } from '../../runtime/wasm/values.js';

export const stencilProduct: Kernel<Stencil & Product, ProductOperands> = {
  plain(A, from, to, alpha, x, y, out) {
    let dot = 0;
    for (let i = from; i < to; i++) {
      const sum = rowTimes(A, i, x, 0, A.size, A.mode === 'absolute');
      out[i] = A.mode === 'add' ? y[i] + alpha * sum : sum;
      dot += x[i] * sum;
    }
    return dot;
  },
  simd(k, A, from, to, ...operands) {
    const x = operands[1];
    const dot = k.real(0, 2);
    const edgeRow = (i: Int): void =>
      storeProduct(A, operands, i, guardedRow(k, A, i, x, 0, A.size), dot);
    const [first, last] = innerRows(A, from, to);
    const twoRows = (i: Int, entries = entriesOf(A, i)): void =>
      storeProduct(A, operands, i, row(k, A, i, entries, x), dot);
    const i = k.for(from, first, edgeRow);
    const { runs } = A;
    if (runs) {
      const record = k.int(recordsFrom(A, from));
      const takeRun = (): void => {
        const shared = A.offsets.map((_, d) => runs.get(record.add(2 * d + 2), 2));
        i.set(k.for(i, runs.get(record).toInt(), (next) => twoRows(next, shared), 2));
        record.set(record.add(recordSize(A)));
      };
      k.while(() => i.lt(last).and(runs.get(record).gt(0)), takeRun);
    }
    k.for(k.for(i, last, twoRows, 2), to, edgeRow);
    return dot;
  },
};

/** A strict triangle T. Lower ones solve (I + T) y = b, upper ones (I + T) y = D⁻¹b. */
export interface StencilTriangle extends Stencil {
  readonly lower: boolean;
  readonly inversePivots: Float64Array;
  /** Unknowns outside the range are read, not ignored. */
  readonly coupled?: boolean;
}

/** Solves within [from, to). y may be b. */
export const stencilSweep: Kernel<StencilTriangle, [b: Float64Array, y: Float64Array]> = {
  plain(T, from, to, b, y) {
    const low = T.coupled ? 0 : from;
    const high = T.coupled ? T.size : to;
    if (T.lower) {
      for (let i = from; i < to; i++) y[i] = b[i] - rowTimes(T, i, y, low, high);
    } else {
      for (let i = to - 1; i >= from; i--) {
        y[i] = T.inversePivots[i] * b[i] - rowTimes(T, i, y, low, high);
      }
    }
  },
  simd(k, T, from, to, b, y) {
    const [low, high] = T.coupled ? [k.int(0), T.size] : [from, to];
    const given = (i: Int): Real => (T.lower ? b.get(i) : T.inversePivots.get(i).mul(b.get(i)));
    const edgeRow = (i: Int): void => y.set(i, given(i).sub(guardedRow(k, T, i, y, low, high)));
    const neighbour = T.offsets.indexOf(T.lower ? -1 : 1);
    const latest = k.real(0);

    // Only the adjacent unknown couples two rows. Substituting the first row into the second leaves
    // one multiply-add between pairs, which is what bounds the speed of a sweep.
    const twoRows = (index: Int): void => {
      const i = bothLanes(index);
      const entries = entriesOf(T, i);
      const rest = given(i).sub(row(k, T, i, entries, y, neighbour));
      if (neighbour < 0) return y.set(i, rest);
      const coupling = entries[neighbour];
      const [near, far] = T.lower ? ([0, 1] as const) : ([1, 0] as const);
      const [s0, s1, t0, t1] = [
        rest.lane(near),
        rest.lane(far),
        coupling.lane(near),
        coupling.lane(far),
      ];
      y.set(index.add(near), s0.sub(t0.mul(latest)));
      latest.set(s1.sub(t1.mul(s0)).add(t1.mul(t0).mul(latest)));
      y.set(index.add(far), latest);
    };

    if (T.lower) {
      const inner = k.for(from, to.min(low.add(reachOf(T))), edgeRow);
      latest.set(y.get(inner.sub(1)));
      k.for(k.for(inner, to, twoRows, 2), to, edgeRow);
    } else {
      const inner = k.down(from.max(high.sub(reachOf(T))), to, edgeRow);
      latest.set(y.get(inner));
      k.down(from, k.down(from, inner, twoRows, 2), edgeRow);
    }
  },
};

/** Row i of A times x, over the columns in [from, to). */
function rowTimes(
  A: Stencil,
  i: number,
  x: Float64Array,
  from: number,
  to: number,
  absolute = false,
): number {
  const { offsets, starts, values } = A;
  let sum = 0;
  for (let d = 0; d < offsets.length; d++) {
    const j = i + offsets[d];
    if (j < from || j >= to) continue;
    const term = values[starts[d] + i] * x[j];
    sum += absolute ? Math.abs(term) : term;
  }
  return sum;
}

/** The same, emitted. */
function guardedRow(
  k: Emitter,
  A: Emitted<Stencil>,
  i: Int,
  x: Reals,
  from: IntLike,
  to: IntLike,
): Real {
  const { offsets, starts, values } = A;
  const sum = k.real(0);
  offsets.forEach((offset, d) => {
    const j = i.add(offset);
    k.if(j.ge(from).and(j.lt(to)), () =>
      sum.set(sum.add(productTerm(A, values.get(i.add(starts[d])), x.get(j)))),
    );
  });
  return sum;
}

/** The rows of a range that can be taken in pairs, and have all of their neighbours. */
export function innerRows(A: Emitted<Stencil>, from: Int, to: Int): [first: Int, last: Int] {
  const first = from.max(reachOf(A)).min(to);
  const count = to
    .min(A.size.sub(reachOf(A)))
    .sub(first)
    .max(0);
  return [first, first.add(count.and(-2))];
}

/** There is room for one record in so many rows. Shorter runs would save nothing. */
export const ROWS_PER_RUN = 8;

export function recordSize({ offsets }: Pick<Stencil, 'offsets'>): number {
  return 2 * offsets.length + 2;
}

/** Where the records of the range that starts at this row begin. */
export function recordsFrom(A: Emitted<Stencil>, row: Int): Int {
  return row.div(ROWS_PER_RUN).mul(recordSize(A));
}

/** What rows i and i + 1 hold on each diagonal. */
export function entriesOf({ values, starts }: Emitted<Stencil>, i: Int): Real[] {
  return starts.map((start) => values.get(i.add(start), 2));
}

/** Two rows far enough from both ends times x, leaving out the diagonal `skipped`. */
function row(
  k: Emitter,
  A: Emitted<Stencil>,
  i: Int,
  entries: readonly Real[],
  x: Reals,
  skipped = -1,
): Real {
  // Counted from the lowest column, every displacement is a constant of the load itself.
  const reach = Math.max(0, -(A.offsets[0] ?? 0));
  const lowest = bothLanes(k.int(i.sub(reach)));
  const terms = A.offsets.flatMap((offset, d) => {
    if (d === skipped) return [];
    return productTerm(A, entries[d], x.get(lowest.add(reach + offset)));
  });
  return terms.length > 0 ? terms.reduce((sum, term) => sum.add(term)) : k.real(0);
}

export function reachOf({ offsets }: Pick<Stencil, 'offsets'>): number {
  return Math.max(0, ...offsets.map(Math.abs));
}
