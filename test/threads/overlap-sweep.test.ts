import { expect, it } from 'vitest';
import { poisson } from '../../src/gallery/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { randomVector, relativeError } from '../support/reference.js';
import { backwardsExecutor, inTurn } from '../support/executors.js';
import { WORKSPACES } from '../support/workspaces.js';

const PLANE = 90 * 90;

it.each([
  ['thick', 4],
  ['thin', 1.5],
])('gives the same bits in any order of the threads, between %s parts', (_, planes) => {
  const { A } = poisson({ grid: [90, 90, Math.ceil(3 * planes)] });
  const [n] = A.shape;
  const factors = { entries: A, inversePivots: new Float64Array(n).fill(1 / A.data[0]) };
  const packing = { overlaps: true, bounds: [0, planes * PLANE, 2 * planes * PLANE, n] };
  const [forwards, backwards] = [inTurn(3), backwardsExecutor()].map((executor) => {
    const workspace = Workspace.simd(2 ** 26, executor);
    const M = REAL_ARITHMETIC.factors(workspace, factors, packing);
    const out = workspace.f64(n);
    M.apply(workspace.toHeap(randomVector(n, 1)), out);
    return out;
  });
  expect(backwards.filter((value, i) => value !== forwards[i])).toHaveLength(0);
});

it.each([
  ['simd', (v) => WORKSPACES['three parts'].toHeap(v)],
  ['twin', (v) => v],
])('makes up for most of what a block Jacobi sweep ignores (%s)', (_, place) => {
  const { A: entries } = poisson({ grid: [9, 30] });
  const factors = { entries, inversePivots: new Float64Array(270).fill(1 / 8) };
  const solved = (packing) => {
    const out = place(new Float64Array(270));
    REAL_ARITHMETIC.factors(WORKSPACES['three parts'], factors, packing).apply(
      place(randomVector(270, 1)),
      out,
    );
    return out;
  };
  const [whole, bounds] = [solved({}), [0, 90, 180, 270]];
  const cut = relativeError(solved({ bounds }), whole);
  expect(cut).toBeGreaterThan(0.01);
  // Each of the two lines passes on at most 1/(8 − 1) of what it missed.
  expect(relativeError(solved({ bounds, overlaps: true }), whole)).toBeLessThan(cut / 25);
});
