import type { Emitted, Emitter, Int, Kernel, Reals } from '../../runtime/kernel.js';
import type { Bsr } from './bsr.js';
import { bindRealProduct, productTerm, storeProduct } from './matrix.js';
import type { Matrix, Product, ProductOperands } from './matrix.js';
import { readAhead, touch } from '../../runtime/read-ahead.js';
import { piecesOf, sumOf, upTo } from '../../runtime/wasm/unrolling.js';
import type { Workspace } from '../../runtime/workspace.js';

export function bsrMatrix(workspace: Workspace, rows: Bsr): Matrix {
  const range = workspace.split(rows.indptr.length - 1, rows.values.length);
  const kernel = rows.block[0] * rows.block[1] === 1 ? csrProduct : bsrProduct;
  return { ...bindRealProduct(workspace, kernel, rows, range), rows };
}

const csrProduct: Kernel<Bsr & Product, ProductOperands> = {
  plain({ indptr, columns, values, mode }, from, to, alpha, x, y, out) {
    const [adds, dots, isAbsolute] = [mode === 'add', mode === 'dot', mode === 'absolute'];
    let dot = 0;
    for (let i = from; i < to; i++) {
      const end = indptr[i + 1];
      let sum = 0;
      if (isAbsolute)
        for (let p = indptr[i]; p < end; p++) sum += Math.abs(values[p] * x[columns[p]]);
      else for (let p = indptr[i]; p < end; p++) sum += values[p] * x[columns[p]];
      out[i] = adds ? y[i] + alpha * sum : sum;
      if (dots) dot += x[i] * sum;
    }
    return dot;
  },
  simd(k, A, from, to, ...operands) {
    const { indptr, columns, values } = A;
    const [x, dot] = [operands[1], k.real(0, 2)];
    eachBlockRow(k, A, from, to, x, (i) => {
      const [pairs, end] = [k.real(0, 2), indptr.get(i.add(1))];
      const addPair = (p: Int): void => {
        const known = x.gather(columns.get(p), columns.get(p.add(1)));
        pairs.set(pairs.add(productTerm(A, values.get(p, 2), known)));
      };
      const last = k.for(indptr.get(i), end, addPair, 2);
      const sum = k.real(pairs.total());
      k.if(last.lt(end), () =>
        sum.set(sum.add(productTerm(A, values.get(last), x.get(columns.get(last))))),
      );
      storeProduct(A, operands, i, sum, dot);
    });
    return dot;
  },
};

/** The range counts block rows. */
const bsrProduct: Kernel<Bsr & Product, ProductOperands> = {
  plain({ block: [height, width], indptr, columns, values, mode }, from, to, alpha, x, y, out) {
    const term = mode === 'absolute' ? Math.abs : Number;
    let dot = 0;
    for (let I = from, i = from * height; I < to; I++) {
      for (let r = 0; r < height; r++, i++) {
        let sum = 0;
        for (let p = indptr[I]; p < indptr[I + 1]; p++) {
          for (let c = 0; c < width; c++)
            sum += term(values[(p * width + c) * height + r] * x[columns[p] + c]);
        }
        out[i] = mode === 'add' ? y[i] + alpha * sum : sum;
        if (mode === 'dot') dot += x[i] * sum;
      }
    }
    return dot;
  },
  simd(k, A, from, to, ...operands) {
    const [height, width] = A.block;
    const [x, dot] = [operands[1], k.real(0, 2)];
    eachBlockRow(k, A, from, to, x, (I) => {
      const pieces = piecesOf(height);
      const sums = pieces.map(([, lanes]) => k.real(0, lanes));
      k.for(A.indptr.get(I), A.indptr.get(I.add(1)), (p) => {
        const [block, j] = [p.mul(height * width), A.columns.get(p)];
        const factors = upTo(width).map((c) => (height > 1 ? x.splat(j.add(c)) : x.get(j.add(c))));
        pieces.forEach(([r, lanes], s) => {
          const terms = factors.map((factor, c) => {
            const entries = A.values.get(block.add(c * height + r), lanes);
            return productTerm(A, entries, lanes < factor.lanes ? factor.lane(0) : factor);
          });
          sums[s].set(sums[s].add(sumOf(terms)));
        });
      });
      const i = I.mul(height);
      pieces.forEach(([r], s) => storeProduct(A, operands, i.add(r), sums[s], dot));
    });
    return dot;
  },
};

/** Visits the block rows, and reads x in order a little ahead of the last column of each. */
function eachBlockRow(
  k: Emitter,
  A: Emitted<Bsr>,
  from: Int,
  to: Int,
  x: Reals,
  visit: (I: Int) => void,
): void {
  const lowest = from.lt(to).choose(A.columns.get(A.indptr.get(from)), 0);
  const approach = readAhead(k, lowest.max(0), A.width, (first, end) => touch(k, [x], first, end));
  k.for(from, to, (I) => {
    approach(A.columns.get(A.indptr.get(I.add(1)).sub(1)));
    visit(I);
  });
}
