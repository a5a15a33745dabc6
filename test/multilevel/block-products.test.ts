import { expect, it, onTestFinished } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { CsrMatrix } from '../../src/index.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { multiplyAll } from '../../src/sparse/products/block-products.js';
import { createThreadPool } from '../../src/threads/index.js';
import { matMul, matrixError, toRows } from '../support/reference.js';

it.each([
  { sides: [1, 1, 1, 1], counts: [150, 400, 60, 140] },
  { sides: [6, 3, 3, 6], counts: [7, 40, 30, 9] },
  { sides: [1, 2, 5, 3], counts: [5, 11, 4, 7] },
  { sides: [3, 1, 9, 1], counts: [3, 5, 2, 1] },
])('multiplies blocks of sides $sides as dense arithmetic does', async ({ sides, counts }) => {
  const random = createRandom(1);
  const [rows, ...sizes] = sides.map((side, f) => side * counts[f]);
  const factors = sizes.map((columns, f) =>
    Array.from(Array(sizes[f - 1] ?? rows), (_, i) =>
      Array.from(Array(columns), () => (i !== 2 && random() < 0.6 ? random() - 0.5 : 0)),
    ),
  );
  const expected = matMul(...factors);
  const matrices = factors.map((factor) => CsrMatrix.fromDense(factor));
  const pool = await createThreadPool(3);
  onTestFinished(() => pool.close());
  const [roomy, cramped] = [2 ** 24, 2 ** 16].map((bytes) => Workspace.simd(bytes, pool.executor));
  for (const workspace of [Workspace.plain(), roomy, cramped]) {
    const C = multiplyAll(workspace, matrices, sides);
    expect(matrixError(toRows(C), expected)).toBeLessThan(1e-13);
    expect(C.indices.every((j, p) => C.indptr.includes(p) || C.indices[p - 1] < j)).toBe(true);
  }
});
