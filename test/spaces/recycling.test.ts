import { describe, expect, it } from 'vitest';
import { VARIANTS } from '../../src/multilevel/variants.js';
import {
  bubblyFlow,
  compressibleFlow,
  convectionDiffusion,
  diffusion,
  poisson,
} from '../../src/gallery/index.js';
import { createComplexSolver } from '../../src/helmholtz/index.js';
import { CsrMatrix, aggregates, boxes, createSolver, eigenvectors } from '../../src/index.js';
import { complexMatrix, complexResidual } from '../support/complex-reference.js';
import { product, randomVector, trueResidual } from '../support/reference.js';
import { expectMisuse } from './support.js';

const grid = [30, 30];
const { A } = poisson({ grid });
const ICCG = { preconditioner: 'ic0', deflation: 'none' };
const loads = (matrix, count, first = 1) =>
  Array.from({ length: count }, (_, k) =>
    product(matrix, randomVector(matrix.shape[0], first + k)),
  );
const mix = (B) => B[0].map((_, i) => B.reduce((sum, b, k) => sum + (k + 1) * b[i], 0));

function solveAll(solver, matrix, B, options = {}) {
  return B.map((b) => {
    const result = solver.solve(b, options);
    expect(result.reason).toBe('converged');
    expect(trueResidual(matrix, result.x, b)).toBeLessThan(1e-8);
    return result;
  });
}
const lastCount = (matrix, options, B) =>
  solveAll(createSolver(matrix, options), matrix, B).at(-1).iterations;

describe("recycle: 'pod'", () => {
  it('solves at once what the window spans, and forgets what has left it', () => {
    const solver = createSolver(A, { ...ICCG, recycle: { name: 'pod', window: 3 } });
    const B = loads(A, 4);
    solveAll(solver, A, B, { tolerance: 1e-12 });
    const [inside, again, outside] = solveAll(solver, A, [mix(B.slice(1)), B[1], B[0]]);
    expect([inside.iterations, again.iterations, inside.setup.rank]).toEqual([0, 0, 3]);
    expect(outside.iterations).toBeGreaterThan(10);
  });

  it('keeps `count` vectors beside a fixed space, and is not changed by writes to a result', () => {
    const solver = createSolver(A, {
      deflation: boxes({ grid, blocks: 3 }),
      recycle: { name: 'pod', count: 2 },
    });
    const B = loads(A, 5);
    solver.solve(B[0], { tolerance: 1e-12 }).x.fill(1);
    const results = solveAll(solver, A, B);
    expect(results[0].iterations).toBe(0);
    expect(results.map(({ setup }) => setup.rank)).toEqual([10, 10, 11, 11, 11]);
    expect(results[4].setup.deflation).toBe('boxes + recycled');
  });

  it.each([
    ['A-DEF2', 'recursive'],
    ['A-DEF2', 'iterative'],
    ['DEF1', 'iterative'],
  ])('solves at once what it spans with %s and the coarse solver %j', (variant, coarse) => {
    const large = poisson({ grid: [80, 80] }).A;
    const solver = createSolver(large, {
      variant,
      coarse,
      deflation: aggregates({ size: 4 }),
      recycle: 'pod',
    });
    const B = loads(large, 2);
    solveAll(solver, large, B, { tolerance: 1e-9 });
    expect(solveAll(solver, large, [mix(B)])[0].iterations).toBeLessThanOrEqual(1);
  });

  it('waits for `refreshAfter` iterations before it changes the vectors', () => {
    const solver = createSolver(A, { ...ICCG, recycle: { name: 'pod', refreshAfter: 50 } });
    const results = solveAll(solver, A, loads(A, 3));
    expect(results[0].iterations).toBeLessThan(50);
    expect(results.map(({ setup }) => setup.rank)).toEqual([0, 0, 2]);
  });

  it('halves the work of time steps whose matrix changes', () => {
    const flow = compressibleFlow({ grid, compressibility: 0.02, timeStep: 0.1 });
    const total = (recycle) => {
      let [p, sum] = [new Float64Array(900), 0];
      const solver = createSolver(flow.step(p).A, { ...ICCG, recycle });
      for (let step = 0; step < 30; step++) {
        const system = flow.step(p);
        solver.update(system.A);
        const [result] = solveAll(solver, system.A, [system.b], { x0: p });
        [p, sum] = [result.x, sum + result.iterations];
      }
      return sum;
    };
    expect(total('pod')).toBeLessThan(total('none') / 2);
  });
});

describe("recycle: 'ritz'", () => {
  it.each([
    ['Poisson', A],
    ['singular bubbly flow', bubblyFlow({ grid, bubbles: 2 }).A],
  ])('comes close to exact eigenvectors within five solves of %s', (_, matrix) => {
    const B = loads(matrix, 6);
    const exact = lastCount(
      matrix,
      { ...ICCG, deflation: eigenvectors({ count: 8 }) },
      B.slice(-1),
    );
    expect(lastCount(matrix, { ...ICCG, recycle: 'ritz' }, B)).toBeLessThan(1.15 * exact);
    expect(lastCount(matrix, ICCG, B.slice(-1))).toBeGreaterThan(1.4 * exact);
  });

  it('speeds up GMRES on a nonsymmetric matrix', () => {
    const matrix = convectionDiffusion({ grid, diffusivity: 1, velocity: [1, 0.5] }).A;
    const options = { preconditioner: 'ilu0', deflation: 'none', method: 'gmres' };
    const B = loads(matrix, 5);
    expect(lastCount(matrix, { ...options, recycle: 'ritz' }, B)).toBeLessThan(
      0.75 * lastCount(matrix, options, B),
    );
  });

  it('follows a matrix that changes after the vectors have settled', () => {
    const [before, after] = [2, 3].map((bubbles) => bubblyFlow({ grid: [20, 20], bubbles }).A);
    const options = { ...ICCG, recycle: { name: 'ritz', count: 9 } };
    const solver = createSolver(before, options);
    solveAll(solver, before, loads(before, 40));
    solver.update(after);
    const B = loads(after, 5);
    const results = solveAll(solver, after, B);
    expect(results[0].setup.rank).toBe(9);
    expect(results[4].iterations).toBeLessThan(1.25 * lastCount(after, options, B));
  });
});

describe.each(['pod', 'ritz'])('recycle: %j', (recycle) => {
  const small = poisson({ grid: [12, 12] }).A;

  it('works with every variant', () => {
    for (const variant of Object.keys(VARIANTS)) {
      const solver = createSolver(small, {
        variant,
        preconditioner: 'ic0',
        deflation: boxes({ grid: [12, 12], blocks: 2 }),
        recycle,
      });
      const { setup } = solveAll(solver, small, loads(small, 4)).at(-1);
      if (variant !== 'PREC') expect(setup.rank).toBeGreaterThan(4);
    }
  });

  it('stays within its memory over hundreds of solves', () => {
    const settings = recycle === 'pod' ? { window: 4 } : { count: 4, samples: 4 };
    const solver = createSolver(A, {
      deflation: boxes({ grid, blocks: 10 }),
      recycle: { name: recycle, ...settings },
    });
    // The heap has room for about 1,400 vectors, and is reported as 'mixed' once it is full.
    const { setup } = solveAll(solver, A, loads(A, 250)).at(-1);
    expect([setup.kernels, setup.columns]).toEqual(['simd', 104]);
  });

  it.each([1e-150, 1e150])('takes the same iterations with A scaled by %s', (scale) => {
    const scaled = CsrMatrix.fromCsr({ ...small, data: small.data.map((value) => scale * value) });
    const B = loads(small, 4);
    const counts = [small, scaled].map((matrix) => lastCount(matrix, { ...ICCG, recycle }, B));
    expect(Math.abs(counts[0] - counts[1])).toBeLessThanOrEqual(1);
  });

  it('is unharmed by a zero right-hand side and by a solve that is cut short', () => {
    const solver = createSolver(small, { ...ICCG, recycle });
    const B = loads(small, 3);
    expect(solver.solve(new Float64Array(144)).converged).toBe(true);
    expect(solver.solve(B[0], { maxIterations: 4 }).converged).toBe(false);
    expect(solveAll(solver, small, B).map(({ setup }) => setup.rank > 0)).toEqual([
      false,
      true,
      true,
    ]);
  });

  it('learns from complex systems', () => {
    const H = complexMatrix(60, 60, (i, j) =>
      i === j ? [2, 0] : Math.abs(i - j) === 1 && [-0.8, 0.6 * (i - j)],
    );
    const solver = createComplexSolver(H, { preconditioner: 'jacobi', deflation: 'none', recycle });
    const counts = [1, 2, 3, 4, 5, 1].map((seed) => {
      const b = randomVector(120, seed);
      const { x, iterations } = solver.solve(b, { tolerance: 1e-9 });
      expect(complexResidual(H, x, b)).toBeLessThan(1e-9);
      return iterations;
    });
    expect(counts[5]).toBeLessThan(0.85 * counts[0]);
  });
});

describe('under the automatic choice', () => {
  // Large enough that a few solves do not pay for a factorisation.
  const box = [26, 26, 26];
  const boundary = { xMin: { value: 0 } };
  const cube = diffusion({ grid: box, boundary }).A;
  const march = (matrix, recycle, B) => {
    const solver = createSolver(matrix, { recycle });
    return B.map((b) => {
      solver.update(matrix);
      return solveAll(solver, matrix, [b], {})[0];
    });
  };
  const usesVectors = ({ setup }) => setup.deflation.endsWith('recycled');
  /** Right-hand sides that turn slowly in a space of three dimensions. */
  const turning = (matrix, count) => {
    const [u, v, w] = loads(matrix, 3);
    return Array.from({ length: count }, (_, t) =>
      u.map((_, i) => u[i] + Math.sin(t / 20) * v[i] + Math.cos(t / 20) * w[i]),
    );
  };

  it.each([
    ['a definite matrix', cube, false],
    ['a singular one', diffusion({ grid: box }).A, false],
    ['a nonsymmetric one', convectionDiffusion({ grid: box, velocity: 'recirculating' }).A, false],
    [
      'one that is reduced',
      CsrMatrix.fromDiagonal(randomVector(26 ** 3, 9, 1, 50)).times(cube),
      true,
    ],
  ])("starts from the span of earlier solutions with 'pod' on %s", (_, matrix, isReduced) => {
    const results = march(matrix, 'pod', turning(matrix, 8));
    const [first, last] = [results[0], results[7]];
    expect(usesVectors(last)).toBe(true);
    expect(last.iterations).toBeLessThan(first.iterations / 3);
    expect(last.setup.reductions.length > 0).toBe(isReduced);
  });

  it("projects complex solutions with 'pod'", () => {
    const H = complexMatrix(300, 300, (i, j) =>
      i === j ? [2.001, 0] : Math.abs(i - j) === 1 && [-0.8, 0.6 * (i - j)],
    );
    const solver = createComplexSolver(
      { size: 300, apply: (x, out) => H.multiply(x, out) },
      { recycle: 'pod' },
    );
    const [u, v] = [1, 2].map((seed) => randomVector(600, seed));
    for (const b of [u, v]) solver.solve(b, { tolerance: 1e-11 });
    // u + iv lies in their span over the complex numbers only.
    const b = u.map((value, k) => value + (k % 2 ? v[k - 1] : -v[k + 1]));
    const { x, iterations } = solver.solve(b);
    expect(complexResidual(H, x, b)).toBeLessThan(1e-8);
    expect(iterations).toBe(0);
  });

  it.each(['pod', 'ritz'])('rests where %j gains nothing', (recycle) => {
    const results = march(cube, recycle, loads(cube, 20));
    expect(results.slice(14).filter(usesVectors).length).toBeLessThanOrEqual(
      recycle === 'pod' ? 0 : 3,
    );
    for (const { iterations } of results)
      expect(iterations).toBeLessThanOrEqual(results[0].iterations + 2);
  });

  it.each(['pod', 'ritz'])('drops %j once A is factored', (recycle) => {
    const plane = poisson({ grid: [110, 110] }).A;
    const last = solveAll(createSolver(plane, { recycle }), plane, loads(plane, 12)).at(-1);
    expect(last.setup).toMatchObject({ preconditioner: 'direct', deflation: 'none' });
  });

  it("keeps 'ritz' vectors where a few small eigenvalues slow every solve", () => {
    const spectrum = Float64Array.from({ length: 4000 }, (_, i) =>
      i < 6 ? 10 ** (-2 - i / 2) : 1 + i / 40,
    );
    const matrix = CsrMatrix.fromDiagonal(spectrum);
    const operator = { size: 4000, apply: (x, out) => matrix.multiply(x, out) };
    const B = Array.from({ length: 24 }, (_, k) => randomVector(4000, k + 1));
    const counts = solveAll(createSolver(operator, { recycle: 'ritz' }), matrix, B).map(
      ({ iterations }) => iterations,
    );
    expect(counts.slice(-6).filter((count) => count < counts[0] / 3).length).toBeGreaterThanOrEqual(
      5,
    );
  });
});

it('names a wrong setting of recycle', () => {
  const creating = (recycle) => () => createSolver(A, { recycle });
  expectMisuse(creating('POD'), 'invalid-argument', /Did you mean 'pod'/);
  expectMisuse(creating({ window: 3 }), 'invalid-argument', /recycle.name is undefined/);
  expectMisuse(creating({ name: 'ritz', window: 3 }), 'unknown-option', /no option 'window'/);
  expectMisuse(creating({ name: 'pod', window: 0 }), 'invalid-argument', /window is 0/);
});
