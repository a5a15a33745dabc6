import { TwoLevelError } from '../../core/errors.js';
import { REAL } from '../../core/field.js';
import type { Field } from '../../core/field.js';
import { MAX_ENTRIES } from '../../core/limits.js';
import { sortRange } from '../../core/sort.js';
import type { Csr, Pattern } from '../../core/types.js';
import { trimmed } from '../transform.js';

/** A·B, row by row (Gustavson 1978). */
export function multiply(A: Csr, B: Csr): Csr;
export function multiply<S>(A: Csr, B: Csr, field: Field<S>): Csr;
export function multiply(A: Csr, B: Csr, field: Field<unknown> = REAL): Csr {
  const { shape, indptr, indices } = productPattern(A, B);
  const data = new Float64Array(field.width * indices.length);
  const row = new Float64Array(field.width * shape[1]);
  for (let i = 0; i < shape[0]; i++) {
    for (let p = A.indptr[i]; p < A.indptr[i + 1]; p++) {
      const k = A.indices[p];
      field.scatter(field.get(A.data, p), B.data, B.indices, B.indptr[k], B.indptr[k + 1], row);
    }
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      field.set(data, p, field.get(row, indices[p]));
      field.set(row, indices[p], field.zero);
    }
  }
  return { shape, indptr, indices, data };
}

/** A + βB, on the union of the two patterns. */
export function addScaled<S>(A: Csr, beta: S, B: Csr, field: Field<S>): Csr {
  const indptr = new Int32Array(A.shape[0] + 1);
  const indices = new Int32Array(A.indices.length + B.indices.length);
  const data = new Float64Array(field.width * indices.length);
  let count = 0;
  for (let i = 0; i < A.shape[0]; i++) {
    let p = A.indptr[i];
    let q = B.indptr[i];
    while (p < A.indptr[i + 1] || q < B.indptr[i + 1]) {
      const inA = p < A.indptr[i + 1] ? A.indices[p] : A.shape[1];
      const inB = q < B.indptr[i + 1] ? B.indices[q] : A.shape[1];
      const a = inA <= inB ? field.get(A.data, p++) : field.zero;
      const b = inB <= inA ? field.get(B.data, q++) : field.zero;
      indices[count] = Math.min(inA, inB);
      field.set(data, count++, field.add(a, field.mul(beta, b)));
    }
    indptr[i + 1] = count;
  }
  return trimmed({ shape: A.shape, indptr, indices, data }, field.width);
}

function productPattern(A: Pattern, B: Pattern): Pattern {
  const shape = [A.shape[0], B.shape[1]] as const;
  const indptr = new Int32Array(shape[0] + 1);
  const seenInRow = new Int32Array(shape[1]).fill(-1);
  const { indptr: starts, indices: columnOf } = B;
  let indices: Int32Array = new Int32Array(A.indices.length + shape[1]);
  let count = 0;
  for (let i = 0; i < shape[0]; i++) {
    if (count + shape[1] > indices.length) indices = enlarged(indices, count + shape[1]);
    for (let p = A.indptr[i]; p < A.indptr[i + 1]; p++) {
      const k = A.indices[p];
      for (let q = starts[k]; q < starts[k + 1]; q++) {
        const j = columnOf[q];
        if (seenInRow[j] === i) continue;
        seenInRow[j] = i;
        indices[count++] = j;
      }
    }
    sortRange(indices, indptr[i], count);
    indptr[i + 1] = count;
  }
  return { shape, indptr, indices: indices.subarray(0, count) };
}

function enlarged(indices: Int32Array, needed: number): Int32Array {
  checkProductSize(needed);
  const larger = new Int32Array(Math.min(MAX_ENTRIES, 2 * needed));
  larger.set(indices);
  return larger;
}

export function checkProductSize(entries: number): void {
  if (entries <= MAX_ENTRIES) return;
  throw new TwoLevelError(
    'too-large',
    `A sparse product has more than ${MAX_ENTRIES} entries. Use fewer or sparser deflation vectors.`,
  );
}
