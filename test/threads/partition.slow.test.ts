import { describe, expect, it } from 'vitest';
import { convectionDiffusion, diffusion, elasticity, poisson } from '../../src/gallery/index.js';
import { CsrMatrix, aggregates, solve } from '../../src/index.js';
import {
  isHeldBackByLines,
  pairingBounds,
  sweepBounds,
} from '../../src/sparse/partition/boundaries.js';
import { crossingFraction } from '../../src/sparse/partition/sampling.js';
import { orderByColumns } from '../../src/coarsening/pairwise/columns.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { pairRepeatedly } from '../../src/coarsening/pairwise/pairing.js';
import { randomVector, rowsOf, trueResidual } from '../support/reference.js';
import { inTurn } from '../support/executors.js';

/** Cells of random conductivity between 1 and `contrast`. */
function medium(grid, contrast, spacing) {
  const cells = grid.reduce((a, b) => a * b);
  const coefficient = randomVector(cells, 5).map((u) => contrast ** ((u + 1) / 2));
  return diffusion({ grid, spacing, coefficient, boundary: { xMin: { value: 0 } } }).A;
}

/** A with its unknowns sorted by a key. */
function renumbered(A, keyOf) {
  const { shape, indices, data } = A;
  const order = [...Array(shape[0]).keys()].sort((i, j) => keyOf(i) - keyOf(j));
  const place = new Int32Array(shape[0]);
  order.forEach((i, k) => (place[i] = k));
  const row = rowsOf(A).map((i) => place[i]);
  return CsrMatrix.fromTriplets({ shape, row, col: indices.map((j) => place[j]), data });
}

/** Cubes, of which an eighth conduct 400 times as well upwards. */
function flatStrip() {
  const x = randomVector(72 * 72 * 16, 5).map((u) => 30 ** u);
  const z = x.map((k, i) => (i % 72 < 9 ? 400 * k : k));
  const boundary = { xMin: { value: 0 } };
  return diffusion({ grid: [72, 72, 16], coefficient: { x, y: x, z }, boundary }).A;
}

/** Pads each plane of A with rows of the identity, to so many times its size. */
function amongInactive(A, plane, times) {
  const place = (i) => times * (i - (i % plane)) + (i % plane);
  const n = times * A.shape[0];
  const inactive = [...Array(n).keys()].filter((i) => i % (times * plane) >= plane);
  return CsrMatrix.fromTriplets({
    shape: [n, n],
    row: [...rowsOf(A).map(place), ...inactive],
    col: [...A.indices.map(place), ...inactive],
    data: [...A.data, ...inactive.map(() => 1)],
  });
}

/** A with a last unknown that is weakly linked to all others. */
function bordered(A) {
  const [n] = A.shape;
  const all = [...Array(n).keys()];
  const last = all.map(() => n);
  return CsrMatrix.fromTriplets({
    shape: [n + 1, n + 1],
    row: [...rowsOf(A), ...all, ...last, n],
    col: [...A.indices, ...last, ...all, n],
    data: [...A.data, ...Array(2 * n).fill(-1e-6), 1],
  });
}

/** Two fields to a cell, weakly coupled, with their unknowns in turn. */
function interleaved(...fields) {
  const [n] = fields[0].shape;
  const cells = [...Array(n).keys()];
  const [even, odd] = [0, 1].map((f) => cells.map((i) => 2 * i + f));
  const spread = (indicesOf) => fields.flatMap((A, f) => [...indicesOf(A)].map((i) => 2 * i + f));
  const coupling = [0.01, -0.01].flatMap((value) => Array(2 * n).fill(value));
  return CsrMatrix.fromTriplets({
    shape: [2 * n, 2 * n],
    row: [...spread(rowsOf), ...even, ...odd, ...even, ...odd],
    col: [...spread((A) => A.indices), ...even, ...odd, ...odd, ...even],
    data: [...fields.flatMap((A) => [...A.data]), ...coupling],
  });
}

const upwind = (velocity) => convectionDiffusion({ grid: [300, 300], velocity }).A;

const SIDE = 42;
const cube = medium([SIDE, SIDE, SIDE], 10);
const diagonalPlane = (i) => (i % SIDE) + (Math.floor(i / SIDE) % SIDE) + Math.floor(i / SIDE ** 2);
const noise = randomVector(SIDE ** 3, 2);

describe.each([
  ['flat cells in sixteen layers', () => medium([70, 70, 16], 1e3, [20, 20, 1])],
  ['flat cells in three layers', () => medium([210, 210, 3], 100, [20, 20, 1])],
  ['flat cells of one material', () => medium([150, 150, 12], 1, [10, 10, 1])],
  ['a vertical section', () => medium([2400, 30], 100, [10, 1])],
  ['a strip of flat cells', () => flatStrip()],
  [
    'flat cells among inactive ones',
    () => amongInactive(medium([30, 30, 24], 1e3, [20, 20, 1]), 900, 8),
  ],
  [
    'two fields, of which one conducts mostly upwards',
    () => interleaved(...[0.01, 1].map((height) => medium([24, 24, 64], 7, [1, 1, height]))),
  ],
  ['flow along the numbering', () => upwind([0, 1000])],
  ['flow against the numbering', () => upwind([0, -1000])],
  ['red-black order', () => renumbered(cube, (i) => diagonalPlane(i) % 2)],
  ['random order', () => renumbered(cube, (i) => noise[i])],
])('%s', (_, create) => {
  it('takes about as many iterations on two and four threads as on one', () => {
    const A = create();
    const b = A.multiply(randomVector(A.shape[0], 3));
    const most = 1.2 * solve(A, b, { stop: 'residual' }).iterations;
    for (const count of [2, 4]) {
      const threads = { executor: inTurn(count) };
      const { x, iterations, setup } = solve(A, b, {
        threads,
        stop: 'residual',
        maxIterations: 100,
      });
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
  const { x, iterations, setup } = solve(A, b, { ...options, threads: { executor: inTurn(2) } });
  expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-6);
  const alone = solve(A, b, options);
  expect(setup.preconditioner).toBe(alone.setup.preconditioner);
  expect(iterations).toBeLessThanOrEqual(1.2 * alone.iterations);
});

it('does not cut the IC(0) of flat elements, however many threads there are', () => {
  const { A, b, coordinates } = elasticity({ grid: [16, 16, 24], spacing: [1, 1, 0.1] });
  const deflation = aggregates({ coordinates, dimension: 3 });
  const [two, six] = [2, 6].map((count) =>
    solve(A, b, { deflation, threads: { executor: inTurn(count) } }),
  );
  expect(six.setup.preconditioner).toBe('ic0');
  expect(trueResidual(A, six.x, b)).toBeLessThanOrEqual(1e-8);
  expect(six.iterations).toBeLessThanOrEqual(1.1 * two.iterations);
});

describe.each([sweepBounds, pairingBounds])('%o', (boundsOf) => {
  const partsOf = (A, threads) => boundsOf(Workspace.simd(2 ** 20, inTurn(threads)), A).length - 1;

  it.each([
    ['a uniform square', () => poisson({ grid: [300, 300] }).A],
    ['a very rough cube', () => medium([SIDE, SIDE, SIDE], 1e6)],
    ['a very rough square', () => medium([400, 400], 1e6)],
    ['lines that run along the cuts', () => medium([SIDE, SIDE, SIDE], 10, [1, 20, 20])],
    ['a cube with a dense row', () => bordered(cube)],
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

it('counts severed lines among the active cells alone', () => {
  const A = amongInactive(medium([10, 10, 4], 1, [20, 20, 1]), 100, 8);
  expect(crossingFraction(A, 1600, 800)).toBeGreaterThan(0.9);
});

describe('flat cells, paired by columns', () => {
  const [line, plane, layers] = [64, 64 * 64, 8];
  const A = medium([line, line, layers], 10, [100, 100, 1]);

  it('need no copy if every thread has a part already', () => {
    const workspace = Workspace.simd(2 ** 20, inTurn(2));
    expect([1, 2].map((parts) => isHeldBackByLines(workspace, A, parts))).toEqual([true, false]);
  });

  it('are numbered through the layers first', () => {
    const { placeOf, rowAt } = orderByColumns(Workspace.plain(), A);
    expect(placeOf).toEqual(placeOf.map((_, i) => layers * (i % plane) + Math.floor(i / plane)));
    expect(placeOf.map((place) => rowAt[place])).toEqual(placeOf.map((_, i) => i));
  });

  it('stay together where the layers differ in extent', () => {
    const active = (x, _, z) => Number(x < 20 - z);
    const wedge = diffusion({ grid: [20, 20, 4], active }).A;
    const { placeOf } = orderByColumns(Workspace.plain(), wedge);
    const cellsOfLayer = [19, 18, 17, 16].map((width) => 20 * width);
    // The first cell of each layer lies above that of the last.
    const firsts = cellsOfLayer.map((_, z) => cellsOfLayer.slice(0, z).reduce((a, b) => a + b, 0));
    expect(firsts.map((i) => placeOf[i])).toEqual([0, 1, 2, 3]);
  });

  it.each([
    ['kernels', 2 ** 26],
    ['twins, in a heap that is full', 2 ** 20],
  ])('give whole columns as aggregates, on the %s', (_, bytes) => {
    const workspace = Workspace.simd(bytes, inTurn(2));
    const { labels, count } = pairRepeatedly(workspace, A, 6);
    expect(new Set(labels).size).toBe(count);
    const strays = labels.filter((label, i) => label !== labels[i % plane]);
    expect(strays).toHaveLength(0);
  });
});
