import { describe, expect, it } from 'vitest';
import { diffusion } from '../../src/gallery/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { UNSCALED } from '../../src/sparse/formats/scaling.js';
import { withRuns } from '../../src/sparse/formats/dia-runs.js';
import { packStencil } from '../../src/sparse/formats/dia.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { dot, product, randomVector, relativeError } from '../support/reference.js';
import { inTurn } from '../support/executors.js';

const MEDIA = [
  ['an even line', [9001], () => 1, true],
  ['stripes on odd lines', [101, 130], (i) => (i % 101 < 37 ? 1 : 1e3), true],
  ['layers', [64, 15, 17], (i) => 10 ** Math.floor(i / 3000), true],
  ['one cell that differs in its last bits', [200, 70], (i) => (i === 7077 ? 1 + 1e-12 : 1), true],
  ['a rough medium', [100, 120], (i) => 1 + (i % 7), false],
  ['a medium that turns rough', [100, 150], (i) => (i < 9000 ? 1 : 1 + (i % 7)), false],
  ['a rough third', [100, 600], (i) => (i < 41_000 ? 1 : 1 + (i % 7)), 'with threads'],
];

describe.each([
  ['one thread', Workspace.simd(2 ** 26)],
  ['three threads', Workspace.simd(2 ** 26, inTurn(3))],
])('runs of equal rows, on %s', (_, workspace) => {
  it.each(MEDIA)('multiply as CSR does: %s', (_, grid, coefficientOf, hasRuns) => {
    const n = grid.reduce((a, b) => a * b);
    const coefficient = new Float64Array(n).map((_, i) => coefficientOf(i));
    const { A } = diffusion({ grid, coefficient });
    const [x, y, out] = [1, 2, 3].map((seed) => workspace.toHeap(randomVector(n, seed)));
    const image = product(A, x);
    for (const symmetric of [false, true]) {
      const packing = { ...UNSCALED, keep: () => true, mirrored: symmetric, single: false };
      const stencil = packStencil(workspace, A, packing);
      const { runs } = withRuns(workspace, stencil, workspace.split(n, A.indices.length));
      expect(!!runs).toBe(hasRuns === 'with threads' ? workspace.threads > 1 : hasRuns);

      const matrix = REAL_ARITHMETIC.matrix(workspace, A, { symmetric });
      expect(matrix.applyDot(x, out.fill(NaN)) / dot(x, image)).toBeCloseTo(1, 12);
      expect(relativeError(out, image)).toBeLessThan(1e-15);
      matrix.applyAdd(-2, x, y, out.fill(NaN));
      const sum = y.map((value, i) => value - 2 * image[i]);
      expect(relativeError(out, sum)).toBeLessThan(1e-15);
    }
  });
});
