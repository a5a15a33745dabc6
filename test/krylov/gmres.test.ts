import { expect, test } from 'vitest';
import { convectionDiffusion } from '../../src/gallery/index.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { gmres } from '../../src/krylov/gmres.js';
import { CsrMatrix } from '../../src/sparse/csr-matrix.js';
import { complexMatrix } from '../support/complex-reference.js';
import { eye, matMul, matVec, randomVector, relativeError } from '../support/reference.js';
import { diagonal, minimalResiduals, prepare, residualOf, rowsOf, run, times } from './support.js';

const { A } = convectionDiffusion({ grid: [8, 8], diffusivity: 0.05 });
const b = randomVector(64, 1);
const M = eye(64).map((row, i) => times(1 + (i % 7), row));

test('minimises the residual on the right, and the preconditioned residual on the left', () => {
  const history = (side) => run(gmres({ side }), A, b, { M, steps: 20 }).history;
  expect(
    relativeError(history('right'), minimalResiduals(matMul(rowsOf(A), M), b, 20)),
  ).toBeLessThan(1e-10);
  expect(
    relativeError(history('left'), minimalResiduals(matMul(M, rowsOf(A)), matVec(M, b), 20)),
  ).toBeLessThan(1e-10);
});

test('minimises the residual of a complex system', () => {
  const C = complexMatrix(20, 20, (i, j) => [
    Math.sin(i * j + j) + (i === j ? 3 : 0),
    Math.cos(i * i - j),
  ]);
  const c = randomVector(40, 2);
  const { history } = run(gmres(), C, c, { steps: 12 });
  expect(relativeError(history, minimalResiduals(rowsOf(C), c, 12, true))).toBeLessThan(1e-10);
});

test('gains nothing on a cyclic shift until its last step', () => {
  const shift = CsrMatrix.fromDense(eye(9).map((_, i) => eye(9)[(i + 8) % 9]));
  const { history, x } = run(gmres(), shift, Float64Array.from(eye(9)[0]));
  expect(history).toEqual([1, 1, 1, 1, 1, 1, 1, 1, 0]);
  expect(relativeError(x, eye(9)[8])).toBe(0);
});

test('keeps its basis orthogonal enough to end within n steps at condition number 1e10', () => {
  const graded = diagonal(Array.from({ length: 60 }, (_, i) => 10 ** ((-10 * i) / 59)));
  const rhs = graded.multiply(randomVector(60, 3));
  const { x } = run(gmres({ restart: Infinity }), graded, rhs, { steps: 60, tolerance: 1e-14 });
  expect(residualOf(graded, x, rhs)).toBeLessThan(1e-13);
});

test('follows a preconditioner that changes in every step, on the right only', () => {
  let seed = 0;
  const varying = {
    apply: (r, out) => out.set(randomVector(64, seed++, 1, 1.5).map((w, i) => w * r[i])),
  };
  const { x } = run(gmres({ restart: 10 }), A, b, { M: varying, flexible: true });
  expect(residualOf(A, x, b)).toBeLessThan(1.1e-10);
  expect(() => prepare(gmres({ side: 'left' }), A, { flexible: true })).toThrow(/side: 'right'/);
});

test('allocates vectors as it needs them, and no more than the restart length asks', () => {
  const workspace = Workspace.plain();
  const solve = prepare(gmres({ restart: 10 }), A, { workspace });
  let vectors = 0;
  workspace.f64 = (length) => (vectors++, new Float64Array(length));
  solve(b, { steps: 3 });
  expect(vectors).toBe(3);
  expect(solve(b).iterations).toBeGreaterThan(30);
  expect(vectors).toBe(11);
});
