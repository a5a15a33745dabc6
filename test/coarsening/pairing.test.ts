import { describe, expect, it } from 'vitest';
import { pairRepeatedly } from '../../src/coarsening/pairwise/pairing.js';
import { diffusion, poisson } from '../../src/gallery/index.js';
import { WORKSPACES, randomLaplacian } from '../support/workspaces.js';

describe.each(Object.entries(WORKSPACES))('pairwise aggregation on %s kernels', (_, workspace) => {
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
