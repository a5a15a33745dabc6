import type { Csr } from '../../core/types.js';
import type {
  Emitted,
  Emitter,
  Int,
  Kernel,
  Real,
  RealArray,
  Reals,
} from '../../runtime/kernel.js';
import { storeProduct } from '../formats/matrix.js';
import type { Product, ProductOperands } from '../formats/matrix.js';
import type { IntLike } from '../../runtime/wasm/values.js';
import { complexOperations, storeEntry, storeSolved, sweepInput } from './pairs.js';
import type { ComplexOperations, SweepOperands, Triangle } from './pairs.js';

/**
 * A matrix with few diagonals. Each is stored from `start`, as pairs or, if it has no imaginary
 * part, as single numbers: a Helmholtz operator is real off its main diagonal.
 */
export interface ComplexStencil {
  readonly size: number;
  readonly values: RealArray;
  /** In ascending order of offset. */
  readonly diagonals: readonly Diagonal[];
}

interface Diagonal {
  readonly offset: number;
  readonly start: number;
  readonly width: 1 | 2;
}

/** Lays out A, all of whose entries lie on the given diagonals. */
export function packComplexStencil(
  { shape: [size], indptr, indices, data }: Csr,
  offsets: readonly number[],
  allocate: (length: number) => RealArray,
): ComplexStencil {
  const wanted = Int32Array.from(offsets);
  const eachEntry = (visit: (d: number, i: number, p: number) => void): void => {
    for (let i = 0; i < size; i++) {
      for (let p = indptr[i], end = indptr[i + 1], d = 0; p < end; p++) {
        while (wanted[d] < indices[p] - i) d++;
        visit(d, i, p);
      }
    }
  };
  const widths = offsets.map((): 1 | 2 => 1);
  eachEntry((d, _, p) => {
    if (data[2 * p + 1] !== 0) widths[d] = 2;
  });
  let length = 0;
  const diagonals = offsets.map((offset, d) => {
    const start = length;
    // An odd number of cache lines keeps the diagonals out of each other's cache sets.
    length += 16 * (Math.ceil((widths[d] * size) / 16) | 1);
    return { offset, start, width: widths[d] };
  });
  const values = allocate(length);
  eachEntry((d, i, p) => {
    const { start, width } = diagonals[d];
    values[start + width * i] = data[2 * p];
    if (width === 2) values[start + 2 * i + 1] = data[2 * p + 1];
  });
  return { size, values, diagonals };
}

export const complexStencilProduct: Kernel<ComplexStencil & Product, ProductOperands> = {
  plain(A, from, to, alpha, x, y, out) {
    let dot = 0;
    const store = (i: number, re: number, im: number): void => {
      dot += storeEntry(A, alpha, x, y, out, i, re, im);
    };
    for (let i = from; i < to; i++) rowTimes(A, i, x, 0, A.size, store);
    return dot;
  },
  simd(k, A, from, to, ...operands) {
    const ops = complexOperations(k);
    const dot = k.real(0, 2);
    const rows = (start: Int, end: Int, within?: Window): Int =>
      k.for(start, end, (i) => {
        const sum = row(k, ops, A.values, A.diagonals, i, operands[1], within);
        storeProduct(A, operands, i.mul(2), sum, dot);
      });
    const first = from.max(reachOf(A)).min(to);
    const last = to.min(A.size.sub(reachOf(A))).max(first);
    rows(from, first, [0, A.size]);
    rows(first, last);
    rows(last, to, [0, A.size]);
    return dot;
  },
};

/** Solves within [from, to), ignoring unknowns outside it. y may be b. */
export const complexStencilSweep: Kernel<ComplexStencil & Triangle, SweepOperands> = {
  plain(T, from, to, b, y) {
    const store = (i: number, re: number, im: number): void => storeSolved(T, b, y, i, re, im);
    if (T.lower) for (let i = from; i < to; i++) rowTimes(T, i, y, from, to, store);
    else for (let i = to - 1; i >= from; i--) rowTimes(T, i, y, from, to, store);
  },
  simd(k, T, from, to, b, y) {
    const ops = complexOperations(k);
    const neighbour = T.diagonals.find(({ offset }) => Math.abs(offset) === 1);
    const others = T.diagonals.filter((diagonal) => diagonal !== neighbour);
    const latest = k.real(0, 2);
    const remainder = (i: Int, diagonals: readonly Diagonal[], within?: Window): Real =>
      sweepInput(ops, T, b, i).sub(row(k, ops, T.values, diagonals, i, y, within));
    const store = (i: Int, value: Real): void => {
      latest.set(value);
      y.set(i.mul(2), value);
    };
    const edgeRow = (i: Int): void => store(i, remainder(i, T.diagonals, [from, to]));
    // Each row waits for the one before it, so that unknown stays in a register and comes last.
    const innerRow = (i: Int): void => {
      const rest = remainder(i, others);
      if (!neighbour) return store(i, rest);
      const { start, width } = neighbour;
      const coupling = T.values.get(i.mul(width).add(start), width);
      store(i, rest.sub(width === 1 ? coupling.mul(latest) : ops.multiplier(coupling)(latest)));
    };
    if (T.lower) k.for(k.for(from, to.min(from.add(reachOf(T))), edgeRow), to, innerRow);
    else k.down(from, k.down(from.max(to.sub(reachOf(T))), to, edgeRow), innerRow);
  },
};

/** Hands over row i of A times x, over the columns in [from, to). */
function rowTimes(
  { diagonals, values }: ComplexStencil,
  i: number,
  x: Float64Array,
  from: number,
  to: number,
  visit: (i: number, re: number, im: number) => void,
): void {
  let re = 0;
  let im = 0;
  for (const { offset, start, width } of diagonals) {
    const j = i + offset;
    if (j < from || j >= to) continue;
    const aRe = values[start + width * i];
    const aIm = width === 1 ? 0 : values[start + 2 * i + 1];
    re += aRe * x[2 * j] - aIm * x[2 * j + 1];
    im += aRe * x[2 * j + 1] + aIm * x[2 * j];
  }
  visit(i, re, im);
}

/** The columns that a row near either end may read. */
type Window = readonly [from: IntLike, to: IntLike];

/** The same, emitted. */
function row(
  k: Emitter,
  { timesI }: ComplexOperations,
  values: Reals,
  diagonals: readonly Diagonal[],
  i: Int,
  x: Reals,
  within?: Window,
): Real {
  // Counted from the lowest column, every displacement is a constant of the load itself.
  const reach = within ? 0 : Math.max(0, -(diagonals[0]?.offset ?? 0));
  const [twice, lowest] = [i.mul(2), i.sub(reach).mul(2)];
  const [u, v] = [k.real(0, 2), k.real(0, 2)];
  for (const { offset, start, width } of diagonals) {
    const j = lowest.add(2 * (reach + offset));
    const addTerm = (): void => {
      if (width === 1) return u.set(u.add(values.splat(i.add(start)).mul(x.get(j, 2))));
      const a = values.get(twice.add(start), 2);
      u.set(u.add(a.mul(x.splat(j))));
      v.set(v.add(a.mul(x.splat(j.add(1)))));
    };
    if (within) k.if(i.add(offset).ge(within[0]).and(i.add(offset).lt(within[1])), addTerm);
    else addTerm();
  }
  return diagonals.some(({ width }) => width === 2) ? u.add(timesI(v)) : u;
}

function reachOf({ diagonals }: Pick<Emitted<ComplexStencil>, 'diagonals'>): number {
  return Math.max(0, ...diagonals.map(({ offset }) => Math.abs(offset)));
}
