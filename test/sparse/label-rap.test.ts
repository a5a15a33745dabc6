import { describe, expect, it } from 'vitest';
import { CsrMatrix } from '../../src/index.js';
import { labelRap } from '../../src/sparse/products/label-rap.js';
import { matrixError, randomVector, toRows } from '../support/reference.js';
import { WORKSPACES, randomLaplacian } from '../support/workspaces.js';

describe.each(Object.entries(WORKSPACES))(
  'the Galerkin product of aggregates on %s kernels',
  (_, workspace) => {
    it.each([
      [1, 1],
      [9, 4],
      [200, 90],
      [6000, 150],
    ])('reduces %i unknowns to %i as ZᵀAZ', (n, count) => {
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
  },
);
