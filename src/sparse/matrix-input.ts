import { TwoLevelError } from '../core/errors.js';
import { inThisRealm, isTypedArray, viewForeignMatrix } from '../core/foreign.js';
import type { Csr, Pattern } from '../core/types.js';
import { invalid, isArrayLike } from '../core/validate.js';
import { checkShape, readCsrArrays } from './input.js';
import type { CsrArrays } from './input.js';

/** Whether `value` holds compressed rows: a matrix of any copy of this package, or bare arrays. */
export function hasCsrArrays(value: unknown): value is CsrArrays {
  const { indptr, indices, data } = Object(value);
  return isArrayLike(indptr) && isArrayLike(indices) && isArrayLike(data);
}

/**
 * The caller's matrix, real (`width` 1), complex (2) or either (undefined), with a pattern that is
 * safe to hand to a kernel. The arrays of a CsrMatrix or ComplexCsrMatrix are not copied, and its
 * values, which the caller may edit, are not checked. Bare arrays, as a worker receives them, are
 * checked, copied and sorted. `expected` describes what the argument `name` may be.
 */
export function readMatrixInput(
  A: unknown,
  width?: number,
  name = 'A',
  expected = width === 2 ? 'a ComplexCsrMatrix' : 'a CsrMatrix',
): Csr {
  if (!hasCsrArrays(A)) {
    const converter =
      Array.isArray(A) && isArrayLike(A[0]) ? 'fromDense' : viewForeignMatrix(A) && 'from';
    throw invalid(
      name,
      A,
      converter ? `${expected}; CsrMatrix.${converter} converts it` : expected,
    );
  }
  const { indptr, indices, data } = A;
  const found = data.length === 2 * indices.length ? 2 : 1;
  if (width !== undefined && width !== found && data.length > 0) {
    const held = `${data.length} numbers for ${indices.length} entries`;
    throw new TwoLevelError('invalid-argument', `${name} holds ${held}. Pass ${expected}.`);
  }
  const isMatrix =
    'multiply' in A &&
    isTypedArray(indptr, Int32Array) &&
    isTypedArray(indices, Int32Array) &&
    isTypedArray(data, Float64Array) &&
    data.length === found * indices.length;
  if (!isMatrix) return readCsrArrays(A, found);

  const entries = {
    shape: checkShape(A.shape),
    indptr: inThisRealm<Int32Array>(indptr, Int32Array),
    indices: inThisRealm<Int32Array>(indices, Int32Array),
    data: inThisRealm<Float64Array>(data, Float64Array),
  };
  if (isCanonical(entries)) return entries;
  throw new TwoLevelError(
    'invalid-argument',
    `${describeFault(entries, name)}. Only the values in ${name}.data may be edited: for another pattern, make a new matrix with fromCsr.`,
  );
}

/**
 * Whether every row is in range and strictly ascending. That is so if the columns descend only
 * where a new row begins. Counting descents needs no loop per row, whose exit the processor would
 * mispredict, and so costs a fraction of a matrix-vector product.
 */
function isCanonical({ shape: [rows, columns], indptr, indices }: Pattern): boolean {
  if (indptr.length !== rows + 1 || indptr[0] !== 0 || indptr[rows] !== indices.length)
    return false;
  return descentsBetweenRows(indptr, indices, columns) === countDescents(indices);
}

function countDescents(indices: Int32Array): number {
  let descents = 0;
  for (let p = 0, previous = -1, end = indices.length; p < end; p++) {
    const column = indices[p];
    // The sign bit of the difference, which needs no branch. Negative columns count as well.
    descents = (descents + ((column | (column - previous - 1)) >>> 31)) | 0;
    previous = column;
  }
  return descents;
}

/** Returns −1 if `indptr` decreases, or if the first or last column of a row is out of range. */
function descentsBetweenRows(indptr: Int32Array, indices: Int32Array, columns: number): number {
  let descents = 0;
  for (let i = 1, start = 0, last = -1; i < indptr.length; i++) {
    const end = indptr[i];
    if (end === start) continue;
    if (end < start || end > indices.length) return -1;
    const first = indices[start];
    descents += (first - last - 1) >>> 31;
    last = indices[end - 1];
    if (first < 0 || last >= columns) return -1;
    start = end;
  }
  return descents;
}

function describeFault({ shape: [rows, columns], indptr, indices }: Pattern, name: string): string {
  if (indptr.length !== rows + 1) {
    return `${name}.indptr has ${indptr.length} entries, but ${name} has ${rows} rows`;
  }
  const misplaced = indptr.findIndex(
    (start, i) => (i === 0 ? start !== 0 : start < indptr[i - 1]) || start > indices.length,
  );
  if (misplaced >= 0 || indptr[rows] !== indices.length) {
    const i = misplaced >= 0 ? misplaced : rows;
    return `${name}.indptr[${i}] is ${indptr[i]}, but indptr must rise from 0 to ${indices.length}`;
  }
  const startsRow = new Uint8Array(indices.length + 1);
  for (const start of indptr) startsRow[start] = 1;
  const p = indices.findIndex(
    (j, p) => j < 0 || j >= columns || (!startsRow[p] && j <= indices[p - 1]),
  );
  return `${name}.indices[${p}] is ${indices[p]}, but the columns of a row must ascend, without repeats, within 0 to ${columns - 1}`;
}
