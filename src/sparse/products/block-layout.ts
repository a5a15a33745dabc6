import type { Kernel } from '../../runtime/kernel.js';
import type { BlockShape } from '../formats/bsr.js';
import { eachEntry } from '../formats/csr-kernels.js';
import type { CsrArrays } from '../formats/csr-kernels.js';
import { times, upTo } from '../../runtime/wasm/unrolling.js';

// Kernels that rearrange a matrix of dense blocks, each stored by columns.

interface Blocked {
  readonly block: BlockShape;
}

/** Writes the rows of scalars that each row of blocks consists of, and where each of them ends. */
export const scalarRowsKernel: Kernel<
  CsrArrays & Blocked,
  [rowStarts: Int32Array, columns: Int32Array, values: Float64Array]
> = {
  plain({ indptr, indices, data, block }, from, to, rowStarts, columns, values) {
    const [height, width] = block;
    for (let I = from, at = indptr[from] * height * width; I < to; I++) {
      for (let r = 0; r < height; r++) {
        for (let p = indptr[I], end = indptr[I + 1]; p < end; p++) {
          for (let c = 0; c < width; c++) {
            columns[at] = indices[p] * width + c;
            values[at++] = data[(p * width + c) * height + r];
          }
        }
        rowStarts[I * height + r + 1] = at;
      }
    }
  },
  simd(k, A, from, to, rowStarts, columns, values) {
    const [height, width] = A.block;
    const at = k.int(times(A.indptr.get(from), height * width));
    k.for(from, to, (I) =>
      k.for(0, height, (r) => {
        eachEntry(k, A, I, (p, J) => {
          const [first, source] = [times(J, width), times(p, height * width).add(r)];
          for (const c of upTo(width)) {
            columns.set(at.add(c), first.add(c));
            values.set(at.add(c), A.data.get(source.add(c * height)));
          }
          at.set(at.add(width));
        });
        rowStarts.set(times(I, height).add(r).add(1), at);
      }),
    );
  },
};

/** Multiplies column numbers by a side of the blocks, or by its reciprocal. */
export const scaledColumnsKernel: Kernel<
  object,
  [factor: number, columns: Int32Array, out: Int32Array]
> = {
  plain(_, from, to, factor, columns, out) {
    for (let p = from; p < to; p++) out[p] = columns[p] * factor + 0.5;
  },
  simd(k, _, from, to, factor, columns, out) {
    k.for(from, to, (p) => out.set(p, columns.get(p).toReal().mul(factor).add(0.5).toInt()));
  },
};
