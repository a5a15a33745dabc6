import { describe, expect, it } from 'vitest';
import { eigenvalueRealParts } from '../../src/dense/general-eigenvalues.js';
import { diffusion, poisson } from '../../src/gallery/index.js';
import {
  CsrMatrix,
  boxes,
  createDeflation,
  createPreconditioner,
  createSolver,
  iterative,
  multigrid,
  schwarz,
  solve,
  spectrum,
} from '../../src/index.js';
import { norm, product, randomVector } from '../support/reference.js';
import { expectSolved } from './support.js';

const grid = [12, 10];
const coefficient = randomVector(120, 1, 0.1, 10);
const { A } = diffusion({ grid, coefficient, boundary: { xMin: { value: 0 } } });
const b = randomVector(120, 2);
const deflation = boxes({ grid, blocks: [3, 2] });
const parts = { preconditioner: 'ic0', deflation };

const distance = (x, y) => norm(x.map((value, i) => value - y[i])) / norm(y);
const jacobiOf = (M) => {
  const diagonal = M.diagonal();
  return { apply: (r, out) => diagonal.forEach((entry, i) => (out[i] = r[i] / entry)) };
};
const times = (G, H) => ({
  apply(x, out) {
    const between = new Float64Array(x.length);
    H.apply(x, between);
    G.apply(between, out);
  },
});
const plus = (G, H) => ({
  apply(x, out) {
    const other = new Float64Array(x.length);
    G.apply(x, out);
    H.apply(x, other);
    other.forEach((value, i) => (out[i] += value));
  },
});

describe("the user's own variant", () => {
  it.each([
    ['AD', ({ Minv, Q }) => ({ M1: plus(Minv, Q) })],
    ['DEF1', ({ Minv, P }) => ({ M1: Minv, M3: P, end: true })],
    ['DEF2', ({ Minv, PT }) => ({ start: true, M1: Minv, M2: PT })],
    ['A-DEF1', ({ Minv, P, Q }) => ({ M1: plus(times(Minv, P), Q) })],
    ['A-DEF2', ({ Minv, PT, Q }) => ({ start: true, M1: plus(times(PT, Minv), Q) })],
    ['BNN', ({ Minv, P, PT, Q }) => ({ M1: plus(times(PT, times(Minv, P)), Q) })],
  ])('has the iterates of %s when it is written as in the paper', (name, variant) => {
    for (const kernels of ['plain', 'simd']) {
      const [own, builtIn] = [variant, name].map((row) =>
        solve(A, b, { ...parts, kernels, variant: row }),
      );
      expectSolved(A, b, own);
      expect(own.setup.variant).toBe('user');
      expect(own.iterations).toBe(builtIn.iterations);
      expect(distance(own.history, builtIn.history)).toBeLessThan(1e-8);
    }
  });

  it('runs without Z too, where P is the identity and Q is zero', () => {
    const variant = ({ P, Q }) => ({ M1: plus(P, Q) });
    const own = solve(A, b, { preconditioner: 'ic0', deflation: 'none', variant });
    expect(own.iterations).toBe(
      solve(A, b, { preconditioner: 'none', deflation: 'none' }).iterations,
    );
  });

  it.each([
    [() => undefined, /result of variant/],
    [() => ({}), /M1 of variant is undefined/],
    [({ Minv }) => ({ M1: Minv, m2: Minv }), /Did you mean 'M2'/],
    [({ Minv, Q }) => ({ M1: Minv, start: Q }), /start of variant.*true or false/],
  ])('is refused if it returns no row: %#', (variant, message) => {
    expect(() => solve(A, b, { ...parts, variant })).toThrow(message);
  });
});

describe('parts as functions of A', () => {
  it('are built from the values of each update', () => {
    const seen = [];
    const noting = (make) => (M) => (seen.push(M.get(0, 0)), make(M));
    const solver = createSolver(A, {
      preconditioner: noting(jacobiOf),
      deflation: noting(() => deflation),
    });
    solver.update(A.scale(-3));
    expect(seen).toEqual([1, 1, -3, -3].map((factor) => factor * A.get(0, 0)));
    const result = solver.solve(b);
    expectSolved(A.scale(-3), b, result);
    const named = solve(A, b, { preconditioner: 'jacobi', deflation });
    expect(Math.abs(result.iterations - named.iterations)).toBeLessThanOrEqual(1);
  });

  it('serve as the smoother of each level, and as the local solver of Schwarz', () => {
    const { A: large, b: load } = poisson({ grid: [60, 60] });
    const labels = Int32Array.from(load, (_, i) => Math.floor(i / 900));
    for (const make of [
      (smoother) => multigrid({ smoother }),
      (local) => schwarz({ blocks: labels, local }),
    ]) {
      const [own, named] = [jacobiOf, 'jacobi'].map((part) =>
        solve(large, load, { preconditioner: make(part), deflation: 'none' }),
      );
      expectSolved(large, load, own);
      expect(Math.abs(own.iterations - named.iterations)).toBeLessThanOrEqual(1);
    }
  });
});

describe('createPreconditioner', () => {
  it('gives IC(0), which is exact on a tridiagonal matrix of either sign', () => {
    const x = randomVector(50, 1);
    for (const sign of [1, -1]) {
      const T = poisson({ grid: [50] }).A.scale(sign);
      expect(distance(createPreconditioner(T, 'ic0').apply(product(T, x)), x)).toBeLessThan(1e-12);
    }
  });

  it('gives a multigrid cycle that converges by itself and can be handed to solve', () => {
    const { A: large } = poisson({ grid: [50, 50] });
    const M = createPreconditioner(large, multigrid());
    let error = randomVector(2500, 1);
    for (let cycle = 0; cycle < 10; cycle++) {
      const correction = M.apply(product(large, error));
      error = error.map((value, i) => value - correction[i]);
    }
    expect(norm(error)).toBeLessThan(1e-2);
    const load = randomVector(2500, 2);
    const own = solve(large, load, { preconditioner: M, deflation: 'none' });
    expect(own.iterations).toBe(solve(large, load, { preconditioner: multigrid() }).iterations);
  });

  it('names what is wrong', () => {
    expect(() => createPreconditioner(A, 'ic')).toThrow(/Did you mean 'ic0'/);
    expect(() => createPreconditioner(A, 'ic0').apply([1])).toThrow(/Pass 120/);
  });
});

it('createDeflation takes an inexact coarse solver', () => {
  const { Z, E, applyQ } = createDeflation(A, deflation, { coarse: jacobiOf });
  const diagonal = E.diagonal();
  const expected = product(
    Z,
    product(Z.transpose(), b).map((value, j) => value / diagonal[j]),
  );
  expect(distance(applyQ(b), expected)).toBeLessThan(1e-13);
  const exact = createDeflation(A, deflation).applyQ(b);
  expect(distance(expected, exact)).toBeGreaterThan(0.1);
  expect(
    distance(createDeflation(A, deflation, { coarse: 'iterative' }).applyQ(b), exact),
  ).toBeLessThan(1e-7);
});

describe('spectrum', () => {
  it('has the closed form of the second difference', () => {
    const T = CsrMatrix.fromDense(
      Array.from({ length: 40 }, (_, i) =>
        Array.from({ length: 40 }, (_, j) => [2, -1][Math.abs(i - j)] ?? 0),
      ),
    );
    const values = spectrum(T, { preconditioner: 'jacobi', deflation: 'none' });
    values.forEach((value, k) =>
      expect(value).toBeCloseTo(1 - Math.cos(((k + 1) * Math.PI) / 41), 12),
    );
  });

  // Tang, Nabben, Vuik and Erlangga (2009), Theorems 3.1 and 3.2.
  it('has zeros for the deflation methods where the balancing methods have ones', () => {
    const of = (variant) => spectrum(A, { ...parts, variant });
    const rest = of('DEF1').slice(6);
    expect(rest[0]).toBeGreaterThan(1e-2);
    for (const [variants, deflated] of [
      [['DEF1', 'DEF2', 'R-BNN1', 'R-BNN2'], 0],
      [['BNN', 'A-DEF1', 'A-DEF2'], 1],
    ]) {
      const expected = Float64Array.from([...new Array(6).fill(deflated), ...rest]).sort();
      for (const variant of variants)
        expect(distance(of(variant), expected), variant).toBeLessThan(1e-7);
    }
  });

  it('refuses what has no real spectrum', () => {
    expect(() =>
      spectrum(
        CsrMatrix.fromDense([
          [1, 2],
          [3, 4],
        ]),
      ),
    ).toThrow(/not symmetric/);
    expect(() => spectrum(A, { preconditioner: iterative() })).toThrow(/inner iteration/);
    expect(() => spectrum(CsrMatrix.identity(4000))).toThrow(/4000 unknowns/);
  });

  it('rests on a QR algorithm that finds the real parts of the roots of unity', () => {
    const shift = Array.from({ length: 7 }, (_, i) =>
      new Float64Array(7).map((_, j) => +(j === (i + 1) % 7)),
    );
    const expected = new Float64Array(7).map((_, k) => Math.cos((2 * Math.PI * k) / 7)).sort();
    expect(distance(eigenvalueRealParts(shift), expected)).toBeLessThan(1e-12);
  });
});
