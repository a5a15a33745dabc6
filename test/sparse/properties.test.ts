import { describe, expect, it } from 'vitest';
import { poisson } from '../../src/gallery/index.js';
import { CsrMatrix } from '../../src/index.js';
import { inspect } from '../../src/sparse/properties/properties.js';
import { positionOf } from '../../src/sparse/transform.js';
import { WORKSPACES, randomLaplacian } from '../support/workspaces.js';

describe.each(Object.entries(WORKSPACES))(
  'the analysis of a matrix on %s kernels',
  (_, workspace) => {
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
        ...{ asymmetry: undefined, positives: 2, negatives: 1, zeros: 1, dirichletRows: [3] },
        ...{ positiveFraction: (0.5 + 1 + 1) / 4, offDiagonalRatio: Infinity },
        ...{ couplings: [1, 2], largestRow: 7 },
      });
    });
  },
);
