import type { Kernel, Real, RealArray } from '../../runtime/kernel.js';
import { piecesOf, times, upTo } from '../../runtime/wasm/unrolling.js';
import { sumOf } from './elimination-kernel.js';

/**
 * A strictly upper triangle T in square blocks, each stored by rows. Those on the diagonal are the
 * `corners`, and `nodes` has the block column of each other one. Ranges count block rows.
 */
export interface UnitTriangle {
  readonly side: readonly [number];
  readonly indptr: Int32Array;
  readonly nodes: Int32Array;
  readonly values: RealArray;
  readonly corners: Float64Array;
}

/** Overwrites y with (I + T)⁻ᵀy. Going by columns lets both sweeps of a symmetric M share one triangle. */
export const forwardKernel: Kernel<UnitTriangle, [y: Float64Array]> = {
  plain({ side: [side], indptr, nodes, values, corners }, from, to, y) {
    for (let I = from, i = from * side; I < to; I++) {
      for (let r = 0; r < side; r++, i++) {
        for (let c = r + 1; c < side; c++) y[I * side + c] -= corners[i * side + c] * y[i];
        for (let p = indptr[I]; p < indptr[I + 1]; p++) {
          for (let c = 0; c < side; c++) {
            y[nodes[p] * side + c] -= values[(p * side + r) * side + c] * y[i];
          }
        }
      }
    }
  },
  simd(k, { side: [side], indptr, nodes, values, corners }, from, to, y) {
    k.for(from, to, (I) => {
      const [i, corner] = [times(I, side), times(I, side * side)];
      const solved: Real[] = [];
      for (const c of upTo(side)) {
        solved[c] = solved.reduce(
          (value, known, r) => value.sub(corners.get(corner.add(r * side + c)).mul(known)),
          y.get(i.add(c)),
        );
      }
      const paired = solved.map((value) => k.real(value, 2));
      for (const [c, lanes] of side > 1 ? piecesOf(side) : []) {
        y.set(i.add(c), lanes === 2 ? k.pair(solved[c], solved[c + 1]) : solved[c]);
      }
      k.for(indptr.get(I), indptr.get(I.add(1)), (p) => {
        const [j, block] = [times(nodes.get(p), side), times(p, side * side)];
        for (const [c, lanes] of piecesOf(side)) {
          const terms = (lanes === 2 ? paired : solved).map((known, r) =>
            values.get(block.add(r * side + c), lanes).mul(known),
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
  plain({ side: [side], indptr, nodes, values, corners, inversePivots }, from, to, b, y) {
    for (let I = to - 1, i = to * side - 1; I >= from; I--) {
      for (let r = side - 1; r >= 0; r--, i--) {
        let value = inversePivots[i] * b[i];
        for (let p = indptr[I]; p < indptr[I + 1]; p++) {
          for (let c = 0; c < side; c++) {
            value -= values[(p * side + r) * side + c] * y[nodes[p] * side + c];
          }
        }
        for (let c = r + 1; c < side; c++) value -= corners[i * side + c] * y[I * side + c];
        y[i] = value;
      }
    }
  },
  simd(k, { side: [side], indptr, nodes, values, corners, inversePivots }, from, to, b, y) {
    const pieces = piecesOf(side);
    k.down(from, to, (I) => {
      const sums = upTo(side).map(() => pieces.map(([, lanes]) => k.real(0, lanes)));
      // In reverse, so that the unknown computed last is needed last.
      k.down(indptr.get(I), indptr.get(I.add(1)), (p) => {
        const [j, block] = [times(nodes.get(p), side), times(p, side * side)];
        pieces.forEach(([c, lanes], h) => {
          const known = y.get(j.add(c), lanes);
          sums.forEach((row, r) =>
            row[h].set(row[h].add(values.get(block.add(r * side + c), lanes).mul(known))),
          );
        });
      });
      const [i, corner] = [times(I, side), times(I, side * side)];
      const solved: Real[] = [];
      for (const r of upTo(side).reverse()) {
        const given = inversePivots.get(i.add(r)).mul(b.get(i.add(r)));
        solved[r] = solved.reduceRight(
          (value, known, c) => value.sub(corners.get(corner.add(r * side + c)).mul(known)),
          given.sub(sumOf(sums[r].map((sum) => sum.total()))),
        );
      }
      for (const [c, lanes] of pieces) {
        y.set(i.add(c), lanes === 2 ? k.pair(solved[c], solved[c + 1]) : solved[c]);
      }
    });
  },
};
