import { expect, it } from 'vitest';
import { REAL } from '../../src/core/field.js';
import { DenseLu } from '../../src/dense/lu.js';
import { matVec, relativeError } from '../support/reference.js';

function solved(rows, b) {
  const [lu, x] = [new DenseLu(REAL, 5), new Float64Array(rows.length)];
  lu.factor(rows.length, (r, c) => rows[r][c]);
  lu.solve((r) => b[r], x);
  return x;
}

it('swaps rows where the diagonal is zero', () => {
  const rows = [
    [0, 2, 1],
    [1, 0, 0],
    [3, 1, 0],
  ];
  expect(relativeError(solved(rows, matVec(rows, [1, -2, 3])), [1, -2, 3])).toBeLessThan(1e-15);
});

it('solves a consistent semidefinite system, with zero for the dependent unknown', () => {
  const rows = [
    [1, 1, 0],
    [1, 1, 0],
    [0, 0, 4],
  ];
  expect([...solved(rows, [2, 2, 8])]).toEqual([2, 0, 2]);
});
