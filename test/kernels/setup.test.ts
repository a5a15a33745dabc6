import { describe, expect, it } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { diffusion, poisson } from '../../src/gallery/index.js';
import { CsrMatrix } from '../../src/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { createSystem } from '../../src/sparse/system.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { dilu } from '../../src/preconditioners/dilu.js';
import { pairRepeatedly } from '../../src/coarsening/pairwise/pairing.js';
import { labelRap } from '../../src/sparse/products/label-rap.js';
import { inspect } from '../../src/sparse/properties/properties.js';
import { positionOf } from '../../src/sparse/transform.js';
import * as reference from '../support/reference.js';
import { inTurn } from '../support/executors.js';

const { inverse, matrixError, matrixOf, product, randomVector, toRows } = reference;

const WORKSPACES = {
  plain: Workspace.plain(),
  simd: Workspace.simd(2 ** 27),
  'three parts': Workspace.simd(2 ** 27, inTurn(3)),
};

function randomLaplacian(n, links, seed, skew = 0) {
  const random = createRandom(seed);
  const [row, col, data] = [[], [], []];
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < links; k++) {
      const [j, weight] = [Math.floor(n * random()), random()];
      row.push(i, j, i, j, i);
      col.push(i, j, j, i, i);
      data.push(weight + skew, weight, -weight - skew, -weight, 0.01);
    }
  }
  return CsrMatrix.fromTriplets({ shape: [n, n], row, col, data });
}

describe.each(Object.entries(WORKSPACES))('set-up on %s kernels', (_, workspace) => {
  it.each([
    [1, 1],
    [9, 4],
    [200, 90],
    [6000, 150],
  ])('collapses %i unknowns to %i as ZᵀAZ', (n, count) => {
    const A = randomLaplacian(n, 5, n, 0.3);
    const labels = Int32Array.from(randomVector(n, 2, -1.5, count), Math.trunc);
    const expected = Array.from(Array(count), () => Array(count).fill(0));
    labels.forEach((I, i) => {
      for (let p = A.indptr[i]; p < A.indptr[i + 1]; p++) {
        if (I >= 0 && labels[A.indices[p]] >= 0) expected[I][labels[A.indices[p]]] += A.data[p];
      }
    });
    const E = labelRap(workspace, A, labels, count);
    expect(matrixError(toRows(E), expected)).toBeLessThan(1e-13);
    expect([...E.indices]).toEqual([...CsrMatrix.fromCsr(E).indices]);
  });

  it('judges symmetry to rounding, wherever the odd entry lies', () => {
    const A = randomLaplacian(6000, 5, 1);
    const changed = (p, factor) => ({ ...A, data: A.data.with(p, A.data[p] * factor) });
    expect(inspect(workspace, A)).toMatchObject({ asymmetry: undefined, positives: 6000 });
    for (const p of [1, A.indptr[3000], A.nnz - 2]) {
      expect(inspect(workspace, changed(p, 1 + 1e-15)).asymmetry).toBeUndefined();
      expect(inspect(workspace, changed(p, 1 + 1e-9)).asymmetry).toContain(A.indices[p]);
      expect(inspect(workspace, changed(p, 0)).asymmetry).toContain(A.indices[p]);
    }
  });

  it.each([1, 1e300, 1e-300])(
    'sees a circulation, which no row sum shows, at scale %d',
    (scale) => {
      const { A: grid } = poisson({ grid: [150, 150] });
      const A = { ...grid, data: grid.data.map((value) => (scale * value) / grid.data[0]) };
      expect(inspect(workspace, A).asymmetry).toBeUndefined();
      const square = [9007, 9008, 9158, 9157];
      square.forEach((i, corner) => {
        const j = square[(corner + 1) % 4];
        A.data[positionOf(A, i, j)] += 1e-11 * scale;
        A.data[positionOf(A, j, i)] -= 1e-11 * scale;
      });
      expect(inspect(workspace, A).asymmetry).toEqual([9007, 9008]);
    },
  );

  it.each([1, 2, 3])('sees an asymmetry that is blind to linear functions (step %i)', (step) => {
    const bend = (k) => [1, -2, 1][k] ?? 0;
    for (let first = 0; first < 60; first++) {
      const rows = Array.from(Array(70), (_, i) => Array(70).fill(0).with(i, 7));
      for (let r = 0; r < 4; r++) {
        for (let c = 0; c < 4; c++) {
          const skew = bend(r) * bend(c - 1) - bend(r - 1) * bend(c);
          if (r !== c) rows[first + step * r][first + step * c] = 0.1 * skew - 1;
        }
      }
      expect(inspect(workspace, CsrMatrix.fromDense(rows)).asymmetry).toBeDefined();
    }
  });

  it('lets no penalty on the diagonal hide an odd entry', () => {
    const A = CsrMatrix.fromDense([
      [1e30, -1],
      [-1.001, 2],
    ]);
    expect(inspect(workspace, A).asymmetry).toEqual([0, 1]);
  });

  it('sums up the rows', () => {
    const A = CsrMatrix.fromDense([
      [4, -1, 1, 0],
      [-1, -2, 0, 0],
      [1, 0, 0, 0],
      [0, 0, 0, 7],
    ]);
    expect(inspect(workspace, A)).toEqual({
      ...{ asymmetry: undefined, positives: 2, negatives: 1, zeros: 1, pinned: [3] },
      ...{ positiveFraction: (0.5 + 1 + 1) / 4, offDiagonalRatio: Infinity },
    });
  });

  it.each([0, 0.4])('factors with 0.3 of the fill added to the diagonal (skew %d)', (skew) => {
    const A = randomLaplacian(31, 3, 4, skew);
    const M = dilu().build(createSystem(REAL_ARITHMETIC, workspace, A, skew === 0));
    const rows = inverse(matrixOf((r, out) => M.apply(r, out), 31));
    reference.matAdd(rows, toRows(A), -1).forEach((excess, i) => {
      const fill = excess.reduce((sum, value) => sum + value) - excess[i];
      expect(excess[i]).toBeCloseTo(0.3 * fill, 4);
    });
    expect(matrixError(rows, toRows(A))).toBeGreaterThan(0.01);
  });

  it('packs a stencil whose odd entry the sample of rows misses', () => {
    const { A: grid } = poisson({ grid: [150, 150] });
    const A = CsrMatrix.fromTriplets({
      shape: grid.shape,
      row: [...reference.rowsOf(grid), 7],
      col: [...grid.indices, 9000],
      data: [...grid.data, 5],
    });
    const [x, out] = [workspace.toHeap(randomVector(22500, 1)), workspace.f64(22500)];
    REAL_ARITHMETIC.matrix(workspace, A).apply(x, out);
    expect(reference.relativeError(out, product(A, x))).toBeLessThan(1e-15);
  });

  it('pairs no unknown across a jump between two stiff regions', () => {
    const regionOf = (i) => Math.sign((i % 120) - 61);
    const coefficient = new Float64Array(120 * 120).map((_, i) => (regionOf(i) === 0 ? 1e-6 : 1));
    const { A } = diffusion({ grid: [120, 120], coefficient });
    const { labels, count } = pairRepeatedly(workspace, A, 4);
    const sides = Array.from(Array(count), () => new Set());
    labels.forEach((label, i) => regionOf(i) !== 0 && sides[label].add(regionOf(i)));
    expect(Math.max(...sides.map((set) => set.size))).toBe(1);
    expect(count).toBeLessThan(14400 / 12);
  });
});

it('cuts a grid with a constant stencil into squares', () => {
  const { A } = poisson({ grid: [16, 16] });
  const { labels } = pairRepeatedly(WORKSPACES.simd, A, 2);
  expect([...labels]).toEqual([...labels].map((_, i) => ((i % 16) >> 1) + 8 * (i >> 5)));
});

it.each([1, 2, 50, 777])('pairs %i unknowns alike on both kernel sets', (n) => {
  const A = randomLaplacian(n, 3, n);
  const [plain, simd] = [WORKSPACES.plain, WORKSPACES.simd].map((w) => pairRepeatedly(w, A, 3));
  expect(simd).toEqual(plain);
});

it.each(['plain', 'simd'])('stays in step with the grid behind an obstacle (%s)', (name) => {
  const isObstacle = (i) => i % 16 === 0 && i < 256 * 8;
  const coefficient = new Float64Array(4096).map((_, i) => (isObstacle(i) ? 1e-6 : 1));
  const { A } = diffusion({ grid: [16, 16, 16], coefficient });
  const { labels } = pairRepeatedly(WORKSPACES[name], A, 1);
  const inner = [...labels.keys()].filter((i) => i % 16 === 8 && i % 256 < 200 && i < 3000);
  expect(inner.filter((i) => labels[i] === labels[i + 1]).length).toBeGreaterThan(
    0.95 * inner.length,
  );
});

it.each([
  ['simd', (v) => WORKSPACES['three parts'].toHeap(v)],
  ['twin', (v) => v],
])('mends the cuts of a parallel sweep (%s)', (_, place) => {
  const { A: entries } = poisson({ grid: [9, 30] });
  const factors = { entries, inversePivots: new Float64Array(270).fill(1 / 8) };
  const solved = (packing) => {
    const out = place(new Float64Array(270));
    REAL_ARITHMETIC.factors(WORKSPACES['three parts'], factors, packing).apply(
      place(randomVector(270, 1)),
      out,
    );
    return out;
  };
  const [whole, bounds] = [solved({}), [0, 90, 180, 270]];
  const cut = reference.relativeError(solved({ bounds }), whole);
  expect(cut).toBeGreaterThan(0.01);
  // Each of the two lines passes on at most 1/(8 − 1) of what it missed.
  expect(reference.relativeError(solved({ bounds, mended: true }), whole)).toBeLessThan(cut / 25);
});
