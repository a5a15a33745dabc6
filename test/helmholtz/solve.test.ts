import { describe, expect, it } from 'vitest';
import { acousticCavity, acousticWedge, helmholtz } from '../../src/gallery/index.js';
import {
  ComplexCsrMatrix,
  createComplexSolver,
  createHelmholtzSolver,
  shiftedLaplacian,
  solveComplex,
  solveHelmholtz,
} from '../../src/helmholtz/index.js';
import { CsrMatrix, interpolation, solve } from '../../src/index.js';
import { submatrix } from '../../src/sparse/transform.js';
import { complexMatrix, complexResidual, toRealRows } from '../support/complex-reference.js';
import { denseSolve, randomVector, relativeError } from '../support/reference.js';

const square = (n, kh, settings = {}) =>
  helmholtz({ cells: [n, n], wavenumber: kh * n, source: [0.3, 0.4], ...settings });
const mapped = (A, change) => A.constructor.fromCsr({ ...A, data: A.data.map(change) });
const codes = ({ warnings }) => warnings.map(({ code }) => code);

function expectSolved({ A, b }, result) {
  expect(result.reason).toBe('converged');
  expect(complexResidual(A, result.x, b)).toBeLessThan(1e-8);
}

describe('solveComplex', () => {
  const general = complexMatrix(30, 30, (i, j) =>
    i === j ? [3, 1 + Math.sin(i)] : (i * 7 + j * 3) % 11 === 0 && [Math.sin(i + j), Math.cos(i)],
  );
  const b = randomVector(60, 1);

  it.each(['auto', 'gmres', 'gcr', 'bicgstab', 'qmr', 'idr'])(
    'matches a dense solve: %s',
    (method) => {
      for (const kernels of ['simd', 'plain']) {
        const { x } = solveComplex(general, b, { method, kernels, tolerance: 1e-12 });
        expect(relativeError(x, denseSolve(toRealRows(general), b))).toBeLessThan(1e-10);
      }
    },
  );

  it.each(['auto', 'cg', 'minres'])('solves a Hermitian system: %s', (method) => {
    const A = complexMatrix(30, 30, (i, j) =>
      i === j ? [3, 0] : Math.abs(i - j) === 1 && [-1, (j - i) / 2],
    );
    expectSolved({ A, b }, solveComplex(A, b, { method }));
  });

  /** A ring in a magnetic field. It is singular if the flux is a whole number of turns. */
  const ring = (flux, scale) => {
    const angle = (2 * Math.PI * flux) / 30;
    return complexMatrix(30, 30, (i, j) => {
      const step = ((j - i + 31) % 30) - 1;
      if (step === 0) return [2 * scale, 0];
      return Math.abs(step) === 1 && [-scale * Math.cos(angle), -scale * step * Math.sin(angle)];
    });
  };

  it('solves a Hermitian Laplacian by two-level CG at the first attempt', () => {
    const problem = helmholtz({ cells: [14, 14, 14], wavenumber: 0.1, boundary: 'dirichlet' });
    const result = solveComplex(problem.A, problem.b);
    expectSolved(problem, result);
    expect(result.setup).toMatchObject({ method: 'cg', deflation: 'aggregates', attempts: [] });
  });

  it.each([1e150, -1e-150])('solves a Hermitian system that is scaled by %d', (scale) => {
    const exact = denseSolve(toRealRows(ring(0.5, 1)), b);
    for (const method of ['auto', 'cg', 'minres']) {
      const { x } = solveComplex(ring(0.5, scale), b, { method, tolerance: 1e-12 });
      const unscaled = x.map((value) => value * scale);
      expect(relativeError(unscaled, exact)).toBeLessThan(1e-9);
    }
    expect(solveComplex(ring(1, scale), b).reason).toBe('inconsistent');
  });

  it('refuses CG on a diagonal that is not real', () => {
    expect(() => solveComplex(general, b, { method: 'cg' })).toThrow(
      /A\[0,0\] = 3 \+ 1i is not real/,
    );
  });

  it('takes a real matrix, a real right-hand side, or an operator', () => {
    const real = CsrMatrix.fromDense([
      [2, 1],
      [0.5, 4],
    ]);
    expect(relativeError(solveComplex(real, [2, 1, 0.5, 4]).x, [1, 0, 0, 1])).toBeLessThan(1e-8);
    expect(relativeError(solveComplex(real, [3, 4.5]).x, [1, 0, 1, 0])).toBeLessThan(1e-8);
    const operator = { size: 30, apply: (x, out) => general.multiply(x, out) };
    expectSolved({ A: general, b }, solveComplex(operator, b));
  });

  it('solves for no unknown, one unknown and b = 0', () => {
    expect(
      solveComplex(
        complexMatrix(0, 0, () => false),
        [],
      ).converged,
    ).toBe(true);
    const { x } = solveHelmholtz(
      complexMatrix(1, 1, () => [0, 2]),
      [4, 0],
      { mass: 1 },
    );
    expect(relativeError(x, [0, -2])).toBeLessThan(1e-15);
    expect(solveComplex(general, new Float64Array(60)).x).toEqual(new Float64Array(60));
  });

  it('keeps its own copy of A, and gives the same bits asynchronously', async () => {
    const A = mapped(general, (value) => value);
    const solver = createComplexSolver(A);
    A.data.fill(0);
    const result = solver.solve(b);
    expectSolved({ A: general, b }, result);
    expect((await solver.solveAsync(b)).x).toEqual(result.x);
  });

  it('names an inconsistent system', () => {
    const A = complexMatrix(2, 2, () => [1, 1]);
    expect(solveComplex(A, [1, 0, 0, 0]).reason).toBe('inconsistent');
  });
});

describe('solveHelmholtz', () => {
  it.each([
    ['an open square', () => square(64, 0.625)],
    ['a closed square', () => square(64, 0.625, { boundary: 'dirichlet' })],
    ['fourth order with a layer', () => square(48, 0.7, { order: 4, layer: 8 })],
    ['the wedge', () => acousticWedge({ cells: [51, 85], frequency: 12 })],
    ['finite elements', () => acousticCavity({ cells: [64, 64], wavenumber: 38 })],
    ['a cube', () => helmholtz({ cells: [15, 15, 15], wavenumber: 9 })],
    ['a line', () => helmholtz({ cells: [4000], wavenumber: 1000 })],
  ])('needs few iterations on coarse grids of its own choice: %s', (_, make) => {
    const p = make();
    const result = solveHelmholtz(p.A, p.b, { mass: p.mass });
    expectSolved(p, result);
    expect(result.setup.levels.length).toBeGreaterThan(1);
    expect(result.iterations).toBeLessThan(16);
    expect(result.warnings).toEqual([]);
  });

  it('does not depend on the scale of A, its sign, or the sign of time', () => {
    const { A, b, mass } = square(56, 0.625);
    const { iterations } = solveHelmholtz(A, b, { mass });
    for (const [re, im] of [
      [1e150, 1e150],
      [1e-150, 1e-150],
      [-1, -1],
      [1, -1],
    ]) {
      const changed = mapped(A, (value, p) => value * (p % 2 ? im : re));
      const result = solveHelmholtz(changed, b, { mass: mass.data.map((m) => m * Math.abs(re)) });
      expectSolved({ A: changed, b }, result);
      expect(Math.abs(result.iterations - iterations)).toBeLessThanOrEqual(1);
    }
  });

  it('solves on a mesh with no order to its unknowns', () => {
    const p = square(30, 0.625);
    const order = Int32Array.from(Array(961), (_, i) => (i * 404) % 961);
    const [A, mass] = [
      ComplexCsrMatrix.fromCsr(submatrix(p.A, order)),
      CsrMatrix.fromCsr(submatrix(p.mass, order)),
    ];
    const result = solveHelmholtz(A, p.b, { mass });
    expectSolved({ A, b: p.b }, result);
    expect(result.warnings).toEqual([]);
  });

  it.each([
    ['pins its unknown', 57, () => [[0, 1, 0]]],
    ['pins its unknown, on a grid of even size', 58, () => [[0, 1, 0]]],
    [
      'is a one-sided difference',
      57,
      (inward) => [
        [0, 56, -30],
        [inward, -56, 0],
      ],
    ],
  ])('copes with a boundary row that %s', (_, n, boundaryRow) => {
    const [row, col, data] = [[], [], []];
    const inner = [
      [0, 4 * 56 ** 2 - 900, 0],
      ...[-n, -1, 1, n].map((step) => [step, -(56 ** 2), 0]),
    ];
    for (let i = 0; i < n * n; i++) {
      const side = [i % n === 0, i % n === n - 1, i < n, i >= n * n - n].indexOf(true);
      for (const [step, re, im] of side < 0 ? inner : boundaryRow([1, -1, n, -n][side])) {
        row.push(i);
        col.push(i + step);
        data.push(re, im);
      }
    }
    const A = ComplexCsrMatrix.fromTriplets({ shape: [n * n, n * n], row, col, data });
    const b = new Float64Array(2 * n * n).map((_, at) => Number(at === 2 * (20 * n + 30)));
    const result = solveHelmholtz(A, b, { mass: 900 });
    expectSolved({ A, b }, result);
    expect(result.warnings).toEqual([]);
    expect(result.iterations).toBeLessThan(16);
  });

  it('puts a shifted Laplacian under a deflation space that is named', () => {
    const p = square(32, 0.625);
    const deflation = interpolation({ grid: p.grid, layout: 'node' });
    const result = solveHelmholtz(p.A, p.b, { mass: p.mass, deflation });
    expectSolved(p, result);
    expect(result.setup.preconditioner).toMatch(/shiftedLaplacian/);
    expect(result.setup.rank).toBe(17 * 17);
  });

  it('sweeps over frequencies, and survives an update that it refuses', () => {
    const [low, high, other] = [square(56, 0.3), square(56, 0.7), square(8, 0.3)];
    const solver = createHelmholtzSolver(low.A, { mass: low.mass });
    expectSolved(low, solver.solve(low.b));
    solver.update(high.A, high.mass);
    expect(() => solver.update(other.A, other.mass)).toThrow(/another size or pattern/);
    const result = solver.solve(high.b);
    expectSolved(high, result);
    expect(result.iterations).toBeLessThan(16);
  });

  it.each([
    [{}, /mass is undefined/],
    [{ mass: [1, 2] }, /mass has 2 entries/],
    [{ mass: CsrMatrix.fromDense([[1]]) }, /mass is 1×1/],
    [{ mass: NaN }, /mass is NaN/],
    [{ mass: 1, grid: [4, 4] }, /but A has 25 unknowns/],
    [{ mass: 1, tolerence: 1 }, /Did you mean 'tolerance'/],
  ])('rejects %j', (options, message) => {
    const { A, b } = square(4, 0.5);
    expect(() => solveHelmholtz(A, b, options)).toThrow(message);
  });

  it('iterates for as long as it takes on a shifted Laplacian that is factored', () => {
    const problem = helmholtz({ cells: [60, 60], wavenumber: 45 });
    const preconditioner = shiftedLaplacian({ mass: problem.mass });
    const result = solveComplex(problem.A, problem.b, { preconditioner, method: 'gmres' });
    expectSolved(problem, result);
    expect(result.iterations).toBeGreaterThan(40);
  });

  it('does not try CG with a shifted Laplacian, though a lossless A is Hermitian', () => {
    const problem = square(30, 0.4, { boundary: 'dirichlet' });
    const preconditioner = shiftedLaplacian({ mass: problem.mass });
    const result = solveComplex(problem.A, problem.b, { preconditioner });
    expectSolved(problem, result);
    expect(result.setup).toMatchObject({ method: 'gmres', deflation: 'none', attempts: [] });
  });

  it('sends a real solver to solveComplex', () => {
    const preconditioner = shiftedLaplacian({ mass: 1 });
    expect(() => solve(CsrMatrix.fromDense([[1]]), [1], { preconditioner })).toThrow(
      /solveComplex/,
    );
  });
});

describe('resonances', () => {
  /** The closed square at its eigenvalue (p, q), times 1 + detuning. */
  function cavity(n, p, q, source, detuning = 0) {
    const lambda = [p, q].reduce(
      (sum, m) => sum + (2 * n * Math.sin((m * Math.PI) / (2 * n))) ** 2,
      0,
    );
    const wavenumber = Math.sqrt(lambda * (1 + detuning));
    return helmholtz({ cells: [n, n], wavenumber, source, boundary: 'dirichlet' });
  }

  it.each([
    [
      'a zero diagonal',
      () => helmholtz({ cells: [50, 50], wavenumber: 100, boundary: 'dirichlet' }),
    ],
    ['an eigenvalue to rounding', () => cavity(20, 2, 3, [0.3, 0.4])],
    ['a source that misses the mode', () => cavity(20, 2, 2, [0.5, 0.5])],
    ['a grid that is solved by multigrid', () => cavity(58, 5, 5, [0.3, 0.4])],
  ])('are reported for %s', (_, make) => {
    const { A, b, mass } = make();
    const { converged, reason, message, x } = solveHelmholtz(A, b, { mass });
    expect([converged, reason]).toEqual([false, 'singular']);
    expect(message).toMatch(/resonance/);
    expect(x.every(Number.isFinite)).toBe(true);
  });

  it('are reported under a named preconditioner', () => {
    const { A, b, mass } = cavity(10, 1, 2, [0.3, 0.4]);
    expect(solveComplex(A, b, { preconditioner: shiftedLaplacian({ mass }) }).reason).toBe(
      'singular',
    );
  });

  it('are not reported for a frequency that is merely close', () => {
    const p = cavity(20, 2, 3, [0.3, 0.4], 1e-6);
    expectSolved(p, solveHelmholtz(p.A, p.b, { mass: p.mass }));
  });
});

describe('warnings', () => {
  it.each([1, 2, 3])('give the points per wavelength in %i dimensions', (dimension) => {
    const { A, b, mass } = helmholtz({ cells: Array(dimension).fill(6), wavenumber: 3 * Math.PI });
    const result = solveHelmholtz(A, b, { mass });
    expect(codes(result)).toEqual(['under-resolved']);
    expect(result.warnings[0].message).toMatch(/4\.0 points per wavelength/);
  });

  it('tell of a shift whose sign disagrees with the boundary, under either convention', () => {
    const { A, b, mass } = square(16, 0.625);
    for (const sign of [1, -1]) {
      const signed = mapped(A, (value, p) => (p % 2 ? sign * value : value));
      const [right, wrong, chosen] = [[1, sign / 2], [1, -sign / 2], undefined].map((shift) =>
        solveComplex(signed, b, { preconditioner: shiftedLaplacian({ mass, shift }) }),
      );
      expect([right, wrong, chosen].map(codes)).toEqual([[], ['shift-sign'], []]);
      expect(chosen.x).toEqual(right.x);
      expect(wrong.iterations).toBeGreaterThan(right.iterations);
    }
  });
});
