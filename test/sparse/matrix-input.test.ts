import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ComplexCsrMatrix } from '../../src/sparse/complex-csr-matrix.js';
import { CsrMatrix } from '../../src/sparse/csr-matrix.js';
import { readMatrixInput } from '../../src/sparse/matrix-input.js';

const example = () =>
  CsrMatrix.fromDense([
    [2, -1, 0, 0],
    [0, 0, 0, 0],
    [0, -1, 2, -1],
    [0, 0, 0, 2],
  ]);

it('shares the arrays of a matrix', () => {
  const A = example();
  expect(readMatrixInput(A, 1).data).toBe(A.data);
});

it('takes a matrix whose class and arrays belong to another realm, without a copy', () => {
  const A = runInNewContext(`({
    shape: [1, 2], multiply() {},
    indptr: Int32Array.of(0, 2), indices: Int32Array.of(0, 1), data: Float64Array.of(3, 4),
  })`);
  const { indices, data } = readMatrixInput(A, 1);
  expect(indices).toEqual(Int32Array.of(0, 1));
  expect(data).toBeInstanceOf(Float64Array);
  expect(data.buffer).toBe(A.data.buffer);
});

it('sorts bare arrays, and takes indices of 64 bits', () => {
  const [indptr, indices] = [BigInt64Array.of(0n, 2n), BigUint64Array.of(1n, 0n)];
  const A = readMatrixInput({ shape: [1, 2], indptr, indices, data: [3, 4] }, 1);
  expect([...A.indices, ...A.data]).toEqual([0, 1, 4, 3]);
});

it('tells real from complex', () => {
  const C = ComplexCsrMatrix.fromTriplets({ shape: [1, 1], row: [0], col: [0], data: [1, 2] });
  expect(() => readMatrixInput(C, 1)).toThrow('Pass a CsrMatrix');
  expect(() => readMatrixInput(example(), 2)).toThrow('Pass a ComplexCsrMatrix');
  expect(readMatrixInput(C).data).toBe(C.data);
});

it('refuses exactly those edits of the pattern that leave it invalid or unsorted', () => {
  const value = fc.oneof(fc.integer({ min: -1, max: 7 }), fc.constantFrom(2 ** 31 - 1, -(2 ** 31)));
  const edit = fc.tuple(fc.constantFrom('indptr', 'indices'), fc.nat(5), value);
  const property = fc.property(fc.array(edit, { maxLength: 3 }), (edits) => {
    const A = example();
    for (const [array, position, to] of edits) A[array][position] = to;
    const { indptr, indices } = A;
    const isValid =
      indptr[0] === 0 &&
      indptr[4] === 6 &&
      [0, 1, 2, 3].every(
        (i) =>
          indptr[i] <= indptr[i + 1] &&
          indices
            .subarray(indptr[i], indptr[i + 1])
            .every((j, k, row) => j < 4 && j > (row[k - 1] ?? -1)),
      );
    if (isValid) expect(readMatrixInput(A, 1).indices).toBe(indices);
    else expect(() => readMatrixInput(A, 1)).toThrow(/^A\.ind\w+\[\d\] is .*Only the values/);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
