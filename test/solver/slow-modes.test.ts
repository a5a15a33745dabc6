// Systems with a mode so slow, or so nearly null, that an iteration can finish without meeting it.
import { describe, expect, it } from 'vitest';
import { diffusion, elasticity } from '../../src/gallery/index.js';
import { CsrMatrix, createSolver, solve } from '../../src/index.js';
import { hubs, network } from '../support/networks.js';
import { product, randomVector, trueResidual } from '../support/reference.js';
import { errorOf } from './hard-systems.js';
import { mapEntries } from './support.js';

describe.each([[[5, 4, 4]], [[16, 10, 10]]])('a free elastic body of %j cells', (grid) => {
  const { A } = elasticity({ grid, supports: [] });
  const b = product(A, randomVector(A.shape[0], 1));

  it("meets stop: 'error' promptly, although it has six null vectors", () => {
    const { x, converged, iterations } = solve(A, b, { stop: 'error', tolerance: 1e-6 });
    expect(converged).toBe(true);
    expect(iterations).toBeLessThan(40);
    expect(trueResidual(A, x, b)).toBeLessThan(1e-5);
  });

  it('is called inconsistent under forces that sum to zero but do not balance', () => {
    const pushed = b.map((force, i) => force + [1, -1, 0][i % 3]);
    expect(solve(A, pushed).reason).toBe('inconsistent');
  });
});

describe('a network that mixes so well that it gets one level', () => {
  const n = 3000;
  // Weights that are powers of two and a solution of integers make b = Ax exact.
  const exact = randomVector(n, 2, 100, 300).map(Math.round);
  const L = network(n, hubs(3), { ground: 0 });
  const rowScale = (i) => 2 ** ((7 * i) % 11);

  function expectRight(A) {
    const result = solve(A, product(A, exact));
    expect([result.converged, result.warnings]).toEqual([true, []]);
    expect(errorOf(result.x, exact)).toBeLessThan(1e-4);
  }

  it('finds the constant that only a faint leak decides', () => {
    const A = L.add(CsrMatrix.identity(n).scale(2 ** -30));
    expectRight(A);
    expectRight(mapEntries(A, (a, i) => rowScale(i) * a));
  });

  it('finds the level of a stiff cluster, although its rows are scaled', () => {
    const weighted = mapEntries(L, (a, i, j) =>
      i === j ? 0 : i % 3 > 0 && j % 3 > 0 ? 2 ** 30 * a : a,
    );
    const diagonal = product(weighted, new Float64Array(n).fill(-1)).map((d, i) => d + (i === 0));
    const A = weighted.add(CsrMatrix.fromDiagonal(diagonal));
    expectRight(mapEntries(A, (a, i) => rowScale(i) * a));
  });
});

it.each([3, 5])(
  'does not trust an old coarse space once a shell of radius %i has formed',
  (radius) => {
    const [grid, n] = [[20, 20, 20], 8000];
    const boundary = { yMax: { value: 0 } };
    const distance = (i) =>
      Math.max(...[1, 20, 400].map((step) => Math.abs((Math.floor(i / step) % 20) - 10)));
    const coefficient = Float64Array.from({ length: n }, (_, i) =>
      distance(i) === radius ? 1e-8 : 1,
    );
    const { A } = diffusion({ grid, boundary, coefficient });
    const exact = randomVector(n, 1, 1, 3);
    const solver = createSolver(diffusion({ grid, boundary }).A);
    expect(solver.solve(exact).setup.deflation).toBe('aggregates');
    solver.update(A);
    const { x, converged } = solver.solve(product(A, exact));
    expect(converged).toBe(true);
    expect(errorOf(x, exact)).toBeLessThan(1e-4);
  },
);
