// A loop over the entries of a row mispredicts its end, which costs as much as ten entries where rows
// are short and irregular. The coordinate format (COO) has one loop over all entries instead.
import { accumulate } from '../../core/accumulate.js';
import type { Csr } from '../../core/types.js';
import type { Kernel, RealArray } from '../../runtime/kernel.js';
import type { Workspace } from '../../runtime/workspace.js';
import { eachEntry, holdCsr } from './csr-kernels.js';
import type { CsrArrays } from './csr-kernels.js';
import { emitScaled, scaled } from './scaling.js';
import type { Scaling } from './scaling.js';

/**
 * A strict triangle, with its entries in order of i + j. Every entry that a triangular solve needs
 * before another comes before it, and successive entries seldom wait for each other's results, as
 * those of one row or column would.
 */
export interface Coo {
  /** The smaller and the larger index of each entry. */
  readonly earlier: Int32Array;
  readonly later: Int32Array;
  readonly values: RealArray;
  /** Where the entries of each part start, and where the last ends. */
  readonly partStarts: Int32Array;
}

export interface CooPacking extends Scaling {
  readonly region: 'lower' | 'upper';
  /** The rows of the parts. Couplings between parts are left out. */
  readonly bounds: readonly number[];
  readonly single?: boolean;
  /** Receives the diagonal entries that A stores. */
  readonly diagonal?: Float64Array;
}

export function packCoo(workspace: Workspace, A: Csr, packing: CooPacking): Coo {
  const { region, bounds, single, scales, scale, diagonal } = packing;
  return workspace.withScope((scope) => {
    const starts = scope.i32(A.shape[0] + 1);
    const source = { ...holdCsr(scope, A), lower: Number(region === 'lower') };
    scope.bind(countKernel, source, bounds)(starts);
    const count = accumulate(starts);
    const partStarts = workspace.toHeap(Int32Array.from(bounds, (i) => starts[i]));
    const [earlier, later] = [0, 1].map(() => workspace.uninitialised(Int32Array, count));
    const values = workspace.uninitialised<RealArray>(single ? Float32Array : Float64Array, count);
    scope.bind(fillKernel, { ...source, scales, scale, diagonal }, bounds)(
      starts,
      earlier,
      later,
      values,
    );
    return { earlier, later, values, partStarts };
  });
}

interface Source extends CsrArrays {
  /** 1 or 0. As a number it is read at run time, so one compiled kernel serves both triangles. */
  readonly lower: number;
}

/** Counts the entries with each value of ⌊(i + j)/2⌋, one place to the right. */
const countKernel: Kernel<Source, [counts: Int32Array]> = {
  plain({ indptr, indices, lower }, from, to, counts) {
    for (let i = from; i < to; i++) {
      const first = lower ? from : i + 1;
      const end = lower ? i : to;
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const j = indices[p];
        if (j >= first && j < end) counts[((i + j) >> 1) + 1]++;
      }
    }
  },
  simd(k, A, from, to, counts) {
    k.for(from, to, (i) => {
      const [first, end] = [A.lower.choose(from, i.add(1)), A.lower.choose(i, to)];
      eachEntry(k, A, i, (_, j) => {
        // An entry that is not taken adds zero, and to a counter that no other thread has.
        const isTaken = j.ge(first).and(j.lt(end));
        const key = isTaken.choose(j, i).add(i).shiftRight(1).add(1);
        counts.set(key, counts.get(key).add(isTaken));
      });
    });
  },
};

const fillKernel: Kernel<
  Source & Scaling & { readonly diagonal: Float64Array | undefined },
  [cursors: Int32Array, earlier: Int32Array, later: Int32Array, values: RealArray]
> = {
  plain(A, from, to, cursors, earlier, later, values) {
    const { indptr, indices, data, lower, diagonal } = A;
    for (let i = from; i < to; i++) {
      const first = lower ? from : i + 1;
      const end = lower ? i : to;
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const j = indices[p];
        if (diagonal && j === i) diagonal[i] = data[p];
        if (j < first || j >= end) continue;
        const q = cursors[(i + j) >> 1]++;
        earlier[q] = Math.min(i, j);
        later[q] = Math.max(i, j);
        values[q] = scaled(A, data[p], i, j);
      }
    }
  },
  simd(k, A, from, to, cursors, earlier, later, values) {
    const { diagonal } = A;
    k.for(from, to, (i) => {
      const [first, end] = [A.lower.choose(from, i.add(1)), A.lower.choose(i, to)];
      eachEntry(k, A, i, (p, j) => {
        if (diagonal) k.if(j.eq(i), () => diagonal.set(i, A.data.get(p)));
        k.if(j.ge(first).and(j.lt(end)), () => {
          const key = i.add(j).shiftRight(1);
          const q = cursors.get(key);
          cursors.set(key, q.add(1));
          earlier.set(q, i.min(j));
          later.set(q, i.max(j));
          values.set(q, emitScaled(A, A.data.get(p), i, j));
        });
      });
    });
  },
};
