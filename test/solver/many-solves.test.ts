import { describe, expect, it } from 'vitest';
import {
  convectionDiffusion,
  diffusion,
  helmholtz,
  poisson,
  risingBubble,
} from '../../src/gallery/index.js';
import { createComplexSolver } from '../../src/helmholtz/index.js';
import { CsrMatrix, aggregates, createSolver, solve } from '../../src/index.js';
import { norm, product, randomVector } from '../support/reference.js';
import { expectSolved } from './support.js';

const plane = poisson({ grid: [110, 110] }).A;
const loads = (count, size = 12100) =>
  Array.from({ length: count }, (_, k) => randomVector(size, k + 1));

describe('a kept solver', () => {
  it('moves to a factorisation once its solves pay for one, and says so', () => {
    const solver = createSolver(plane);
    const results = loads(12).map((b) => {
      const result = solver.solve(b);
      expectSolved(plane, b, result);
      return result;
    });
    expect(results[0].setup).toMatchObject({ deflation: 'aggregates', attempts: [] });
    const iterated = results.filter(({ setup }) => setup.preconditioner !== 'direct');
    const iterations = iterated.reduce((sum, result) => sum + result.iterations, 0);
    expect(results.at(-1).setup).toMatchObject({
      preconditioner: 'direct',
      attempts: [{ deflation: 'aggregates', reason: 'reused', iterations }],
    });
  });

  it('keeps iterating where a part is named', () => {
    const solver = createSolver(plane, { deflation: aggregates() });
    for (const b of loads(12)) expect(solver.solve(b).setup.attempts).toEqual([]);
  });

  it('goes back to iterating when each matrix gets only one solve', () => {
    const cube = poisson({ grid: [24, 24, 24] }).A;
    const list = loads(30, 24 ** 3);
    const solver = createSolver(cube);
    expect(solver.solveMany(list).at(-1).setup.preconditioner).toBe('direct');
    const chosen = list.slice(0, 3).map((b, k) => {
      solver.update(cube.scale(2 + k));
      const result = solver.solve(b);
      expectSolved(cube.scale(2 + k), b, result);
      return result.setup.deflation;
    });
    // The first update still expects as many solves as the matrix before it had.
    expect(chosen).toEqual(['none', 'aggregates', 'aggregates']);
  });

  it('factors at each update where that costs less than levels, once A is ordered', () => {
    const solver = createSolver(plane);
    const chosen = loads(10).map((b, k) => {
      if (k > 0) solver.update(plane.scale(1 + k));
      const result = solver.solve(b);
      expectSolved(plane.scale(1 + k), b, result);
      return result.setup.preconditioner;
    });
    expect(chosen[0]).not.toBe('direct');
    expect(chosen.at(-1)).toBe('direct');
  });

  it('finds a new coarse space within the solve when the old one no longer fits', () => {
    const grid = [28, 28, 28];
    const medium = (coefficient) =>
      diffusion({ grid, coefficient, boundary: { xMin: { value: 0 } } }).A;
    const [before, after] = [medium({ x: 1e4, y: 1, z: 1 }), medium({ x: 1, y: 1, z: 1e4 })];
    const [b] = loads(1, 28 ** 3);
    const solver = createSolver(before);
    solver.solve(b);
    solver.update(after);
    const result = solver.solve(b);
    expectSolved(after, b, result);
    expect(result.setup).toMatchObject({
      deflation: 'aggregates',
      attempts: [{ deflation: 'aggregates', reason: 'slow' }],
    });
    const sinceLeaving = result.iterations - result.setup.attempts[0].iterations;
    expect(sinceLeaving).toBeLessThanOrEqual(solve(after, b).iterations);
  });

  it('does not rebuild a coarse space that works as well as ever', () => {
    const grid = [28, 28, 28];
    const coefficient = randomVector(28 ** 3, 5, 0, 4).map((exponent) => 10 ** exponent);
    const { A } = diffusion({ grid, coefficient, boundary: { xMin: { value: 0 } } });
    const [b] = loads(1, 28 ** 3);
    const solver = createSolver(A);
    const { iterations } = solver.solve(b);
    solver.update(A.scale(2));
    expect(solver.solve(b)).toMatchObject({ iterations, setup: { attempts: [] } });
  });

  it('takes values in a part of the first pattern, and no others', () => {
    const { A } = poisson({ grid: [9, 9] });
    const [b] = loads(1, 81);
    const solver = createSolver(A);
    const diagonal = CsrMatrix.fromDiagonal(A.diagonal());
    solver.update(diagonal);
    expectSolved(diagonal, b, solver.solve(b));
    solver.update(A);
    expectSolved(A, b, solver.solve(b));
    expect(() => solver.update(A.times(A))).toThrow(/another size or pattern/);
  });

  it('writes x to out, which may be the start vector', () => {
    const { A, b } = poisson({ grid: [9, 9] });
    const out = randomVector(81, 1);
    const result = createSolver(A).solve(b, { x0: out, out });
    expect(result.x).toBe(out);
    expectSolved(A, b, result);
    expect(() => solve(A, b, { out: new Float64Array(80) })).toThrow(/out has 80 entries/);
  });
});

describe('a warm start', () => {
  it('takes no more steps than a cold one while bubbles move', () => {
    const flow = risingBubble({ grid: [20, 20, 40], contrast: 1e5 });
    let x0;
    for (const time of [0, 0.1, 0.2, 0.3]) {
      const { A, b } = flow.system(time);
      const [cold, warm] = [solve(A, b), solve(A, b, { x0 })];
      expect(warm.converged).toBe(true);
      expect(warm.iterations).toBeLessThanOrEqual(cold.iterations);
      x0 = warm.x;
    }
  });

  it('ends promptly at rounding level on a singular system of contrast 1e6', () => {
    const flow = risingBubble({ grid: [24, 24, 48], contrast: 1e6 });
    const solver = createSolver(flow.system(0).A);
    let x0;
    for (const time of [0, 0.02, 0.04, 0.06, 0.08, 0.1]) {
      const { A, b } = flow.system(time);
      solver.update(A);
      const result = solver.solve(b, { x0 });
      expectSolved(A, b, result, `time ${time}`, 1e-7);
      expect(result.iterations).toBeLessThan(2 * solve(A, b, { tolerance: 1e-6 }).iterations);
      x0 = result.x;
    }
  });

  it('is kept if it is near, even with a large constant added on a floating part', () => {
    const { A } = diffusion({ grid: [24, 24, 24] });
    const x = randomVector(24 ** 3, 1);
    const b = product(A, x);
    const noise = randomVector(x.length, 2, -1e-5, 1e-5);
    const warm = solve(A, b, { x0: x.map((value, i) => value + noise[i] + 1e9) });
    expectSolved(A, b, warm);
    expect(warm.iterations).toBeLessThan(0.7 * solve(A, b).iterations);
  });
});

describe('solveMany', () => {
  it.each([
    ['definite', plane],
    ['negative definite', poisson({ grid: [30, 30] }).A.scale(-2)],
    ['nonsymmetric', convectionDiffusion({ grid: [30, 30], velocity: 'recirculating' }).A],
    ['iterated', poisson({ grid: [22, 22, 22] }).A],
  ])('gives a result for each right-hand side of a %s system', (_, A) => {
    const list = loads(A.shape[0] > 1e4 && A !== plane ? 3 : 19, A.shape[0]);
    list[2].fill(0);
    const results = createSolver(A).solveMany(list);
    expect(results).toHaveLength(list.length);
    results.forEach((result, k) => {
      if (k !== 2) expectSolved(A, list[k], result);
    });
    expect([results[2].converged, norm(results[2].x)]).toEqual([true, 0]);
  });

  it('tells which right-hand side has no solution, or is malformed', () => {
    const { A } = diffusion({ grid: [10, 10] });
    const [x] = loads(1, 100);
    const solver = createSolver(A);
    expect(solver.solveMany([product(A, x), x.map(Math.abs)]).map(({ reason }) => reason)).toEqual([
      'converged',
      'inconsistent',
    ]);
    expect(solver.solveMany([])).toEqual([]);
    expect(() => solver.solveMany([x, [1]])).toThrow(/Right-hand side 1 has 1 entries/);
    expect(() => solver.solveMany(x)).toThrow(/a list of right-hand sides/);
    expect(() => solver.solve([x, x])).toThrow(/solveMany/);
  });
});

describe('solveTransposed', () => {
  it.each([
    ['a factorisation', [30, 30], {}],
    ['a named incomplete one', [30, 30], { preconditioner: 'ilu0' }],
    ['levels', [20, 20, 20], {}],
  ])('solves with the transpose of each update: %s', (_, grid, options) => {
    const flow = (diffusivity) =>
      convectionDiffusion({ grid, velocity: 'recirculating', diffusivity }).A;
    const solver = createSolver(flow(1), options);
    for (const A of [flow(1), flow(0.1)]) {
      solver.update(A);
      const [b] = loads(1, A.shape[0]);
      expectSolved(A.transpose(), b, solver.solveTransposed(b));
      expectSolved(A, b, solver.solve(b));
    }
  });

  it('does not conjugate, so a complex symmetric matrix is its own transpose', () => {
    const { A } = helmholtz({ cells: [12, 12], wavenumber: 5 });
    const symmetric = A.add(A.transpose());
    const solver = createComplexSolver(symmetric);
    const [b] = loads(1, 2 * A.shape[0]);
    const [x, y] = [solver.solve(b).x, solver.solveTransposed(b).x];
    expect(norm(x.map((value, i) => value - y[i]))).toBeLessThan(1e-8 * norm(x));
  });
});
