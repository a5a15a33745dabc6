import { accumulate } from '../core/accumulate.js';
import { once } from '../core/once.js';
import type { Csr } from '../core/types.js';

/** Rows up to this long are sorted by insertion. */
const SHORT_ROW = 48;
/** Rows up to this long are sorted in arrays that are allocated once. */
const REUSED_ROW = 1024;

/** Numbers stored per entry: 1 for a real matrix, 2 for a complex one. */
export function widthOf(A: Csr): number {
  return A.data.length > A.indices.length ? 2 : 1;
}

/**
 * Compresses triplets whose indices are known to be in range. Duplicates are summed. With `mirror`,
 * each off-diagonal entry is also stored in the transposed position, with its real and imaginary
 * parts multiplied by the two factors in `mirror`.
 */
export function compressTriplets(
  shape: readonly [number, number],
  row: ArrayLike<number>,
  col: ArrayLike<number>,
  values: ArrayLike<number>,
  mirror?: readonly number[],
): Csr {
  const count = row.length;
  const width = values.length > count ? 2 : 1;
  const indptr = new Int32Array(shape[0] + 1);
  for (let t = 0; t < count; t++) {
    indptr[row[t] + 1]++;
    if (mirror && row[t] !== col[t]) indptr[col[t] + 1]++;
  }
  const indices = new Int32Array(accumulate(indptr));
  const data = new Float64Array(indices.length * width);
  const next = indptr.slice(0, -1);
  for (let t = 0; t < count; t++) {
    const p = next[row[t]]++;
    indices[p] = col[t];
    for (let c = 0; c < width; c++) data[width * p + c] = values[width * t + c];
    if (mirror && row[t] !== col[t]) {
      const q = next[col[t]]++;
      indices[q] = row[t];
      for (let c = 0; c < width; c++) data[width * q + c] = mirror[c] * values[width * t + c];
    }
  }
  return canonicalise({ shape, indptr, indices, data });
}

/** Sorts each row and sums its duplicates, reusing the arrays of `A`. */
export function canonicalise(A: Csr): Csr {
  const { shape, indptr, indices, data } = A;
  const width = widthOf(A);
  let kept = 0;
  for (let i = 0, start = 0; i < shape[0]; i++) {
    const end = indptr[i + 1];
    if (width === 1 && end - start <= SHORT_ROW) insertionSort(indices, data, start, end);
    else sortLongRow(A, start, end);
    for (let p = start; p < end; p++) {
      if (p > start && indices[p] === indices[kept - 1]) {
        for (let c = 0; c < width; c++) data[width * (kept - 1) + c] += data[width * p + c];
      } else {
        indices[kept] = indices[p];
        for (let c = 0; c < width; c++) data[width * kept + c] = data[width * p + c];
        kept++;
      }
    }
    indptr[i + 1] = kept;
    start = end;
  }
  if (kept === indices.length) return A;
  return { shape, indptr, indices: indices.slice(0, kept), data: data.slice(0, width * kept) };
}

/** Sorts the entries [start, end) of a real row by column. */
function insertionSort(indices: Int32Array, data: Float64Array, start: number, end: number): void {
  for (let p = start + 1; p < end; p++) {
    const column = indices[p];
    const value = data[p];
    let q = p;
    for (; q > start && indices[q - 1] > column; q--) {
      indices[q] = indices[q - 1];
      data[q] = data[q - 1];
    }
    indices[q] = column;
    data[q] = value;
  }
}

function sortLongRow(A: Csr, start: number, end: number): void {
  const { indices, data } = A;
  let sortedTo = start + 1;
  while (sortedTo < end && indices[sortedTo - 1] <= indices[sortedTo]) sortedTo++;
  if (sortedTo >= end) return;

  // The engine sorts plain integers far faster than it calls a comparison, so each entry becomes one
  // key: its column in the upper half and its position in the lower.
  const width = widthOf(A);
  const length = end - start;
  const { keys, halves, values } = length <= REUSED_ROW ? reused() : sortingSpace(length);
  for (let k = 0; k < length; k++) {
    halves[2 * k] = k;
    halves[2 * k + 1] = indices[start + k];
  }
  for (let k = 0; k < width * length; k++) values[k] = data[width * start + k];
  keys.subarray(0, length).sort();
  for (let k = 0; k < length; k++) {
    indices[start + k] = halves[2 * k + 1];
    for (let c = 0; c < width; c++)
      data[width * (start + k) + c] = values[width * halves[2 * k] + c];
  }
}

function sortingSpace(length: number): {
  keys: BigInt64Array;
  halves: Int32Array;
  values: Float64Array;
} {
  const keys = new BigInt64Array(length);
  return { keys, halves: new Int32Array(keys.buffer), values: new Float64Array(2 * length) };
}

const reused = /* @__PURE__ */ once(() => sortingSpace(REUSED_ROW));
