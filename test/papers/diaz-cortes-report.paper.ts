import { layeredMedia, poisson } from '../../src/gallery/index.js';
import { createDeflation, pod, ritzValues, solve, vectors } from '../../src/index.js';
import { dot, eye, inverse, matAdd, matMul, matVec, matrixError } from '../support/reference.js';
import { matrixOf, maxAbs, norm, product, randomVector } from '../support/reference.js';
import { relativeError, subtract, toRows, transposed } from '../support/reference.js';
import { once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { percent, within } from './harness/tolerances.js';
import { range } from './support.js';

const operators = once(() => {
  const { A, b } = layeredMedia({ grid: [6, 6], layers: 3, contrast: 100 });
  const columns = range(3).map((seed) => randomVector(36, seed));
  const { applyP, applyPT, applyQ } = createDeflation(A, vectors(columns));
  const [P, PT, Q] = [applyP, applyPT, applyQ].map((apply) => matrixOf(apply, 36));
  const start = solve(A, b, {
    variant: 'A-DEF2',
    preconditioner: 'none',
    deflation: vectors(columns),
    maxIterations: 0,
    safeguards: false,
  }).x;
  return { A: toRows(A), b, Z: transposed(columns), P, PT, Q, start };
});
const sizeOf = (rows) => maxAbs(rows.flat());

const IDENTITIES = {
  'P² = P': ({ P }) => matrixError(matMul(P, P), P),
  'PA = APᵀ': ({ A, P, PT }) => matrixError(matMul(P, A), matMul(A, PT)),
  'PAZ = 0': ({ A, P, Z }) => sizeOf(matMul(P, A, Z)) / sizeOf(A),
  'QAZ = Z': ({ A, Q, Z }) => matrixError(matMul(Q, A, Z), Z),
  'QA = I − Pᵀ': ({ A, Q, PT }) => matrixError(matMul(Q, A), matAdd(eye(36), PT, -1)),
  'The start is the solution Z(ZᵀAZ)⁻¹Zᵀb of the reduced model': ({ A, b, Z, start }) => {
    const ZT = transposed(Z);
    return relativeError(start, matVec(matMul(Z, inverse(matMul(ZT, A, Z)), ZT), b));
  },
};

/** Eigenvector j of tridiag(−1, 2, −1) of order n, with unit length, and its eigenvalue. */
const mode = (n, j) =>
  range(n).map((i) => Math.sqrt(2 / (n + 1)) * Math.sin((j * (i + 1) * Math.PI) / (n + 1)));
const eigenvalue = (n, j) => 2 - 2 * Math.cos((j * Math.PI) / (n + 1));

const SINGULAR_VALUES = [8, 4, 2, 1, 0.5];

/** The mean squared distance from POD's span of five snapshots with those singular values. */
function podDistance(count) {
  const [U, V] = [40, 5].map((n) => range(5).map((j) => mode(n, j + 1)));
  const snapshots = matMul(
    transposed(V.map((v, j) => v.map((entry) => entry * SINGULAR_VALUES[j]))),
    U,
  );
  const Z = toRows(createDeflation(poisson({ grid: [40] }).A, pod(snapshots, { count })).Z);
  const projector = matMul(Z, inverse(matMul(transposed(Z), Z)), transposed(Z));
  return snapshots.reduce((sum, x) => sum + norm(subtract(x, matVec(projector, x))) ** 2 / 5, 0);
}

/** Deflated CG on that matrix of order 40: its least Ritz value, and its errors in the A-norm. */
const deflated = once((count) => {
  const { A } = poisson({ grid: [40] });
  const [exact, errors] = [randomVector(40, 1), []];
  const energy = (x) => Math.sqrt(dot(x, product(A, x)));
  const result = solve(A, product(A, exact), {
    variant: 'DEF1',
    preconditioner: 'none',
    deflation: vectors(range(count).map((j) => mode(40, j + 1))),
    tolerance: 1e-12,
    safeguards: false,
    onIteration: ({ x }) => void errors.push(energy(subtract(x, exact)) / energy(exact)),
  });
  return { least: ritzValues(result)[0], errors };
});

const COUNTS = [1, 2, 3, 4];

export default {
  authors: 'Diaz Cortes',
  year: 'undated',
  title:
    'Report, for the project Physics-based preconditioners for large-scale subsurface flow simulation',
  method: 'A survey of deflation and of proper orthogonal decomposition (POD) for reservoirs.',
  call: 'solve(A, b, { deflation: pod(snapshots, { count }) })',
  outcome: 'The report has no experiments. The identities and bounds that it states hold.',
  leftOut:
    'The savings that it quotes from others, which come without a set-up, and the least-squares POD inverse, which the library lacks.',
  tables: [
    {
      caption: 'Identities',
      setup:
        'The relative defect of each, on 6 × 6 cells in three layers with three random vectors as Z.',
      status: 'exact',
      accept: within(1e-12),
      rows: Object.entries(IDENTITIES).map(([label, defect]) => ({
        label,
        paper: 0,
        ours: () => defect(operators()),
      })),
    },
    {
      caption: 'Deflated eigenvectors and POD vectors',
      setup:
        'A = tridiag(−1, 2, −1) of order 40. Deflating its l lowest eigenvectors should leave eigenvalue l + 1 as the least. POD with l vectors should miss five snapshots by the sum of the eigenvalues that it discards (equation 5.10). The independent figures are those closed forms.',
      status: 'no printed figures',
      columns: COUNTS.map((count) => `l = ${count}`),
      agree: percent(0.0001),
      rows: [
        {
          label: 'Least nonzero eigenvalue of PA',
          ours: () => COUNTS.map((count) => deflated(count).least),
          independent: () => COUNTS.map((count) => eigenvalue(40, count + 1)),
        },
        {
          label: 'Mean squared distance of the snapshots',
          ours: () => COUNTS.map(podDistance),
          independent: () => COUNTS.map((count) => norm(SINGULAR_VALUES.slice(count)) ** 2 / 5),
        },
      ],
      claims: [
        {
          text: 'The error of deflated CG obeys the bound 2((√κ − 1)/(√κ + 1))ʲ, with the effective κ.',
          holds: () =>
            COUNTS.every((count) => {
              const root = Math.sqrt(eigenvalue(40, 40) / eigenvalue(40, count + 1));
              const { errors } = deflated(count);
              const bound = (j) => 2 * ((root - 1) / (root + 1)) ** j;
              return errors.length > 10 && errors.every((error, j) => error <= bound(j + 1));
            }),
        },
      ],
    },
  ],
} satisfies Paper;
