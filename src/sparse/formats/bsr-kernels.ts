import type {
  Emitted,
  Emitter,
  Int,
  Kernel,
  Real,
  RealArray,
  Reals,
} from '../../runtime/kernel.js';
import { bindRealProduct, productTerm, storeProduct } from './matrix.js';
import type { Factors, Matrix, Product, ProductOperands } from './matrix.js';
import { packBsr } from './bsr.js';
import type { BlockShape, Bsr, Selection } from './bsr.js';
import type { Sweep } from '../triangular/overlap-sweep.js';
import { readAhead, touch } from '../../runtime/read-ahead.js';
import type { Workspace } from '../../runtime/workspace.js';

export function bsrMatrix(workspace: Workspace, rows: Bsr): Matrix {
  const count = rows.indptr.length - 1;
  const range = workspace.chunks(count, rows.values.length);
  return { ...bindRealProduct(workspace, rowsProduct, rows, range), rows };
}

/** The range counts block rows. */
const rowsProduct: Kernel<Bsr & Product, ProductOperands> = {
  plain(A, from, to, alpha, x, y, out) {
    const height = A.block[0];
    const adds = A.mode === 'add';
    const dots = A.mode === 'dot';
    const absolute = A.mode === 'absolute';
    let dot = 0;
    for (let I = from, i = from * height; I < to; I++) {
      for (let r = 0; r < height; r++, i++) {
        const sum = rowTimes(A, I, r, x, absolute);
        out[i] = adds ? y[i] + alpha * sum : sum;
        if (dots) dot += x[i] * sum;
      }
    }
    return dot;
  },
  simd(k, A, from, to, ...operands) {
    const dot = k.real(0, 2);
    const x = operands[1];
    const lowest = from
      .lt(to)
      .choose(A.columns.get(A.indptr.get(from)), 0)
      .max(0);
    const approach = readAhead(k, lowest, A.width, (first, end) => touch(k, [x], first, end));
    k.for(from, to, (I) => {
      const i = I.mul(A.block[0]);
      approach(A.columns.get(A.indptr.get(I.add(1)).sub(1)));
      blockRowTimes(k, A, I, x).forEach((sum, s) =>
        storeProduct(A, operands, i.add(2 * s), sum, dot),
      );
    });
    return dot;
  },
};

/** Packs the triangle of the factors that is selected, and solves with it. */
export function triangleSweep(
  workspace: Workspace,
  { entries, inversePivots }: Factors,
  block: BlockShape,
  selection: Selection,
  single = false,
): Sweep {
  const T = packBsr(workspace, entries, block, { single, padded: true, selection });
  const diagonal = { selection: { ...selection, region: 'diagonal' as const } };
  const inner = block[0] > 1 ? packBsr(workspace, entries, block, diagonal).values : T.values;
  const lower = selection.region === 'lower';
  return workspace.bind(rowsSweep, { ...T, lower, inversePivots, inner }, selection.bounds);
}

/** A strict triangle T. Lower ones solve (I + T) y = b, upper ones (I + T) y = D⁻¹b. */
interface RowsTriangle extends Bsr {
  readonly lower: boolean;
  readonly inversePivots: Float64Array;
  /** The blocks on the diagonal, which `Bsr` leaves out. Not read for 1×1 blocks. */
  readonly inner: RealArray;
}

/** The range counts block rows. y may be b. */
const rowsSweep: Kernel<RowsTriangle, [b: Float64Array, y: Float64Array]> = {
  plain(T, from, to, b, y) {
    const { lower, inversePivots, inner } = T;
    const blockSize = T.block[0];
    for (let step = from; step < to; step++) {
      const I = lower ? step : from + to - 1 - step;
      for (let done = 0; done < blockSize; done++) {
        const r = lower ? done : blockSize - 1 - done;
        const i = I * blockSize + r;
        y[i] = b[i];
        let value = (lower ? b[i] : inversePivots[i] * b[i]) - rowTimes(T, I, r, y);
        for (let c = lower ? 0 : r + 1; c < (lower ? r : blockSize); c++) {
          value -= inner[(I * blockSize + c) * blockSize + r] * y[I * blockSize + c];
        }
        y[i] = value;
      }
    }
  },
  simd(k, T, from, to, b, y) {
    const blockSize = T.block[0];
    const upwards = [...Array(blockSize).keys()];
    const order = T.lower ? upwards : upwards.reverse();
    const solve = (I: Int): void => {
      const i = I.mul(blockSize);
      const inner = I.mul(blockSize * blockSize);
      // Padding may read it, and zero times an earlier solve's NaN would not be zero.
      if (T.lower && T.padding[1] > 1) y.set(i, b.get(i));
      const sums = blockRowTimes(k, T, I, y, !T.lower).flatMap((sum) =>
        sum.lanes === 2 ? [sum.lane(0), sum.lane(1)] : sum,
      );
      const solved: Real[] = [];
      for (const r of order) {
        const given = b.get(i.add(r));
        solved[r] = solved.reduce(
          (value, known, c) => value.sub(T.inner.get(inner.add(c * blockSize + r)).mul(known)),
          (T.lower ? given : T.inversePivots.get(i.add(r)).mul(given)).sub(sums[r]),
        );
        y.set(i.add(r), solved[r]);
      }
    };
    if (T.lower) k.for(from, to, solve);
    else k.down(from, to, solve);
  },
};

/** Row r of block row I times x. */
function rowTimes(A: Bsr, I: number, r: number, x: Float64Array, absolute = false): number {
  const { block, indptr, columns, values } = A;
  const height = block[0];
  const width = block[1];
  const end = indptr[I + 1];
  let sum = 0;
  if (height * width === 1 && !absolute) {
    for (let p = indptr[I]; p < end; p++) sum += values[p] * x[columns[p]];
    return sum;
  }
  for (let p = indptr[I]; p < end; p++) {
    for (let c = 0; c < width; c++) {
      const term = values[(p * width + c) * height + r] * x[columns[p] + c];
      sum += absolute ? Math.abs(term) : term;
    }
  }
  return sum;
}

/**
 * Block row I times x: pairs of rows, and an odd last one. A backward sweep takes the blocks in
 * reverse, so that the unknown computed last is needed last.
 */
function blockRowTimes(k: Emitter, A: Emitted<Bsr>, I: Int, x: Reals, reversed = false): Real[] {
  const [height, width] = A.block;
  if (height * width === 1) return [scalarRowTimes(k, A, I, x)];
  const sums = Array.from(Array(Math.ceil(height / 2)), (_, s) =>
    k.real(0, 2 * s + 1 < height ? 2 : 1),
  );
  const addBlock = (p: Int): void => {
    const block = p.mul(height * width);
    const j = A.columns.get(p);
    const factors = Array.from(Array(width), (_, c) =>
      height > 1 ? x.splat(j.add(c)) : x.get(j.add(c)),
    );
    sums.forEach((sum, s) => {
      const terms = factors.map((factor, c) => {
        const entries = A.values.get(block.add(c * height + 2 * s), sum.lanes);
        return productTerm(A, entries, sum.lanes < factor.lanes ? factor.lane(0) : factor);
      });
      sum.set(sum.add(terms.reduce((a, b) => a.add(b))));
    });
  };
  const [start, end] = [A.indptr.get(I), A.indptr.get(I.add(1))];
  if (reversed) k.down(start, end, addBlock);
  else k.for(start, end, addBlock);
  return sums;
}

function scalarRowTimes(k: Emitter, A: Emitted<Bsr>, i: Int, x: Reals): Real {
  const [head, stride] = A.padding;
  const column = (p: Int): Int => A.columns.get(p);
  const run = (first: Int, count: number, lanes: number): Real[] =>
    Array.from(Array(Math.floor(count / lanes)), (_, c) => {
      const p = first.add(lanes * c);
      if (lanes === 1) return productTerm(A, A.values.get(p), x.get(column(p)));
      return productTerm(A, A.values.get(p, 2), x.gather(column(p), column(p.add(1))));
    });
  // Two entries at a time take fewer instructions but more time to finish, which a sweep waits for.
  const lanes = 'mode' in A && stride > 1 ? 2 : 1;
  const start = A.indptr.get(i);
  const sum = k.real(0, lanes);
  const addStride = (p: Int): void => sum.set(sum.add(total(run(p, stride, lanes))));
  k.for(start.add(head), A.indptr.get(i.add(1)), addStride, stride);
  const paired = total([sum, ...run(start, head, lanes)]).total();
  return total([paired, ...run(start.add(head - 1), head % lanes, 1)]);
}

/** Adds in a balanced tree, whose branches do not wait for each other. */
function total(terms: Real[]): Real {
  const half = terms.length >> 1;
  return half === 0 ? terms[0] : total(terms.slice(0, half)).add(total(terms.slice(half)));
}
