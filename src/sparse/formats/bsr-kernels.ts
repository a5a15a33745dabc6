import type { Emitted, Emitter, Int, Kernel, Real, Reals } from '../../runtime/kernel.js';
import type { Bsr } from './bsr.js';
import { bindRealProduct, productTerm, storeProduct } from './matrix.js';
import type { Matrix, Product, ProductOperands } from './matrix.js';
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

/** Block row I times x: pairs of rows, and an odd last one. */
function blockRowTimes(k: Emitter, A: Emitted<Bsr>, I: Int, x: Reals): Real[] {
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
  k.for(A.indptr.get(I), A.indptr.get(I.add(1)), addBlock);
  return sums;
}

function scalarRowTimes(k: Emitter, A: Emitted<Bsr>, i: Int, x: Reals): Real {
  const { columns, values } = A;
  const [pairs, end] = [k.real(0, 2), A.indptr.get(i.add(1))];
  const addPair = (p: Int): void => {
    const known = x.gather(columns.get(p), columns.get(p.add(1)));
    pairs.set(pairs.add(productTerm(A, values.get(p, 2), known)));
  };
  const last = k.for(A.indptr.get(i), end, addPair, 2);
  const sum = k.real(pairs.total());
  k.if(last.lt(end), () =>
    sum.set(sum.add(productTerm(A, values.get(last), x.get(columns.get(last))))),
  );
  return sum;
}
