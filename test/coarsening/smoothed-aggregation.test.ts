import { describe, expect, it } from 'vitest';
import { SCALARS } from '../../src/coarsening/near-null.js';
import { smoothConstants } from '../../src/coarsening/smooth-constants.js';
import { standard } from '../../src/coarsening/standard-aggregation.js';
import { diffusion, poisson } from '../../src/gallery/index.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { lagrange } from '../support/elements.js';
import { network } from '../support/networks.js';
import { matrixError, toRows } from '../support/reference.js';

const quadratic = lagrange(2, 2, 7);

it('finds the same aggregates on the kernels as on their twins', () => {
  const rough = network(3000, (i, random) => [i - 1, Math.floor(i * random())], { decades: 6 });
  for (const A of [quadratic, rough, rough.scale(-1e-200)]) {
    const [plain, simd] = [Workspace.plain(), Workspace.simd(2 ** 24)].map((workspace) =>
      standard(0.25)(workspace, A, SCALARS),
    );
    expect([simd.count, ...simd.labels]).toEqual([plain.count, ...plain.labels]);
    expect(new Set(plain.labels.filter((label) => label >= 0)).size).toBe(plain.count);
  }
});

describe.each([
  ['plain', () => Workspace.plain()],
  ['simd', () => Workspace.simd(2 ** 24)],
])('%s', (_, create) => {
  const aggregate = (A) => standard(0.25)(create(), A, SCALARS);

  it('cuts a line into the triples of Vaněk, Mandel and Brezina', () => {
    expect([...aggregate(poisson({ grid: [9] }).A).labels]).toEqual([0, 0, 1, 1, 1, 2, 2, 2, 2]);
  });

  it('never joins good conductors across a poor one', () => {
    const coefficient = Float64Array.from({ length: 144 }, (_, i) => (i % 12 === 5 ? 1e-4 : 1));
    const { labels } = aggregate(diffusion({ grid: [12, 12], coefficient }).A);
    const left = new Set(labels.filter((_, i) => i % 12 < 5));
    expect(labels.filter((label, i) => i % 12 > 5 && left.has(label))).toHaveLength(0);
    expect(Math.min(...labels)).toBe(0);
  });

  it('smooths with the filtered matrix as dense arithmetic does', () => {
    const T = aggregate(quadratic);
    const expected = toRows(quadratic).map((row, i) => {
      const P = new Array(T.count).fill(0);
      if (T.labels[i] < 0) return P;
      const strong = row.map((a) => (a < 0.3 * Math.min(...row) ? a : 0));
      const [all, kept] = [row, strong].map((values) => values.reduce((a, b) => a + b));
      const diagonal = Math.max(all - kept, -kept);
      P[T.labels[i]] = 1 - 0.7;
      strong.forEach((a, j) => a && (P[T.labels[j]] -= (0.7 * a) / diagonal));
      return P;
    });
    const P = smoothConstants(create(), quadratic, T, 0.3, 0.7);
    expect(matrixError(toRows(P), expected)).toBeLessThan(1e-14);
  });

  it('leaves the row of a hub unsmoothed, and still reproduces constants', () => {
    const wheel = network(400, (i) => (i > 1 ? [0, i - 1] : [0]), { ground: 0 });
    const labels = Int32Array.from({ length: 400 }, (_, i) => i >> 2);
    const rows = toRows(smoothConstants(create(), wheel, { labels, count: 100 }, 0.25, 0.7));
    expect(rows[0].filter(Boolean)).toEqual([1]);
    for (const row of rows) expect(row.reduce((a, b) => a + b)).toBeCloseTo(1, 13);
  });
});
