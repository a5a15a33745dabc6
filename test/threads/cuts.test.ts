import { describe, expect, it } from 'vitest';
import { diffusion, elasticity, poisson } from '../../src/gallery/index.js';
import { CsrMatrix, aggregates, solve } from '../../src/index.js';
import { pairingBounds, sweepBounds } from '../../src/kernels/cuts.js';
import { Workspace } from '../../src/kernels/workspace.js';
import { randomVector, trueResidual } from '../support/reference.js';
import { inTurn } from '../support/teams.js';

/** Cells of random conductivity between 1 and `contrast`. */
function medium(grid, contrast, spacing) {
  const cells = grid.reduce((a, b) => a * b);
  const coefficient = randomVector(cells, 5).map((u) => contrast ** ((u + 1) / 2));
  return diffusion({ grid, spacing, coefficient, boundary: { xMin: { value: 0 } } }).A;
}

/** A with its unknowns sorted by a key. */
function renumbered({ shape, indptr, indices, data }, keyOf) {
  const order = [...Array(shape[0]).keys()].sort((i, j) => keyOf(i) - keyOf(j));
  const place = new Int32Array(shape[0]);
  order.forEach((i, k) => (place[i] = k));
  const row = new Int32Array(indices.length);
  place.forEach((to, i) => row.fill(to, indptr[i], indptr[i + 1]));
  return CsrMatrix.fromTriplets({ shape, row, col: indices.map((j) => place[j]), data });
}

const SIDE = 42;
const cube = medium([SIDE, SIDE, SIDE], 10);
const diagonalPlane = (i) => (i % SIDE) + (Math.floor(i / SIDE) % SIDE) + Math.floor(i / SIDE ** 2);
const noise = randomVector(SIDE ** 3, 2);

describe.each([
  ['flat cells in sixteen layers', () => medium([70, 70, 16], 1e3, [20, 20, 1])],
  ['flat cells in three layers', () => medium([210, 210, 3], 100, [20, 20, 1])],
  ['flat cells of one material', () => medium([150, 150, 12], 1, [10, 10, 1])],
  ['a vertical section', () => medium([2400, 30], 100, [10, 1])],
  ['red-black order', () => renumbered(cube, (i) => diagonalPlane(i) % 2)],
  ['random order', () => renumbered(cube, (i) => noise[i])],
])('%s', (_, create) => {
  it('takes about as many iterations on two and four threads as on one', () => {
    const A = create();
    const b = A.multiply(randomVector(A.shape[0], 3));
    const most = 1.2 * solve(A, b).iterations;
    for (const count of [2, 4]) {
      const threads = { team: inTurn(count) };
      const { x, iterations, setup } = solve(A, b, { threads, maxIterations: 100 });
      expect(setup.threads).toBe(count);
      expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
      expect(iterations).toBeLessThanOrEqual(most);
    }
  });
});

it.each([
  ['its aggregates', { grid: [90, 90, 3] }],
  ['its IC(0)', { grid: [36, 36, 6], spacing: [1, 1, 0.3] }],
])('does not split a thin plate where that would spoil %s', (_, plate) => {
  const { A, b, coordinates } = elasticity(plate);
  const options = { deflation: aggregates({ coordinates, dimension: 3 }), tolerance: 1e-6 };
  const { x, iterations, setup } = solve(A, b, { ...options, threads: { team: inTurn(2) } });
  expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-6);
  const alone = solve(A, b, options);
  expect(setup.preconditioner).toBe(alone.setup.preconditioner);
  expect(iterations).toBeLessThanOrEqual(1.2 * alone.iterations);
});

describe.each([sweepBounds, pairingBounds])('%o', (boundsOf) => {
  const partsOf = (A, threads) => boundsOf(Workspace.simd(2 ** 20, inTurn(threads)), A).length - 1;

  it.each([
    ['a uniform square', () => poisson({ grid: [300, 300] }).A],
    ['a very rough cube', () => medium([SIDE, SIDE, SIDE], 1e6)],
    ['lines that run along the cuts', () => medium([SIDE, SIDE, SIDE], 10, [1, 20, 20])],
    ['a mesh numbered by fronts', () => renumbered(cube, diagonalPlane)],
  ])('uses every thread on %s', (_, create) => {
    expect(partsOf(create(), 4)).toBe(4);
  });

  it('gives up only the cuts that sever lines', () => {
    const thickness = Array.from(Array(80), (_, layer) => (layer < 30 ? 0.05 : 1));
    const bounds = boundsOf(
      Workspace.simd(2 ** 20, inTurn(4)),
      medium([30, 30, 80], 1, [1, 1, thickness]),
    );
    expect(bounds.map((row) => Math.round(row / 18_000))).toEqual([0, 2, 3, 4]);
  });
});
