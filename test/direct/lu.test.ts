import { describe, expect, it } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { analyseLu, factorLu } from '../../src/direct/lu.js';
import { convectionDiffusion, elasticity } from '../../src/gallery/index.js';
import { CsrMatrix, solve } from '../../src/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { COMPLEX_ARITHMETIC } from '../../src/sparse/complex/arithmetic.js';
import { adjoint } from '../../src/sparse/transform.js';
import { complexProduct, toRealRows } from '../support/complex-reference.js';
import {
  denseSolve,
  product,
  randomVector,
  relativeError,
  toRows,
  transposed,
} from '../support/reference.js';
import {
  WORKSPACES,
  badlyScaled,
  entriesOf,
  fromEntries,
  fromRows,
  gridEdges,
  laplacian,
  randomEdges,
  scaled,
  shuffled,
  solved,
} from './support.js';

const FIELDS = [
  { name: 'real', arithmetic: REAL_ARITHMETIC, times: product, rowsOf: toRows },
  { name: 'complex', arithmetic: COMPLEX_ARITHMETIC, times: complexProduct, rowsOf: toRealRows },
];
const CASES = FIELDS.flatMap((field) =>
  WORKSPACES.map(([kernels, workspace]) => ({ ...field, kernels, workspace })),
);

describe.each(CASES)('$name LU on $kernels kernels', ({ arithmetic, times, rowsOf, workspace }) => {
  const { width } = arithmetic.field;
  const factorise = (A, options) => factorLu(A, arithmetic, workspace(), options);
  const withRandomValues = (n, places, seed) => {
    const random = createRandom(seed);
    const value = () =>
      Array.from(Array(width), () => (random() < 0.5 ? -1 : 1) * (0.5 + random()));
    return fromEntries(
      n,
      places.map((place) => [...place, ...value()]),
    );
  };
  /** A real matrix; in the complex case with each row turned by an angle of its own. */
  const inField = (A) =>
    width === 1
      ? A
      : fromEntries(
          A.shape[0],
          entriesOf(A).map(([i, j, a]) => [i, j, a * Math.cos(i), a * Math.sin(i)]),
        );
  /** The worse of the residuals with A and with its adjoint, for consistent right-hand sides. */
  const residual = (A, factor) =>
    Math.max(
      ...[
        [A, factor.apply],
        [adjoint(A), factor.applyAdjoint],
      ].map(([M, apply]) => {
        const b = times(M, randomVector(width * A.shape[0], 3));
        return relativeError(times(M, solved(apply, b)), b);
      }),
    );

  it('agrees with a dense solve, and its adjoint too, where the diagonal is empty', () => {
    for (let n = 1; n <= 30; n++) {
      const cycle = Array.from(Array(n), (_, i) => [i, (i + 1) % n]);
      const A = withRandomValues(n, [...cycle, ...randomEdges(n, n * (n % 4), n)], n);
      const factor = factorise(A);
      const b = randomVector(width * n, n);
      const rows = rowsOf(A);
      expect(factor.dropped).toHaveLength(0);
      expect(relativeError(solved(factor.apply, b), denseSolve(rows, b))).toBeLessThan(1e-10);
      const expected = denseSolve(transposed(rows), b);
      expect(relativeError(solved(factor.applyAdjoint, b), expected)).toBeLessThan(1e-10);
    }
  });

  it.each([31, 33, 64, 65, 130])('factors a full matrix of %i rows', (n) => {
    const places = Array.from(Array(n * n), (_, p) => [Math.floor(p / n), p % n]);
    const A = withRandomValues(n, places, n);
    expect(residual(A, factorise(A))).toBeLessThan(1e-13);
  });

  it('delays pivots through a mesh with no diagonal', () => {
    const edges = gridEdges(8, 8, 8);
    const A = withRandomValues(512, [...edges, ...edges.map(([i, j]) => [j, i])], 1);
    const factor = factorise(A);
    expect(factor.dropped).toHaveLength(0);
    expect(residual(A, factor)).toBeLessThan(1e-11);
  });

  const reordered = (A, rowPlace, columnPlace) =>
    fromEntries(
      A.shape[0],
      entriesOf(A).map(([i, j, a]) => [rowPlace[i], columnPlace?.[j] ?? j, a]),
    );

  it('costs no more where the equations come in another order than the unknowns', () => {
    const natural = laplacian(900, gridEdges(30, 30), { diagonal: () => 0.01 });
    const A = inField(reordered(natural, shuffled(900)));
    expect(analyseLu(A).entries).toBe(analyseLu(inField(natural)).entries);
    expect(residual(A, factorise(A))).toBeLessThan(1e-13);
  });

  it('makes no fill in a triangular matrix, in any order and with stored zeros', () => {
    const entries = entriesOf(laplacian(512, gridEdges(8, 8, 8), { diagonal: () => 1 }));
    const lower = fromEntries(
      512,
      entries.filter(([i, j]) => i >= j),
    );
    const upper = fromEntries(
      512,
      entries.map(([i, j, a]) => [i, j, i <= j ? a : 0]),
    );
    for (const A of [lower, upper, reordered(lower, shuffled(512, 1), shuffled(512, 2))].map(
      inField,
    )) {
      expect(analyseLu(A).entries).toBe(0);
      expect(residual(A, factorise(A))).toBeLessThan(1e-14);
    }
  });

  it('factors only the core of a matrix with triangular ends, and finds its null space', () => {
    const isInCore = (i) => i >= 100 && i < 200;
    const core = entriesOf(laplacian(100, gridEdges(10, 10))).map(([i, j, a]) => [
      100 + i,
      100 + j,
      a,
    ]);
    const ends = entriesOf(laplacian(300, gridEdges(10, 30), { diagonal: () => 1 })).filter(
      ([i, j]) => i >= j && !(isInCore(i) && isInCore(j)),
    );
    const A = inField(
      reordered(fromEntries(300, [...core, ...ends]), shuffled(300, 1), shuffled(300, 2)),
    );
    const factor = factorise(A);
    expect(analyseLu(A).fronts.order).toHaveLength(100);
    expect(factor.dropped).toHaveLength(1);
    expect(residual(A, factor)).toBeLessThan(1e-12);
  });

  it('reuses a plan for new values, also where their zeros lie elsewhere', () => {
    const entries = entriesOf(laplacian(100, gridEdges(10, 10), { diagonal: () => 1 }));
    const withUpper = (factor) =>
      inField(
        fromEntries(
          100,
          entries.map(([i, j, a]) => [i, j, i < j ? factor * a : a]),
        ),
      );
    for (const [first, second] of [
      [1, 0.5],
      [0, 1],
      [1, 0],
    ]) {
      const A = withUpper(second);
      expect(residual(A, factorise(A, { plan: analyseLu(withUpper(first)) }))).toBeLessThan(1e-14);
    }
  });

  it('solves a saddle-point system', () => {
    const constraints = Array.from(Array(300).keys()).flatMap((c) =>
      [
        [3 * c, 1],
        [3 * c + 1, -1],
      ].flatMap(([j, value]) => [
        [900 + c, j, value],
        [j, 900 + c, value],
      ]),
    );
    const stiffness = laplacian(900, gridEdges(30, 30), { diagonal: () => 0.01 });
    const A = inField(fromEntries(1200, [...entriesOf(stiffness), ...constraints]));
    const factor = factorise(A);
    expect(factor.dropped).toHaveLength(0);
    expect(residual(A, factor)).toBeLessThan(1e-13);
  });

  it('is not misled by the scale of the matrix or of its rows and columns', () => {
    const A = laplacian(400, gridEdges(20, 20), { diagonal: () => -1.3 });
    const x = randomVector(width * 400, 1);
    const graded = badlyScaled(A, 8);
    for (const [B, D] of [[scaled(A, 1e150)], [scaled(A, 1e-150)], [graded.A, graded.D]]) {
      const unit = (p) => D?.[Math.floor(p / width)] ?? 1;
      const b = times(
        inField(B),
        x.map((value, p) => value / unit(p)),
      );
      const found = solved(factorise(inField(B)).apply, b).map((value, p) => value * unit(p));
      expect(relativeError(found, x)).toBeLessThan(1e-9);
    }
  });

  it('finds the null spaces of floating, free, resonant and empty parts', () => {
    const weight = (i, j) => (Math.min(i, j) > 300 && Math.max(i, j) < 600 ? 0.3e8 : 0.3);
    const cases = [
      [laplacian(902, gridEdges(30, 30)), 3],
      [laplacian(900, gridEdges(30, 30), { weight }), 1],
      [elasticity({ grid: [4, 3, 3], supports: [] }).A, 6],
      // The eigenvalues are 4 − 2cos(πi/m) − 2cos(πj/m): 2 for (m/2, 0) and for (0, m/2).
      [laplacian(52 * 52, gridEdges(52, 52), { diagonal: () => -2 }), 2],
      [fromEntries(3, []), 3],
    ];
    for (const [real, nullity] of cases) {
      const A = inField(real);
      const factor = factorise(A);
      expect([factor.dropped.length, factor.droppedRows.length]).toEqual([nullity, nullity]);
      expect(residual(A, factor)).toBeLessThan(1e-10);
      const x = solved(factor.apply, randomVector(width * A.shape[0], 1));
      for (const j of factor.dropped) expect(Math.abs(x[width * j])).toBe(0);
    }
  });

  it('drops duplicated rows and columns', () => {
    const copies = (i) => (i % 2 === 0 ? [i, 400 + i / 2] : [i]);
    const entries = entriesOf(laplacian(400, gridEdges(20, 20), { diagonal: () => -1.3 })).flatMap(
      ([i, j, value]) =>
        copies(i).flatMap((row) => copies(j).map((column) => [row, column, value])),
    );
    const A = inField(fromEntries(600, entries));
    const factor = factorise(A);
    expect(factor.dropped).toHaveLength(200);
    expect(residual(A, factor)).toBeLessThan(1e-11);
  });

  it("drops a pivot below the caller's noise level", () => {
    const A = inField(
      fromRows([
        [2, 1e-17],
        [-1e-17, 1e-17],
      ]),
    );
    expect(factorise(A).dropped).toHaveLength(0);
    const negligible = Float64Array.of(1e-15, 1e-15);
    expect(factorise(A, { negligible }).dropped).toEqual(Int32Array.of(1));
  });

  it('takes an empty matrix, and gives up its analysis past a limit', () => {
    expect(factorise(fromEntries(0, [])).dropped).toHaveLength(0);
    const A = inField(laplacian(400, gridEdges(20, 20)));
    const { entries, flops } = analyseLu(A);
    expect(analyseLu(A, { maxEntries: entries, maxFlops: flops })).toBeDefined();
    expect(analyseLu(A, { maxEntries: entries - 1 })).toBeUndefined();
    expect(analyseLu(A, { maxFlops: flops - 1 })).toBeUndefined();
  });
});

// Scalings that follow the flow from cell to cell would make these matrices look singular.
it.each([
  ['upwind', 1e-2, 2],
  ['central', 1e-4, 0],
])('finds the full rank of %s differences in a vortex', (scheme, diffusivity, decades) => {
  const vortex = { grid: [250, 250], velocity: 'recirculating', scheme, diffusivity };
  const { A: even } = convectionDiffusion(vortex);
  const [left, right] = [1, 2].map((seed) =>
    CsrMatrix.fromDiagonal(randomVector(even.shape[0], seed).map((u) => 10 ** (decades * u))),
  );
  const A = left.times(even).times(right);
  const b = left.multiply(randomVector(A.shape[0], 3));
  const { x, iterations, warnings } = solve(A, b, { preconditioner: 'direct' });
  expect([iterations, warnings]).toEqual([1, []]);
  expect(relativeError(product(A, x), b)).toBeLessThan(1e-8);
});
