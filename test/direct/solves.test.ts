import { describe, expect, it } from 'vitest';
import { factorCholesky } from '../../src/direct/cholesky.js';
import { factorLu } from '../../src/direct/lu.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { product, randomVector, relativeError } from '../support/reference.js';
import { WORKSPACES, entriesOf, fromEntries, gridEdges, laplacian } from './support.js';

const symmetric = laplacian(729, gridEdges(9, 9, 9), { diagonal: () => 0.3 });
const skewed = fromEntries(
  729,
  entriesOf(symmetric).map(([i, j, a]) => [(5 * i) % 729, j, (1 + i) * a * (i > j ? 0.5 : 1)]),
);

describe.each(WORKSPACES)('blocked solves on %s kernels', (_, workspace) => {
  it.each([
    ['Cholesky', symmetric, factorCholesky],
    ['LU', skewed, (A, w) => factorLu(A, REAL_ARITHMETIC, w)],
  ])('%s solves for any number of right-hand sides', (_, A, factorise) => {
    const factor = factorise(A, workspace());
    factor.applyMany(...[0, 1].map(() => [0, 1, 2, 3].map(() => new Float64Array(729).fill(NaN))));
    for (let count = 0; count <= 9; count++) {
      const expected = Array.from(Array(count), (_, c) => randomVector(729, c));
      const out = expected.map(() => new Float64Array(729).fill(NaN));
      factor.applyMany(
        expected.map((x) => product(A, x)),
        out,
      );
      out.forEach((x, c) => expect(relativeError(x, expected[c])).toBeLessThan(1e-13));
    }
  });
});
