import { accumulate } from '../core/accumulate.js';
import { TwoLevelError } from '../core/errors.js';
import { MAX_DIMENSION, MAX_ENTRIES } from '../core/limits.js';
import type { Csr } from '../core/types.js';
import { compressTriplets } from '../sparse/assemble.js';
import { readCsrArrays } from '../sparse/input.js';
import { badFile } from './bytes.js';

export type Shape = readonly [rows: number, columns: number];

/** What each symmetry multiplies the real and imaginary parts by, across the diagonal. */
export const MIRRORS = {
  general: undefined,
  symmetric: [1, 1],
  'skew-symmetric': [-1, -1],
  hermitian: [1, -1],
} as const;

export type Symmetry = keyof typeof MIRRORS;

export type Kind = 'matrix' | 'vector';

/** What the caller expects. It decides where a file holds several things or does not say. */
export interface Request {
  readonly kind: Kind;
  /** The caller expects complex numbers, so unnamed columns may be real and imaginary parts. */
  readonly complex: boolean;
  /** The variable, the member of an archive or the column of a table to read. */
  readonly name?: string;
  /** The caller accepts several vectors side by side. */
  readonly several?: boolean;
  /** How many rows there must be, if the caller knows. A longer file is refused early. */
  readonly rows?: number;
}

/** What a file holds, whatever its format. Indices are in range, and values are finite. */
export interface Contents {
  readonly shape: Shape;
  /** Numbers per value: 1 if real, 2 if complex. */
  readonly width: number;
  readonly values: Float64Array;
  /** Where each value belongs. Without it, the values fill the shape row by row. */
  readonly positions?: Positions;
  /** The symmetry by which a dense array was completed from one triangle. */
  readonly completed?: Symmetry;
  /**
   * Set if an unnamed column was taken for imaginary parts only because the caller expects them.
   * It says whether that column has numbers that could not be labels instead.
   */
  readonly assumedComplex?: 'likely' | 'doubtful';
}

export interface Positions {
  readonly row: Int32Array;
  readonly col: Int32Array;
  readonly symmetry: Symmetry;
}

/**
 * A row takes memory even if it is empty. This limit keeps a small file from declaring a huge
 * number of rows.
 */
export const MAX_EMPTY_ROWS = 2 ** 22;

/** Why a header's sizes are past the limits, or undefined if they are not. */
export function sizeFault([rows, columns]: Shape, entries: number): string | undefined {
  if (Math.max(rows, columns) <= MAX_DIMENSION && entries <= MAX_ENTRIES) return undefined;
  return `the file claims ${rows} × ${columns} with ${entries} entries, but the limits are ${MAX_DIMENSION} rows or columns and ${MAX_ENTRIES} entries. Check the sizes.`;
}

export function checkSizes(shape: Shape, entries: number): void {
  const fault = sizeFault(shape, entries);
  if (fault) throw new TwoLevelError('too-large', `Header: ${fault}`);
}

/** The shape of an array of any number of axes, or undefined if more than two are longer than 1. */
export function squeeze(sizes: readonly number[]): Shape | undefined {
  const [rows = 1, columns = 1, ...rest] =
    sizes.length > 2 ? sizes.filter((size) => size !== 1) : sizes;
  return rest.length === 0 ? [rows, columns] : undefined;
}

/** With `mirror`, the contents are one triangle of a symmetric matrix, which is completed. */
export function toMatrix(contents: Contents, mirror: boolean): Csr {
  const A = toCsr(contents);
  const declared = contents.positions?.symmetry ?? contents.completed ?? 'general';
  if (!mirror || declared === 'symmetric') return A;
  if (declared === 'general') return readCsrArrays({ ...A, mirror }, contents.width);
  throw new TwoLevelError(
    'invalid-argument',
    `mirror is true, but the file declares a ${declared} matrix, which is completed as such. Leave mirror out.`,
  );
}

export function toCsr({ shape, width, values, positions }: Contents): Csr {
  const stored = values.length / width;
  if (shape[0] > MAX_EMPTY_ROWS + 2 * stored) {
    throw new TwoLevelError(
      'too-large',
      `The file claims ${shape[0]} rows but has only ${stored} entries, and the limit is ${MAX_EMPTY_ROWS} empty rows. Check its sizes.`,
    );
  }
  if (positions === undefined) return compressDense(shape, width, values);
  const { row, col, symmetry } = positions;
  const indptr = symmetry === 'general' ? rowStarts(shape[0], row, col) : undefined;
  if (indptr) return { shape, indptr, indices: col, data: values };
  const A = compressTriplets(shape, row, col, values, MIRRORS[symmetry]);
  for (let p = 0; p < A.data.length; p++) if (!Number.isFinite(A.data[p])) throw overflow();
  return A;
}

export function toDenseVector(contents: Contents): Float64Array {
  const [rows, columns] = contents.shape;
  if (rows === 1 || columns === 1) return toDense(contents);
  throw badFile(
    `The file holds a ${rows} × ${columns} matrix, but a vector has one row or one column. Check the file, or read it as a matrix.`,
  );
}

/** All values row by row, zeros included. */
export function toDense(contents: Contents): Float64Array {
  const { shape, width, values, positions } = contents;
  if (positions === undefined) return values;
  const dense = new Float64Array(shape[0] * shape[1] * width);
  const { row, col, symmetry } = positions;
  const add = (i: number, j: number, c: number, value: number): void => {
    if (!Number.isFinite((dense[width * (i * shape[1] + j) + c] += value))) throw overflow();
  };
  const mirror = MIRRORS[symmetry];
  for (let t = 0; t < row.length; t++) {
    for (let c = 0; c < width; c++) {
      add(row[t], col[t], c, values[width * t + c]);
      if (mirror && row[t] !== col[t]) add(col[t], row[t], c, mirror[c] * values[width * t + c]);
    }
  }
  return dense;
}

/** The contents with `width` numbers per value. Only zero imaginary parts are ever dropped. */
export function withWidth(contents: Contents, width: number): Contents {
  if (contents.width === width) return contents;
  const source = contents.values;
  const count = source.length / contents.width;
  const values = new Float64Array(count * width);
  for (let t = 0; t < count; t++) values[width * t] = source[contents.width * t];
  if (width === 1 && !isReal(contents)) {
    throw badFile(
      'The file holds complex numbers. Read it with readComplexMatrix or readComplexVector.',
    );
  }
  return { ...contents, width, values };
}

export function isReal({ width, values }: Contents): boolean {
  return width === 1 || values.every((value, k) => k % 2 === 0 || value === 0);
}

/** The indptr of entries that are in CSR order already, and so need no copy. */
function rowStarts(rows: number, row: Int32Array, col: Int32Array): Int32Array | undefined {
  const indptr = new Int32Array(rows + 1);
  for (let t = 0; t < row.length; t++) {
    if (t > 0 && (row[t] - row[t - 1] || col[t] - col[t - 1]) <= 0) return undefined;
    indptr[row[t] + 1]++;
  }
  accumulate(indptr);
  return indptr;
}

function compressDense(shape: Shape, width: number, values: Float64Array): Csr {
  const isStored = (t: number): boolean =>
    values[width * t] !== 0 || values[width * t + width - 1] !== 0;
  let count = 0;
  for (let t = 0; t < shape[0] * shape[1]; t++) if (isStored(t)) count++;
  const indptr = new Int32Array(shape[0] + 1);
  const indices = new Int32Array(count);
  const data = new Float64Array(count * width);
  for (let i = 0, t = 0, p = 0; i < shape[0]; i++) {
    for (let j = 0; j < shape[1]; j++, t++) {
      if (!isStored(t)) continue;
      for (let c = 0; c < width; c++) data[width * p + c] = values[width * t + c];
      indices[p++] = j;
    }
    indptr[i + 1] = p;
  }
  return { shape, indptr, indices, data };
}

function overflow(): TwoLevelError {
  return badFile(
    'The file repeats an entry, and the values overflow when summed. Scale them down.',
  );
}
