import { describe, expect, it } from 'vitest';
import { convectionDiffusion, poisson } from '../../src/gallery/index.js';
import { CsrMatrix, gaussSeidel, multigrid } from '../../src/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { COMPLEX_ARITHMETIC } from '../../src/sparse/complex/arithmetic.js';
import { createSystem } from '../../src/sparse/system.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { chebyshev } from '../../src/preconditioners/chebyshev.js';
import { complexMatrix } from '../support/complex-reference.js';
import * as dense from '../support/reference.js';

const { eye, inverse, matAdd, matMul, matrixError, matrixOf, toRows, transposed } = dense;

/** The matrices of M⁻¹ and, on request, of its adjoint. */
function build(preconditioner, A, symmetric, arithmetic = REAL_ARITHMETIC) {
  const system = createSystem(arithmetic, Workspace.plain(), A, symmetric);
  const M = preconditioner.build(system);
  const n = A.shape[0] * arithmetic.field.width;
  return { M, B: matrixOf(M.apply, n), adjoint: () => matrixOf(M.adjoint().apply, n) };
}

/** Linear interpolation from the odd points of a line. */
const linear = (n) =>
  eye(n).map((_, i) =>
    Array.from({ length: n >> 1 }, (_, j) => Math.max(0, 1 - Math.abs(i - 2 * j - 1) / 2)),
  );
const halving = {
  name: 'halving',
  coarsen: (level) => ({ P: CsrMatrix.fromDense(linear(level.vectors.size)) }),
};

/** The textbook error propagator S·(I − P(I − Ec)Ac⁻¹PᵀA)·S, down to one unknown. */
function propagator(A, cycle) {
  const I = eye(A.length);
  if (A.length === 1) return [[0]];
  const P = linear(A.length);
  const Ac = matMul(transposed(P), A, P);
  const visits = { V: ['V'], W: ['W', 'W'], F: ['V', 'F'] }[cycle];
  const Ec = matMul(...visits.map((kind) => propagator(Ac, kind)));
  const S = matAdd(
    I,
    A.map((row, i) => row.map((a) => a / row[i])),
    -0.6,
  );
  const C = matMul(P, matAdd(eye(Ac.length), Ec, -1), inverse(Ac), transposed(P), A);
  return matMul(S, matAdd(I, C, -1), S);
}

describe('cycles', () => {
  const line = poisson({ grid: [31] }).A;
  const square = poisson({ grid: [9, 8] }).A;

  it.each(['V', 'W', 'F'])('%s has the error propagator of its definition', (cycle) => {
    const options = { coarsening: halving, smoother: 'jacobi', damping: 0.6, coarsestSize: 1 };
    const { M, B } = build(multigrid({ ...options, cycle }), line, true);
    const E = matAdd(eye(31), matMul(B, toRows(line)), -1);
    expect(matrixError(E, propagator(toRows(line), cycle))).toBeLessThan(1e-11);
    expect(M.levels).toEqual([15, 7, 3, 1]);
    expect(M.flexible).toBe(cycle === 'F');
  });

  it.each(['chebyshev', 'jacobi', 'gauss-seidel', 'ssor', 'ic0'])(
    'are symmetric with %s smoothing',
    (smoother) => {
      const options = { smoother, cycle: 'W', sweeps: 2, coarsestSize: 3 };
      const { M, B } = build(multigrid(options), square, true);
      expect(M.symmetric).toBe(true);
      expect(matrixError(B, transposed(B))).toBeLessThan(1e-13);
    },
  );

  it('know their adjoint where they are not symmetric', () => {
    const flow = convectionDiffusion({ grid: [8, 7] }).A;
    const wave = complexMatrix(30, 30, (i, j) =>
      i === j ? [2, 0.3] : Math.abs(i - j) === 1 && [-1, 0.01 * i],
    );
    const options = { smoother: 'gauss-seidel', sweeps: [0, 2], coarsestSize: 3 };
    for (const system of [
      [square, true],
      [flow, false],
      [wave, false, COMPLEX_ARITHMETIC],
    ]) {
      const { M, B, adjoint } = build(multigrid(options), ...system);
      expect(M.symmetric).toBe(false);
      expect(matrixError(adjoint(), transposed(B))).toBeLessThan(1e-12);
    }
  });
});

describe('smoothers', () => {
  const { A } = poisson({ grid: [12] });

  it('gaussSeidel inverts D/ω + L', () => {
    const lower = toRows(A).map((row, i) => row.map((a, j) => (j < i ? a : j > i ? 0 : a / 1.3)));
    const { B } = build(gaussSeidel({ omega: 1.3 }), A, true);
    expect(matrixError(B, inverse(lower))).toBeLessThan(1e-14);
  });

  it.each([1, 2, 5])(
    'chebyshev damps each eigenvector by the polynomial of degree %i',
    (degree) => {
      const { B } = build(chebyshev({ degree, interval: [0.4, 2] }), A, true);
      const T = (t) =>
        t > 1 ? Math.cosh(degree * Math.acosh(t)) : Math.cos(degree * Math.acos(t));
      for (let k = 1; k <= 12; k++) {
        const v = eye(12).map((_, i) => Math.sin((k * (i + 1) * Math.PI) / 13));
        const lambda = 1 - Math.cos((k * Math.PI) / 13);
        const left = dense.subtract(v, dense.matVec(B, dense.product(A, v)));
        const factor = T((1.2 - lambda) / 0.8) / T(1.2 / 0.8);
        left.forEach((value, i) => expect(value).toBeCloseTo(factor * v[i], 12));
      }
    },
  );
});
