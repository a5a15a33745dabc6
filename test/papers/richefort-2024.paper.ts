import { REAL } from '../../src/core/field.js';
import { symmetricEigenvalues } from '../../src/dense/symmetric-eigen.js';
import { helmholtz } from '../../src/gallery/index.js';
import { minimising } from '../../src/helmholtz/indefinite/correction.js';
import { improved, injection } from '../../src/helmholtz/indefinite/interpolation.js';
import { coarsenIndefinite, readSettings } from '../../src/helmholtz/indefinite/multigrid.js';
import { indefiniteMultigrid, solveComplex } from '../../src/helmholtz/index.js';
import { CsrMatrix, createDeflation, vectors } from '../../src/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { createSystem } from '../../src/sparse/system.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { multiply } from '../../src/sparse/products/products.js';
import { transpose } from '../../src/sparse/transform.js';
import { norm, product, randomVector, subtract, toRows } from '../support/reference.js';
import { once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { within } from './harness/tolerances.js';
import { column, inverseOf, range, spread, stepsOf } from './support.js';

/** The five-point or nine-point matrix of a 10 × 10 grid, with the diagonal 4 − α or 8 − α for α = root². */
function model(root, points = 5) {
  const entry = (i, j) => {
    const offsets = [(i % 10) - (j % 10), Math.floor(i / 10) - Math.floor(j / 10)];
    return i === j
      ? points - 1 - root ** 2
      : Math.hypot(...offsets) < (points === 5 ? 1.1 : 1.5)
        ? -1
        : 0;
  };
  return CsrMatrix.fromDense(range(100).map((i) => range(100).map((j) => entry(i, j))));
}
const systemOf = (A) => createSystem(REAL_ARITHMETIC, Workspace.plain(), A, true);

const nearestZero = (root) =>
  symmetricEigenvalues(toRows(model(root))).reduce((a, b) => (Math.abs(a) < Math.abs(b) ? a : b));

const interpolationOf = (options, points = 5) =>
  coarsenIndefinite(systemOf(model(0.625, points)), readSettings(options)).P;
const perRow = (P) => P.indices.length / 100;

/** The exact ideal interpolation of AᵀA: every fine point is in the pattern. */
function fullIdeal() {
  const coarseOf = Int32Array.from(Array(100), (_, i) =>
    (i + Math.floor(i / 10)) % 2 ? -1 : i >> 1,
  );
  const redBlack = { coarseOf, count: 50 };
  return improved(model(0.625), redBlack, injection(redBlack, REAL), { widening: 50 }, true, REAL);
}

function complexity(options, points = 5) {
  const [A, P] = [model(0.625, points), interpolationOf(options, points)];
  return 1 + multiply(transpose(P), multiply(A, P)).indices.length / A.nnz;
}

/** The relative residual after each cycle, used alone, until it is below 1e-6 or 100 have run. */
function residuals(A, b, options) {
  const cycle = inverseOf(A, indefiniteMultigrid(options));
  const [x, found] = [new Float64Array(b.length), []];
  for (let r = b; found.length < 100 && !(found.at(-1) < 1e-6); found.push(norm(r) / norm(b))) {
    cycle(r).forEach((value, i) => (x[i] += value));
    r = subtract(b, A.multiply(x));
  }
  return found;
}
const outcomeOf = (found) =>
  found.at(-1) < 1e-6 ? found.length : found.at(-1) <= 1 ? 'NC' : 'diverges';

const cycles = once((root, correction, points = 5, options = {}) => {
  const A = model(root, points);
  return residuals(A, product(A, randomVector(100, 1)), { correction, ...options });
});
const SHIFTS = range(12).map((step) => (step + 1) / 4);
const shiftLabel = (root) => `α = ${root}²`;

// prettier-ignore
const COMPLEXITIES = {
  5: [[1.81, 1.81, 1.81], [1.81, 3, 3.47, 3.69, 3.93, 4.16, 4.35, 4.55, 4.73, 4.87, 5.15]],
  9: [[2.07, 2.83, 2.83], [1.86, 2.35, 2.51, 2.75, 2.93, 3.15, 3.34, 3.43, 3.69, 3.95, 4.16]],
};
const complexityRows = (points) => [
  ...COMPLEXITIES[points][0].map((paper, widening) => ({
    label: `Ideal, m = ${widening}`,
    paper,
    ours: () => complexity({ interpolation: 'ideal', widening }, points),
  })),
  ...COMPLEXITIES[points][1].map((paper, tenths) => ({
    label: `Least squares, τ = ${tenths / 10}`,
    paper,
    ours: () => complexity({ share: tenths / 10 }, points),
  })),
];

const ROOTS = [0.625, 0.9375, 1.435, 1.708];

/** What each correction leaves of v₁, for A = diag(λ₁, λ₂) and P = v₁ + εv₂. */
function twoByTwo(first, second, epsilon) {
  const A = CsrMatrix.fromDense([
    [first, 0],
    [0, second],
  ]);
  const { applyQ } = createDeflation(A, vectors([[1, epsilon]]));
  const [r, step] = [Float64Array.of(first, 0), new Float64Array(2)];
  minimising(systemOf(A), { apply: applyQ }).apply(r, step);
  return [1 - applyQ(r)[0], 1 - step[0]];
}

function openSquare(k, share) {
  const { A, b } = helmholtz({ cells: [k / 0.625, k / 0.625], wavenumber: k });
  const preconditioner = indefiniteMultigrid({ share });
  return stepsOf(
    solveComplex(A, b, {
      preconditioner,
      method: 'gcr',
      deflation: 'none',
      stop: 'residual',
      tolerance: 1e-6,
    }),
  );
}

function multilevel(k, maxLevels) {
  const { A, b } = helmholtz({ cells: [k / 0.625, k / 0.625], wavenumber: k });
  return outcomeOf(residuals(A, b, { maxLevels }));
}
const LEVELS = [2, 3, 4];

export default {
  authors: 'Richefort',
  year: 2024,
  title: 'Development of an algebraic multigrid solver for the indefinite Helmholtz equation',
  method:
    'Algebraic multigrid for indefinite matrices, with a coarse correction that minimises the residual.',
  call: 'solveComplex(A, b, { preconditioner: indefiniteMultigrid({ maxLevels }) })',
  outcome:
    'The five-point figures are met, and the nine-point complexities are not. Its main result holds: the minimising correction converges at shifts where the classical one diverges, and up to four levels take a constant number of cycles.',
  leftOut:
    'The counts of chapter 7, which are given only as plots, and its largest wavenumbers and five or six levels, which take too long.',
  tables: [
    {
      caption: 'Sections 5.2, 6.1 and 7.1: the model problem and its ideal interpolation',
      setup:
        'The five-point Dirichlet matrix with the diagonal 4 − α. The thesis does not state its grid: 10 × 10 is the one that gives its eigenvalues.',
      status: 'exact',
      fitted: 'the size of the grid',
      rows: [
        {
          label: 'Eigenvalue nearest zero, α = 0.625²',
          paper: 0.00788199,
          ours: () => nearestZero(0.625),
          accept: within(1e-8),
        },
        {
          label: 'Eigenvalue nearest zero, α = 1.708²',
          paper: -0.0054,
          ours: () => nearestZero(1.708),
          accept: within(1e-4),
        },
        {
          label: 'Entries per row of P',
          paper: 2.3,
          ours: () => perRow(interpolationOf({ interpolation: 'ideal' })),
          accept: within(0.05),
        },
        {
          label: 'The same from AᵀA',
          paper: 25.5,
          ours: () => perRow(fullIdeal()),
          accept: within(0.05),
        },
        {
          label: 'Two-grid operator complexity',
          paper: 1.81,
          ours: () => complexity({ interpolation: 'ideal' }),
          accept: within(0.01),
        },
      ],
    },
    {
      caption: 'Tables 7.1 and 7.2: operator complexity on the five-point matrix',
      setup:
        'The same grid, with α = 0.625². The figures for least squares depend on the random test vectors.',
      status: 'approximate',
      rows: complexityRows(5),
    },
    {
      caption: 'Tables 7.3 and 7.4: operator complexity on the nine-point matrix',
      setup: 'The same with the diagonal 8 − α and eight neighbours.',
      status: 'not reproduced',
      reason:
        'Our coarse matrices are much smaller. The thesis probably keeps more coarse points than our splitting does, but it does not say how many.',
      rows: complexityRows(9),
    },
    {
      caption: 'Example 3: two unknowns',
      setup:
        'What a coarse correction leaves of v₁, for λ₁ = 0.01, λ₂ = −1 and P = v₁ + εv₂, against (6.38) and (6.40) without smoothing.',
      status: 'exact',
      columns: ['Classical', 'Minimising'],
      accept: within(1e-9),
      rows: [0.01, 0.09, 0.11].map((epsilon) => ({
        label: `ε = ${epsilon}`,
        paper: [0.01 / (0.01 - epsilon ** 2), 1e-4 / (1e-4 + epsilon ** 2)].map((share) =>
          Number((1 - share).toFixed(9)),
        ),
        ours: () => twoByTwo(0.01, -1, epsilon),
      })),
    },
    {
      caption: 'Section 6.2: the two corrections on the five-point matrix',
      setup:
        'The thesis gives its counts as figures only. These are two-grid cycles alone, to 1e-6 in at most 100, on the five-point matrix with τ = 1 and ν = 2. A run diverges if it ends with a larger residual than b.',
      status: 'ordering only',
      reason:
        'The thesis also finds the classical cycle diverging at α = 1.435². With our test vectors it converges there.',
      columns: ROOTS.map((root) => `α = ${root}²`),
      rows: [
        {
          label: 'Classical',
          ours: () => ROOTS.map((root) => outcomeOf(cycles(root, 'galerkin'))),
        },
        {
          label: 'Minimising',
          ours: () => ROOTS.map((root) => outcomeOf(cycles(root, 'minimal'))),
        },
      ],
      claims: [
        {
          text: 'The classical cycle converges at α = 0.625².',
          holds: (ours) => Number.isInteger(ours('Classical')[0]),
        },
        {
          text: 'It diverges at α = 1.708².',
          holds: () => cycles(1.708, 'galerkin')[29] > cycles(1.708, 'galerkin')[9],
        },
        {
          text: 'It diverges at α = 1.435².',
          missed: true,
          holds: (ours) => ours('Classical')[2] === 'diverges',
        },
        {
          text: 'The minimising cycle converges at every shift, α = 1.708² included.',
          holds: (ours) => ours('Minimising').every(Number.isInteger),
        },
        {
          text: 'With the minimising correction the residual never rises.',
          holds: () =>
            ROOTS.every((root) =>
              cycles(root, 'minimal').every((r, k, all) => r <= (1 + 1e-12) * (all[k - 1] ?? 1)),
            ),
        },
      ],
    },
    {
      caption: 'Figures 7.3 and 7.4: the two corrections on the nine-point matrix',
      setup:
        'The same cycles at evenly spaced shifts. The ideal interpolation has m = 0, and the least-squares one τ = 0.5.',
      status: 'ordering only',
      tier: 'slow',
      columns: ['Ideal', 'Least squares'].flatMap((name) => [
        `${name}, classical`,
        `${name}, minimising`,
      ]),
      rows: SHIFTS.map((root) => ({
        label: shiftLabel(root),
        ours: () =>
          [{ interpolation: 'ideal' }, { share: 0.5 }].flatMap((options) =>
            ['galerkin', 'minimal'].map((correction) =>
              outcomeOf(cycles(root, correction, 9, options)),
            ),
          ),
      })),
      claims: [
        {
          text: 'With either interpolation, there are shifts at which the classical cycle diverges and the minimising one converges.',
          holds: (ours) =>
            [0, 2].every((at) =>
              SHIFTS.map(shiftLabel)
                .map(ours)
                .some((row) => row[at] === 'diverges' && Number.isInteger(row[at + 1])),
            ),
        },
        {
          text: 'The minimising cycle never diverges.',
          holds: (ours) =>
            [1, 3].every((at) => !column(ours, SHIFTS.map(shiftLabel), at).includes('diverges')),
        },
      ],
    },
    {
      caption: 'Section 7.2: growth with the wavenumber',
      setup: 'GCR steps to 1e-6 on the open unit square at kh = 0.625, with two levels.',
      status: 'ordering only',
      tier: 'slow',
      columns: ['k = 10', 'k = 20', 'k = 30'],
      rows: [0, 1].map((share) => ({
        label: `τ = ${share}`,
        ours: () => [10, 20, 30].map((k) => openSquare(k, share)),
      })),
      claims: [
        {
          text: 'The counts grow less with τ = 1 than with τ = 0.',
          holds: (ours) =>
            ours('τ = 1')[2] - ours('τ = 1')[0] < ours('τ = 0')[2] - ours('τ = 0')[0],
        },
      ],
    },
    {
      caption: 'Figure 7.13: more levels',
      setup:
        'Cycles alone, to 1e-6 in at most 100, on the same open square with τ = 1 and ν = 2. Beyond two levels the interpolation comes from the normal equations, as in the thesis, which gives its counts as a plot.',
      status: 'ordering only',
      tier: 'slow',
      columns: ['k = 10', 'k = 15', 'k = 20'],
      rows: LEVELS.map((levels) => ({
        label: `${levels} levels`,
        ours: () => [10, 15, 20].map((k) => multilevel(k, levels)),
      })),
      claims: [
        {
          text: 'Every run converges, and neither k nor the number of levels moves the count by more than two.',
          holds: (ours) => spread(LEVELS.flatMap((levels) => ours(`${levels} levels`))) <= 2,
        },
      ],
    },
  ],
} satisfies Paper;
