import { describe, expect, it } from 'vitest';
import { elasticity } from '../../src/gallery/index.js';
import { CsrMatrix, aggregates, createSolver, multigrid, solve } from '../../src/index.js';
import { shiftedLaplacian } from '../support/indefinite.js';
import { randomVector } from '../support/reference.js';
import {
  asOperator,
  consistent,
  everyWay,
  expectError,
  expectHonest,
  expectSolved,
  mapEntries,
  rough,
  scaled,
} from './support.js';

const grid = [10, 8];
const A = rough(grid);
const b = consistent(A);
const iccg = { preconditioner: 'ic0', deflation: 'none' };
const jacobi = { preconditioner: 'jacobi', deflation: 'none' };

describe('solve', () => {
  it('gives the bits of a fresh solver, whatever it solved before', () => {
    for (const [label, options] of everyWay(b.length)) {
      const solver = createSolver(A, options);
      solver.solve(randomVector(b.length, 2, 0, 1e30), { maxIterations: 3 });
      expect(solver.solve(b).x, label).toEqual(solve(A, b, options).x);
    }
  });

  it("takes its own limits in place of the solver's, for that call only", () => {
    const { solve } = createSolver(A, { ...jacobi, tolerance: 1e-3 });
    expectSolved(A, b, solve(b, { tolerance: 1e-12 }), '', 1e-12);
    expect(solve(b).residual).toBeGreaterThan(1e-5);
  });

  it('gains from a warm start, and ignores an absurd one', () => {
    const solver = createSolver(A, iccg);
    const cold = solver.solve(b);
    const warm = solver.solve(b, { x0: solver.solve(b, { tolerance: 1e-6 }).x });
    expectSolved(A, b, warm);
    expect(warm.iterations).toBeLessThan(cold.iterations / 2);
    expect(solver.solve(b, { x0: b.map(() => 1e300) }).x).toEqual(cold.x);
  });
});

describe('update', () => {
  it('solves with the new values, in every way', () => {
    const B = rough(grid, true, 2);
    for (const [label, options] of everyWay(b.length, 1)) {
      const solver = createSolver(A, options);
      solver.solve(b);
      solver.update(scaled(B, 1e9));
      solver.update(B);
      expectSolved(B, b, solver.solve(b), label);
    }
  });

  it.each([
    ['small', [10, 8], 0.8],
    ['large', [80, 70], 0.01],
  ])('follows a %s matrix that changes its kind', (_, grid, shift) => {
    const definite = rough(grid);
    const solver = createSolver(definite);
    const kinds = [
      scaled(definite, -1),
      rough(grid, false),
      mapEntries(definite, (a, i, j) => (j < i ? 0.5 * a : a)),
      definite,
      shiftedLaplacian(grid, shift),
      definite,
    ];
    kinds.forEach((B, k) => {
      solver.update(B);
      expectSolved(B, consistent(B), solver.solve(consistent(B)), `kind ${k}`);
    });
  });

  it.each([
    ['constants', rough([80, 70])],
    ['rigid-body modes', elasticity({ grid: [8, 8, 8] })],
  ])('keeps its aggregates of %s while their memory is reused', (_, problem) => {
    const { A = problem, coordinates } = problem;
    const b = consistent(A);
    const deflation = aggregates(coordinates && { coordinates, dimension: 3 });
    const solver = createSolver(A, { deflation });
    const first = solver.solve(b);
    expect(first.setup.kernels).toBe('simd');
    for (const factor of [4, 16, 1]) {
      solver.update(scaled(A, factor));
      expect(solver.solve(b).x).toEqual(first.x.map((value) => value / factor));
    }
  });

  it('keeps its own copy of the values', () => {
    const solver = createSolver(A, { ...iccg, kernels: 'plain' });
    const B = scaled(A, 2);
    solver.update(B);
    B.data.fill(1);
    expectSolved(scaled(A, 2), b, solver.solve(b));
  });

  it('takes another operator in place of an operator', () => {
    const solver = createSolver(asOperator(A));
    solver.update(asOperator(scaled(A, 2)));
    expectSolved(scaled(A, 2), b, solver.solve(b));
  });

  it.each(['plain', 'simd'])('leaves the solver as it was if it fails, on %s', (kernels) => {
    let refuses = false;
    const coarse = (E) => {
      if (refuses) throw new Error('mine');
      const inner = createSolver(E);
      return { apply: (r, out) => out.set(inner.solve(r).x) };
    };
    const solver = createSolver(A, { method: 'cg', coarse, kernels });
    const { x } = solver.solve(b);
    const spoilt = scaled(A, 1);
    spoilt.data[0] = Infinity;
    const skewed = mapEntries(A, (a, i, j) => (j < i ? 0.5 * a : a));
    for (const other of [rough([8, 10]), rough([5]), asOperator(A)]) {
      expectError(() => solver.update(other), 'size-mismatch', /another size or pattern/);
    }
    expectError(() => solver.update(spoilt), 'not-finite', /A\[0,0\]/);
    expectError(() => solver.update(skewed), 'not-symmetric', /A\[0,1\]/);
    refuses = true;
    expect(() => solver.update(scaled(A, 2))).toThrow('mine');
    expect(solver.solve(b).x).toEqual(x);
  });
});

describe('solveAsync', () => {
  /** A solver each of whose iterations outlasts a time slice. */
  function sluggish(options = {}) {
    const pace = { milliseconds: 0, calls: 0 };
    const apply = (r, out) => {
      const until = performance.now() + pace.milliseconds;
      while (performance.now() < until);
      pace.calls++;
      out.set(r);
    };
    const small = rough([4, 3]);
    const solver = createSolver(small, {
      preconditioner: { apply },
      deflation: 'none',
      ...options,
    });
    Object.assign(pace, { milliseconds: 9, calls: 0 });
    return { solver, pace, small, c: consistent(small) };
  }

  it('gives the result and the progress of solve', async () => {
    const solver = createSolver(A, { preconditioner: multigrid({ coarsestSize: 10 }) });
    const seen = [];
    const result = await solver.solveAsync(b, { onIteration: (p) => seen.push(p.residual) });
    expect(result.x).toEqual(solver.solve(b).x);
    expect(seen).toEqual(result.history.slice(1));
  });

  it.each(['residual', 'error'])("lets timers run throughout, with stop: '%s'", async (stop) => {
    const { solver, pace, c } = sluggish({ stop });
    const calls = [0];
    const timer = setInterval(() => calls.push(pace.calls));
    const { converged } = await solver.solveAsync(c);
    clearInterval(timer);
    calls.push(pace.calls);
    expect(converged).toBe(true);
    expect(pace.calls).toBeGreaterThan(10);
    expect(Math.max(...calls.slice(1).map((count, k) => count - calls[k]))).toBeLessThanOrEqual(5);
  });

  it('ends with the iterate so far when it is aborted, and can go on from there', async () => {
    const { solver, pace, small, c } = sluggish();
    const controller = new AbortController();
    const onIteration = ({ iteration }) => iteration === 3 && controller.abort();
    const result = await solver.solveAsync(c, { signal: controller.signal, onIteration });
    expect(result).toMatchObject({ reason: 'aborted', iterations: 3 });
    expect(result.residual).toBeLessThan(1);
    expectHonest(small, c, result);
    pace.milliseconds = 0;
    expectSolved(small, c, await solver.solveAsync(c, { x0: result.x }));
  });

  it('takes no step under a signal that is aborted already', async () => {
    const result = await createSolver(A, iccg).solveAsync(b, { signal: AbortSignal.abort() });
    expect(result).toMatchObject({ reason: 'aborted', iterations: 0 });
  });

  it('serves calls in order, with the vectors as they were, even after one that fails', async () => {
    const solver = createSolver(A, iccg);
    const order = [];
    const buffer = new Float64Array(b.length);
    const fail = () => {
      throw new Error('mine');
    };
    const calls = [1, 2, 3].map((seed) => {
      buffer.set(consistent(A, seed));
      const onIteration = seed === 2 ? fail : undefined;
      return solver.solveAsync(buffer, { onIteration }).finally(() => order.push(seed));
    });
    const [first, second, third] = await Promise.allSettled(calls);
    expect(order).toEqual([1, 2, 3]);
    expectSolved(A, consistent(A, 1), first.value);
    expect(second.reason.message).toBe('mine');
    expectSolved(A, consistent(A, 3), third.value);
  });

  it('does not let the matrix change under a call that is waiting', async () => {
    const solver = createSolver(A, iccg);
    const waiting = solver.solveAsync(b);
    expectError(() => solver.update(scaled(A, 2)), 'invalid-argument', /middle of a solve/);
    expectSolved(A, b, await waiting);
    solver.update(scaled(A, 2));
  });

  it('rejects on misuse', async () => {
    const solver = createSolver(CsrMatrix.fromDense([[1]]));
    await expect(solver.solveAsync([1, 2])).rejects.toMatchObject({ code: 'size-mismatch' });
    await expect(solver.solveAsync([1], { signal: new AbortController() })).rejects.toThrow(
      /an AbortSignal/,
    );
    expect(solver.solve([1]).converged).toBe(true);
  });
});

describe('a stage that fails', () => {
  it('is followed by another within the solve, which later solves start from', () => {
    const H = shiftedLaplacian([80, 70], 0.01);
    const solver = createSolver(H);
    const c = consistent(H);
    const [first, second] = [solver.solve(c), solver.solve(c)];
    expectSolved(H, c, first);
    expectSolved(H, c, second);
    expect(first.setup.method).not.toBe('cg');
    expect(first.history).toHaveLength(first.iterations + 1);
    expect(second.iterations).toBeLessThan(first.iterations);
  });

  it('is not replaced if the user named it', () => {
    const H = shiftedLaplacian(grid, 0.8);
    const { reason, setup } = solve(H, b, { method: 'cg', ...jacobi });
    expect([reason, setup.method]).toEqual(['indefinite-matrix', 'cg']);
  });
});
