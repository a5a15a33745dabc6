import type { Kernel, Real, RealArray } from '../../runtime/kernel.js';
import { piecesOf, times, upTo } from '../../runtime/wasm/unrolling.js';
import { sumOf } from './elimination-kernel.js';

/**
 * A strictly upper triangle T in square blocks, each stored by rows. Those on the diagonal are
 * kept apart, and `nodes` has the block column of each other one. Ranges count block rows.
 */
export interface UnitTriangle {
  readonly blockSize: readonly [number];
  readonly indptr: Int32Array;
  readonly nodes: Int32Array;
  readonly values: RealArray;
  readonly diagonalBlocks: Float64Array;
}

/** Overwrites y with (I + T)⁻ᵀy. Going by columns lets both sweeps of a symmetric M ratio one triangle. */
export const forwardKernel: Kernel<UnitTriangle, [y: Float64Array]> = {
  plain({ blockSize: [blockSize], indptr, nodes, values, diagonalBlocks }, from, to, y) {
    for (let I = from, i = from * blockSize; I < to; I++) {
      for (let r = 0; r < blockSize; r++, i++) {
        for (let c = r + 1; c < blockSize; c++)
          y[I * blockSize + c] -= diagonalBlocks[i * blockSize + c] * y[i];
        for (let p = indptr[I]; p < indptr[I + 1]; p++) {
          for (let c = 0; c < blockSize; c++) {
            y[nodes[p] * blockSize + c] -= values[(p * blockSize + r) * blockSize + c] * y[i];
          }
        }
      }
    }
  },
  simd(k, { blockSize: [blockSize], indptr, nodes, values, diagonalBlocks }, from, to, y) {
    k.for(from, to, (I) => {
      const [i, diagonalAt] = [times(I, blockSize), times(I, blockSize * blockSize)];
      const solved: Real[] = [];
      for (const c of upTo(blockSize)) {
        solved[c] = solved.reduce(
          (value, known, r) =>
            value.sub(diagonalBlocks.get(diagonalAt.add(r * blockSize + c)).mul(known)),
          y.get(i.add(c)),
        );
      }
      const paired = solved.map((value) => k.real(value, 2));
      for (const [c, lanes] of blockSize > 1 ? piecesOf(blockSize) : []) {
        y.set(i.add(c), lanes === 2 ? k.pair(solved[c], solved[c + 1]) : solved[c]);
      }
      k.for(indptr.get(I), indptr.get(I.add(1)), (p) => {
        const [j, block] = [times(nodes.get(p), blockSize), times(p, blockSize * blockSize)];
        for (const [c, lanes] of piecesOf(blockSize)) {
          const terms = (lanes === 2 ? paired : solved).map((known, r) =>
            values.get(block.add(r * blockSize + c), lanes).mul(known),
          );
          y.set(j.add(c), y.get(j.add(c), lanes).sub(sumOf(terms)));
        }
      });
    });
  },
};

/** Solves (I + T) y = D⁻¹b. y may be b. */
export const backwardKernel: Kernel<
  UnitTriangle & { readonly inversePivots: Float64Array },
  [b: Float64Array, y: Float64Array]
> = {
  plain(
    { blockSize: [blockSize], indptr, nodes, values, diagonalBlocks, inversePivots },
    from,
    to,
    b,
    y,
  ) {
    for (let I = to - 1, i = to * blockSize - 1; I >= from; I--) {
      for (let r = blockSize - 1; r >= 0; r--, i--) {
        let value = inversePivots[i] * b[i];
        for (let p = indptr[I]; p < indptr[I + 1]; p++) {
          for (let c = 0; c < blockSize; c++) {
            value -= values[(p * blockSize + r) * blockSize + c] * y[nodes[p] * blockSize + c];
          }
        }
        for (let c = r + 1; c < blockSize; c++)
          value -= diagonalBlocks[i * blockSize + c] * y[I * blockSize + c];
        y[i] = value;
      }
    }
  },
  simd(
    k,
    { blockSize: [blockSize], indptr, nodes, values, diagonalBlocks, inversePivots },
    from,
    to,
    b,
    y,
  ) {
    const pieces = piecesOf(blockSize);
    k.down(from, to, (I) => {
      const sums = upTo(blockSize).map(() => pieces.map(([, lanes]) => k.real(0, lanes)));
      // In reverse, so that the unknown computed last is needed last.
      k.down(indptr.get(I), indptr.get(I.add(1)), (p) => {
        const [j, block] = [times(nodes.get(p), blockSize), times(p, blockSize * blockSize)];
        pieces.forEach(([c, lanes], h) => {
          const known = y.get(j.add(c), lanes);
          sums.forEach((row, r) =>
            row[h].set(row[h].add(values.get(block.add(r * blockSize + c), lanes).mul(known))),
          );
        });
      });
      const [i, diagonalAt] = [times(I, blockSize), times(I, blockSize * blockSize)];
      const solved: Real[] = [];
      for (const r of upTo(blockSize).reverse()) {
        const given = inversePivots.get(i.add(r)).mul(b.get(i.add(r)));
        solved[r] = solved.reduceRight(
          (value, known, c) =>
            value.sub(diagonalBlocks.get(diagonalAt.add(r * blockSize + c)).mul(known)),
          given.sub(sumOf(sums[r].map((sum) => sum.total()))),
        );
      }
      for (const [c, lanes] of pieces) {
        y.set(i.add(c), lanes === 2 ? k.pair(solved[c], solved[c + 1]) : solved[c]);
      }
    });
  },
};
