import { describe, expect, it } from 'vitest';
import { analyseCholesky, factorCholesky } from '../../src/direct/cholesky.js';
import { elasticity } from '../../src/gallery/index.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { adjacency } from '../../src/sparse/graph.js';
import {
  denseSolve,
  matMul,
  product,
  randomVector,
  relativeError,
  toRows,
  transposed,
  trueResidual,
} from '../support/reference.js';
import {
  WORKSPACES,
  badlyScaled,
  columnLengths,
  entriesOf,
  fromEntries,
  fromRows,
  frontalPlan,
  gridEdges,
  laplacian,
  randomEdges,
  scaled,
  solved,
} from './support.js';

const frontal = (A) => ({ plan: frontalPlan(A) });
const definite = (n, edges) =>
  laplacian(n, edges, { weight: (i, j) => 1 + ((i * j) % 7), diagonal: () => 0.1 });
const consistentResidual = (A, factor) => {
  const b = product(A, randomVector(A.shape[0], 3));
  return trueResidual(A, solved(factor.apply, b), b);
};
const gram = (columns) => fromRows(matMul(columns, transposed(columns)));

describe.each(WORKSPACES)('Cholesky on %s kernels', (_, workspace) => {
  it('agrees with a dense solve at every size and density', () => {
    for (let n = 1; n <= 40; n++) {
      const A = definite(n, randomEdges(n, n * (1 + (n % 5)), n));
      const b = randomVector(n, n);
      const expected = denseSolve(toRows(A), b);
      for (const options of [{}, frontal(A)]) {
        const factor = factorCholesky(A, workspace(), options);
        expect(factor).toMatchObject({ dropped: { length: 0 }, indefinite: false });
        expect(relativeError(solved(factor.apply, b), expected)).toBeLessThan(1e-11);
      }
    }
  });

  it.each([63, 64, 65, 131, 202])('factors a full matrix of %i rows', (n) => {
    const A = gram(Array.from(Array(n), (_, i) => Array.from(randomVector(n + 9, i))));
    expect(consistentResidual(A, factorCholesky(A, workspace(), frontal(A)))).toBeLessThan(1e-13);
  });

  it('solves an empty system, a diagonal one, and one with dense rows', () => {
    const hubs = Array.from(Array(900).keys()).flatMap((i) =>
      i % 400
        ? [
            [i, 0],
            [i, 400],
          ]
        : [],
    );
    for (const A of [
      definite(0, []),
      definite(50, []),
      definite(900, [...gridEdges(30, 30), ...hubs]),
    ]) {
      const factor = factorCholesky(A, workspace(), frontal(A));
      expect(factor.dropped).toHaveLength(0);
      expect(consistentResidual(A, factor)).toBeLessThan(1e-13);
    }
  });

  it('drops one pivot per floating component and empty row, and sets those unknowns to zero', () => {
    const edges = [...gridEdges(25, 24), ...gridEdges(7, 7, 7).map(([i, j]) => [i + 602, j + 602])];
    const A = laplacian(945, edges, { weight: () => 0.7 });
    const factor = factorCholesky(A, workspace());
    const part = (i) => (i < 600 ? 'plate' : i < 602 ? 'empty' : 'cube');
    expect(Array.from(factor.dropped, part)).toEqual(['plate', 'empty', 'empty', 'cube']);
    expect(factor).toMatchObject({ dropped: { length: 4 }, indefinite: false });
    expect(consistentResidual(A, factor)).toBeLessThan(1e-12);
    const x = solved(factor.apply, randomVector(945, 1));
    for (const i of factor.dropped) expect(Math.abs(x[i])).toBe(0);
  });

  it('finds the six rigid motions of a free elastic body', () => {
    const { A } = elasticity({ grid: [7, 5, 4], supports: [] });
    const factor = factorCholesky(A, workspace());
    expect([factor.dropped.length, factor.indefinite]).toEqual([6, false]);
    expect(consistentResidual(A, factor)).toBeLessThan(1e-12);
  });

  it.each([1e4, 1e8, 1e10])('tells a null pivot from a small one at contrast %d', (contrast) => {
    for (const m of [5, 10, 20, 45]) {
      const isStiff = (i) => Math.floor((5 * i) / (m * m)) % 2 === 1;
      const weight = (i, j) => (isStiff(i) && isStiff(j) ? 0.37 * contrast : 0.37);
      const nullity = (diagonal) => {
        const factor = factorCholesky(
          laplacian(m * m, gridEdges(m, m), { weight, diagonal }),
          workspace(),
        );
        expect(factor.indefinite).toBe(false);
        return factor.dropped.length;
      };
      expect([nullity(() => 0), nullity((i) => Number(i < m))]).toEqual([1, 0]);
    }
  });

  it('keeps the same rank under any scaling', () => {
    const A = laplacian(1600, gridEdges(40, 40));
    for (const B of [scaled(A, 1e150), scaled(A, 1e-150), badlyScaled(A, 30).A]) {
      const factor = factorCholesky(B, workspace());
      expect(factor).toMatchObject({ dropped: { length: 1 }, indefinite: false });
      expect(consistentResidual(B, factor)).toBeLessThan(1e-11);
    }
  });

  it('reveals the rank of a Gram matrix of nearly parallel vectors', () => {
    const basis = Array.from(Array(30), (_, i) => Array.from(randomVector(90, i)));
    const mixtures = Array.from(Array(80), (_, i) =>
      Array.from(randomVector(30, 100 + i), (t, k) => (i < 30 && k > 0 ? 1e-5 * t : t)),
    );
    const A = gram(matMul(mixtures, basis));
    const factor = factorCholesky(A, workspace());
    expect(factor).toMatchObject({ dropped: { length: 50 }, indefinite: false });
    expect(consistentResidual(A, factor)).toBeLessThan(1e-12);
  });

  it('drops duplicated columns in the middle of a large factorisation', () => {
    const copies = (i) => (i % 10 === 0 ? [i, 900 + i / 10] : [i]);
    const entries = entriesOf(definite(900, gridEdges(30, 30))).flatMap(([i, j, value]) =>
      copies(i).flatMap((row) => copies(j).map((column) => [row, column, value])),
    );
    const A = fromEntries(990, entries);
    const factor = factorCholesky(A, workspace());
    expect(factor).toMatchObject({ dropped: { length: 90 }, indefinite: false });
    expect(consistentResidual(A, factor)).toBeLessThan(1e-12);
  });

  it("drops a pivot below the caller's noise level", () => {
    const A = fromRows([
      [2, 0],
      [0, 1e-17],
    ]);
    expect(factorCholesky(A, workspace()).dropped).toHaveLength(0);
    const negligible = Float64Array.of(1e-15, 1e-15);
    expect(factorCholesky(A, workspace(), { negligible }).dropped).toEqual(Int32Array.of(1));
  });

  it("drops a null pivot that has gathered a tenth of the caller's noise, on mesh after mesh", () => {
    for (let length = 20; length < 140; length++) {
      const n = 8 * length;
      const A = laplacian(n, gridEdges(length, 8), { diagonal: () => 1e-13 });
      const negligible = new Float64Array(n).fill(1e-12);
      expect(factorCholesky(A, workspace(), { negligible }).dropped).toHaveLength(1);
    }
  });

  it('recognises an indefinite matrix, also where no pivot is negative', () => {
    const shifted = (shift) => laplacian(1600, gridEdges(40, 40), { diagonal: () => shift });
    const swap = fromRows([
      [0, 1],
      [1, 0],
    ]);
    for (const A of [
      shifted(-1e-6),
      shifted(-3),
      scaled(shifted(1), -1),
      swap,
      scaled(swap, 1e-150),
    ]) {
      expect(factorCholesky(A, workspace()).indefinite).toBe(true);
    }
  });

  it('recognises an indefinite matrix whose positive pivots form a singular part', () => {
    const border = (i) => [i % 60, Math.floor(i / 60)].filter((t) => t === 0 || t === 59).length;
    const A = laplacian(3600, gridEdges(60, 60), { diagonal: (i) => border(i) - 0.02 });
    expect(factorCholesky(A, workspace()).indefinite).toBe(true);
  });

  it('reuses a plan for new values, and recovers from a right-hand side of NaN', () => {
    const edges = gridEdges(9, 9, 9);
    const plan = analyseCholesky(laplacian(729, edges));
    const A = definite(729, edges);
    const factor = factorCholesky(A, workspace(), { plan });
    solved(factor.apply, new Float64Array(729).fill(NaN));
    expect(consistentResidual(A, factor)).toBeLessThan(1e-13);
  });
});

describe('Cholesky', () => {
  it('gives the same solution on SIMD kernels, on their twins, and on a heap that fills up', () => {
    const A = definite(1331, gridEdges(11, 11, 11));
    const b = randomVector(1331, 1);
    const workspaces = [Workspace.plain(), Workspace.simd(2 ** 24), Workspace.simd(2 ** 19)];
    const [plain, ...others] = workspaces.map((w) => solved(factorCholesky(A, w).apply, b));
    for (const x of others) expect(relativeError(x, plain)).toBeLessThan(1e-13);
    expect(workspaces[1].kernels).toBe('simd');
  });

  it('plans the entries and flops that elimination produces', () => {
    const A = definite(900, randomEdges(900, 1800, 1));
    const plan = analyseCholesky(A);
    const lengths = columnLengths(adjacency(A), plan.fronts.order);
    const entries = lengths.reduce((sum, length) => sum + length);
    const flops = lengths.reduce((sum, length) => sum + length * length, 0);
    // Merging fronts reorders their pivots, which moves the counts a little.
    expect(plan.entries / entries).toBeCloseTo(1, 1);
    expect(plan.flops / flops).toBeCloseTo(1, 1);
  });

  it('gives up exactly when a limit is passed', () => {
    const A = definite(2500, gridEdges(50, 50));
    const { entries, flops } = analyseCholesky(A);
    expect(analyseCholesky(A, { maxEntries: entries, maxFlops: flops })).toBeDefined();
    expect(analyseCholesky(A, { maxEntries: entries - 1 })).toBeUndefined();
    expect(analyseCholesky(A, { maxFlops: flops - 1 })).toBeUndefined();
  });
});
