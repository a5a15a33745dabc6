// Tjan (2018), and the background report of Diaz Cortes: what holds for particular kinds of Z.
import { expect, test } from 'vitest';
import { buildDeflation } from '../../src/multilevel/deflation.js';
import { twoLevel } from '../../src/multilevel/two-level.js';
import { symmetricEigenvalues } from '../../src/dense/symmetric-eigen.js';
import { poisson } from '../../src/gallery/index.js';
import { CsrMatrix, eigenvectors, pod, solve, subdomains } from '../../src/index.js';
import { direct } from '../../src/preconditioners/direct.js';
import { systemOf } from '../krylov/support.js';
import {
  denseSolve,
  dot,
  eye,
  inverse,
  matMul,
  matVec,
  matrixOf,
  norm,
  product,
  randomVector,
  relativeError,
  subtract,
  toRows,
  transposed,
} from '../support/reference.js';
import { columnsOf, laplacianSpectrum, outsideSpan } from './support.js';
import { configureVariant } from '../../src/multilevel/variants.js';

const [grid, n, k] = [[6, 5], 30, 4];
const { A } = poisson({ grid });
const spectrum = laplacianSpectrum(grid);
const lowest = eigenvectors({ count: k, of: 'matrix', tolerance: 1e-12 });
const b = randomVector(n, 1);

/** The preconditioner of a variant and the matrix that it is applied to, with M = I. */
function operatorsOf(name, columns, matrix = A) {
  const system = systemOf(matrix, true);
  const Z = columns.map((column) => Float64Array.from(column));
  const deflation = buildDeflation(system, { Z }, direct());
  const M = { apply: (r, out) => out.set(r), symmetric: true };
  const { problem } = twoLevel(
    { system, M, deflation },
    { variant: configureVariant({ name }), safeguards: false },
  );
  return [problem.M, problem.A].map((each) =>
    matrixOf((x, out) => each.apply(x, out), matrix.shape[0]),
  );
}

const operatorOf = (name, columns) => matMul(...operatorsOf(name, columns));

test.each([
  ['DEF1', 0],
  ['ROM', 1],
  ['SROM', 1],
])('with eigenvectors, %s moves their eigenvalues to %i and keeps the rest', (name, moved) => {
  const expected = spectrum.map((value, j) => (j < k ? moved : value)).sort((x, y) => x - y);
  const values = symmetricEigenvalues(operatorOf(name, columnsOf(lowest, A)));
  expect(relativeError(values, expected)).toBeLessThan(1e-10);
});

test('with any Z, ROM has the spectrum of BNN, and SROM does not', () => {
  const Z = [1, 2, 3, 4].map((seed) => randomVector(n, seed));
  // Σ λᵖ for p = 1 to n determine the eigenvalues.
  const [bnn, rom, srom] = ['BNN', 'ROM', 'SROM'].map((name) => {
    const B = operatorOf(name, Z);
    let power = eye(n);
    return B.map(() =>
      Math.log((power = matMul(power, B)).reduce((sum, row, i) => sum + row[i], 0)),
    );
  });
  expect(relativeError(rom, bnn)).toBeLessThan(1e-12);
  expect(relativeError(srom, bnn)).toBeGreaterThan(1e-4);
});

test('SROM can be indefinite: an independent computation finds −0.98 for this case', () => {
  const unit = poisson({ grid: [20, 20] }).A;
  const matrix = CsrMatrix.fromCsr({ ...unit, data: unit.data.map((value) => 441 * value) });
  const runs = columnsOf(subdomains(Array.from(Array(400), (_, i) => i >> 3)), matrix);
  const [preconditioner] = operatorsOf('SROM', runs, matrix);
  expect(symmetricEigenvalues(preconditioner)[0]).toBeCloseTo(-0.98, 2);
});

test('the error of deflated CG obeys the bound of the effective condition number', () => {
  const exact = denseSolve(toRows(A), b);
  const energy = (x) => Math.sqrt(dot(subtract(exact, x), product(A, subtract(exact, x))));
  const root = Math.sqrt(spectrum[n - 1] / spectrum[k]);
  const shares = [];
  const onIteration = ({ iteration, x }) =>
    shares.push(
      energy(x) / (2 * energy(new Float64Array(n)) * ((root - 1) / (root + 1)) ** iteration),
    );
  solve(A, b, { variant: 'DEF1', preconditioner: 'none', deflation: lowest, onIteration });
  expect(shares.length).toBeGreaterThan(10);
  expect(Math.max(...shares)).toBeLessThan(1);
});

const snapshots = Array.from({ length: 9 }, (_, j) => [...randomVector(n, j, 0, 1)]);

test('the mean squared error of a POD is the sum of the eigenvalues that it discards', () => {
  const values = symmetricEigenvalues(matMul(snapshots, transposed(snapshots))).map(
    (value) => value / 9,
  );
  const Z = columnsOf(pod(snapshots, { count: k }), A);
  const error = snapshots.reduce((sum, x) => sum + (outsideSpan(Z, x) * norm(x)) ** 2 / 9, 0);
  expect(error / values.slice(0, -k).reduce((sum, value) => sum + value)).toBeCloseTo(1, 10);
});

test('the special start alone is the solution of the reduced model', () => {
  const deflation = pod(snapshots, { count: k });
  const ZT = columnsOf(deflation, A);
  const Z = transposed(ZT);
  const expected = matVec(matMul(Z, inverse(matMul(ZT, toRows(A), Z)), ZT), b);
  const variant = { name: 'PREC', specialStart: true };
  const { x } = solve(A, b, { variant, deflation, maxIterations: 0, safeguards: false });
  expect(relativeError(x, expected)).toBeLessThan(1e-12);
});
