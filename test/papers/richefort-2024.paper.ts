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
import { once, percent, within } from './harness/definition.js';
import type { Paper } from './harness/definition.js';

/** The five-point matrix of a 10 × 10 grid, with the diagonal 4 − α for α = root². */
function model(root) {
  const settings = { cells: [11, 11], extent: [11, 11], boundary: 'dirichlet' } as const;
  const { A } = helmholtz({ ...settings, wavenumber: root });
  return CsrMatrix.fromCsr({ ...A, data: A.data.filter((_, p) => p % 2 === 0) });
}
const systemOf = (A) => createSystem(REAL_ARITHMETIC, Workspace.plain(), A, true);

const nearestZero = (root) =>
  symmetricEigenvalues(toRows(model(root))).reduce((a, b) => (Math.abs(a) < Math.abs(b) ? a : b));

const interpolationOf = (options) =>
  coarsenIndefinite(systemOf(model(0.625)), readSettings(options)).P;
const perRow = (P) => P.indices.length / 100;

/** The exact ideal interpolation of AᵀA: every fine point is in the pattern. */
function fullIdeal() {
  const coarseOf = Int32Array.from(Array(100), (_, i) =>
    (i + Math.floor(i / 10)) % 2 ? -1 : i >> 1,
  );
  const redBlack = { coarseOf, count: 50 };
  return improved(model(0.625), redBlack, injection(redBlack, REAL), { widening: 50 }, true, REAL);
}

function complexity(options) {
  const [A, P] = [model(0.625), interpolationOf(options)];
  return 1 + multiply(transpose(P), multiply(A, P)).indices.length / A.nnz;
}

/** The relative residual after each of 30 cycles, used alone. */
const cycles = once((root: number, correction: 'minimal' | 'galerkin') => {
  const A = model(root);
  const M = indefiniteMultigrid({ correction }).build(systemOf(A));
  const b = product(A, randomVector(100, 1));
  const [x, step] = [new Float64Array(100), new Float64Array(100)];
  return Array.from(Array(30), () => {
    M.apply(subtract(b, product(A, x)), step);
    step.forEach((value, i) => (x[i] += value));
    return norm(subtract(b, product(A, x))) / norm(b);
  });
});
const cyclesNeeded = (root, correction) =>
  cycles(root, correction).findIndex((residual) => residual < 1e-6) + 1 || 'NC';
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
  return solveComplex(A, b, { preconditioner, method: 'gcr', deflation: 'none', tolerance: 1e-6 })
    .iterations;
}

export default {
  authors: 'Richefort',
  year: 2024,
  title: 'Development of an algebraic multigrid solver for the indefinite Helmholtz equation',
  tables: [
    {
      caption: 'Sections 5.2, 6.1 and 7.1: the model problem and its ideal interpolation',
      setup:
        'The five-point Dirichlet matrix with the diagonal 4 − α. The thesis does not state its grid: 10 × 10 is the one that gives its eigenvalues.',
      status: 'fitted',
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
      caption: 'Table 7.2: operator complexity of least-squares interpolation',
      setup: 'The same grid, with α = 0.625². The figures depend on the random test vectors.',
      status: 'approximate',
      accept: percent(20),
      rows: [
        [0, 1.81],
        [0.1, 3],
        [0.5, 4.16],
        [0.9, 4.87],
        [1, 5.15],
      ].map(([share, paper]) => ({
        label: `τ = ${share}`,
        paper,
        ours: () => complexity({ share }),
      })),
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
      caption: 'Section 6.2: the two corrections, on a stand-in',
      setup:
        'The thesis gives its counts as figures only. Here: two-grid cycles alone, to 1e-6 in at most 30, on the 10 × 10 grid with τ = 1 and ν = 2.',
      status: 'ordering only',
      reason:
        'The thesis also finds the classical cycle diverging at α = 1.435². With our test vectors it converges there.',
      columns: ROOTS.map((root) => `α = ${root}²`),
      rows: [
        {
          label: 'Classical',
          ours: () => ROOTS.map((root) => cyclesNeeded(root, 'galerkin')),
          accept: null,
        },
        {
          label: 'Minimising',
          ours: () => ROOTS.map((root) => cyclesNeeded(root, 'minimal')),
          accept: null,
        },
      ],
      claims: [
        {
          text: 'The classical cycle converges at α = 0.625².',
          holds: () => cyclesNeeded(0.625, 'galerkin') !== 'NC',
        },
        {
          text: 'It diverges at α = 1.708².',
          holds: () => cycles(1.708, 'galerkin')[29] > cycles(1.708, 'galerkin')[9],
        },
        {
          text: 'With the minimising correction the residual never rises, down to rounding level.',
          holds: () =>
            ROOTS.every((root) =>
              cycles(root, 'minimal').every((r, k, all) => r <= Math.max(1e-13, all[k - 1] ?? 1)),
            ),
        },
      ],
    },
    {
      caption: 'Section 7.2: growth with the wavenumber, on a stand-in',
      setup:
        'GCR steps to 1e-6 on the open unit square at kh = 0.625, with two levels. The thesis uses its cycles alone and up to five levels, which is not repeated here.',
      status: 'ordering only',
      tier: 'slow',
      columns: ['k = 10', 'k = 20', 'k = 30'],
      rows: [0, 1].map((share) => ({
        label: `τ = ${share}`,
        ours: () => [10, 20, 30].map((k) => openSquare(k, share)),
        accept: null,
      })),
      claims: [
        {
          text: 'The counts grow less with τ = 1 than with τ = 0.',
          holds: (ours) =>
            ours('τ = 1')[2] - ours('τ = 1')[0] < ours('τ = 0')[2] - ours('τ = 0')[0],
        },
      ],
    },
  ],
} satisfies Paper;
