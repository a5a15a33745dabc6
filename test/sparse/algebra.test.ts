import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ComplexCsrMatrix } from '../../src/helmholtz/index.js';
import { CsrMatrix } from '../../src/index.js';
import { expectMisuse } from '../spaces/support.js';
import { product, randomVector, relativeError } from '../support/reference.js';
import { triangles } from '../support/unstructured.js';

// The dense side holds each entry as [re, im], or null where none is stored. Small whole numbers
// make every result exact.
const table = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));
const plus = (a, b) => (a && b ? [a[0] + b[0], a[1] + b[1]] : (a ?? b));
const times = (a, b) => a && b && [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
const check = (...args) => fc.assert(fc.property(...args), { seed: 1, numRuns: 150 });

describe.each([
  { name: 'CsrMatrix', Matrix: CsrMatrix, width: 1 },
  { name: 'ComplexCsrMatrix', Matrix: ComplexCsrMatrix, width: 2 },
])('$name', ({ Matrix, width }) => {
  const part = fc.integer({ min: -3, max: 3 });
  const scalar = fc.tuple(part, width === 2 ? part : fc.constant(0));
  const asScalar = ([re, im]) => (width === 2 ? { re, im } : re);
  const parts = (entry) => (entry ?? [0, 0]).slice(0, width).map((value) => value + 0);
  const size = fc.nat(5);
  const exactly = (item, length) => fc.array(item, { minLength: length, maxLength: length });
  const pool = exactly(exactly(fc.option(scalar, { freq: 2 }), 5), 5);

  function sparse(rows, columns, dense) {
    const stored = table(rows, columns, (i, j) => [i, j, dense[i][j]])
      .flat()
      .filter(([, , entry]) => entry);
    const [row, col] = [0, 1].map((axis) => stored.map((triplet) => triplet[axis]));
    const data = stored.flatMap(([, , entry]) => parts(entry));
    return Matrix.fromTriplets({ shape: [rows, columns], row, col, data });
  }

  /** Compares the class, the shape, the pattern and the values. */
  function expectMatrix(A, rows, columns, entry) {
    expect(A).toBeInstanceOf(Matrix);
    expect({ ...A, data: A.data.map((value) => value + 0) }).toEqual({
      ...sparse(rows, columns, table(rows, columns, entry)),
    });
    for (const array of [A.indptr, A.indices, A.data]) {
      expect(array.buffer.byteLength).toBe(array.byteLength);
    }
  }

  it('transposes and scales', () => {
    check(size, size, pool, scalar, (m, n, a, alpha) => {
      const A = sparse(m, n, a);
      expectMatrix(A.transpose(), n, m, (i, j) => a[j][i]);
      expectMatrix(A.scale(asScalar(alpha)), m, n, (i, j) => times(alpha, a[i][j]));
    });
  });

  it('adds on the union of the patterns, whatever cancels', () => {
    check(size, size, pool, pool, scalar, (m, n, a, b, beta) => {
      const [A, B] = [sparse(m, n, a), sparse(m, n, b)];
      expectMatrix(A.add(B), m, n, (i, j) => plus(a[i][j], b[i][j]));
      expectMatrix(A.add(B, asScalar(beta)), m, n, (i, j) => plus(a[i][j], times(beta, b[i][j])));
    });
  });

  it('multiplies', () => {
    check(size, size, size, pool, pool, (m, k, n, a, b) => {
      const entry = (i, j) =>
        a[i].slice(0, k).reduce((sum, left, t) => plus(sum, times(left, b[t][j])), null);
      expectMatrix(sparse(m, k, a).times(sparse(k, n, b)), m, n, entry);
    });
  });

  it('gives its entries, its diagonal and its rows', () => {
    check(size, size, pool, (m, n, a) => {
      const A = sparse(m, n, a);
      expect(table(m, n, (i, j) => A.get(i, j))).toEqual(
        table(m, n, (i, j) => asScalar(a[i][j] ?? [0, 0])),
      );
      const diagonal = a.slice(0, Math.min(m, n)).flatMap((row, i) => parts(row[i]));
      expect([...A.diagonal()]).toEqual(diagonal);
      expect(A.toDense()).toEqual(a.slice(0, m).map((row) => row.slice(0, n).flatMap(parts)));
    });
  });

  it('picks rows and columns in any order, repeated ones too', () => {
    const list = (below) => fc.array(fc.nat(below - 1), { maxLength: 6 });
    check(pool, list(4), list(5), (a, rows, cols) => {
      const picked = sparse(4, 5, a).submatrix(rows, BigInt64Array.from(cols, BigInt));
      expectMatrix(picked, rows.length, cols.length, (i, j) => a[rows[i]][cols[j]]);
    });
  });

  it('makes diagonal matrices', () => {
    check(fc.array(scalar, { maxLength: 5 }), (values) => {
      const n = values.length;
      const D = Matrix.fromDiagonal(values.flatMap(parts));
      expectMatrix(D, n, n, (i, j) => (i === j ? values[i] : null));
      expectMatrix(Matrix.identity(n), n, n, (i, j) => (i === j ? [1, 0] : null));
    });
  });

  it('joins blocks', () => {
    check(size, size, size, size, pool, pool, pool, (m, p, n, q, a, b, c) => {
      const A = Matrix.fromBlocks([
        [sparse(m, n, a), sparse(m, q, b)],
        [sparse(p, n, c), null],
      ]);
      const upper = (i, j) => (j < n ? a[i][j] : b[i][j - n]);
      const lower = (i, j) => (j < n ? c[i][j] : null);
      expectMatrix(A, m + p, n + q, (i, j) => (i < m ? upper(i, j) : lower(i - m, j)));
    });
  });

  it('shares no array with a result', () => {
    const A = Matrix.identity(3);
    const results = [A.transpose(), A.scale(1), A.add(A), A.times(A), A.submatrix([0, 1, 2])];
    for (const B of [...results, Matrix.fromBlocks([[A]])]) {
      for (const array of ['indptr', 'indices', 'data']) B[array].fill(7);
    }
    expect(A).toEqual(Matrix.identity(3));
  });

  it('names wrong shapes and indices', () => {
    const [A, B] = [Matrix.identity(2), Matrix.identity(3)];
    const join =
      (...rows) =>
      () =>
        Matrix.fromBlocks(rows);
    expectMisuse(() => A.add(B), 'size-mismatch', /A is 2×2 and B is 3×3.*same shape/);
    expectMisuse(() => A.times(B), 'size-mismatch', /a B with 2 rows/);
    expectMisuse(
      () => A.times([1, 2]),
      'invalid-argument',
      /B is \[1, 2\].*`multiply` takes a vector/,
    );
    expectMisuse(() => A.scale(NaN), 'invalid-argument', /alpha is NaN/);
    expectMisuse(() => A.add(A, '2'), 'invalid-argument', /beta is '2'/);
    expectMisuse(() => A.get(0, 2), 'index-out-of-range', /j is 2.*subtract 1/);
    expectMisuse(() => A.submatrix([0, 0.5], [0]), 'index-out-of-range', /rows\[1\] is 0.5/);
    expectMisuse(() => Matrix.identity(-1), 'invalid-argument', /n is -1/);
    expectMisuse(() => Matrix.identity(1e5).toDense(), 'too-large', /submatrix/);
    expectMisuse(
      join([A, B]),
      'size-mismatch',
      /\[0\]\[1\] has 3 rows, but blocks\[0\]\[0\] has 2/,
    );
    expectMisuse(join([A], [B]), 'size-mismatch', /\[1\]\[0\] has 3 columns/);
    expectMisuse(join([A, null], [A, null]), 'size-mismatch', /column 1 of blocks is null/);
    expectMisuse(join([A, A], [A]), 'size-mismatch', /blocks\[1\] has 1 entries/);
    expectMisuse(join(A, A), 'invalid-argument', /array of rows/);
    A.indices[0] = 9;
    expectMisuse(() => A.transpose(), 'invalid-argument', /A.indices\[0\] is 9/);
  });
});

it('multiplies matrices that are large enough for the SIMD kernels', () => {
  const A = triangles(40, { v: [3, 1] });
  const B = A.submatrix([...Array(1600).keys()], [...Array(900).keys()].reverse());
  const [AB, AA] = [A.times(B), A.times(A)];
  for (const [C, right] of [
    [AB, B],
    [AA, A],
  ]) {
    const x = randomVector(right.shape[1], 1);
    expect(relativeError(product(C, x), product(A, product(right, x)))).toBeLessThan(1e-14);
    expect(CsrMatrix.fromCsr(C)).toEqual(C);
  }
});

it('takes real matrices into complex algebra, but not the other way', () => {
  const [K, I] = [CsrMatrix.fromDense([[1, 2]]), ComplexCsrMatrix.identity(1)];
  const A = ComplexCsrMatrix.fromBlocks([[K]]).add(K, { re: 0, im: 3 });
  expect(A.toDense()).toEqual([[1, 3, 2, 6]]);
  expect(I.times(K).toDense()).toEqual([[1, 0, 2, 0]]);
  expectMisuse(() => K.add(A), 'invalid-argument', /Pass a CsrMatrix/);
});
