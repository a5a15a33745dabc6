import { TwoLevelError } from '../core/errors.js';
import { MAX_DIMENSION } from '../core/limits.js';
import type { Csr } from '../core/types.js';
import {
  checkBoolean,
  checkInteger,
  checkLength,
  checkOptions,
  checkVector,
  invalid,
  isArrayLike,
  show,
  toVector,
  unwrapIndices,
} from '../core/validate.js';
import { canonicalise, compressTriplets } from './assemble.js';

/** Whole numbers, in an array or a typed array of any width. */
export type Indices = ArrayLike<number> | ArrayLike<bigint>;

/** A matrix as a list of entries, in any order. Indices start at 0. */
export interface Triplets<List extends Indices = ArrayLike<number>> {
  /** `[rows, columns]`. */
  shape: readonly number[];
  row: List;
  col: List;
  /** The value of each entry. Values given for the same position are summed. */
  data: ArrayLike<number>;
  /** The entries are one triangle of a symmetric matrix: complete the other. Default `false`. */
  mirror?: boolean;
}

/** A matrix in compressed sparse rows, with SciPy's names. Rows need not be sorted. */
export interface CsrArrays<List extends Indices = ArrayLike<number>> {
  /** `[rows, columns]`. */
  shape: readonly number[];
  /** Row i is stored at positions `indptr[i]` up to `indptr[i + 1]`. */
  indptr: List;
  /** The column of each entry, from 0. */
  indices: List;
  /** The value of each entry. Values given for the same position are summed. */
  data: ArrayLike<number>;
  /** The rows hold one triangle of a symmetric matrix: complete the other. Default `false`. */
  mirror?: boolean;
}

export function checkShape(given: unknown): [number, number] {
  const shape = unwrapIndices(given);
  if (!isArrayLike(shape) || shape.length !== 2) throw invalid('shape', shape, '[rows, columns]');
  const rows = checkInteger('shape[0]', shape[0]);
  const columns = checkInteger('shape[1]', shape[1]);
  if (Math.max(rows, columns) > MAX_DIMENSION) {
    throw new TwoLevelError(
      'too-large',
      `shape is [${rows}, ${columns}], but the limit is ${MAX_DIMENSION} rows or columns. Solve a smaller system.`,
    );
  }
  return [rows, columns];
}

/** The caller's index as a number, which must be below `size`. */
export function checkIndex(name: string, given: unknown, size: number): number {
  const index = typeof given === 'bigint' ? Number(given) : given;
  if (typeof index === 'number' && (index | 0) === index && index >= 0 && index < size)
    return index;
  throw indexOutOfRange(name, index, size);
}

/** A checked copy of the caller's list of indices below `size`. */
export function readIndexList(name: string, given: unknown, size: number): Int32Array {
  const list = unwrapIndices(given);
  checkLength(name, list);
  checkIndices(name, list, size);
  return new Int32Array(list);
}

export function indexOutOfRange(place: string, index: unknown, size: number): TwoLevelError {
  let remedy = 'Check it and the shape.';
  if (index === size) remedy = 'If your indices start at 1, subtract 1 from each.';
  if (index === -1) remedy = 'Negative indices are not skipped, and do not count from the end.';
  return new TwoLevelError(
    'index-out-of-range',
    `${place} is ${show(index)}, but must be a whole number from 0 to ${size - 1}. ${remedy}`,
  );
}

/** Checks the caller's triplets, with `width` numbers per value, and compresses them. */
export function readTriplets(triplets: Triplets<Indices>, width: number): Csr {
  checkOptions('fromTriplets', triplets, ['shape', 'row', 'col', 'data', 'mirror']);
  const { data, mirror = false } = triplets;
  const [row, col] = [triplets.row, triplets.col].map(unwrapIndices);
  const shape = checkShape(triplets.shape);
  checkLength('row', row);
  checkLength('col', col, row.length, 'as many as row has');
  checkVector('data', data, width * row.length, `${width} for each entry of row`);
  checkIndices('row', row, shape[0]);
  checkIndices('col', col, shape[1]);
  if (checkBoolean('mirror', mirror)) checkOneTriangle(shape, row, col);
  return compressTriplets(shape, row, col, data, mirror ? [1, 1] : undefined);
}

/** Checks and copies the caller's compressed rows, with `width` numbers per value. */
export function readCsrArrays(arrays: CsrArrays<Indices>, width: number): Csr {
  // Further keys are harmless here, and allowing them lets a matrix be spread into the argument.
  if (typeof arrays !== 'object' || arrays === null) {
    throw invalid('The argument of fromCsr', arrays, 'an object { shape, indptr, indices, data }');
  }
  const { mirror = false } = arrays;
  const [indptr, indices] = [arrays.indptr, arrays.indices].map(unwrapIndices);
  const shape = checkShape(arrays.shape);
  checkLength('indptr', indptr, shape[0] + 1, 'one more than the number of rows');
  if (indptr[0] !== 0) {
    throw invalid('indptr[0]', indptr[0], '0; if your indices start at 1, subtract 1 from each');
  }
  for (let i = 1; i < indptr.length; i++) {
    if (!Number.isInteger(indptr[i]) || indptr[i] < indptr[i - 1]) {
      throw invalid(`indptr[${i}]`, indptr[i], 'whole numbers that never decrease');
    }
  }
  checkLength('indices', indices, indptr[shape[0]], 'as the last entry of indptr says');
  checkIndices('indices', indices, shape[1]);
  const A = canonicalise({
    shape,
    indptr: new Int32Array(indptr),
    indices: new Int32Array(indices),
    data: toVector('data', arrays.data, width * indices.length, `${width} for each of indices`),
  });
  return checkBoolean('mirror', mirror) ? completeTriangle(A) : A;
}

/** The symmetric matrix of which A is one triangle. Complex values are not conjugated. */
function completeTriangle({ shape, indptr, indices, data }: Csr): Csr {
  const row = new Int32Array(indices.length);
  for (let i = 0; i < shape[0]; i++) row.fill(i, indptr[i], indptr[i + 1]);
  checkOneTriangle(shape, row, indices);
  return compressTriplets(shape, row, indices, data, [1, 1]);
}

/** The nonzero entries of the caller's array of rows. */
export function readDenseRows(rows: ArrayLike<ArrayLike<number>>): Csr {
  if (!isArrayLike(rows)) throw invalid('rows', rows, 'an array of rows, each an array of numbers');
  const indptr = new Int32Array(rows.length + 1);
  const indices: number[] = [];
  const data: number[] = [];
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    checkVector(`rows[${i}]`, row, i > 0 ? rows[0].length : undefined, 'as many as rows[0] has');
    for (let j = 0; j < row.length; j++) {
      if (row[j] === 0) continue;
      indices.push(j);
      data.push(row[j]);
    }
    indptr[i + 1] = indices.length;
  }
  const shape = [rows.length, rows.length > 0 ? rows[0].length : 0] as const;
  return { shape, indptr, indices: new Int32Array(indices), data: new Float64Array(data) };
}

function checkIndices(name: string, indices: ArrayLike<number>, size: number): void {
  for (let t = 0; t < indices.length; t++) {
    const index = indices[t];
    if (!Number.isInteger(index) || index < 0 || index >= size) {
      throw indexOutOfRange(`${name}[${t}]`, index, size);
    }
  }
}

function checkOneTriangle(
  shape: readonly number[],
  row: ArrayLike<number>,
  col: ArrayLike<number>,
): void {
  if (shape[0] !== shape[1]) throw invalid('shape', shape, 'a square shape with `mirror: true`');
  let below = -1;
  let above = -1;
  for (let t = 0; t < row.length; t++) {
    if (row[t] > col[t]) below = t;
    else if (row[t] < col[t]) above = t;
  }
  if (below < 0 || above < 0) return;
  throw new TwoLevelError(
    'invalid-argument',
    `mirror is true, but there are entries on both sides of the diagonal: [${row[below]},${col[below]}] and [${row[above]},${col[above]}]. Pass one triangle, or leave mirror out.`,
  );
}
