import type { Emitter, Int, Kernel, Real, Reals } from '../../runtime/kernel.js';
import { piecesOf, times, upTo } from '../../runtime/wasm/unrolling.js';
import { blockRowSums, blockScatter } from '../formats/triangle.js';
import type { Triangle } from '../formats/triangle.js';

/** Overwrites y with (I + U)⁻ᵀy. Going by columns lets both sweeps of a symmetric M read one triangle. */
export const columnSweep: Kernel<Triangle, [y: Float64Array]> = {
  plain({ blockSize: [size], indptr, nodes, values, diagonalBlocks }, from, to, y) {
    for (let I = from, i = from * size; I < to; I++) {
      for (let r = 0; r < size; r++, i++) {
        const known = y[i];
        const end = indptr[I + 1];
        for (let c = r + 1; c < size; c++) y[I * size + c] -= diagonalBlocks[i * size + c] * known;
        for (let p = indptr[I]; p < end; p++) {
          for (let c = 0; c < size; c++)
            y[nodes[p] * size + c] -= values[(p * size + r) * size + c] * known;
        }
      }
    }
  },
  simd(k, { blockSize: [size], indptr, nodes, values, diagonalBlocks }, from, to, y) {
    k.for(from, to, (I) => {
      const [i, diagonalAt] = [times(I, size), times(I, size * size)];
      const solved: Real[] = [];
      for (const c of upTo(size)) {
        solved[c] = solved.reduce(
          (value, known, r) =>
            value.sub(diagonalBlocks.get(diagonalAt.add(r * size + c)).mul(known)),
          y.get(i.add(c)),
        );
      }
      storeBlock(k, y, i, solved);
      const scatter = blockScatter(k, solved, -1);
      k.for(indptr.get(I), indptr.get(I.add(1)), (p) =>
        scatter(values, times(p, size * size), y, times(nodes.get(p), size)),
      );
    });
  },
};

/** Solves (I + T) y = b if T is `lower`, and (I + T) y = D⁻¹b if it is upper. y may be b. */
export const rowSweep: Kernel<
  Triangle & { readonly lower: boolean; readonly inversePivots: Float64Array },
  [b: Float64Array, y: Float64Array]
> = {
  plain(T, from, to, b, y) {
    const { indptr, nodes, values, diagonalBlocks, lower, inversePivots } = T;
    const [size] = T.blockSize;
    for (let step = from * size; step < to * size; step++) {
      const i = lower ? step : (from + to) * size - 1 - step;
      let value = lower ? b[i] : inversePivots[i] * b[i];
      const r = i % size;
      const I = (i - r) / size;
      for (let p = indptr[I]; p < indptr[I + 1]; p++) {
        for (let c = 0; c < size; c++)
          value -= values[(p * size + r) * size + c] * y[nodes[p] * size + c];
      }
      for (let c = lower ? 0 : r + 1; c < (lower ? r : size); c++) {
        value -= diagonalBlocks[i * size + c] * y[I * size + c];
      }
      y[i] = value;
    }
  },
  simd(k, T, from, to, b, y) {
    const { indptr, nodes, values, diagonalBlocks, lower, inversePivots } = T;
    const [size] = T.blockSize;
    // Each row is taken in the direction of the sweep too, so the unknown computed last is needed last.
    const direction = lower ? 'for' : 'down';
    k[direction](from, to, (I) => {
      const sums = blockRowSums(k, size);
      k[direction](indptr.get(I), indptr.get(I.add(1)), (p) =>
        sums.add(values, times(p, size * size), y, times(nodes.get(p), size)),
      );
      const [i, diagonalAt, totals] = [times(I, size), times(I, size * size), sums.totals()];
      const solved: Real[] = [];
      const order = lower ? upTo(size) : upTo(size).reverse();
      order.forEach((r, done) => {
        const given = lower ? b.get(i.add(r)) : inversePivots.get(i.add(r)).mul(b.get(i.add(r)));
        solved[r] = order
          .slice(0, done)
          .reduce(
            (value, c) =>
              value.sub(diagonalBlocks.get(diagonalAt.add(r * size + c)).mul(solved[c])),
            given.sub(totals[r]),
          );
      });
      storeBlock(k, y, i, solved);
    });
  },
};

/** Stores in the pairs that later rows load: a load that spans two recent stores has to wait. */
function storeBlock(k: Emitter, y: Reals, i: Int, values: readonly Real[]): void {
  for (const [c, lanes] of piecesOf(values.length)) {
    y.set(i.add(c), lanes === 2 ? k.pair(values[c], values[c + 1]) : values[c]);
  }
}
