import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CsrMatrix } from '../../src/index.js';
import { expectError } from '../solver/support.js';
import { matVec, randomVector, toRows } from '../support/reference.js';

const arraysOf = ({ indptr, indices, data }) => [[...indptr], [...indices], [...data]];
const triplets = { shape: [2, 3], row: [1, 0, 0], col: [1, 2, 0], data: [3, 2, 1] };
const csr = { shape: [2, 3], indptr: [0, 2, 3], indices: [0, 2, 1], data: [1, 2, 3] };
const canonical = arraysOf(csr);

describe('fromTriplets', () => {
  it('sorts rows and sums duplicates, for entries in any order', () => {
    const entry = fc.tuple(fc.nat(3), fc.nat(49), fc.integer({ min: -9, max: 9 }));
    const property = fc.property(fc.array(entry, { maxLength: 150, size: 'max' }), (entries) => {
      const [row, col, data] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]));
      const A = CsrMatrix.fromTriplets({ shape: [4, 50], row, col, data });
      const rows = Array.from({ length: 4 }, () => new Array(50).fill(0));
      for (const [i, j, a] of entries) rows[i][j] += a;
      expect(toRows(A)).toEqual(rows);
      rows.forEach((_, i) => {
        const columns = [...new Set(col.filter((_, t) => row[t] === i))].sort((a, b) => a - b);
        expect([...A.indices.subarray(A.indptr[i], A.indptr[i + 1])]).toEqual(columns);
      });
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });

  it.each([
    [
      [0, 1, 1],
      [0, 0, 1],
    ],
    [
      [0, 0, 1],
      [0, 1, 1],
    ],
  ])('mirrors either triangle, but not the diagonal', (row, col) => {
    const A = CsrMatrix.fromTriplets({ shape: [2, 2], row, col, data: [4, -1, 5], mirror: true });
    expect(toRows(A).flat()).toEqual([4, -1, -1, 5]);
  });

  it('takes typed arrays of any kind, and views', () => {
    const row = Uint8Array.of(9, 1, 0, 0).subarray(1);
    const given = { row, col: Float64Array.of(1, 2, 0), data: Float32Array.of(3, 2, 1) };
    expect(arraysOf(CsrMatrix.fromTriplets({ ...triplets, ...given }))).toEqual(canonical);
  });

  it.each([
    [{ row: [2, 1, 1] }, 'index-out-of-range', /row\[0\] is 2.*subtract 1/],
    [{ col: [1, -1, 0] }, 'index-out-of-range', /col\[1\] is -1/],
    [{ col: [1, 0.5, 0] }, 'index-out-of-range', /col\[1\] is 0.5/],
    [{ col: [1] }, 'size-mismatch', /col has 1 entries. Pass 3/],
    [{ data: [1, NaN, 1] }, 'not-finite', /data\[1\] is NaN/],
    [{ cols: [] }, 'unknown-option', /Did you mean 'col'/],
    [{ shape: 3 }, 'invalid-argument', /shape is 3/],
    [{ shape: [2e9, 2e9] }, 'too-large', /limit is 500000000/],
    [{ mirror: true }, 'invalid-argument', /square/],
    [{ shape: [3, 3], row: [2, 0, 0], mirror: true }, 'invalid-argument', /both sides/],
  ])('refuses %j', (change, code, message) => {
    expectError(() => CsrMatrix.fromTriplets({ ...triplets, ...change }), code, message);
  });
});

describe('fromCsr', () => {
  it('sorts, sums duplicates, and keeps explicit zeros', () => {
    const given = { indptr: [0, 3, 5], indices: [2, 0, 2, 1, 0], data: [5, 1, -3, 3, 0] };
    const A = CsrMatrix.fromCsr({ shape: [2, 3], ...given });
    expect(arraysOf(A)).toEqual([
      [0, 2, 4],
      [0, 2, 0, 1],
      [1, 2, 0, 3],
    ]);
    expect(A.nnz).toBe(4);
  });

  it.each([
    [
      [0, 2, 3],
      [0, 1, 1],
    ],
    [
      [0, 1, 3],
      [0, 0, 1],
    ],
  ])('mirrors either triangle, but not the diagonal', (indptr, indices) => {
    const A = CsrMatrix.fromCsr({ shape: [2, 2], indptr, indices, data: [4, -1, 5], mirror: true });
    expect(arraysOf(A)).toEqual([
      [0, 2, 4],
      [0, 1, 0, 1],
      [4, -1, -1, 5],
    ]);
  });

  it('neither changes nor keeps its input', () => {
    const [indices, data] = [Int32Array.of(2, 0, 1), Float64Array.of(2, 1, 3)];
    const given = { shape: [2, 3], indptr: Int32Array.of(0, 2, 3), indices, data };
    const A = CsrMatrix.fromCsr(given);
    expect([...indices, ...data]).toEqual([2, 0, 1, 2, 1, 3]);
    for (const array of Object.values(given)) array.fill(0);
    expect([A.shape, ...arraysOf(A)]).toEqual([[2, 3], ...canonical]);
  });

  it.each([
    [{ indptr: [1, 3, 4] }, 'invalid-argument', /indptr\[0\] is 1.*subtract 1/],
    [{ indptr: [0, 3, 2] }, 'invalid-argument', /never decrease/],
    [{ indptr: [0, 3] }, 'size-mismatch', /one more than the number of rows/],
    [{ indptr: [0, 2, 4] }, 'size-mismatch', /indices has 3 entries/],
    [{ indices: [1, 3, 2] }, 'index-out-of-range', /indices\[1\] is 3.*subtract 1/],
    [{ data: undefined }, 'invalid-argument', /data is undefined/],
    [{ mirror: true }, 'invalid-argument', /square/],
    [{ mirror: 'lower' }, 'invalid-argument', /mirror is 'lower'/],
    [{ shape: [3, 3], indptr: [0, 2, 2, 3], mirror: true }, 'invalid-argument', /both sides/],
  ])('refuses %j', (change, code, message) => {
    expectError(() => CsrMatrix.fromCsr({ ...csr, ...change }), code, message);
  });
});

describe('fromDense', () => {
  it('stores no zeros', () => {
    expect(arraysOf(CsrMatrix.fromDense([[1, 0, 2], Float32Array.of(0, 3, 0)]))).toEqual(canonical);
    expect(CsrMatrix.fromDense([]).shape).toEqual([0, 0]);
  });

  it('refuses ragged rows and a flat array', () => {
    expectError(() => CsrMatrix.fromDense([[1, 2], [3]]), 'size-mismatch', /rows\[1\] has 1/);
    expectError(() => CsrMatrix.fromDense([1, 2]), 'invalid-argument', /rows\[0\] is 1/);
  });
});

describe('multiply', () => {
  const rows = [1, 2, 3].map((seed) => randomVector(3, seed));
  const A = CsrMatrix.fromDense(rows);

  it('gives the dense product, also in place', () => {
    const x = randomVector(3, 4);
    const expected = matVec(rows, x);
    expect(A.multiply([...x])).toEqual(expected);
    expect(A.multiply(x, x)).toBe(x);
    expect(x).toEqual(expected);
  });

  it('refuses vectors of the wrong length or kind', () => {
    expectError(() => A.multiply([1]), 'size-mismatch', /one per column/);
    expectError(() => A.multiply(rows[0], new Float32Array(3)), 'invalid-argument', /Float64Array/);
  });
});
