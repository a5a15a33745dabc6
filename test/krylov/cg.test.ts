import { expect, it } from 'vitest';
import { poisson } from '../../src/gallery/index.js';
import { CsrMatrix, ritzValues, solve } from '../../src/index.js';
import { product, randomVector } from '../support/reference.js';

const BARE = { method: 'cg', preconditioner: 'none', deflation: 'none', stop: 'residual' };

it('ends after as many steps as A has distinct eigenvalues, and finds them', () => {
  const A = CsrMatrix.fromDiagonal(Array.from({ length: 60 }, (_, i) => 1 + (i % 5)));
  const result = solve(A, randomVector(60, 1), BARE);
  expect(result.iterations).toBe(5);
  ritzValues(result).forEach((value, k) => expect(value).toBeCloseTo(k + 1, 8));
});

it('lowers the energy of the error at each step, within the Chebyshev bound', () => {
  const { A } = poisson({ grid: [20, 20] });
  const exact = randomVector(400, 1);
  const energy = (x) => {
    const error = exact.map((value, i) => value - x[i]);
    return Math.sqrt(product(A, error).reduce((sum, value, i) => sum + value * error[i], 0));
  };
  const energies = [energy(new Float64Array(400))];
  solve(A, product(A, exact), { ...BARE, onIteration: ({ x }) => energies.push(energy(x)) });
  // The condition number of the Laplacian on m × m points is at most cot²(π/(2m + 2)).
  const root = 1 / Math.tan(Math.PI / 42);
  energies.slice(1).forEach((value, k) => {
    expect(value).toBeLessThan(energies[k]);
    expect(value).toBeLessThan(2 * energies[0] * ((root - 1) / (root + 1)) ** (k + 1));
  });
});
