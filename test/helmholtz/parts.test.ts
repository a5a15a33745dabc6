import { describe, expect, it } from 'vitest';
import { acousticCavity, helmholtz } from '../../src/gallery/index.js';
import { findGrid } from '../../src/helmholtz/grid.js';
import {
  createComplexSolver,
  gridCoarsening,
  indefiniteMultigrid,
  padeLaplacian,
  planeWaves,
  shiftedLaplacian,
  solveComplex,
} from '../../src/helmholtz/index.js';
import { ilu, multigrid, solve, CsrMatrix } from '../../src/index.js';
import { complexProduct, complexResidual, toRealRows } from '../support/complex-reference.js';
import * as reference from '../support/reference.js';
import { built, errorPropagator, systemOf } from './support.js';

const { eye, matMul, matVec, matrixError, maxAbs, randomVector, relativeError, transposed } =
  reference;

it('finds the grid of a stencil', () => {
  for (const cells of [[9], [5, 8], [8, 3], [3, 4, 5], [5, 5, 5]]) {
    for (const order of [2, 4]) {
      const { A, grid } = helmholtz({ cells, wavenumber: 1, order });
      expect(findGrid(A)).toEqual(grid);
    }
  }
  const ring = eye(12).map((row, i) =>
    row.map((_, j) => Number([0, 1, 11].includes((j - i + 12) % 12))),
  );
  expect(findGrid(CsrMatrix.fromDense(ring))).toBeUndefined();
});

describe('shifted Laplacians', () => {
  const small = { cells: [4, 5], wavenumber: 3, order: 4 };

  it('invert the damped operator', () => {
    const { A, mass } = helmholtz(small);
    const [r, x] = [randomVector(60, 1), new Float64Array(60)];
    built(A, shiftedLaplacian({ mass, shift: [1, 0.3] })).apply(r, x);
    expect(complexResidual(helmholtz({ ...small, damping: 0.3 }).A, x, r)).toBeLessThan(1e-13);
  });

  it('tend to the inverse of A as the Padé order grows', () => {
    const { A, mass } = helmholtz(small);
    const error = (order) => maxAbs(errorPropagator(A, padeLaplacian({ mass, order })).flat());
    expect(error(8)).toBeLessThan(error(2) / 10);
    expect(error(32)).toBeLessThan(1e-6);
  });

  it('take the name of their inverse', () => {
    const { A, mass } = helmholtz(small);
    const [named, configured] = ['ilu0', ilu()].map((inverse) =>
      errorPropagator(A, shiftedLaplacian({ mass, inverse })).flat(),
    );
    expect(maxAbs(named.map((value, at) => value - configured[at]))).toBeLessThan(1e-12);
    expect(() => padeLaplacian({ mass, inverse: 'ilu' })).toThrow(/inverse is 'ilu'.*'ilu0'/);
  });

  it('take incomplete factors for the Padé terms', () => {
    const { A, b, mass } = helmholtz({ cells: [20, 20], wavenumber: 12 });
    const preconditioner = padeLaplacian({ mass, inverse: ilu({ dropTolerance: 1e-4 }) });
    const { x, iterations } = solveComplex(A, b, { preconditioner });
    expect(complexResidual(A, x, b)).toBeLessThan(1e-8);
    expect(iterations).toBeLessThan(10);
  });
});

describe.each(['bilinear', 'de-zeeuw', 'ruge-stuben'])('gridCoarsening: %s', (interpolation) => {
  it.each([[[7]], [[6, 7]], [[4, 5, 3]]])('reproduces constants on %j cells', (cells) => {
    const { A, grid } = helmholtz({ cells, wavenumber: 0, boundary: 'neumann', order: 4 });
    const { P } = gridCoarsening({ grid, interpolation }).coarsen(systemOf(A), 0);
    const ones = (n) => new Float64Array(2 * n).map((_, i) => 1 - (i % 2));
    expect(P.shape[1]).toBe(cells.reduce((total, n) => total * (Math.ceil(n / 2) + 1), 1));
    expect(relativeError(complexProduct(P, ones(P.shape[1])), ones(P.shape[0]))).toBeLessThan(
      1e-13,
    );
  });

  it.each(['jacobi', 'ilu0'])('nearly matches the exact shifted Laplacian, with %s', (smoother) => {
    const { A, b, mass, grid } = helmholtz({ cells: [32, 31], wavenumber: 20 });
    const coarsening = gridCoarsening({ grid, interpolation });
    const damping = smoother === 'jacobi' ? 0.5 : 1;
    const [cycle, exact] = [
      multigrid({ coarsening, smoother, damping, coarsestSize: 30 }),
      undefined,
    ].map((inverse) =>
      solveComplex(A, b, {
        preconditioner: shiftedLaplacian({ mass, inverse }),
        method: 'bicgstab',
      }),
    );
    expect(complexResidual(A, cycle.x, b)).toBeLessThan(1e-8);
    expect(cycle.iterations).toBeLessThan(2 * exact.iterations);
  });
});

describe('planeWaves', () => {
  it.each([
    [1, 2, [-1]],
    [2, 6, [0.5, Math.sqrt(0.75)]],
    [3, 14, Array(3).fill(Math.sqrt(1 / 3))],
    [
      3,
      [
        [0, 0, 2],
        [3, 4, 0],
      ],
      [0.6, 0.8, 0],
    ],
  ])('spans its waves with orthonormal columns, in %i dimensions', (dimension, directions, d) => {
    const { A, coordinates } = helmholtz({ cells: Array(dimension).fill(3), wavenumber: 5 });
    const labels = Array.from(Array(A.shape[0]), (_, i) => i % 2);
    const { sparse } = built(
      A,
      planeWaves({ coordinates, dimension, wavenumber: 5, labels, directions }),
    );
    const Z = toRealRows(sparse);
    expect(matrixError(matMul(transposed(Z), Z), eye(Z[0].length))).toBeLessThan(1e-9);
    const wave = labels.flatMap((label, i) => {
      const phase = d.reduce((sum, c, a) => sum + 5 * c * coordinates[dimension * i + a], 0);
      return [label * Math.cos(phase), label * Math.sin(phase)];
    });
    expect(relativeError(matVec(Z, matVec(transposed(Z), wave)), wave)).toBeLessThan(1e-6);
  });

  it('takes a list of points, which needs no dimension', () => {
    const { A, b, coordinates } = helmholtz({ cells: [6, 6], wavenumber: 4 });
    const labels = Array.from(Array(49), (_, i) => i % 2);
    const points = labels.map((_, i) => [coordinates[2 * i], coordinates[2 * i + 1]]);
    const [listed, flat] = [{ coordinates: points }, { coordinates, dimension: 2 }].map((mesh) => {
      const deflation = planeWaves({ ...mesh, wavenumber: 4, labels });
      return solveComplex(A, b, { deflation, preconditioner: 'jacobi' });
    });
    expect(listed.setup.columns).toBe(8);
    expect(listed.history).toEqual(flat.history);
  });

  it('drops the directions that long waves cannot tell apart, and reports it', () => {
    const { A, b, coordinates } = acousticCavity({ cells: [16, 16], wavenumber: 2 });
    const labels = Array.from(Array(272), (_, i) => Math.floor(i / 68));
    const deflation = planeWaves({
      coordinates,
      dimension: 2,
      wavenumber: 2,
      labels,
      directions: 40,
    });
    const { x, setup } = solveComplex(A, b, { deflation, preconditioner: 'jacobi' });
    expect(complexResidual(A, x, b)).toBeLessThan(1e-8);
    expect(setup.columns).toBe(160);
    expect(setup.rank).toBeLessThan(80);
  });
});

describe('indefiniteMultigrid', () => {
  it.each([{}, { interpolation: 'ideal', widening: 1 }, { share: 0.5, maxLevels: 3 }])(
    'solves an open square, with the same bits each time: %j',
    (options) => {
      const { A, b } = helmholtz({ cells: [12, 12], wavenumber: 7.5 });
      const solver = createComplexSolver(A, { preconditioner: indefiniteMultigrid(options) });
      const { x, iterations, setup } = solver.solve(b);
      expect(complexResidual(A, x, b)).toBeLessThan(1e-8);
      expect(iterations).toBeLessThan(25);
      expect(setup.levels.length).toBe(options.maxLevels ?? 2);
      expect(solver.solve(b).x).toEqual(x);
    },
  );

  it.each([1, 1e150])('serves a real indefinite matrix, at scale %d', (scale) => {
    const complex = helmholtz({ cells: [11, 11], wavenumber: 11, boundary: 'dirichlet' }).A;
    const data = complex.data.filter((_, p) => p % 2 === 0).map((value) => scale * value);
    const [A, b] = [CsrMatrix.fromCsr({ ...complex, data }), randomVector(100, 1)];
    const { x, iterations } = solve(A, b, {
      preconditioner: indefiniteMultigrid(),
      method: 'gmres',
    });
    expect(reference.trueResidual(A, x, b)).toBeLessThan(1e-8);
    expect(iterations).toBeLessThan(25);
  });
});
