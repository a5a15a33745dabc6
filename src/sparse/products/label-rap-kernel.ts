import { sortRange } from '../../core/sort.js';
import type { Int, Kernel } from '../../runtime/kernel.js';
import { emitSort } from '../../runtime/wasm/sort.js';
import type { Members } from './members.js';
import { eachEntry } from '../formats/csr-kernels.js';
import type { CsrArrays } from '../formats/csr-kernels.js';
import { readAhead, touch } from '../../runtime/read-ahead.js';

export interface LabelProduct extends CsrArrays, Members {
  readonly count: number;
  /** Sums −|a| in place of a. */
  readonly magnitudes: boolean;
  /** Where the output of each part begins. */
  readonly outputs: Int32Array;
  /** For each part, count + 1 zeros: the first stands for columns that have no label. */
  readonly seenIn: Int32Array;
  readonly sums: Float64Array;
}

/**
 * Sums the rows and columns that share a label. Coarse row I comes out sorted, and ends at ends[I].
 * Returns the number of entries.
 */
export const labelRapKernel: Kernel<
  LabelProduct,
  [ends: Int32Array, columns: Int32Array, values: Float64Array]
> = {
  plain(A, part, _, ends, columns, values) {
    const { indptr, indices, data, labels, seenIn, sums } = A;
    const own = part * (A.count + 1) + 1;
    let end = A.outputs[part];
    for (let I = A.bounds[part]; I < A.bounds[part + 1]; I++) {
      const start = end;
      seenIn[own - 1] = I + 1;
      for (let i = A.first[I]; i >= 0; i = A.next[i]) {
        for (let p = indptr[i]; p < indptr[i + 1]; p++) {
          const J = labels[indices[p]];
          if (seenIn[own + J] !== I + 1) columns[end++] = J;
          seenIn[own + J] = I + 1;
          sums[own + J] += A.magnitudes ? -Math.abs(data[p]) : data[p];
        }
      }
      sortRange(columns, start, end);
      for (let q = start; q < end; q++) {
        values[q] = sums[own + columns[q]];
        sums[own + columns[q]] = 0;
      }
      ends[I] = end;
    }
    return end - A.outputs[part];
  },
  simd(k, A, part, _, ends, columns, values) {
    const own = part.mul(A.count.add(1));
    const [seenIn, sums] = [A.seenIn.from(own), A.sums.from(own)];
    const end = k.int(A.outputs.get(part));
    const lowest = A.first.get(A.bounds.get(part)).max(0);
    const approach = readAhead(k, lowest, A.size, (first, last) => {
      touch(k, [A.labels, A.next], first, last);
      touch(k, [A.indices, A.data], A.indptr.get(first), A.indptr.get(last));
    });

    k.for(A.bounds.get(part), A.bounds.get(part.add(1)), (I) => {
      const [start, stamp, i] = [k.int(end), k.int(I.add(1)), k.int(A.first.get(I))];
      seenIn.set(0, stamp);
      // Whether a column is new cannot be predicted, so it is written down either way.
      const addEntry = (p: Int, j: Int): void => {
        const J = A.labels.get(j);
        const value = A.data.get(p);
        columns.set(end, J);
        end.set(end.add(seenIn.get(J.add(1)).ne(stamp)));
        seenIn.set(J.add(1), stamp);
        sums.add(J.add(1), A.magnitudes ? value.abs().neg() : value);
      };
      k.while(
        () => i.ge(0),
        () => {
          approach(A.indices.get(A.indptr.get(i.add(1)).sub(1)));
          eachEntry(k, A, i, addEntry);
          i.set(A.next.get(i));
        },
      );
      emitSort(k, columns, start, end);
      k.for(start, end, (q) => {
        const slot = columns.get(q).add(1);
        values.set(q, sums.get(slot));
        sums.set(slot, 0);
      });
      ends.set(I, end);
    });
    return end.sub(A.outputs.get(part));
  },
};
