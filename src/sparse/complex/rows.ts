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
import type { Workspace } from '../../runtime/workspace.js';
import { complexOperations, entry, storeEntry, storeSolved, sweepInput } from './pairs.js';
import type { ComplexOperations, SweepOperands, Triangle } from './pairs.js';

/** Compressed rows that act on complex vectors. */
export interface ComplexRows {
  readonly indptr: Int32Array;
  readonly columns: Int32Array;
  readonly values: RealArray;
  /** No entry has an imaginary part, and none is stored: so it is with most interpolations. */
  readonly real: boolean;
}

export function packComplexRows(workspace: Workspace, A: Csr, single: boolean): ComplexRows {
  const { data } = A;
  let real = true;
  for (let p = 1; real && p < data.length; p += 2) real = data[p] === 0;
  let values: RealArray;
  if (real || single) {
    const stride = real ? 2 : 1;
    values = (single ? workspace.f32 : workspace.f64)(data.length / stride);
    for (let p = 0; p < values.length; p++) values[p] = data[stride * p];
  } else {
    values = workspace.toHeap(data);
  }
  return { indptr: workspace.toHeap(A.indptr), columns: workspace.toHeap(A.indices), values, real };
}

export const complexRowsProduct: Kernel<ComplexRows & Product, ProductOperands> = {
  plain(A, from, to, alpha, x, y, out) {
    let dot = 0;
    eachRow(A, from, to, 1, x, (i, re, im) => (dot += storeEntry(A, alpha, x, y, out, i, re, im)));
    return dot;
  },
  simd(k, A, from, to, ...operands) {
    const ops = complexOperations(k);
    const dot = k.real(0, 2);
    k.for(from, to, (i) =>
      storeProduct(A, operands, i.mul(2), row(k, ops, A, i, operands[1]), dot),
    );
    return dot;
  },
};

/** y may be b. */
export const complexRowsSweep: Kernel<ComplexRows & Triangle, SweepOperands> = {
  plain(T, from, to, b, y) {
    eachRow(T, from, to, T.lower ? 1 : -1, y, (i, re, im) => storeSolved(T, b, y, i, re, im));
  },
  simd(k, T, from, to, b, y) {
    const ops = complexOperations(k);
    const solve = (i: Int): void =>
      y.set(i.mul(2), sweepInput(ops, T, b, i).sub(row(k, ops, T, i, y, !T.lower)));
    if (T.lower) k.for(from, to, solve);
    else k.down(from, to, solve);
  },
};

/** Hands over each row of A times x, upwards or downwards. */
function eachRow(
  { indptr, columns, values, real }: ComplexRows,
  from: number,
  to: number,
  direction: 1 | -1,
  x: Float64Array,
  visit: (i: number, re: number, im: number) => void,
): void {
  for (let i = direction > 0 ? from : to - 1; i >= from && i < to; i += direction) {
    let re = 0;
    let im = 0;
    for (let p = indptr[i], end = indptr[i + 1]; p < end; p++) {
      const j = 2 * columns[p];
      const aRe = values[real ? p : 2 * p];
      const aIm = real ? 0 : values[2 * p + 1];
      re += aRe * x[j] - aIm * x[j + 1];
      im += aRe * x[j + 1] + aIm * x[j];
    }
    visit(i, re, im);
  }
}

/** Row i of A times x. A backward sweep reverses it, to need the latest unknown last. */
function row(
  k: Emitter,
  { timesI }: ComplexOperations,
  A: Emitted<ComplexRows>,
  i: Int,
  x: Reals,
  reversed = false,
): Real {
  const [u, v] = [k.real(0, 2), k.real(0, 2)];
  const addEntry = (p: Int): void => {
    const j = A.columns.get(p).mul(2);
    if (A.real) return u.set(u.add(A.values.splat(p).mul(x.get(j, 2))));
    const a = entry(A.values, p);
    u.set(u.add(a.mul(x.splat(j))));
    v.set(v.add(a.mul(x.splat(j.add(1)))));
  };
  const [start, end] = [A.indptr.get(i), A.indptr.get(i.add(1))];
  if (reversed) k.down(start, end, addEntry);
  else k.for(start, end, addEntry);
  return A.real ? u : u.add(timesI(v));
}
