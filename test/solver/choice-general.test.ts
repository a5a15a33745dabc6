import { expect, test } from 'vitest';
import { convectionDiffusion, diffusion } from '../../src/gallery/index.js';
import { CsrMatrix, boxes, gmres, solve } from '../../src/index.js';
import { scaled, times } from '../krylov/support.js';
import { saddlePoint, shiftedLaplacian } from '../support/indefinite.js';
import {
  product,
  randomVector,
  relativeError,
  rowsOf,
  trueResidual,
} from '../support/reference.js';

const vortex = (grid, options = {}) =>
  convectionDiffusion({ grid, velocity: 'recirculating', ...options }).A;

function solved(A, options = {}) {
  const b = product(A, randomVector(A.shape[0], 1));
  const result = solve(A, b, options);
  expect(result.reason).toBe('converged');
  expect(trueResidual(A, result.x, b)).toBeLessThanOrEqual(1e-8);
  return result;
}

/** Moves row i of A to `position(i)`, and multiplies entry (i, j) by `factor(i, j)`. */
function transformed(A, position, factor = () => 1) {
  const { shape, indices, data } = A;
  const row = rowsOf(A);
  const values = data.map((a, p) => a * factor(row[p], indices[p]));
  return CsrMatrix.fromTriplets({ shape, row: row.map(position), col: indices, data: values });
}

/** A with only the diagonal in its fixed rows: with their columns cleared too, and without. */
function withFixedRows(A, isFixed) {
  return [(i, j) => isFixed(i) || isFixed(j), isFixed].map((isCleared) =>
    transformed(
      A,
      (i) => i,
      (i, j) => (i !== j && isCleared(i, j) ? 0 : 1),
    ),
  );
}

test('factors a small system', () => {
  expect(solved(vortex([20, 20])).setup.preconditioner).toBe('direct');
});

test.each([1, 1e-6])('deflates upwind convection-diffusion with diffusivity %d', (diffusivity) => {
  const A = vortex([90, 90], { diffusivity });
  const { iterations, setup } = solved(A);
  expect([setup.method, setup.deflation]).toEqual(['gmres', 'aggregates']);
  expect(setup.levels[1]).toBeLessThan(setup.levels[0] / 4);
  const oneLevel = solved(A, { method: 'bicgstab', preconditioner: 'ilu0' });
  expect(iterations).toBeLessThan(oneLevel.iterations);
});

// This is large enough for the coarse solve to recurse. A smooth b is the hard case for GMRES.
test('takes no more steps than CG on a boundary whose rows are cleared and whose columns are not', () => {
  const { A: free } = diffusion({ grid: [400, 450] });
  const isFixed = (i) => i % 400 === 0;
  const b = new Float64Array(400 * 450).map((_, i) => (isFixed(i) ? 0 : 1));
  const [symmetric, lopsided] = withFixedRows(free, isFixed).map((A) => {
    const result = solve(A, b);
    expect(trueResidual(A, result.x, b)).toBeLessThanOrEqual(1e-8);
    return result;
  });
  expect([symmetric.setup.method, lopsided.setup.coarse]).toEqual(['cg', 'recursive']);
  expect(lopsided.iterations).toBeLessThanOrEqual(symmetric.iterations);
});

test('gets layers of high contrast as right as CG gets their symmetric form', () => {
  const coefficient = (_, y) => (Math.floor(y / 8) % 2 ? 1e-7 : 1);
  const { A: free } = diffusion({ grid: [56, 56, 56], coefficient });
  const isFixed = (i) => Math.floor(i / 56) % 56 === 55;
  const ones = new Float64Array(56 ** 3).fill(1);
  const [symmetric, lopsided] = withFixedRows(free, isFixed).map((A) => solve(A, product(A, ones)));
  expect([symmetric.setup.method, lopsided.setup.coarse]).toEqual(['cg', 'recursive']);
  // Both stop at the same residual, so their errors should agree to a digit.
  expect(relativeError(lopsided.x, ones)).toBeLessThan(10 * relativeError(symmetric.x, ones));
});

test('takes the same steps with the other sign, and at any scale', () => {
  const A = vortex([20, 20, 20]);
  const { iterations } = solved(A);
  for (const factor of [-1, 1e150, 1e-150]) {
    const matrix = CsrMatrix.fromCsr(scaled(A, factor));
    expect(Math.abs(solved(matrix).iterations - iterations)).toBeLessThanOrEqual(1);
  }
});

test('needs no second level for a short time step', () => {
  const A = transformed(
    vortex([80, 80]),
    (i) => i,
    (i, j) => (i === j ? 2 : 1),
  );
  expect(solved(A).setup.deflation).toBe('none');
});

test('factors where central differences make ILU(0) useless', () => {
  const A = vortex([150, 150], { scheme: 'central', diffusivity: 1e-5 });
  const { iterations, setup } = solved(A);
  expect(setup.preconditioner).toBe('direct');
  expect(iterations).toBeLessThan(30);
});

test('solves a matrix with no diagonal at all, at any size', () => {
  for (const side of [10, 150])
    solved(transformed(vortex([side, side]), (i) => (i + 7) % side ** 2));
});

test('solves a singular nonsymmetric system that is consistent', () => {
  const { A } = diffusion({ grid: [90, 90] });
  const weights = randomVector(8100, 2, 0.5, 2);
  solved(
    transformed(
      A,
      (i) => i,
      (i) => weights[i],
    ),
  );
});

test.each([
  ['a shifted Laplacian', () => shiftedLaplacian([60, 60], 0.02)],
  ['Stokes flow', () => saddlePoint([20, 20])],
  ['Stokes flow with the pressure first', () => saddlePoint([20, 20], { pressureFirst: true })],
  ['Darcy flow', () => saddlePoint([20, 20], { viscous: false })],
])('solves %s by default, and with each named method that suits it', (_, create) => {
  const A = create();
  solved(A);
  for (const method of ['minres', 'gmres', 'idr'])
    expect(solved(A, { method }).setup.method).toBe(method);
});

test('preconditions by blocks a saddle point that is too costly to factor', () => {
  const { setup, iterations } = solved(saddlePoint([20, 20, 20]));
  expect(setup.preconditioner).toBe('block triangular');
  expect(iterations).toBeLessThan(60);
});

test('MINRES has the same iterates in any unit of the pressure', () => {
  const A = saddlePoint([12, 12]);
  const unit = (i) => (i < 288 ? 1 : 2 ** 20);
  const rescaled = transformed(
    A,
    (i) => i,
    (i, j) => unit(i) * unit(j),
  );
  const b = randomVector(432, 1);
  const options = { method: 'minres', maxIterations: 30, safeguards: false };
  const inUnits = (x) => x.map((value, i) => value * unit(i));
  const x = inUnits(solve(rescaled, inUnits(b), options).x);
  expect(relativeError(x, solve(A, b, options).x)).toBeLessThan(1e-12);
});

test('runs what is named, and chooses the rest', () => {
  const grid = [80, 80];
  const A = vortex(grid);
  for (const method of ['gmres', 'gcr', 'bicgstab', 'qmr', 'idr', gmres({ side: 'left' })]) {
    expect(solved(A, { method }).setup).toMatchObject({
      method: method.name ?? method,
      deflation: 'aggregates',
    });
  }
  expect(solved(A, { preconditioner: 'ilu0' }).setup).toMatchObject({
    preconditioner: 'ilu0',
    deflation: 'none',
  });
  expect(solved(A, { variant: 'DEF1' }).setup).toMatchObject({ variant: 'DEF1', coarse: 'direct' });
  expect(solved(A, { deflation: boxes({ grid, blocks: 8 }) }).setup.rank).toBe(64);
  expect(solved(A, { deflation: 'none' }).setup.levels).toEqual([6400]);
});

test('solves matrix-free systems on which GMRES(30) or CG would fail', () => {
  const shift = {
    size: 50,
    apply: (x, out) => x.forEach((value, i) => (out[(i + 1) % 50] = value)),
  };
  const mixed = {
    size: 50,
    apply: (x, out) => x.forEach((value, i) => (out[i] = (i - 24.5) * value)),
  };
  for (const operator of [shift, mixed]) {
    const b = new Float64Array(50).fill(1, 0, operator === shift ? 1 : 50);
    const image = new Float64Array(50);
    operator.apply(solve(operator, b).x, image);
    image.forEach((value, i) => expect(value).toBeCloseTo(b[i], 7));
  }
});

test.each(['gmres', 'gcr', 'bicgstab', 'qmr', 'idr', 'minres'])(
  '%s takes the same steps at any scale, with any first level',
  (method) => {
    const grid = [16, 16];
    const A = method === 'minres' ? shiftedLaplacian(grid, 0) : vortex(grid, { diffusivity: 0.1 });
    const b = randomVector(256, 1);
    for (const preconditioner of ['auto', 'none', 'ssor']) {
      for (const deflation of ['none', boxes({ grid, blocks: 4 })]) {
        const options = { method, preconditioner, deflation };
        const { iterations } = solve(A, b, options);
        for (const [ofA, ofB] of [
          [2 ** 498, 2 ** 664],
          [2 ** -498, 2 ** -664],
        ]) {
          const result = solve(CsrMatrix.fromCsr(scaled(A, ofA)), times(ofB, b), options);
          expect(trueResidual(A, times(ofA / ofB, result.x), b)).toBeLessThanOrEqual(1e-8);
          expect(Math.abs(result.iterations - iterations)).toBeLessThanOrEqual(2);
        }
      }
    }
  },
);

test.each(['gmres', 'gcr', 'bicgstab', 'qmr', 'idr'])(
  '%s ends promptly at an unreachable tolerance',
  (method) => {
    const A = vortex([20, 20]);
    const b = randomVector(400, 1);
    const { x, reason, iterations } = solve(A, b, {
      method,
      preconditioner: 'ilu0',
      tolerance: 1e-18,
    });
    expect(reason).toBe('stagnation');
    expect(iterations).toBeLessThan(300);
    expect(trueResidual(A, x, b)).toBeLessThan(1e-13);
  },
);
