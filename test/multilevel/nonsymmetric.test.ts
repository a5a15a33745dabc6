import { describe, expect, test } from 'vitest';
import { convectionDiffusion, layeredMedia } from '../../src/gallery/index.js';
import { CsrMatrix, boxes, gmres, iterative, solve, subdomains, vectors } from '../../src/index.js';
import { times } from '../krylov/support.js';
import {
  eye,
  matVec,
  norm,
  product,
  randomVector,
  relativeError,
  subtract,
  trueResidual,
} from '../support/reference.js';

const GENERAL = ['gmres', gmres({ side: 'left' }), 'gcr', 'bicgstab', 'qmr', 'idr'];
const VARIANTS = [
  'AD',
  'DEF1',
  'DEF2',
  'A-DEF1',
  'A-DEF2',
  'BNN',
  'R-BNN1',
  'R-BNN2',
  'ROM',
  'SROM',
  'MG',
];

const grid = [24, 24];
const { A } = convectionDiffusion({ grid, diffusivity: 0.1, velocity: 'recirculating' });
const solution = randomVector(576, 1);
const b = product(A, solution);
const Z = boxes({ grid, blocks: 6 });

describe.each(GENERAL)('%j', (method) => {
  const options = { method, preconditioner: 'ilu0', tolerance: 1e-10 };

  test('recovers the solution with every variant, in fewer steps than without deflation', () => {
    const plain = solve(A, b, { ...options, deflation: 'none' });
    for (const variant of VARIANTS) {
      const { x, converged, iterations, setup } = solve(A, b, {
        ...options,
        variant,
        deflation: Z,
      });
      expect([converged, setup.variant, setup.rank], variant).toEqual([true, variant, 36]);
      expect(trueResidual(A, x, b), variant).toBeLessThanOrEqual(1e-10);
      expect(relativeError(x, solution), variant).toBeLessThan(1e-7);
      // AD moves no eigenvalue exactly, and need not gain.
      if (variant !== 'AD') expect(iterations, variant).toBeLessThan(plain.iterations);
    }
  });

  test('keeps the residual orthogonal to a separate left space', () => {
    const Y = Array.from({ length: 4 }, (_, j) => randomVector(576, j, 0, 1));
    const spaces = { deflation: boxes({ grid, blocks: 2 }), leftDeflation: vectors(Y) };
    for (const variant of ['DEF1', 'A-DEF2']) {
      const early = solve(A, b, {
        ...options,
        ...spaces,
        variant,
        maxIterations: 3,
        safeguards: false,
      });
      const r = subtract(b, product(A, early.x));
      expect(norm(matVec(Y, r)), variant).toBeLessThan(1e-10 * norm(r));
      const { x } = solve(A, b, { ...options, ...spaces, variant });
      expect(trueResidual(A, x, b), variant).toBeLessThanOrEqual(1e-10);
    }
  });
});

test.each(['gmres', 'gcr', 'bicgstab', 'idr'])('%s takes an inexact coarse solve', (method) => {
  const coarse = iterative({ tolerance: 0.05 });
  const { x } = solve(A, b, { method, preconditioner: 'ilu0', deflation: Z, coarse });
  expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
});

test('pivots in an E whose diagonal is zero', () => {
  const swap = CsrMatrix.fromDense([
    [0, 2, 1],
    [3, 0, 0],
    [1, 1, 4],
  ]);
  const options = {
    method: 'gmres',
    preconditioner: 'none',
    deflation: vectors(eye(3).slice(0, 2)),
  };
  const { x, iterations } = solve(swap, [7, 3, 15], options);
  expect(relativeError(x, [1, 2, 3])).toBeLessThan(1e-14);
  expect(iterations).toBe(1);
});

test('removes exactly the eigenvalues whose eigenvectors it is given', () => {
  // Upper triangular, so the first three unit vectors span an invariant subspace.
  const values = [1e-3, -2e-3, 5e-3, 1, 2, 1, 2, 1, 2];
  const rows = eye(9).map((row, i) =>
    times(values[i], row).map((a, j) => (i < 3 && j > i ? 1 : a)),
  );
  const steps = (deflation) =>
    solve(CsrMatrix.fromDense(rows), matVec(rows, randomVector(9, 1)), {
      method: 'gmres',
      preconditioner: 'none',
      variant: 'DEF1',
      deflation,
      tolerance: 1e-9,
    }).iterations;
  expect(steps('none')).toBeGreaterThanOrEqual(5);
  expect(steps(vectors(eye(9).slice(0, 3)))).toBe(2);
});

test.each(['DEF1', 'DEF2', 'A-DEF2', 'BNN', 'R-BNN1', 'R-BNN2', 'AD', 'SROM', 'MG'])(
  'MINRES with %s needs no more steps than CG, to within two',
  (variant) => {
    const layers = layeredMedia({ grid: [20, 20], contrast: 1e3 });
    const rhs = product(layers.A, randomVector(400, 1));
    const options = { variant, preconditioner: 'ic0', deflation: subdomains(layers.labels) };
    const { x, iterations } = solve(layers.A, rhs, { ...options, method: 'minres' });
    expect(trueResidual(layers.A, x, rhs)).toBeLessThanOrEqual(1e-8);
    expect(iterations).toBeLessThanOrEqual(
      solve(layers.A, rhs, { ...options, method: 'cg' }).iterations + 2,
    );
  },
);
