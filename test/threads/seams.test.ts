import { expect, it } from 'vitest';
import { poisson } from '../../src/gallery/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { randomVector } from '../support/reference.js';
import { backwardsExecutor, inTurn } from '../support/executors.js';

const PLANE = 90 * 90;

it.each([
  ['side by side between thick parts', 4, [3, 2, 3, 2]],
  ['in turn between thin parts', 1.5, [3, 3]],
])('seams are mended %s, so the order of threads does not matter', (_, planes, frames) => {
  const { A } = poisson({ grid: [90, 90, Math.ceil(3 * planes)] });
  const [n] = A.shape;
  const factors = { entries: A, inversePivots: new Float64Array(n).fill(1 / A.data[0]) };
  const packing = { mended: true, bounds: [0, planes * PLANE, 2 * planes * PLANE, n] };
  const shares = [];
  const [forwards, backwards] = [inTurn(3), backwardsExecutor(shares)].map((executor) => {
    const workspace = Workspace.simd(2 ** 26, executor);
    const M = REAL_ARITHMETIC.factors(workspace, factors, packing);
    const out = workspace.f64(n);
    shares.length = 0;
    M.apply(workspace.toHeap(randomVector(n, 1)), out);
    return out;
  });
  expect(shares).toEqual(frames);
  expect(backwards.filter((value, i) => value !== forwards[i])).toHaveLength(0);
});
