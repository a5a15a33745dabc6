import type { Kernel } from '../../runtime/kernel.js';
import type { Workspace } from '../../runtime/workspace.js';
import { bindParts } from '../formats/csr-kernels.js';
import type { CsrArrays, Parts } from '../formats/csr-kernels.js';

/** Rows that were written with gaps between the parts. No part but a sole one is empty. */
interface Pieces extends Parts {
  /** Where each part begins, and where each row ends. */
  readonly outputs: Int32Array;
  readonly ends: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/** Closes the gaps, which gives the arrays of a CSR matrix. */
export function joinParts(
  workspace: Workspace,
  pieces: Omit<Pieces, 'bounds'>,
  bounds: readonly number[],
  { indptr, indices, data }: CsrArrays,
): void {
  bindParts(workspace, joinKernel, pieces, bounds)(indptr, indices, data);
}

const joinKernel: Kernel<Pieces, [indptr: Int32Array, indices: Int32Array, data: Float64Array]> = {
  plain({ bounds, outputs, ends, columns, values }, part, _, indptr, indices, data) {
    for (let I = bounds[part], p = outputs[part], q = indptr[I]; I < bounds[part + 1]; I++) {
      for (; p < ends[I]; p++, q++) {
        indices[q] = columns[p];
        data[q] = values[p];
      }
      indptr[I + 1] = q;
    }
  },
  simd(k, { bounds, outputs, ends, columns, values }, part, _, indptr, indices, data) {
    const gaps = k.int(0);
    k.for(1, part.add(1), (t) => {
      gaps.set(gaps.add(outputs.get(t).sub(ends.get(bounds.get(t).sub(1)))));
    });
    const end = k.int(outputs.get(part));
    k.for(bounds.get(part), bounds.get(part.add(1)), (I) => {
      end.set(ends.get(I));
      indptr.set(I.add(1), end.sub(gaps));
    });
    k.for(outputs.get(part), end, (p) => {
      indices.set(p.sub(gaps), columns.get(p));
      data.set(p.sub(gaps), values.get(p));
    });
  },
};
