import { beforeEach, describe, expect, it } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { CsrMatrix } from '../../src/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { prolongKernel, restrictKernel } from '../../src/multilevel/label-kernels.js';
import { findBlocks } from '../../src/sparse/formats/bsr.js';
import { findDiagonals } from '../../src/sparse/formats/dia.js';
import { symmetricMatrix } from '../../src/sparse/formats/symmetric.js';
import { Workspace } from '../../src/runtime/workspace.js';
import * as reference from '../support/reference.js';

const { dot, matMul, matVec, norm, randomVector, relativeError, toRows } = reference;

/** SIMD code, the twins on packed layouts (foreign vectors force them), and the twins on CSR. */
const simd = Workspace.simd(2 ** 26);
// What a kernel reads without having written it must show.
beforeEach(() => simd.withScope((scope) => void scope.f64(2 ** 17).fill(NaN)));
const SETTINGS = {
  simd: { workspace: simd, place: (v) => simd.toHeap(Float64Array.from(v)) },
  'packed twins': { workspace: simd, place: (v) => Float64Array.from(v) },
  plain: { workspace: Workspace.plain(), place: (v) => Float64Array.from(v) },
};

function matrixWhere(rows, columns, stored, symmetric = false) {
  const random = createRandom(rows + columns);
  const dense = Array.from(Array(rows), (_, i) =>
    Array.from(Array(columns), (_, j) => (stored(i, j) ? 0.05 + 0.1 * random() : 0)),
  );
  const mirrored = (row, i) => row.map((value, j) => (j < i ? dense[j][i] : value));
  return CsrMatrix.fromDense(symmetric ? dense.map(mirrored) : dense);
}
const banded = (offsets) => (i, j) => offsets.includes(j - i);
const scattered = (height, width) => (i, j) => {
  const [I, J] = [Math.floor(i / height), Math.floor(j / width)];
  return I === J || (I * J + 3 * (I + J)) % 7 === 2;
};

const SQUARE = [
  ...[1, 2, 3, 18, 61].map((n) => [`tridiagonal ${n}`, n, banded([-1, 0, 1])]),
  ...[40, 41].map((n) => [`seven-point ${n}`, n, banded([-9, -3, -1, 0, 1, 3, 9])]),
  ['no adjacent diagonal', 33, banded([-5, -2, 0, 2, 5])],
  ['diagonal', 7, banded([0])],
  ['no diagonal block in some rows', 69, (i, j) => scattered(3, 3)(i, j) && Math.min(i, j) < 60],
  ...[1, 2, 3, 4, 6].map((b) => [`${b}×${b} blocks`, 23 * b, scattered(b, b)]),
];

describe.each(Object.entries(SETTINGS))('%s', (_, { workspace, place }) => {
  it.each([0, 1, 2, 3, 7, 8, 9, 33])('combines vectors of length %i', (n) => {
    const vectors = REAL_ARITHMETIC.vectors(workspace, n);
    const [x, y, out, ...columns] = [1, 2, 3, 4, 5, 6, 7, 8].map((s) => place(randomVector(n, s)));
    expect(vectors.dot(x, y)).toBeCloseTo(dot(x, y), 13);
    const combined = x.map((value, i) => 2 * value - 3 * y[i]);
    expect(vectors.combine(2, x, -3, y, out)).toBeCloseTo(norm(combined), 13);
    expect([...out]).toEqual([...combined]);
    vectors.scale(-2, x, out);
    expect([...out]).toEqual([...x].map((value) => -2 * value));

    const [moved, turned] = [x.map((v, i) => v + 3 * out[i]), y.map((v, i) => v - 5 * out[i])];
    vectors.advance(3, x, y, -5, out);
    expect([[...x], [...out]]).toEqual([[...moved], [...turned]]);

    const weights = new Float64Array(5);
    for (const count of [2, 3, 5]) {
      vectors.dots(columns, count, x, weights.fill(NaN));
      for (let j = 0; j < count; j++) expect(weights[j]).toBeCloseTo(dot(columns[j], x), 13);
    }
    const left = y.map((value, i) => columns.reduce((v, z, j) => v - weights[j] * z[i], value));
    vectors.accumulate(-1, columns, 5, weights, y);
    y.forEach((value, i) => expect(value).toBeCloseTo(left[i], 13));
  });

  it.each([1e200, 1e-200])('takes the norm of entries near %d', (scale) => {
    const x = place([3 * scale, 4 * scale]);
    expect(REAL_ARITHMETIC.vectors(workspace, 2).norm(x) / scale).toBeCloseTo(5, 14);
  });

  it.each(SQUARE)('multiplies by a matrix: %s', (_, n, stored) => {
    for (const way of ['general', 'symmetric', 'by one triangle']) {
      const symmetric = way !== 'general';
      const entries = matrixWhere(n, n, stored, symmetric);
      const A =
        way === 'by one triangle'
          ? symmetricMatrix(workspace, entries)
          : REAL_ARITHMETIC.matrix(workspace, entries, { symmetric });
      const [x, y, out] = [1, 2, 3].map((seed) => place(randomVector(n, seed)));
      const image = matVec(toRows(entries), x);
      expect(A.applyDot(x, out)).toBeCloseTo(dot(x, image), 12);
      expect(relativeError(out, image)).toBeLessThan(1e-14);
      const sum = y.map((value, i) => value - 2 * image[i]);
      A.applyAdd(-2, x, y, y);
      expect(relativeError(y, sum)).toBeLessThan(1e-14);
      // The entries are positive.
      A.applyAbsolute(x, out);
      expect(relativeError(out, matVec(toRows(entries), x.map(Math.abs)))).toBeLessThan(1e-14);
    }
  });

  it.each([
    [1, 1],
    [3, 6],
    [6, 3],
    [1, 3],
    [2, 1],
  ])('multiplies by a rectangle of %i×%i blocks', (height, width) => {
    const entries = matrixWhere(25 * height, 11 * width, scattered(height, width));
    const [x, out] = [place(randomVector(11 * width, 1)), place(randomVector(25 * height, 2))];
    REAL_ARITHMETIC.matrix(workspace, entries).apply(x, out);
    expect(relativeError(out, matVec(toRows(entries), x))).toBeLessThan(1e-14);
  });

  it.each(SQUARE)('solves with triangular factors: %s', (_, n, stored) => {
    const pivots = randomVector(n, 4).map((value) => 3 + value);
    const inversePivots = Float64Array.from(pivots, (pivot) => 1 / pivot);
    for (const packing of [
      {},
      { symmetric: true },
      { single: true },
      { symmetric: true, bounds: [0, n > 12 ? 12 : 0, n] },
      { bounds: [0, n > 12 ? 12 : 0, n] },
    ]) {
      const entries = matrixWhere(n, n, stored, packing.symmetric);
      const cut = packing.bounds?.[1] ?? 0;
      const F = toRows(entries).map((row, i) => row.map((v, j) => (i < cut === j < cut ? v : 0)));
      const lower = F.map((row, i) => row.map((v, j) => (j < i ? v / pivots[j] : +(i === j))));
      const upper = F.map((row, i) => row.map((v, j) => (j > i ? v : i === j ? pivots[i] : 0)));
      const [r, out] = [place(randomVector(n, 5)), place(Array(n).fill(NaN))];
      REAL_ARITHMETIC.factors(workspace, { entries, inversePivots }, packing).apply(r, out);
      const error = relativeError(matVec(matMul(lower, upper), out), r);
      expect(error).toBeLessThan(packing.single ? 1e-7 : 1e-14);
    }
  });

  it.each([1, 2])('restricts and prolongs by labels, %i numbers per scalar', (width) => {
    const Z = { labels: workspace.toHeap(Int32Array.of(1, -1, 0, 1, 1)), width: [width] };
    const spread = (values) => values.flatMap((value) => [value, -value].slice(0, width));
    const [x, coarse] = [place(spread([1, 2, 3, 4, 5])), place(spread([9, 9]))];
    workspace.bind(restrictKernel, Z, [0, 2, 5])(x, coarse);
    expect([...coarse]).toEqual(spread([3, 10]));
    workspace.bind(prolongKernel, Z, 5)(2, coarse, x);
    expect([...x]).toEqual(spread([21, 2, 9, 24, 25]));
  });
});

describe('structure detection', () => {
  it('finds few diagonals, and gives up on scattered entries', () => {
    expect(findDiagonals(matrixWhere(50, 50, banded([-7, 0, 1])))).toEqual([-7, 0, 1]);
    expect(findDiagonals(matrixWhere(50, 50, scattered(1, 1)))).toBeUndefined();
  });

  it.each([
    [1, 1],
    [3, 3],
    [3, 6],
  ])('finds %i×%i blocks', (height, width) => {
    const A = matrixWhere(48 * height, 24 * width, scattered(height, width));
    expect(findBlocks(A, false)).toEqual([height, width]);
  });
});
