import { describe, expect, it } from 'vitest';
import { poisson } from '../../src/gallery/index.js';
import { CsrMatrix } from '../../src/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { product, randomVector, relativeError, rowsOf } from '../support/reference.js';
import { WORKSPACES } from '../support/workspaces.js';

describe.each(Object.entries(WORKSPACES))('diagonal storage on %s kernels', (_, workspace) => {
  it('packs a stencil whose odd entry the sample of rows misses', () => {
    const { A: grid } = poisson({ grid: [150, 150] });
    const A = CsrMatrix.fromTriplets({
      shape: grid.shape,
      row: [...rowsOf(grid), 7],
      col: [...grid.indices, 9000],
      data: [...grid.data, 5],
    });
    const [x, out] = [workspace.toHeap(randomVector(22500, 1)), workspace.f64(22500)];
    REAL_ARITHMETIC.matrix(workspace, A).apply(x, out);
    expect(relativeError(out, product(A, x))).toBeLessThan(1e-15);
  });
});
