import { expect, it } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { solve } from '../../src/index.js';
import { approximateCholesky } from '../../src/preconditioners/approximate-cholesky.js';
import { eliminateRandomly } from '../../src/preconditioners/incomplete/random-elimination.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { hubs, network, tree } from '../support/networks.js';
import * as dense from '../support/reference.js';

const options = { preconditioner: approximateCholesky(), deflation: 'none', stop: 'residual' };

it.each(['plain', 'simd'])('is exact on a tree: %s', (kernels) => {
  const A = network(3000, tree(), { decades: 3 });
  const b = dense.randomVector(3000, 1);
  const { x, iterations } = solve(A, b, { ...options, kernels });
  expect(iterations).toBe(1);
  expect(dense.trueResidual(A, x, b)).toBeLessThan(1e-8);
});

it('has A as the mean of its LDLᵀ', () => {
  const n = 7;
  const A = network(n, (i) => [...Array(i).keys()], { decades: 1 });
  const mean = dense.eye(n).map((row) => row.map(() => 0));
  const [random, samples] = [createRandom(1), 4000];
  for (let s = 0; s < samples; s++) {
    const { order, starts, rows, values, inversePivots } = eliminateRandomly(
      Workspace.plain(),
      A,
      random,
    );
    order.forEach((pivot, c) => {
      const column = dense.eye(n)[pivot];
      for (let p = starts[c]; p < starts[c + 1]; p++) column[rows[p]] = -values[p];
      column.forEach((u, i) =>
        column.forEach((v, j) => (mean[i][j] += (u * v) / inversePivots[c] / samples)),
      );
    });
  }
  expect(dense.matrixError(mean, dense.toRows(A))).toBeLessThan(0.01);
});

it('solves a consistent singular system, and one on a dense graph', () => {
  const floating = network(4000, hubs(3), { decades: 4, ground: 0 });
  for (const A of [floating, network(200, (i) => [...Array(i).keys()], { decades: 4 })]) {
    const b = dense.product(A, dense.randomVector(A.shape[0], 2));
    const { x, iterations } = solve(A, b, options);
    expect(dense.trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
    expect(iterations).toBeLessThanOrEqual(25);
  }
});
