import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  bubblyFlow,
  convectionDiffusion,
  diffusion,
  layeredMedia,
  poisson,
} from '../../src/gallery/index.js';
import { ComplexCsrMatrix, solveComplex } from '../../src/helmholtz/index.js';
import {
  CsrMatrix,
  MatrixBuilder,
  aggregates,
  boxes,
  createSolver,
  solve,
} from '../../src/index.js';
import { complexProduct, complexResidual } from '../support/complex-reference.js';
import { exactSolution } from '../support/exact.js';
import { norm, product, randomVector } from '../support/reference.js';
import { DIRICHLET, LOADS, MEDIA, SCALINGS, errorOf, hardSystem } from './hard-systems.js';
import { mapEntries } from './support.js';

const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const powerOfTen = (min, max) => fc.integer({ min, max }).map((exponent) => 10 ** exponent);
const recipes = (grids) =>
  fc
    .record({
      grid: fc.constantFrom(...grids),
      medium: fc.constantFrom(...MEDIA),
      contrast: powerOfTen(0, 14),
      dirichlet: fc.constantFrom(...DIRICHLET),
      penalty: powerOfTen(2, 30),
      unit: fc.constantFrom(1, 2.1e11, 1e-12),
      load: fc.constantFrom(...LOADS),
      scaling: fc.constantFrom('none', ...SCALINGS),
      spread: fc.constantFrom(2, 10, 25),
      seed: fc.integer({ min: 1, max: 1e6 }),
    })
    .map(({ grid: [nx, ny], ...recipe }) => ({ ...recipe, nx, ny }));
const SMALL = recipes([
  [2, 70],
  [4, 35],
  [12, 14],
  [12, 35],
  [20, 35],
]);

/** The largest |b − Ax|ᵢ/(|A||x| + |b|)ᵢ, from the definition. */
function backwardErrorOf({ indptr, indices, data }, b, x) {
  return b.reduce((largest, bi, i) => {
    let [residual, terms] = [bi, Math.abs(bi)];
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      residual -= data[p] * x[indices[p]];
      terms += Math.abs(data[p] * x[indices[p]]);
    }
    return Math.max(largest, Math.abs(residual) / terms || 0);
  }, 0);
}

/** M + tL on a grid, and a point source in its corner. The solution decays by many orders. */
function heatStep(grid) {
  const { A } = diffusion({ grid });
  const b = new Float64Array(A.shape[0]);
  b[0] = 1;
  return { A: A.add(CsrMatrix.identity(A.shape[0])), b };
}

describe('against exact solutions', () => {
  it.each([
    ['small systems', SMALL, {}, 250],
    ['systems that are iterated on', recipes([[24, 260]]), {}, 16],
    ['a named two-level method', SMALL, { deflation: aggregates(), variant: 'A-DEF2' }, 50],
    ['a named one-level method', SMALL, { preconditioner: 'ilu0', deflation: 'none' }, 50],
  ])('never succeeds silently with a wrong x: %s', (_, arbitrary, options, numRuns) => {
    let silent = 0;
    const property = fc.property(arbitrary, (recipe) => {
      const { A, b, exact } = hardSystem(recipe);
      const result = solve(A, b, options);
      const error = errorOf(result.x, exact);
      expect(result.reason).not.toBe('inconsistent');
      if (result.converged && result.warnings.length === 0) {
        silent++;
        expect(error).toBeLessThanOrEqual(1e-4);
      }
      if (!result.converged && Object.keys(options).length === 0)
        expect(error).toBeGreaterThan(1e-13);
    });
    fc.assert(property, { seed: 19, numRuns, endOnFailure: true });
    // A solver that always warned would pass the rest.
    expect(silent).toBeGreaterThan((Object.keys(options).length > 0 ? 0.2 : 0.4) * numRuns);
  });

  it("keeps the promise of stop: 'error'", () => {
    let successes = 0;
    const property = fc.property(SMALL, (recipe) => {
      const { A, b, exact } = hardSystem(recipe);
      const { x, converged } = solve(A, b, { stop: 'error', tolerance: 1e-6 });
      // The rule measures the multipliers too, beside which the other unknowns may be small.
      if (!converged || recipe.dirichlet === 'multipliers') return;
      successes++;
      expect(errorOf(x, exact)).toBeLessThan(1e-4);
    });
    fc.assert(property, { seed: 19, numRuns: 80, endOnFailure: true });
    expect(successes).toBeGreaterThan(40);
  });
});

describe('the default rule', () => {
  const base = { nx: 40, ny: 150, medium: 'uniform', contrast: 1, unit: 1, seed: 1, spread: 0 };
  const held = { ...base, load: 'boundary values', scaling: 'none' };

  it.each([1e3, 5e5, 1e12, 1e30])(
    'sees past a penalty of %d, where the residual does not',
    (penalty) => {
      const { A, b, exact } = hardSystem({ ...held, dirichlet: 'edge penalty', penalty });
      const parts = { deflation: aggregates(), variant: 'A-DEF2' };
      const [plain, chosen] = [solve(A, b, { ...parts, stop: 'residual' }), solve(A, b, parts)];
      expect([chosen.converged, chosen.warnings]).toEqual([true, []]);
      expect(errorOf(chosen.x, exact)).toBeLessThan(1e-5);
      expect(chosen.backwardError).toBeLessThanOrEqual(1e-6);
      expect(plain.converged).toBe(true);
      expect(plain.iterations).toBeLessThanOrEqual(chosen.iterations);
      if (penalty > 1e6) expect(errorOf(plain.x, exact)).toBeGreaterThan(1e-3);
    },
  );

  it('reports the backward error of the x that it returns', () => {
    const { A } = poisson({ grid: [30, 30] });
    const b = randomVector(900, 1);
    for (const options of [{}, { stop: 'residual' }, { maxIterations: 3 }, { safeguards: false }]) {
      const { x, backwardError } = solve(A, b, {
        preconditioner: 'jacobi',
        deflation: 'none',
        ...options,
      });
      expect(backwardError / backwardErrorOf(A, b, x)).toBeCloseTo(1, 4);
    }
    expect(
      solve({ size: 900, apply: (x, out) => A.multiply(x, out) }, b).backwardError,
    ).toBeUndefined();
  });

  it('factors a surface mesh whose solution decays, and gets every entry right', () => {
    const { A, b } = heatStep([60, 100]);
    const exact = exactSolution(A, b);
    expect(exact.at(-1)).toBeLessThan(1e-40);
    for (const x0 of [undefined, randomVector(6000, 1, 0, 1e-3)]) {
      const result = solve(A, b, { x0 });
      expect([result.converged, result.warnings]).toEqual([true, []]);
      expect(Math.max(...result.x.map((value, i) => Math.abs(value / exact[i] - 1)))).toBeLessThan(
        1e-9,
      );
    }
  });

  it('warns of noise in a decaying solution that it may not factor', () => {
    const { A, b } = heatStep([60, 100]);
    const result = solve(A, b, { preconditioner: 'ic0' });
    expect([result.converged, codesOf(result)]).toEqual([true, ['tiny-entries']]);
    expect(result.warnings[0].message).toContain("preconditioner: 'direct'");
  });

  it.each(['identity rows', 'multipliers'])(
    'succeeds at the rounding floor in SI units: %s',
    (dirichlet) => {
      const { A, b, exact } = hardSystem({ ...held, nx: 8, ny: 20, unit: 2.1e11, dirichlet });
      const result = solve(A, b);
      expect([result.converged, codesOf(result)]).toEqual([true, ['rounding-floor']]);
      expect(result.residual).toBeGreaterThan(1e-8);
      expect(result.warnings[0].message).toContain(result.residual.toExponential(1));
      expect(errorOf(result.x, exact)).toBeLessThan(1e-13);
      expect(result.iterations).toBeLessThan(6);

      const named = solve(A, b, { tolerance: 1e-8 });
      expect(named.reason).toBe('stagnation');
      expect(named.message).toContain(named.residual.toExponential(1));
      expect(errorOf(named.x, exact)).toBeLessThan(1e-13);
    },
  );

  it('counts the rounding of a very long row towards the floor', () => {
    const n = 50_000;
    const builder = new MatrixBuilder(n);
    builder.add(0, 0, 1);
    for (let i = 1; i < n; i++) builder.addBlock([0, i], [0, i], [3, -3, -3, 3]);
    const b = randomVector(n, 1, 0, 1);
    // All that the leaves of this star take in flows to the ground through its hub.
    const total = b.reduce((sum, value) => sum + value);
    const exact = b.map((value, i) => (i === 0 ? total : total + value / 3));
    const result = solve(builder.build(), b);
    expect([result.converged, result.setup.attempts]).toEqual([true, []]);
    expect(errorOf(result.x, exact)).toBeLessThan(1e-9);
  });

  it('does not take the cell sizes of a graded mass matrix for a contrast', () => {
    const n = 20;
    const builder = new MatrixBuilder((n + 1) ** 3);
    const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((c) => [c & 1, (c >> 1) & 1, c >> 2]);
    const unit = corners.flatMap((p) =>
      corners.map((q) => 2 ** p.filter((v, a) => v === q[a]).length),
    );
    for (let e = 0; e < n ** 3; e++) {
      const [i, j, k] = [e % n, Math.floor(e / n) % n, Math.floor(e / n ** 2)];
      const nodes = corners.map(([x, y, z]) => i + x + (n + 1) * (j + y + (n + 1) * (k + z)));
      builder.addBlock(
        nodes,
        nodes,
        unit.map((value) => value * 1.3 ** (i + j + k)),
      );
    }
    const A = builder.build();
    const exact = randomVector(A.shape[0], 1);
    const { x, warnings, setup } = solve(A, product(A, exact));
    expect([warnings, setup.attempts, setup.preconditioner]).toEqual([[], [], 'ic0']);
    expect(errorOf(x, exact)).toBeLessThan(1e-6);
  });

  it('warns where large sources that cancel within a layer would hide its shift', () => {
    const boundary = { yMax: { value: 0 } };
    const { A } = layeredMedia({ grid: [12, 35], layers: 7, contrast: 1e7, boundary });
    for (let seed = 1; seed <= 10; seed++) {
      const exact = randomVector(420, seed);
      const result = solve(A, product(A, exact), { preconditioner: 'ic0', deflation: 'none' });
      expect(errorOf(result.x, exact)).toBeGreaterThan(1e-4);
      expect(codesOf(result)).toEqual(['unconfirmed']);
    }
  });

  it('warns where a named method cannot see the error, and not where it can', () => {
    const grid = [40, 70];
    const boundary = { yMax: { value: 1 } };
    const { A, b } = layeredMedia({ grid, layers: 7, contrast: 1e9, boundary });
    const ones = new Float64Array(2800).fill(1);
    const oneLevel = solve(A, b, { preconditioner: 'ic0', deflation: 'none' });
    expect(errorOf(oneLevel.x, ones)).toBeGreaterThan(0.1);
    expect(codesOf(oneLevel)).toEqual(['unconfirmed']);
    const deflated = solve(A, b, {
      preconditioner: 'ic0',
      deflation: boxes({ grid, blocks: [2, 7] }),
    });
    expect(errorOf(deflated.x, ones)).toBeLessThan(1e-4);
    expect(deflated.warnings).toEqual([]);
  });

  it('does not take a contrast that its own scaling has evened out for a null space', () => {
    const { A, b } = hardSystem({
      ...{ nx: 12, ny: 35, medium: 'inclusions', contrast: 1e13, unit: 2.1e11, seed: 734920 },
      ...{ load: 'everywhere', dirichlet: 'identity rows', scaling: 'both', spread: 10 },
    });
    expect(solve(A, b).reason).not.toBe('inconsistent');
  });

  it('gives no warning for a plain Neumann problem, and one for an unexpected null space', () => {
    const { A } = diffusion({ grid: [12, 12] });
    const x = randomVector(144, 1);
    expect(solve(A, product(A, x)).warnings).toEqual([]);
    const signs = CsrMatrix.fromDiagonal(x.map((value) => 2 + value));
    const scaled = signs.times(A).times(signs);
    expect(codesOf(solve(scaled, product(scaled, x), { preconditioner: 'direct' }))).toEqual([
      'singular',
    ]);
  });

  it.each([1e-6, 1e-3, 1])('never passes a huge x where b is out of balance by %d', (excess) => {
    const { A } = diffusion({ grid: [25, 25], coefficient: (x, y) => 1 + Math.sin(x * y) ** 2 });
    const b = product(A, randomVector(625, 1)).map((value) => value + excess);
    const x0 = new Float64Array(625).fill(1e17 * excess);
    for (const options of [
      {},
      { x0 },
      { preconditioner: 'jacobi' },
      { preconditioner: 'ic0', x0 },
    ]) {
      expect(solve(A, b, options).converged).toBe(false);
    }
  });

  it.each([{}, { preconditioner: 'direct' }, { preconditioner: 'jacobi' }])(
    'solves a Neumann problem that is out of balance by less than the tolerance: %o',
    (options) => {
      const { A } = diffusion({ grid: [70, 70] });
      const exact = randomVector(4900, 1);
      const balanced = product(A, exact);
      const typical = norm(balanced) / 70;
      const withExcess = (excess) => balanced.map((value) => value + excess * typical);
      const b = withExcess(3e-9);
      const { x, converged, warnings } = solve(A, b, options);
      expect([converged, warnings]).toEqual([true, []]);
      expect(norm(product(A, x).map((value, i) => value - b[i]))).toBeLessThan(1e-8 * norm(b));
      expect(
        errorOf(
          x.map((value) => value - x[0] + exact[0]),
          exact,
        ),
      ).toBeLessThan(1e-4);
      expect(solve(A, withExcess(3e-8), options).converged).toBe(false);
    },
  );

  it('does not take a drifting constant for the rounding floor of a high contrast', () => {
    const { A } = bubblyFlow({ grid: [18, 18, 18], contrast: 1e8 });
    const b = randomVector(18 ** 3, 1);
    const mean = b.reduce((sum, value) => sum + value) / b.length;
    const withExcess = (excess) =>
      solve(
        A,
        b.map((value) => value - mean + excess),
      );
    expect(withExcess(0).converged).toBe(true);
    for (const excess of [1e-6, 1e-5]) expect(withExcess(excess).reason).toBe('inconsistent');
  });

  it('confirms each solution of a kept factorisation, whichever part of A the first one saw', () => {
    const coefficient = randomVector(4000, 1, 1, 2);
    const { A: L } = diffusion({ grid: [4000], coefficient, boundary: { xMin: { value: 0 } } });
    const A = CsrMatrix.fromBlocks([
      [poisson({ grid: [10, 10] }).A, null],
      [null, L.times(L)],
    ]);
    const solver = createSolver(A);
    solver.solve(randomVector(4100, 2).fill(0, 100));
    const b = product(A, randomVector(4100, 3));
    const { x, converged, warnings } = solver.solve(b);
    expect([converged, warnings]).toEqual([true, []]);
    expect(errorOf(x, exactSolution(A, b))).toBeLessThan(1e-5);
  });

  it('confirms a warm start that a kept factorisation has not produced', () => {
    const { A, b } = poisson({ grid: [3000] });
    const [x, smooth] = [randomVector(3000, 1), exactSolution(A, b)];
    const x0 = x.map((value, i) => value + (3e-3 * smooth[i]) / smooth[1500]);
    const solver = createSolver(A);
    solver.solve(product(A, x));
    expect(errorOf(solver.solve(product(A, x), { x0 }).x, x)).toBeLessThan(1e-6);
  });

  it('stops at absoluteTolerance, in the units of b', () => {
    const { A } = poisson({ grid: [40, 40] });
    for (const unit of [1, 1e40]) {
      const b = randomVector(1600, 1, -unit, unit);
      const options = { preconditioner: 'jacobi', deflation: 'none' };
      const { x, converged, history } = solve(A, b, { ...options, absoluteTolerance: 0.01 * unit });
      expect(converged).toBe(true);
      expect(norm(product(A, x).map((value, i) => value - b[i]))).toBeLessThanOrEqual(0.01 * unit);
      expect(history.at(-2) * norm(b)).toBeGreaterThan(0.01 * unit);
    }
  });
});

describe('other verdicts', () => {
  it('names rows of the floating part whose sources do not balance', () => {
    const held = poisson({ grid: [5, 5] }).A;
    const floating = diffusion({ grid: [5, 5] }).A;
    const A = CsrMatrix.fromBlocks([
      [held, null, null],
      [null, floating, null],
      [null, null, floating],
    ]);
    const b = new Float64Array(75);
    [b[3], b[26], b[40], b[60]] = [1, 1, -1, 1];
    for (const options of [{}, { preconditioner: 'ic0', deflation: 'none' }]) {
      const { reason, message } = solve(A, b, options);
      expect(reason).toBe('inconsistent');
      expect(message).toContain('rows 50, 51, 52, 53, 54');
    }
  });

  it('finds the floating pressure of a saddle point, whose diagonal is zero', () => {
    // Flows on the 29 edges of a closed chain of cells, and a pressure in each cell.
    const builder = new MatrixBuilder(59);
    for (let edge = 0; edge < 29; edge++) {
      builder.add(edge, edge, 1 + edge / 7);
      for (const side of [0, 1]) {
        builder.add(edge, 29 + edge + side, 2 * side - 1);
        builder.add(29 + edge + side, edge, 2 * side - 1);
      }
    }
    const b = new Float64Array(59).fill(1, 29);
    expect(solve(builder.build(), b, { preconditioner: 'direct' }).reason).toBe('inconsistent');
  });

  it('does not call a shift close to an eigenvalue inconsistent', () => {
    const { A: L } = poisson({ grid: [12, 25] });
    const eigenvalue = 4 - 2 * Math.cos(Math.PI / 13) - 2 * Math.cos((2 * Math.PI) / 26);
    const A = L.add(CsrMatrix.identity(300), -eigenvalue * (1 - 1e-10));
    const b = randomVector(300, 1);
    const { x, converged } = solve(A, b);
    expect(converged).toBe(true);
    expect(errorOf(x, exactSolution(A, b))).toBeLessThan(1e-4);
  });

  it('never succeeds silently with a wrong x for a shift close to an eigenvalue', () => {
    const { A: L } = poisson({ grid: [12, 25] });
    for (const mode of [1, 2]) {
      const eigenvalue = 4 - 2 * Math.cos(Math.PI / 13) - 2 * Math.cos((mode * Math.PI) / 26);
      for (const gap of [1e-10, -1e-10]) {
        const A = L.add(CsrMatrix.identity(300), -eigenvalue * (1 + gap));
        for (let seed = 1; seed <= 10; seed++) {
          const b = product(A, randomVector(300, seed, 0, 1));
          const { x, converged, warnings } = solve(A, b);
          const isSilent = converged && warnings.length === 0;
          expect(isSilent && errorOf(x, exactSolution(A, b)) > 1e-4).toBe(false);
        }
      }
    }
  });

  it('keeps to CG where a dominant diagonal proves that A is semidefinite', () => {
    const { A, b } = bubblyFlow({ grid: [18, 18, 18], contrast: 1e6 });
    const { converged, setup } = solve(A, b);
    expect([converged, setup.method]).toEqual([true, 'cg']);
  });

  it('says which test has failed, and advises only what can help', () => {
    const { A, b } = heatStep([30, 30]);
    const named = { preconditioner: 'ic0', deflation: 'none' };
    const ones = b.map(() => 1);
    expect(solve(A, ones, { ...named, stop: () => undefined }).message).toMatch(
      /stop has not returned true/,
    );
    const held = hardSystem({
      ...{ nx: 12, ny: 35, medium: 'uniform', contrast: 1, unit: 1, seed: 1, spread: 0 },
      ...{ load: 'boundary values', dirichlet: 'penalty', penalty: 1e12 },
    });
    expect(solve(held.A, held.b, { ...named, maxIterations: 5 }).message).toMatch(
      /residual is within the tolerance.*backward error/,
    );
    // A fourth-order operator with a jump of 10¹⁴ is beyond any method in double precision.
    const { A: L } = poisson({ grid: [400] });
    const jump = CsrMatrix.fromDiagonal(
      randomVector(400, 1).map((_, i) => (i % 200 > 50 ? 1e14 : 1)),
    );
    const hopeless = solve(L.times(jump).times(L), ones.subarray(0, 400));
    expect(hopeless.converged).toBe(false);
    expect(hopeless.message).not.toMatch(/'direct'|matrix-free|Use method/);
  });

  it('refuses a function that applies a preconditioner, in place of one that makes it', () => {
    const { A, b } = poisson({ grid: [10, 10] });
    expect(() => solve(A, b, { preconditioner: (r, out) => out.set(r) })).toThrow(
      expect.objectContaining({ code: 'invalid-argument' }),
    );
  });

  it('stops on the error of nonsymmetric and of Hermitian systems', () => {
    const { A } = convectionDiffusion({ grid: [20, 20, 20], velocity: 'recirculating' });
    const x = randomVector(8000, 1);
    const result = solve(A, product(A, x), { stop: 'error', tolerance: 1e-6 });
    expect([result.converged, result.setup.method]).toEqual([true, 'gmres']);
    expect(norm(result.x.map((value, i) => value - x[i])) / norm(x)).toBeLessThan(1e-6);

    // [4, 1 + i; 1 − i, 4] times (1, i) is (3 + i, 1 + 3i).
    const data = [4, 0, 1, 1, 1, -1, 4, 0];
    const H = ComplexCsrMatrix.fromTriplets({
      shape: [2, 2],
      row: [0, 0, 1, 1],
      col: [0, 1, 0, 1],
      data,
    });
    const hermitian = solveComplex(H, [3, 1, 1, 3], { stop: 'error' });
    expect([hermitian.converged, hermitian.setup.method]).toEqual([true, 'cg']);
    expect(errorOf(hermitian.x, Float64Array.of(1, 0, 0, 1))).toBeLessThan(1e-12);
  });

  it("solves a triangular matrix if 'direct' is named", () => {
    const builder = new MatrixBuilder(50);
    for (let i = 0; i < 50; i++)
      for (let j = Math.max(0, i - 2); j <= i; j++) builder.add(i, j, i === j ? 3 : -1);
    const [A, x] = [builder.build(), randomVector(50, 1)];
    expect(errorOf(solve(A, product(A, x), { preconditioner: 'direct' }).x, x)).toBeLessThan(1e-13);
    expect(() => solve(A, x)).toThrow(/mirror.*preconditioner: 'direct'/);
  });

  it('lets IDR recover from a direction that is orthogonal to its shadow space', () => {
    // An outer IDR hands its preconditioner vectors that are orthogonal to the same shadow space.
    const A = CsrMatrix.fromDiagonal([1, 2, 3]);
    const reasons = [];
    const apply = (r, out) => {
      const inner = solve(
        A,
        r.map((value, i) => value / (i + 1)),
        { method: 'idr' },
      );
      reasons.push(inner.reason);
      out.set(r);
    };
    solve(A, [1, 1, 1], { method: 'idr', preconditioner: { apply } });
    expect(new Set(reasons)).toEqual(new Set(['converged']));
  });

  it('refuses callbacks that are async, and survives an operator that overwrites x', () => {
    const { A, b } = poisson({ grid: [10, 10] });
    const promise = { code: 'invalid-argument', message: expect.stringContaining('promise') };
    const options = { preconditioner: 'ic0', deflation: 'none' };
    expect(() => solve(A, b, { ...options, stop: async () => false })).toThrow(
      expect.objectContaining(promise),
    );
    expect(() => solve({ size: 100, apply: async () => 0 }, b)).toThrow(
      expect.objectContaining(promise),
    );
    expect(() => solve({ size: 100, apply: () => [1, 2] }, b)).toThrow(/returned 2 entries/);
    const exact = exactSolution(A, b);
    for (const apply of [(x) => [...A.multiply(x)], (x, out) => A.multiply(x, out) && x.fill(0)]) {
      expect(errorOf(solve({ size: 100, apply }, b).x, exact)).toBeLessThan(1e-6);
    }
  });

  it('gives a coarse solver a CsrMatrix also where A is matrix-free', () => {
    const { A, b } = poisson({ grid: [20, 20] });
    const coarse = (E) => {
      expect(E).toBeInstanceOf(CsrMatrix);
      return { apply: (r, out) => out.set(solve(E, r).x) };
    };
    const operator = { size: 400, apply: (x, out) => A.multiply(x, out) };
    const result = solve(operator, b, { deflation: boxes({ grid: [20, 20], blocks: 4 }), coarse });
    expect(errorOf(result.x, exactSolution(A, b))).toBeLessThan(1e-6);
  });
});

it('refines a complex solution that began with the factorisation', () => {
  const { A } = layeredMedia({ grid: [20, 35], layers: 7, contrast: 1e10, boundary: {} });
  const imaginary = mapEntries(A, (_, i, j) => (i === j ? 1e-13 : 0));
  const data = Float64Array.from(
    { length: 2 * A.nnz },
    (_, k) => [A, imaginary][k % 2].data[k >> 1],
  );
  const C = ComplexCsrMatrix.fromCsr({
    shape: A.shape,
    indptr: A.indptr,
    indices: A.indices,
    data,
  });
  const b = complexProduct(C, randomVector(1400, 1));
  const result = solveComplex(C, b);
  expect(complexResidual(C, result.x, b)).toBeLessThan(1e-8);
  expect(result).toMatchObject({ converged: true, setup: { preconditioner: 'direct' } });
  expect(result.iterations).toBeGreaterThan(1);
});
