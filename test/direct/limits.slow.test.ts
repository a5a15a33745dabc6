import { expect, it } from 'vitest';
import { factorCholesky } from '../../src/direct/cholesky.js';
import { factorLu } from '../../src/direct/lu.js';
import { poisson } from '../../src/gallery/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { Workspace } from '../../src/runtime/workspace.js';

it('refuses factors of more than 4 GB before it allocates them', () => {
  const { A } = poisson({ grid: [100, 100, 100] });
  const workspace = Workspace.simd(2 ** 16);
  const tooLarge = expect.objectContaining({ code: 'too-large' });
  expect(() => factorCholesky(A, workspace)).toThrow(tooLarge);
  expect(() => factorLu(A, REAL_ARITHMETIC, workspace)).toThrow(tooLarge);
  expect(workspace.kernels).toBe('simd');
});
