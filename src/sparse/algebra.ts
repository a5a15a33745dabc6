import { TwoLevelError } from '../core/errors.js';
import { REAL } from '../core/field.js';
import type { Field } from '../core/field.js';
import type { Csr } from '../core/types.js';
import { checkInteger, checkLength, invalid, isArrayLike, toVector } from '../core/validate.js';
import { MAX_DIMENSION } from '../core/limits.js';
import { workspaceFor } from '../runtime/workspace-for.js';
import { checkIndex, readIndexList } from './input.js';
import { readMatrixInput } from './matrix-input.js';
import { multiplyAll } from './products/block-products.js';
import { addScaled, multiply } from './products/products.js';
import { compact, diagonalOf, identity, positionOf, submatrix } from './transform.js';
import { transpose, widened } from './transform.js';

// The methods that CsrMatrix and ComplexCsrMatrix share. Each checks the caller's arguments, and
// returns arrays that nothing else refers to.

/** The caller's matrix in the given field. A real matrix may take part in complex algebra. */
export function readOperand<S>(field: Field<S>, name: string, matrix: unknown): Csr {
  if (field.width === 1) return readMatrixInput(matrix, 1, name);
  return widened(readMatrixInput(matrix, undefined, name, 'a ComplexCsrMatrix or a CsrMatrix'));
}

export function identityMatrix(n: number): Csr {
  return identity(checkInteger('n', n, 0, MAX_DIMENSION));
}

export function diagonalMatrix({ width }: Field<unknown>, values: unknown): Csr {
  const data = toVector('values', values);
  const n = Math.ceil(data.length / width);
  checkLength('values', data, width * n, 'a real and an imaginary part per row');
  return { ...identity(n), data };
}

export function transposeOf<S>(field: Field<S>, A: Csr): Csr {
  return transpose(readOperand(field, 'A', A));
}

/** αA. */
export function multipleOf<S>(field: Field<S>, A: Csr, alpha: S): Csr {
  const { shape, indptr, indices, data: given } = readOperand(field, 'A', A);
  const data = new Float64Array(given.length);
  for (let p = 0; p < indices.length; p++) {
    field.set(data, p, field.mul(alpha, field.get(given, p)));
  }
  return { shape, indptr: indptr.slice(), indices: indices.slice(), data };
}

/** A + βB. */
export function sumOf<S>(field: Field<S>, left: Csr, right: unknown, beta: S): Csr {
  const [A, B] = [readOperand(field, 'A', left), readOperand(field, 'B', right)];
  if (A.shape[0] !== B.shape[0] || A.shape[1] !== B.shape[1]) {
    throw mismatch(A, B, 'To add them, pass a B of the same shape');
  }
  return compact(addScaled(A, beta, B, field));
}

/** AB. */
export function productOf<S>(field: Field<S>, left: Csr, right: unknown): Csr {
  if (typeof right === 'number' || (isArrayLike(right) && typeof right[0] === 'number')) {
    throw invalid('B', right, 'a matrix. `multiply` takes a vector, and `scale` a number');
  }
  const [A, B] = [readOperand(field, 'A', left), readOperand(field, 'B', right)];
  if (A.shape[1] !== B.shape[0]) {
    throw mismatch(A, B, `To multiply them, pass a B with ${A.shape[1]} rows`);
  }
  if (field !== (REAL as Field<unknown>)) return compact(multiply(A, B, field));
  const workspace = workspaceFor({
    entries: A.data.length + B.data.length,
    size: Math.max(A.shape[0], ...B.shape),
    kernels: 'auto',
  });
  const product = multiplyAll(workspace, [A, B]);
  workspace.retire();
  return product;
}

function mismatch(A: Csr, B: Csr, remedy: string): TwoLevelError {
  const shapes = `A is ${A.shape.join('×')} and B is ${B.shape.join('×')}`;
  return new TwoLevelError('size-mismatch', `${shapes}. ${remedy}.`);
}

export function entryOf<S>(field: Field<S>, A: Csr, i: number, j: number): S {
  const p = positionOf(A, checkIndex('i', i, A.shape[0]), checkIndex('j', j, A.shape[1]));
  return p < 0 ? field.zero : field.get(A.data, p);
}

export function mainDiagonalOf<S>(field: Field<S>, matrix: Csr): Float64Array {
  const A = readOperand(field, 'A', matrix);
  const diagonal = new Float64Array(field.width * Math.min(...A.shape));
  diagonal.set(diagonalOf(A).subarray(0, diagonal.length));
  return diagonal;
}

/** A[rows, cols], where either list may repeat an index. */
export function partOf<S>(field: Field<S>, matrix: Csr, rows: unknown, cols: unknown): Csr {
  const A = readOperand(field, 'A', matrix);
  const [rowList, columnList] = [
    readIndexList('rows', rows, A.shape[0]),
    readIndexList('cols', cols, A.shape[1]),
  ];
  if (!hasRepeats(columnList, A.shape[1])) return compact(submatrix(A, rowList, columnList));
  // `submatrix` can repeat rows but not columns, so the columns are picked as rows of the transpose.
  const pickRows = (B: Csr, list: Int32Array): Csr =>
    submatrix(B, list, identity(B.shape[1]).indices);
  return transpose(pickRows(transpose(pickRows(A, rowList)), columnList));
}

function hasRepeats(list: Int32Array, size: number): boolean {
  const seen = new Uint8Array(size);
  return list.some((index) => seen[index]++ > 0);
}

/** Dense rows of more numbers than this would exhaust the JavaScript heap, which ends the process. */
const MAX_DENSE_NUMBERS = 1e8;

export function denseRowsOf<S>(field: Field<S>, matrix: Csr): number[][] {
  const { shape, indptr, indices, data } = readOperand(field, 'A', matrix);
  const { width } = field;
  if (width * shape[0] * shape[1] > MAX_DENSE_NUMBERS) {
    throw new TwoLevelError(
      'too-large',
      `A is ${shape.join('×')}, but toDense gives at most ${MAX_DENSE_NUMBERS} numbers. Take a submatrix first.`,
    );
  }
  return Array.from({ length: shape[0] }, (_, i) => {
    const row = new Array<number>(width * shape[1]).fill(0);
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      for (let c = 0; c < width; c++) row[width * indices[p] + c] = data[width * p + c];
    }
    return row;
  });
}
