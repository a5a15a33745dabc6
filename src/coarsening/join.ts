import type { Csr } from '../core/types.js';
import { toCsr } from './space.js';
import type { Basis, Labels } from './space.js';

/** All the columns of a basis as one matrix of `size` rows, with `width` numbers per scalar. */
export function basisToCsr({ sparse, dense = [] }: Basis, size: number, width = 1): Csr {
  if (sparse && dense.length === 0) return toCsr(sparse, width);
  return joinColumns(sparse ? [sparse, ...dense] : dense, size, width);
}

/** Sparse blocks and dense columns side by side. Zeros of dense columns are not stored. */
export function joinColumns(
  parts: readonly (Labels | Csr | Float64Array)[],
  size: number,
  width = 1,
): Csr {
  const blocks = parts.map((part) =>
    part instanceof Float64Array ? asColumn(part, width) : toCsr(part, width),
  );
  const indptr = new Int32Array(size + 1);
  const indices = new Int32Array(blocks.reduce((sum, block) => sum + block.indptr[size], 0));
  const data = new Float64Array(width * indices.length);
  for (let i = 0, q = 0; i < size; i++) {
    let offset = 0;
    for (const block of blocks) {
      for (let p = block.indptr[i]; p < block.indptr[i + 1]; p++, q++) {
        indices[q] = offset + block.indices[p];
        for (let c = 0; c < width; c++) data[width * q + c] = block.data[width * p + c];
      }
      offset += block.shape[1];
    }
    indptr[i + 1] = q;
  }
  const columns = blocks.reduce((sum, block) => sum + block.shape[1], 0);
  return { shape: [size, columns], indptr, indices, data };
}

function asColumn(column: Float64Array, width: number): Csr {
  const size = column.length / width;
  const indptr = new Int32Array(size + 1);
  const data = new Float64Array(column.length);
  for (let i = 0, p = 0; i < size; i++) {
    for (let c = 0; c < width; c++) data[width * p + c] = column[width * i + c];
    if (column[width * i] !== 0 || column[width * (i + 1) - 1] !== 0) p++;
    indptr[i + 1] = p;
  }
  return { shape: [size, 1], indptr, indices: new Int32Array(indptr[size]), data };
}
