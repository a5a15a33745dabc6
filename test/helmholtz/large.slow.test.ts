import { expect, it } from 'vitest';
import { acousticWedge, helmholtz } from '../../src/gallery/index.js';
import { ComplexCsrMatrix, solveHelmholtz } from '../../src/helmholtz/index.js';
import { CsrMatrix, gmres } from '../../src/index.js';
import { submatrix } from '../../src/sparse/transform.js';
import { complexResidual } from '../support/complex-reference.js';

function solved({ A, b, mass }, options = {}) {
  const result = solveHelmholtz(A, b, { mass, ...options });
  expect(result.reason).toBe('converged');
  expect(complexResidual(A, result.x, b)).toBeLessThan(1e-8);
  return result;
}

it('takes hardly more iterations on the wedge at four times the frequency', () => {
  const [low, high] = [60, 240].map(
    (n) => solved(acousticWedge({ cells: [n, n / 0.6], frequency: n / 4 })).iterations,
  );
  expect(high).toBeLessThanOrEqual(low + 3);
});

it('turns to the shifted Laplacian in a cube whose coarse grid is too large to factor', () => {
  const { setup, iterations } = solved(helmholtz({ cells: [40, 40, 40], wavenumber: 25 }));
  expect(setup.preconditioner).toMatch(/shiftedLaplacian.*de-zeeuw/);
  expect(iterations).toBeLessThan(30);
});

it('coarsens algebraically where it finds no grid', () => {
  const { A, b, mass } = helmholtz({ cells: [31, 31, 31], wavenumber: 19 });
  const order = Int32Array.from(Array(32 ** 3), (_, i) => (i * 1003) % 32 ** 3);
  const { setup, iterations } = solved({
    A: ComplexCsrMatrix.fromCsr(submatrix(A, order)),
    mass: CsrMatrix.fromCsr(submatrix(mass, order)),
    b,
  });
  expect(setup.preconditioner).toMatch(/shiftedLaplacian.*aggregation/);
  expect(iterations).toBeLessThan(50);
});

/** A square in a perfectly matched layer: x is stretched by 1 + iσ(x), and so is y. */
function matchedLayer(n, kh) {
  const stretch = (x) => [1, 3 * (Math.max(0, 10 - x, x - (n - 11)) / 10) ** 2];
  const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
  const over = (z, [c, d]) => times(z, [c / (c * c + d * d), -d / (c * c + d * d)]);
  const [A, mass] = [0, 1].map(() => ({ shape: [n * n, n * n], row: [], col: [], data: [] }));
  const add = (to, i, j, [re, im], factor) => {
    to.row.push(i);
    to.col.push(j);
    to.data.push(factor * re, factor * im);
  };
  for (let node = 0; node < n * n; node++) {
    const at = [node % n, Math.floor(node / n)];
    const volume = times(stretch(at[0]), stretch(at[1]));
    add(mass, node, node, volume, kh * kh);
    add(A, node, node, volume, -kh * kh);
    for (const [axis, step] of [0, 1].flatMap((a) => [-1, 1].map((s) => [a, s]))) {
      const coupling = over(stretch(at[1 - axis]), stretch(at[axis] + step / 2));
      add(A, node, node, coupling, 1);
      const next = at[axis] + step;
      if (next >= 0 && next < n) add(A, node, node + step * n ** axis, coupling, -1);
    }
  }
  const b = new Float64Array(2 * n * n).map((_, i) => Number(i === 2 * (40 * n + 50)));
  return { A: ComplexCsrMatrix.fromTriplets(A), mass: ComplexCsrMatrix.fromTriplets(mass), b };
}

it('solves inside a perfectly matched layer', () => {
  // Naming the method keeps the solver from turning to LU, which is cheap at this size.
  const { setup, iterations, warnings } = solved(matchedLayer(120, 0.6), {
    method: gmres({ restart: 100 }),
  });
  expect(setup.levels.length).toBeGreaterThan(1);
  expect(iterations).toBeLessThan(100);
  expect(warnings).toEqual([]);
});
