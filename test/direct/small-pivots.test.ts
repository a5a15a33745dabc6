import { describe, expect, it } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { factorCholesky } from '../../src/direct/cholesky.js';
import { factorLu } from '../../src/direct/lu.js';
import { layeredMedia } from '../../src/gallery/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { product, randomVector, relativeError } from '../support/reference.js';
import { WORKSPACES, entriesOf, fromEntries, gridEdges, laplacian, solved } from './support.js';

const [, workspace] = WORKSPACES[0];
const lu = (A) => factorLu(A, REAL_ARITHMETIC, workspace());
const METHODS = [
  ['Cholesky', (A) => factorCholesky(A, workspace())],
  ['LU', lu],
];

/** Bands of rows that are stiff and soft in turn, with the first soft. `held` ties it to the ground. */
function bands(nx, ny, contrast, held) {
  const conductance = (row) => (Math.floor((6 * row) / ny) % 2 ? 0.37 : 0.37 / contrast);
  const rowOf = (i) => Math.floor(i / nx);
  const weight = (i, j) => Math.min(conductance(rowOf(i)), conductance(rowOf(j)));
  const diagonal = (i) => (held && i < nx ? conductance(0) : 0);
  // A unit flux through every column of the grid: the resistances add up in series.
  const potential = [1 / conductance(0)];
  for (let row = 1; row < ny; row++) {
    potential[row] = potential[row - 1] + 1 / weight(nx * row, nx * (row - 1));
  }
  return {
    A: laplacian(nx * ny, gridEdges(nx, ny), { weight, diagonal }),
    b: Float64Array.from(Array(nx * ny), (_, i) => Number(rowOf(i) === ny - 1)),
    x: Float64Array.from(Array(nx * ny), (_, i) => potential[rowOf(i)]),
  };
}

describe.each(METHODS)('%s', (_, factorise) => {
  it.each([1e8, 1e10, 1e12, 1e13, 1e14, 1e16])('finds the rank at contrast %d', (contrast) => {
    for (const [nx, ny] of [
      [1, 12],
      [3, 12],
      [12, 12],
      [40, 42],
    ]) {
      expect(factorise(bands(nx, ny, contrast, true).A).dropped).toHaveLength(0);
      const { A } = bands(nx, ny, contrast, false);
      const factor = factorise(A);
      expect(factor.dropped).toHaveLength(1);
      const b = product(A, randomVector(nx * ny, 1));
      expect(relativeError(product(A, solved(factor.apply, b)), b)).toBeLessThan(1e-10);
    }
  });

  it('solves accurately with pivots that lie far below the rounding of their rows', () => {
    const { A, b, x } = bands(40, 42, 1e15, true);
    const factor = factorise(A);
    expect(relativeError(solved(factor.apply, b), x)).toBeLessThan(1e-6);
    expect(relativeError(solved(factor.applyAdjoint, b), x)).toBeLessThan(1e-6);
  });

  it('keeps the pivots of long thin layers', () => {
    const boundary = { yMax: { value: 1 } };
    for (const contrast of [1e8, 1e10]) {
      const { A } = layeredMedia({ grid: [4, 5000], layers: 7, contrast, boundary });
      expect(factorise(A).dropped).toHaveLength(0);
    }
  });

  it('keeps small pivots where some couplings are positive, as in finite elements', () => {
    const m = 30;
    const isStiff = (i) => [i % m, Math.floor(i / m)].every((t) => t % 10 > 2 && t % 10 < 8);
    const diagonals = gridEdges(m, m).filter(([i, j]) => i - j === m && j % m > 0);
    const edges = [...gridEdges(m, m), ...diagonals.map(([i, j]) => [i, j - 1])];
    const weight = (i, j) => (i - j > m ? -0.11 : 0.7) * (isStiff(i) && isStiff(j) ? 1e15 : 1);
    const A = laplacian(m * m, edges, { weight, diagonal: (i) => Number(i < m) });
    const b = Float64Array.from(Array(m * m), (_, i) => Number(i < m));
    const ones = new Float64Array(m * m).fill(1);
    expect(relativeError(solved(factorise(A).apply, b), ones)).toBeLessThan(1e-9);
  });

  it.each([1e2, 1e10, 1e20, 1e30])('solves with penalties of %d', (penalty) => {
    const A = laplacian(900, gridEdges(30, 30), { diagonal: (i) => (i % 97 ? 0 : penalty) });
    const x = randomVector(900, 2);
    expect(relativeError(solved(factorise(A).apply, product(A, x)), x)).toBeLessThan(1e-11);
  });
});

describe('LU under any scaling of rows and columns', () => {
  const rescaled = (A, rowDecades, columnDecades) => {
    const random = createRandom(rowDecades + 1);
    const [r, c] = [rowDecades, columnDecades].map((decades) =>
      Array.from(Array(A.shape[0]), () => 10 ** (decades * (2 * random() - 1))),
    );
    const entries = entriesOf(A).map(([i, j, a]) => [i, j, r[i] * a * c[j]]);
    return { B: fromEntries(A.shape[0], entries), r, c };
  };

  it.each([3, 15, 40])('keeps the solution and the rank at 10^±%i', (decades) => {
    const { A, b, x } = bands(20, 24, 1e6, true);
    const { B, r, c } = rescaled(A, decades, decades);
    const y = solved(
      lu(B).apply,
      b.map((value, i) => r[i] * value),
    );
    expect(
      relativeError(
        y.map((value, j) => c[j] * value),
        x,
      ),
    ).toBeLessThan(1e-6);
    expect(lu(rescaled(bands(20, 24, 1e6, false).A, decades, decades).B).dropped).toHaveLength(1);
  });

  it('keeps tiny pivots where the rows are scaled', () => {
    const { A, b, x } = bands(20, 24, 1e15, true);
    const { B, r } = rescaled(A, 20, 0);
    const y = solved(
      lu(B).apply,
      b.map((value, i) => r[i] * value),
    );
    expect(relativeError(y, x)).toBeLessThan(1e-6);
  });
});
