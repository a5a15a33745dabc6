import type { Csr } from '../../core/types.js';
import type { Kernel, Real } from '../../runtime/kernel.js';
import { times, upTo } from '../../runtime/wasm/unrolling.js';
import type { Workspace } from '../../runtime/workspace.js';
import { packCoo } from './coo.js';
import type { Coo } from './coo.js';
import { splitRows } from './csr-kernels.js';
import { bindRealProduct, productTerm, storeProduct } from './matrix.js';
import type { Matrix, Product, ProductOperands } from './matrix.js';
import { UNSCALED } from './scaling.js';
import { blockRowSums, blockScatter, findBlockSize, packTriangle } from './triangle.js';
import type { Triangle } from './triangle.js';

/** From so many entries on, a matrix no longer stays in the cache. */
const LARGE_ENTRIES = 500_000;
/** With fewer entries per row, the coordinate format is faster even in the cache. */
const SHORT_ROW = 12;
/** Below so many entries, neither gain repays the kernels that copy out the triangle. */
const LEAST_ENTRIES = 20_000;

/** Whether `symmetricMatrix` multiplies a real symmetric A faster than its whole rows do. */
export function suitsOneTriangle(workspace: Workspace, A: Csr): boolean {
  const entries = A.indices.length;
  const least = entries < SHORT_ROW * A.shape[0] ? LEAST_ENTRIES : LARGE_ENTRIES;
  return !!workspace.heap && entries >= least && splitRows(workspace, A).length === 2;
}

/**
 * A real symmetric matrix by its lower triangle, which halves the memory that a product reads. Each
 * row also adds to the results of earlier rows, so the product is serial.
 */
export function symmetricMatrix(workspace: Workspace, A: Csr): Matrix {
  const blockSize = findBlockSize(A);
  const bounds = [0, A.shape[0] / blockSize];
  const selection = { ...UNSCALED, region: 'lower', bounds } as const;
  if (blockSize > 1) {
    return bindRealProduct(
      workspace,
      blockProduct,
      packTriangle(workspace, A, blockSize, selection),
      bounds,
    );
  }
  const diagonal = workspace.f64(A.shape[0]);
  const L = packCoo(workspace, A, { ...selection, diagonal });
  return bindRealProduct(workspace, cooProduct, { ...L, diagonal }, bounds);
}

const cooProduct: Kernel<Coo & Product & { readonly diagonal: Float64Array }, ProductOperands> = {
  plain({ earlier, later, values, diagonal, mode }, from, to, alpha, x, y, out) {
    const term = mode === 'absolute' ? Math.abs : Number;
    let dot = 0;
    for (let i = from; i < to; i++) {
      out[i] = (mode === 'add' ? y[i] : 0) + alpha * term(diagonal[i] * x[i]);
      dot += diagonal[i] * x[i] * x[i];
    }
    for (let p = 0; p < values.length; p++) {
      const i = earlier[p];
      const j = later[p];
      out[i] += term(alpha * values[p] * x[j]);
      out[j] += term(alpha * values[p] * x[i]);
      dot += 2 * values[p] * x[j] * x[i];
    }
    return dot;
  },
  simd(k, L, from, to, ...operands) {
    const [alpha, x, , out] = operands;
    const [dot, offDiagonal] = [k.real(0, 2), k.real(0)];
    k.lanes(from, to, (i) =>
      storeProduct(L, operands, i, productTerm(L, L.diagonal.get(i), x.get(i)), dot),
    );
    k.for(0, L.partStarts.get(1), (p) => {
      const [i, j] = [L.earlier.get(p), L.later.get(p)];
      const value = L.mode === 'add' ? L.values.get(p).mul(alpha) : L.values.get(p);
      const [xi, xj] = [x.get(i), x.get(j)];
      const [inRowI, inRowJ] = [productTerm(L, value, xj), productTerm(L, value, xi)];
      out.add(i, inRowI);
      out.add(j, inRowJ);
      if (L.mode === 'dot') offDiagonal.set(offDiagonal.add(inRowI.mul(xi)));
    });
    return dot.total().add(offDiagonal.mul(2));
  },
};

const blockProduct: Kernel<Triangle & Product, ProductOperands> = {
  plain(L, from, to, alpha, x, y, out) {
    const { indptr, nodes, values, diagonalBlocks, mode } = L;
    const [size] = L.blockSize;
    const term = mode === 'absolute' ? Math.abs : Number;
    let dot = 0;
    for (let I = from, i = from * size; I < to; I++) {
      for (let r = 0; r < size; r++, i++) {
        let below = 0;
        let own = 0;
        for (let p = indptr[I]; p < indptr[I + 1]; p++) {
          for (let c = 0, j = nodes[p] * size; c < size; c++, j++) {
            const entry = values[(p * size + r) * size + c];
            below += term(entry * x[j]);
            out[j] += term(entry * (alpha * x[i]));
          }
        }
        for (let c = 0; c < size; c++) own += term(diagonalBlocks[i * size + c] * x[I * size + c]);
        out[i] = mode === 'add' ? y[i] + alpha * (below + own) : below + own;
        dot += x[i] * (2 * below + own);
      }
    }
    return dot;
  },
  simd(k, L, from, to, alpha, x, y, out) {
    const { indptr, nodes, values, diagonalBlocks, mode } = L;
    const [size] = L.blockSize;
    const term = (entry: Real, known: Real): Real => productTerm(L, entry, known);
    const dot = k.real(0);
    k.for(from, to, (I) => {
      const i = times(I, size);
      const factors = upTo(size).map((r) => x.get(i.add(r)));
      const scatter = blockScatter(
        k,
        mode === 'add' ? factors.map((f) => f.mul(alpha)) : factors,
        1,
        term,
      );
      const belowSums = blockRowSums(k, size, term);
      k.for(indptr.get(I), indptr.get(I.add(1)), (p) => {
        const [at, j] = [times(p, size * size), times(nodes.get(p), size)];
        belowSums.add(values, at, x, j);
        scatter(values, at, out, j);
      });
      const below = belowSums.totals();
      const ownSums = blockRowSums(k, size, term);
      ownSums.add(diagonalBlocks, times(I, size * size), x, i);
      ownSums.totals().forEach((own, r) => {
        const sum = below[r].add(own);
        out.set(i.add(r), mode === 'add' ? y.get(i.add(r)).add(alpha.mul(sum)) : sum);
        if (mode === 'dot') dot.set(dot.add(x.get(i.add(r)).mul(sum.add(below[r]))));
      });
    });
    return dot;
  },
};
