import { expect, it } from 'vitest';
import { analyseCholesky } from '../../src/direct/cholesky.js';
import { estimateCholesky } from '../../src/direct/estimate.js';
import { elasticity } from '../../src/gallery/index.js';
import { gridEdges, laplacian, randomEdges, shuffled } from './support.js';

const estimate = (A, threshold) => estimateCholesky({ ...A, size: A.shape[0] }, threshold);
const renumbered = (n, edges, place = shuffled(n)) =>
  laplacian(
    n,
    edges.map((edge) => edge.map((v) => place[v])),
  );
const tree = (n) => Array.from(Array(n - 1), (_, i) => [i + 1, Math.floor(i / 2)]);

it.each([
  ['a square', () => renumbered(6400, gridEdges(80, 80))],
  ['a strip', () => laplacian(8000, gridEdges(500, 16))],
  ['a cube', () => laplacian(4096, gridEdges(16, 16, 16))],
  ['a slab', () => laplacian(7500, gridEdges(50, 50, 3))],
  ['a solid', () => elasticity({ grid: [12, 6, 6] }).A],
  ['a tree', () => renumbered(5000, tree(5000))],
  ['a random network', () => laplacian(2000, randomEdges(2000, 6000, 1))],
])('foresees the cost of factoring %s', (_, build) => {
  const A = build();
  const [expected, found] = [analyseCholesky(A), estimate(A)];
  expect(Math.abs(Math.log(found.flops / expected.flops))).toBeLessThan(Math.log(4));
  expect(Math.abs(Math.log(found.entries / expected.entries))).toBeLessThan(Math.log(2));
});

it('is not misled by a dense row, and stops early far above a threshold', () => {
  const border = Array.from(Array(6400), (_, i) => [6400, i]);
  const { flops } = estimate(laplacian(6400, gridEdges(80, 80)));
  const bordered = laplacian(6401, [...gridEdges(80, 80), ...border]);
  expect(estimate(bordered).flops / flops).toBeLessThan(2);
  const { flops: partial, isPartial } = estimate(bordered, flops / 100);
  expect(isPartial).toBe(true);
  expect(partial).toBeGreaterThan(flops / 100);
  expect(partial).toBeLessThan(flops / 2);
});
