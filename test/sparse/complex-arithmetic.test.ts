import { describe, expect, it } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { COMPLEX_ARITHMETIC } from '../../src/sparse/complex/arithmetic.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { complexMatrix, complexScaled, toRealRows } from '../support/complex-reference.js';
import { dot, matVec, norm, randomVector, relativeError } from '../support/reference.js';

/** SIMD code, the twins on packed layouts (foreign vectors force them), and the twins on CSR. */
const simd = Workspace.simd(2 ** 26);
const SETTINGS = {
  simd: { workspace: simd, place: (v) => simd.toHeap(Float64Array.from(v)) },
  'packed twins': { workspace: simd, place: (v) => Float64Array.from(v) },
  plain: { workspace: Workspace.plain(), place: (v) => Float64Array.from(v) },
};

const banded = (offsets) => (i, j) => offsets.includes(j - i);
const scattered = (i, j) => i === j || (i * j + 3 * (i + j)) % 7 === 2;
const PATTERNS = [
  ...[1, 2, 3, 18].map((n) => [`tridiagonal ${n}`, n, banded([-1, 0, 1])]),
  ['seven-point', 41, banded([-9, -3, -1, 0, 1, 3, 9])],
  ['no adjacent diagonal', 33, banded([-5, -2, 0, 2, 5])],
  ['upper triangle', 12, banded([0, 1, 4])],
  ['diagonal', 7, banded([0])],
  ['scattered', 23, scattered],
];
/** Where entries have an imaginary part: the layouts leave out those that are zero. */
const IMAGINARY = [() => true, (i, j) => i === j, () => false];

function matrixWhere(rows, columns, stored, imaginary) {
  const random = createRandom(rows + columns);
  const value = (i, j) => [0.05 + 0.1 * random(), imaginary(i, j) ? 0.1 * random() - 0.03 : 0];
  return complexMatrix(rows, columns, (i, j) => stored(i, j) && value(i, j));
}
const sum = (x, y) => x.map((value, i) => value + y[i]);
const inner = (x, y) => ({ re: dot(x, y), im: dot(complexScaled({ re: 0, im: 1 }, x), y) });

describe.each(Object.entries(SETTINGS))('complex kernels: %s', (_, { workspace, place }) => {
  it.each([0, 1, 2, 3, 8, 33])('combines vectors of length %i', (n) => {
    const vectors = COMPLEX_ARITHMETIC.vectors(workspace, n);
    const [x, y, out] = [1, 2, 3].map((seed) => place(randomVector(2 * n, seed)));
    expect(vectors.dot(x, y).re).toBeCloseTo(inner(x, y).re, 13);
    expect(vectors.dot(x, y).im).toBeCloseTo(inner(x, y).im, 13);
    expect(vectors.norm(x)).toBeCloseTo(norm(x), 13);
    for (const im of [0, 0.7]) {
      const [alpha, beta] = [2, -3].map((re) => ({ re, im: im * re * re }));
      const combined = sum(complexScaled(alpha, x), complexScaled(beta, y));
      expect(vectors.combine(alpha, x, beta, y, out)).toBeCloseTo(norm(combined), 12);
      expect(relativeError(out, combined)).toBeLessThan(1e-15);
      vectors.scale(beta, out, out);
      vectors.axpy(alpha, x, out);
      const expected = sum(complexScaled(beta, combined), complexScaled(alpha, x));
      expect(relativeError(out, expected)).toBeLessThan(1e-15);
    }
  });

  it.each([1, 2, 3, 4, 7])('projects on %i columns', (count) => {
    const vectors = COMPLEX_ARITHMETIC.vectors(workspace, 9);
    const [x, ...columns] = Array.from(Array(count + 1), (_, s) => place(randomVector(18, s)));
    const weights = new Float64Array(2 * count);
    vectors.dots(columns, count, x, weights);
    const expected = columns.map((column) => inner(column, x));
    const interleaved = expected.flatMap(({ re, im }) => [re, im]);
    expect(relativeError(weights, interleaved)).toBeLessThan(1e-14);
    const terms = expected.map((w, j) => complexScaled(w, columns[j]).map((value) => -value));
    const left = terms.reduce(sum, Float64Array.from(x));
    vectors.accumulate(-1, columns, count, weights, x);
    expect(relativeError(x, left)).toBeLessThan(1e-14);
  });

  it.each(PATTERNS)('multiplies by a matrix: %s', (_, n, stored) => {
    for (const imaginary of IMAGINARY) {
      const entries = matrixWhere(n, n, stored, imaginary);
      const A = COMPLEX_ARITHMETIC.matrix(workspace, entries);
      const [x, y, out] = [1, 2, 3].map((seed) => place(randomVector(2 * n, seed)));
      const image = matVec(toRealRows(entries), x);
      expect(A.applyDot(x, out)).toBeCloseTo(dot(x, image), 12);
      expect(relativeError(out, image)).toBeLessThan(1e-14);
      const expected = y.map((value, i) => value - 2 * image[i]);
      A.applyAdd(-2, x, y, y);
      expect(relativeError(y, expected)).toBeLessThan(1e-14);
      COMPLEX_ARITHMETIC.matrix(workspace, entries, { single: true }).apply(x, out);
      expect(relativeError(out, image)).toBeLessThan(2e-7);
    }
  });

  it('multiplies by a rectangle', () => {
    for (const imaginary of IMAGINARY) {
      const entries = matrixWhere(25, 11, scattered, imaginary);
      const [x, out] = [place(randomVector(22, 1)), place(randomVector(50, 2))];
      COMPLEX_ARITHMETIC.matrix(workspace, entries).apply(x, out);
      expect(relativeError(out, matVec(toRealRows(entries), x))).toBeLessThan(1e-14);
    }
  });

  it.each(PATTERNS)('solves with triangular factors: %s', (_, n, stored) => {
    for (const imaginary of IMAGINARY) {
      const entries = matrixWhere(n, n, stored, imaginary);
      const pivot = (i) => [3 + Math.sin(i), imaginary(i, i) ? Math.cos(i) : 0];
      const inverse = ([re, im]) => [re / (re * re + im * im), -im / (re * re + im * im)];
      const diagonal = (at) => toRealRows(complexMatrix(n, n, (i, j) => i === j && at(i)));
      const [D, Dinv] = [diagonal(pivot), diagonal((i) => inverse(pivot(i)))];
      const inversePivots = Float64Array.from([...Array(n).keys()].map(pivot).flatMap(inverse));
      for (const packing of [{}, { single: true }, { bounds: [0, n > 12 ? 12 : 0, n] }]) {
        const cut = packing.bounds?.[1] ?? 0;
        const triangle = (sign) =>
          toRealRows(entries).map((row, p) =>
            row.map((value, q) => {
              const [i, j] = [p >> 1, q >> 1];
              return D[p][q] + (Math.sign(j - i) === sign && i < cut === j < cut ? value : 0);
            }),
          );
        const [r, out] = [place(randomVector(2 * n, 5)), place(Array(2 * n).fill(NaN))];
        COMPLEX_ARITHMETIC.factors(workspace, { entries, inversePivots }, packing).apply(r, out);
        const image = matVec(triangle(-1), matVec(Dinv, matVec(triangle(1), out)));
        expect(relativeError(image, r)).toBeLessThan(packing.single ? 1e-7 : 1e-14);
      }
    }
  });
});
