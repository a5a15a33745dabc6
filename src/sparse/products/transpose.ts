import type { Kernel } from '../../runtime/kernel.js';
import { times, upTo } from '../../runtime/wasm/unrolling.js';
import type { Workspace } from '../../runtime/workspace.js';
import type { BlockShape } from '../formats/bsr.js';
import { eachEntry } from '../formats/csr-kernels.js';
import type { CsrArrays } from '../formats/csr-kernels.js';
import type { Blocks } from './block-products.js';

/** Aᵀ, in the workspace. Its rows come out sorted. */
export function transposeBlocks(workspace: Workspace, A: Blocks): Blocks {
  const { shape, block } = A;
  const indptr = workspace.i32(shape[1] + 1);
  const indices = workspace.uninitialised(Int32Array, A.indices.length);
  const data = workspace.uninitialised(Float64Array, A.data.length);
  const given = { indptr: A.indptr, indices: A.indices, data: A.data, block, columns: shape[1] };
  workspace.bind(transposeKernel, given, shape[0])(indptr, indices, data);
  return { shape: [shape[1], shape[0]], block: [block[1], block[0]], indptr, indices, data };
}

/** A counting sort. `starts` first holds where each row ends, and is then counted back down. */
const transposeKernel: Kernel<
  CsrArrays & { readonly block: BlockShape; readonly columns: number },
  [starts: Int32Array, rows: Int32Array, values: Float64Array]
> = {
  plain({ indptr, indices, data, block, columns }, from, to, starts, rows, values) {
    const [height, width] = block;
    for (let p = indptr[from]; p < indptr[to]; p++) starts[indices[p]]++;
    for (let j = 0; j < columns; j++) starts[j + 1] += starts[j];
    for (let i = to - 1; i >= from; i--) {
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const q = --starts[indices[p]];
        rows[q] = i;
        for (let r = 0, at = q * height * width; r < height; r++) {
          for (let c = 0; c < width; c++) values[at++] = data[(p * width + c) * height + r];
        }
      }
    }
  },
  simd(k, A, from, to, starts, rows, values) {
    const [height, width] = A.block;
    k.for(A.indptr.get(from), A.indptr.get(to), (p) => {
      const j = A.indices.get(p);
      starts.set(j, starts.get(j).add(1));
    });
    k.for(0, A.columns, (j) => starts.set(j.add(1), starts.get(j.add(1)).add(starts.get(j))));
    k.down(from, to, (i) =>
      eachEntry(k, A, i, (p, j) => {
        const q = starts.get(j).sub(1);
        starts.set(j, q);
        rows.set(q, i);
        const [source, target] = [times(p, height * width), times(q, height * width)];
        for (const r of upTo(height)) {
          for (const c of upTo(width)) {
            values.set(target.add(r * width + c), A.data.get(source.add(c * height + r)));
          }
        }
      }),
    );
  },
};
