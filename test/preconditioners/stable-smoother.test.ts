import { expect, it } from 'vitest';
import { CsrMatrix } from '../../src/index.js';
import { ic } from '../../src/preconditioners/ic.js';
import { stableSmoother } from '../../src/preconditioners/incomplete/stable-smoother.js';
import { matMul, matrixError, toRows } from '../support/reference.js';
import { build } from './factor-support.js';

/** Kershaw's matrix (1978), on which IC(0) breaks down for a diagonal of up to 2√3 = 3.464. */
const kershaw = (diagonal) =>
  CsrMatrix.fromDense([
    [diagonal, -2, 0, 2],
    [-2, diagonal, -2, 0],
    [0, -2, diagonal, -2],
    [2, 0, -2, diagonal],
  ]);

/** The sum of the eigenvalues of M⁻¹A, which are positive. */
const trace = ({ Minv }, A) => matMul(Minv(), toRows(A)).reduce((sum, row, i) => sum + row[i], 0);

it('shifts a factorisation that all but breaks down', () => {
  const A = kershaw(3.465);
  const [bare, stable] = [ic(), { build: stableSmoother }].map((M) => build(M, A, true));
  expect(bare.shift).toBe(0);
  expect(stable.shift).toBeGreaterThan(0);
  expect(trace(stable, A)).toBeLessThan(trace(bare, A) / 20);
});

it.each([3, 6])('is plain IC(0), with its own shift if any, for a diagonal of %d', (diagonal) => {
  const A = kershaw(diagonal);
  const [bare, stable] = [ic(), { build: stableSmoother }].map((M) => build(M, A, true));
  expect(matrixError(stable.Minv(), bare.Minv())).toBeLessThan(1e-14);
});
