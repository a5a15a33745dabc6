// Tang, Nabben, Vuik and Erlangga (2009), sections 2 and 3.
import { describe, expect, test, vi } from 'vitest';
import { buildDeflation } from '../../src/multilevel/deflation.js';
import { cg } from '../../src/krylov/cg.js';
import { twoLevel } from '../../src/multilevel/two-level.js';
import { diffusion } from '../../src/gallery/index.js';
import { createDeflation, solve, subdomains, vectors } from '../../src/index.js';
import { direct } from '../../src/preconditioners/direct.js';
import { denseOperator, systemOf, times } from '../krylov/support.js';
import {
  eye,
  inverse,
  matAdd,
  matMul,
  matrixError,
  matrixOf,
  maxAbs,
  randomVector,
  relativeError,
  toRows,
  transposed,
} from '../support/reference.js';
import { configureVariant } from '../../src/multilevel/variants.js';

const [n, k] = [30, 5];
const matrix = diffusion({
  grid: [6, 5],
  coefficient: randomVector(n, 1, 0.1, 2),
  boundary: { xMin: { value: 0 } },
}).A;
const b = randomVector(n, 2);
const columns = Array.from({ length: k }, (_, j) => randomVector(n, 10 + j));
const labels = Array.from({ length: n }, (_, i) => Math.floor(i / 6));

const A = toRows(matrix);
const I = eye(n);
const Minv = I.map((row, i) => times(1 / A[i][i], row));

function byDefinition(Z) {
  const Q = matMul(Z, inverse(matMul(transposed(Z), A, Z)), transposed(Z));
  const P = matAdd(I, matMul(A, Q), -1);
  return { Q, P, PT: transposed(P) };
}

describe.each([
  ['dense', vectors(columns), transposed(columns)],
  ['piecewise constant', subdomains(labels), labels.map((label) => eye(k)[label])],
])('with a %s Z', (_, space, Z) => {
  test('P, Pᵀ and Q are those of Definition 2.1, and obey Lemma 2.1', () => {
    const deflation = createDeflation(matrix, space);
    const [P, PT, Q] = ['applyP', 'applyPT', 'applyQ'].map((name) =>
      matrixOf((x, out) => deflation[name](x, out), n),
    );
    const defined = byDefinition(Z);
    const equal = [
      [P, defined.P],
      [PT, defined.PT],
      [Q, defined.Q],
      [matMul(P, P), P],
      [matMul(P, A), matMul(A, PT)],
      [matMul(Q, A), matAdd(I, PT, -1)],
      [matMul(Q, A, Z), Z],
      [matMul(Q, A, Q), Q],
      [transposed(Q), Q],
    ];
    const zero = [matMul(PT, Z), matMul(PT, Q), matMul(P, A, Z), matMul(P, A, Q)];
    for (const [left, right] of equal) expect(matrixError(left, right)).toBeLessThan(1e-12);
    for (const product of zero) expect(maxAbs(product.flat())).toBeLessThan(1e-12);
  });

  test('Theorem 3.4: six variants have the same iterates, and the others do not', () => {
    const iterates = (variant) => {
      const all = [];
      const options = {
        preconditioner: 'jacobi',
        deflation: space,
        safeguards: false,
        maxIterations: 8,
      };
      solve(matrix, b, {
        ...options,
        variant,
        x0: randomVector(n, 3),
        onIteration: ({ x }) => all.push(...x),
      });
      return all;
    };
    const expected = iterates({ name: 'BNN', specialStart: true });
    expect(expected).toHaveLength(8 * n);
    for (const variant of ['DEF1', 'DEF2', 'A-DEF2', 'R-BNN1', 'R-BNN2']) {
      expect(relativeError(iterates(variant), expected), variant).toBeLessThan(1e-10);
    }
    for (const variant of ['PREC', 'AD', 'A-DEF1', 'BNN']) {
      expect(relativeError(iterates(variant), expected), variant).toBeGreaterThan(1e-3);
    }
  });
});

function build(name, system = systemOf(matrix, true), M = denseOperator(Minv), coarse = direct()) {
  const deflation = buildDeflation(system, { Z: columns }, coarse);
  const levels = { system, M: Object.assign(M, { symmetric: true }), deflation };
  return twoLevel(levels, { variant: configureVariant({ name }), safeguards: false });
}

function preconditionedMatrix(name) {
  const { problem } = build(name);
  return matMul(
    ...[problem.M, problem.A].map((operator) => matrixOf((x, out) => operator.apply(x, out), n)),
  );
}

const { P, PT, Q } = byDefinition(transposed(columns));

test.each([
  ['PREC', () => Minv],
  ['AD', () => matAdd(Minv, Q)],
  ['DEF1', () => matMul(Minv, P)],
  ['DEF2', () => matMul(PT, Minv)],
  ['A-DEF1', () => matAdd(matMul(Minv, P), Q)],
  ['A-DEF2', () => matAdd(matMul(PT, Minv), Q)],
  ['BNN', () => matAdd(matMul(PT, Minv, P), Q)],
  ['R-BNN1', () => matMul(PT, Minv, P)],
  ['R-BNN2', () => matMul(PT, Minv)],
  [
    'MG',
    () =>
      matAdd(matAdd(matMul(Minv, P), matMul(PT, Minv)), matAdd(Q, matMul(Minv, P, A, Minv), -1)),
  ],
])('%s has the operator of Table 1 or equation 15', (name, operator) => {
  expect(matrixError(preconditionedMatrix(name), matMul(operator(), A))).toBeLessThan(1e-12);
});

/** Σ λᵖ for p = 1 to n, which determine the eigenvalues of B. */
function powerSums(B) {
  let power = I;
  return I.map(() => (power = matMul(power, B)).reduce((sum, row, i) => sum + row[i], 0));
}

test.each([
  ['DEF1', 0],
  ['DEF2', 0],
  ['R-BNN1', 0],
  ['R-BNN2', 0],
  ['BNN', 1],
  ['A-DEF1', 1],
  ['A-DEF2', 1],
])('Theorems 3.1 to 3.3: %s has the spectrum of M⁻¹PA, with %i for its k zeros', (name, moved) => {
  const expected = powerSums(matMul(Minv, P, A)).map((sum) => sum + k * moved);
  powerSums(preconditionedMatrix(name)).forEach((sum, p) =>
    expect(sum / expected[p]).toBeCloseTo(1, 10),
  );
});

test.each([
  ['AD', 2, 1],
  ['DEF1', 2, 1],
  ['DEF2', 2, 1],
  ['A-DEF1', 3, 1],
  ['A-DEF2', 4, 2],
  ['BNN', 5, 2],
  ['R-BNN1', 4, 2],
  ['R-BNN2', 2, 1],
  // Not in the table. Its Pᵀ and Q share a solve.
  ['ROM', 3, 1],
])(
  'Table 3: a step of %s takes at most %i products with Z or AZ, and %i coarse solves',
  (name, products, solves) => {
    const system = systemOf(matrix, true);
    const M = denseOperator(Minv);
    let coarseSolves;
    const coarse = {
      name: 'counted',
      build(below) {
        const Einv = direct().build(below);
        coarseSolves = vi.spyOn(Einv, 'apply');
        return Einv;
      },
    };
    const spies = (object, names) => names.map((method) => vi.spyOn(object, method));
    const withA = spies(system.A, ['apply', 'applyAdd', 'applyDot']);
    const withColumns = spies(system.vectors, ['dots', 'accumulate']);
    const withM = vi.spyOn(M, 'apply');
    const { problem, start } = build(name, system, M, coarse);
    const iteration = cg().create(problem);
    const [x, r] = [new Float64Array(n), new Float64Array(n)];
    start(b, x, r);
    iteration.start(x, r);
    iteration.step();

    vi.clearAllMocks();
    iteration.step();
    const callsOf = (list) => list.flatMap((spy) => spy.mock.calls);
    const tallProducts = callsOf(withColumns).filter((operands) => operands.includes(k));
    expect(callsOf(withA)).toHaveLength(1);
    expect(withM).toHaveBeenCalledOnce();
    expect(tallProducts.length).toBeGreaterThanOrEqual(2);
    expect(tallProducts.length).toBeLessThanOrEqual(products);
    expect(coarseSolves.mock.calls.length).toBeLessThanOrEqual(solves);
  },
);
