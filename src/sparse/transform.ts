import { accumulate } from '../core/accumulate.js';
import type { Csr } from '../core/types.js';
import { canonicalise, widthOf } from './assemble.js';

// Everything here moves entries about, and so serves real and complex matrices alike.

export function identity(n: number): Csr {
  const indptr = new Int32Array(n + 1);
  for (let i = 0; i <= n; i++) indptr[i] = i;
  return { shape: [n, n], indptr, indices: indptr.slice(0, n), data: new Float64Array(n).fill(1) };
}

export function copyOf({ shape, indptr, indices, data }: Csr): Csr {
  return { shape, indptr: indptr.slice(), indices: indices.slice(), data: data.slice() };
}

/** A as a complex matrix, which shares its pattern. */
export function widened(A: Csr): Csr {
  if (widthOf(A) === 2) return A;
  const data = new Float64Array(2 * A.data.length);
  for (let p = 0; p < A.data.length; p++) data[2 * p] = A.data[p];
  return { shape: A.shape, indptr: A.indptr, indices: A.indices, data };
}

/** Aᵀ, without conjugation. Its rows come out sorted even if those of A are not. */
export function transpose(A: Csr): Csr {
  const [rows, columns] = A.shape;
  const width = widthOf(A);
  const { indptr: starts, indices: columnOf, data: values } = A;
  const indptr = new Int32Array(columns + 1);
  for (let p = 0; p < columnOf.length; p++) indptr[columnOf[p] + 1]++;
  const indices = new Int32Array(accumulate(indptr));
  const data = new Float64Array(values.length);
  const next = indptr.slice(0, -1);
  for (let i = 0; i < rows; i++) {
    for (let p = starts[i]; p < starts[i + 1]; p++) {
      const q = next[columnOf[p]]++;
      indices[q] = i;
      data[width * q] = values[width * p];
      if (width === 2) data[2 * q + 1] = values[2 * p + 1];
    }
  }
  return { shape: [columns, rows], indptr, indices, data };
}

/** Aᴴ, which for a real matrix is Aᵀ. */
export function adjoint(A: Csr): Csr {
  const T = transpose(A);
  if (widthOf(T) === 2) for (let p = 1; p < T.data.length; p += 2) T.data[p] = -T.data[p];
  return T;
}

/** Where A[i,j] is stored, or −1. */
export function positionOf({ indptr, indices }: Csr, i: number, j: number): number {
  let p = indptr[i];
  let length = indptr[i + 1] - p;
  if (length <= 0) return -1;
  // A binary search that steps by the sign of a difference, because a branch would be mispredicted.
  while (length > 1) {
    const half = length >> 1;
    p = (p + (half & ~((j - indices[(p + half) | 0]) >> 31))) | 0;
    length = (length - half) | 0;
  }
  return indices[p] === j ? p : -1;
}

export function diagonalOf(A: Csr): Float64Array {
  const width = widthOf(A);
  const diagonal = new Float64Array(width * A.shape[0]);
  for (let i = 0; i < A.shape[0]; i++) {
    const p = positionOf(A, i, i);
    if (p >= 0) for (let c = 0; c < width; c++) diagonal[width * i + c] = A.data[width * p + c];
  }
  return diagonal;
}

/** The entries of A that `keep` accepts; p is the position at which A[i,j] is stored. */
export function filterEntries(A: Csr, keep: (i: number, j: number, p: number) => boolean): Csr {
  const width = widthOf(A);
  const indptr = new Int32Array(A.shape[0] + 1);
  const indices = new Int32Array(A.indices.length);
  const data = new Float64Array(A.data.length);
  let count = 0;
  for (let i = 0; i < A.shape[0]; i++) {
    for (let p = A.indptr[i]; p < A.indptr[i + 1]; p++) {
      if (!keep(i, A.indices[p], p)) continue;
      for (let c = 0; c < width; c++) data[width * count + c] = A.data[width * p + c];
      indices[count++] = A.indices[p];
    }
    indptr[i + 1] = count;
  }
  return trimmed({ shape: A.shape, indptr, indices, data }, width);
}

/** Cuts arrays that were allocated generously down to the entries that `indptr` counts. */
export function trimmed({ shape, indptr, indices, data }: Csr, width = 1): Csr {
  const count = indptr[shape[0]];
  return {
    shape,
    indptr,
    indices: indices.subarray(0, count),
    data: data.subarray(0, width * count),
  };
}

/** A with arrays that fill their buffers, so that a matrix which is kept holds no spare memory. */
export function compact({ shape, indptr, indices, data }: Csr): Csr {
  const tight = <T extends Int32Array | Float64Array>(array: T): T =>
    array.byteLength === array.buffer.byteLength ? array : (array.slice() as T);
  return { shape, indptr: tight(indptr), indices: tight(indices), data: tight(data) };
}

/** The inverse of a list of distinct indices below `size`; −1 marks those not listed. */
export function invertOrder(order: ArrayLike<number>, size: number = order.length): Int32Array {
  const position = new Int32Array(size).fill(-1);
  for (let k = 0; k < order.length; k++) position[order[k]] = k;
  return position;
}

/**
 * A[rows, columns], in the order listed: with a permutation for both, PAPᵀ. A caller that takes
 * many small parts passes `scratch`, one −1 per column of A, and gets it back unchanged.
 */
export function submatrix(
  A: Csr,
  rows: ArrayLike<number>,
  columns: ArrayLike<number> = rows,
  scratch: Int32Array = new Int32Array(A.shape[1]).fill(-1),
): Csr {
  const width = widthOf(A);
  let bound = 0;
  for (let k = 0; k < rows.length; k++) bound += A.indptr[rows[k] + 1] - A.indptr[rows[k]];
  const indptr = new Int32Array(rows.length + 1);
  const indices = new Int32Array(bound);
  const data = new Float64Array(width * bound);
  for (let k = 0; k < columns.length; k++) scratch[columns[k]] = k;
  let count = 0;
  for (let k = 0; k < rows.length; k++) {
    for (let p = A.indptr[rows[k]]; p < A.indptr[rows[k] + 1]; p++) {
      const column = scratch[A.indices[p]];
      if (column < 0) continue;
      for (let c = 0; c < width; c++) data[width * count + c] = A.data[width * p + c];
      indices[count++] = column;
    }
    indptr[k + 1] = count;
  }
  for (let k = 0; k < columns.length; k++) scratch[columns[k]] = -1;
  return canonicalise(
    trimmed({ shape: [rows.length, columns.length], indptr, indices, data }, width),
  );
}
