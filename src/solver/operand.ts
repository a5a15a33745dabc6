import { TwoLevelError } from '../core/errors.js';
import { MAX_DIMENSION } from '../core/limits.js';
import type { Csr, LinearOperator } from '../core/types.js';
import { checkInteger } from '../core/validate.js';
import { isOperator } from '../preconditioners/user.js';
import { widthOf } from '../sparse/assemble.js';
import { readMatrixInput } from '../sparse/matrix-input.js';
import { samePattern } from '../sparse/properties/properties.js';
import { copyOf } from '../sparse/transform.js';

/** What a solver takes for A: its entries, or only its action. */
export type Operand = Csr | LinearOperator;

const REAL_OPERAND =
  "a CsrMatrix (see CsrMatrix.fromTriplets, fromCsr and fromDense) or an operator { size, apply(x, out) }; complex systems go to 'twolevel/helmholtz'";

/** The user's real A, checked. Its arrays are still theirs. */
export function readOperand(A: unknown): Operand {
  const operand = isOperator(A) ? (A as LinearOperator) : readMatrixInput(A, 1, 'A', REAL_OPERAND);
  sizeOf(operand);
  return operand;
}

/** A, safe from whatever its owner writes to it later. */
export function ownCopy(A: Operand): Operand {
  return isOperator(A) ? A : copyOf(A);
}

/** The number of unknowns. Throws unless A is square. */
export function sizeOf(A: Operand): number {
  if (isOperator(A)) return checkInteger('The size of the operator', A.size, 0, MAX_DIMENSION);
  const [rows, columns] = A.shape;
  if (rows === columns) return rows;
  throw new TwoLevelError('size-mismatch', `A is ${rows}×${columns}. Pass a square matrix.`);
}

/** A copy of the values of A in the pattern of `first`, with zeros where A stores nothing. */
export function inPatternOf(first: Operand, A: Operand): Operand {
  if (sizeOf(A) === sizeOf(first)) {
    if (isOperator(A) && isOperator(first)) return A;
    const data = !isOperator(A) && !isOperator(first) && valuesIn(first, A);
    if (data) return { ...first, data };
  }
  throw new TwoLevelError(
    'size-mismatch',
    'update got a matrix of another size or pattern. Its entries must lie where the first matrix had some: store explicit zeros there, or create a new solver.',
  );
}

function valuesIn(pattern: Csr, A: Csr): Float64Array | undefined {
  if (samePattern(A, pattern)) return A.data.slice();
  const width = widthOf(pattern);
  const data = new Float64Array(pattern.data.length);
  for (let i = 0; i < A.shape[0]; i++) {
    const end = pattern.indptr[i + 1];
    for (let p = A.indptr[i], q = pattern.indptr[i]; p < A.indptr[i + 1]; p++) {
      while (q < end && pattern.indices[q] < A.indices[p]) q++;
      if (q === end || pattern.indices[q] !== A.indices[p]) return undefined;
      for (let part = 0; part < width; part++) data[width * q + part] = A.data[width * p + part];
    }
  }
  return data;
}
