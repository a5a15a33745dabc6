import type { Kernel, RealArray } from '../../runtime/kernel.js';
import type { CsrArrays } from './csr-kernels.js';
import { emitScaled, scaled } from './scaling.js';
import type { Scaling } from './scaling.js';

interface StencilFill extends CsrArrays, Scaling {
  /** Every diagonal that A is thought to have, and where each goes: nowhere if that is negative. */
  readonly offsets: readonly number[];
  readonly starts: readonly number[];
}

/** Copies diagonals out of CSR. Returns the number of rows that have entries on others. */
export const fillStencilKernel: Kernel<StencilFill, [values: RealArray]> = {
  plain(A, from, to, values) {
    const { indptr, indices, offsets, starts } = A;
    let misfits = 0;
    for (let i = from; i < to; i++) {
      let p = indptr[i];
      for (let d = 0; d < offsets.length; d++) {
        const isStored = p < indptr[i + 1] && indices[p] === i + offsets[d];
        if (starts[d] >= 0)
          values[starts[d] + i] = isStored ? scaled(A, A.data[p], i, indices[p]) : 0;
        if (isStored) p++;
      }
      if (p < indptr[i + 1]) misfits++;
    }
    return misfits;
  },
  simd(k, A, from, to, values) {
    const misfits = k.int(0);
    k.for(from, to, (i) => {
      const [p, end] = [k.int(A.indptr.get(i)), A.indptr.get(i.add(1))];
      A.offsets.forEach((offset, d) => {
        const j = i.add(offset);
        const isStored = p.lt(end).and(A.indices.get(p).eq(j));
        const at = i.add(A.starts[d]);
        k.if(
          isStored,
          () => {
            if (A.starts[d] >= 0) values.set(at, emitScaled(A, A.data.get(p), i, j));
            p.set(p.add(1));
          },
          () => A.starts[d] >= 0 && values.set(at, 0),
        );
      });
      misfits.set(misfits.add(p.lt(end)));
    });
    return misfits;
  },
};
