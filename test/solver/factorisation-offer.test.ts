import { expect, it } from 'vitest';
import { Workspace } from '../../src/runtime/workspace.js';
import { factorisationWithin } from '../../src/solver/plan/factorisation.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { createSystem } from '../../src/sparse/system.js';
import { gridEdges, laplacian } from '../direct/support.js';

const workspace = Workspace.simd(2 ** 26);

/** Asks for a factorisation within so many products with A, always of the same task. */
function asker(n, edges, symmetric = true, memo = new Map()) {
  const A = laplacian(n, edges, { diagonal: () => 0.1 });
  const system = createSystem(REAL_ARITHMETIC, workspace, A, symmetric);
  const task = { system, named: {}, memo };
  return (products) => factorisationWithin(task, [], products * A.data.length);
}

it.each([true, false])(
  'orders a volume only once factoring may pay (symmetric: %s)',
  (symmetric) => {
    const memo = new Map();
    const ask = asker(27_000, gridEdges(30, 30, 30), symmetric, memo);
    for (const products of [10, 100, 400]) expect(ask(products)).toBeUndefined();
    // No ordering has been completed, and none has been begun and given up.
    expect([...memo.values()].map(({ analysed, refused }) => [analysed, refused])).toEqual([
      [undefined, 0],
    ]);
    const { preconditioner } = ask(10_000);
    expect(preconditioner.name).toBe('direct');
    expect(ask(20_000).preconditioner).toBe(preconditioner);
  },
);

it('offers to factor a plane or a tree for what a volume of the same size is refused', () => {
  const tree = Array.from(Array(26_999), (_, i) => [i + 1, Math.floor(i / 3)]);
  expect(asker(27_000, gridEdges(180, 150))(600)).toBeDefined();
  expect(asker(27_000, tree)(600)).toBeDefined();
  expect(asker(27_000, gridEdges(30, 30, 30))(600)).toBeUndefined();
});
