import { CsrMatrix, ritzValues, solve, vectors } from '../../src/index.js';
import { dot, matMul, product, randomVector, subtract, toRows } from '../support/reference.js';
import { eye, matAdd, matVec, transposed } from '../support/reference.js';
import { once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { within } from './harness/tolerances.js';

const diagonal = (values) =>
  CsrMatrix.fromDense(eye(values.length).map((row, i) => row.map((e) => e * values[i])));

const run = (A, b, Z, variant, options = {}) =>
  solve(A, b, {
    variant,
    preconditioner: 'none',
    deflation: vectors(Z),
    safeguards: false,
    tolerance: 1e-9,
    ...options,
  });

/** ‖x − xⱼ‖_A after each step, from a zero start. */
function errors(A, exact, Z, variant) {
  const found = [];
  const onIteration = ({ x }) => {
    const e = subtract(x, exact);
    found.push(Math.sqrt(dot(e, product(A, e))));
  };
  run(A, product(A, exact), Z, variant, { onIteration });
  return found;
}

const twoSteps = (z, variant) => errors(diagonal([1, 2, 3]), [1, 1, 1], [z], variant).slice(0, 2);

const SPECTRUM = [0.01, 0.05, 0.3, 0.7, 1.5, 2, 3.5, 4];
const general = () => [1, 2].map((seed) => randomVector(8, seed));
const lowest = () => eye(8).slice(0, 2);

/** CG ends after as many steps as there are distinct eigenvalues, and has then found them all. */
const spectrum = (Z, variant) =>
  Array.from(ritzValues(run(diagonal(SPECTRUM), randomVector(8, 9), Z, variant)));
const condition = (values) => values.at(-1) / values[0];
const agree = (x, y) =>
  x.length === y.length && x.every((value, i) => Math.abs(value - y[i]) <= 1e-7 * y[i]);
const ascending = (values) => values.sort((a, b) => a - b);

const history = once((Z, variant) => errors(diagonal(SPECTRUM), randomVector(8, 9), Z, variant));
const neverAbove = (Z, variant) =>
  history(Z, 'DEF1').every((error, j) => error <= history(Z, variant)[j] + 1e-12);

/** The same run after the reflection H = I − 2vvᵀ/vᵀv. */
function isInvariant(variant) {
  const v = Array.from(randomVector(8, 4));
  const H = matAdd(eye(8), matMul(transposed([v]), [v]), -2 / dot(v, v));
  const A = CsrMatrix.fromDense(matMul(H, toRows(diagonal(SPECTRUM)), H));
  const Z = general().map((z) => matVec(H, z));
  const reflected = errors(A, matVec(H, randomVector(8, 9)), Z, variant);
  return agree(reflected.slice(0, 5), history(general(), variant).slice(0, 5));
}

export default {
  authors: 'Nabben and Vuik',
  year: 2008,
  title:
    'A comparison of abstract versions of deflation, balancing and additive coarse grid correction preconditioners',
  method: 'Deflation, balancing and the additive coarse correction, compared for any Z.',
  call: "solve(A, b, { variant: { name: 'AD', weight }, deflation: vectors(Z) })",
  outcome: 'Every printed figure is met, and the theorems hold on examples.',
  leftOut: 'The Poisson experiment of section 6, whose grid, Z and M are not stated.',
  tables: [
    {
      caption: 'Example 3.1: condition numbers',
      setup: 'A = diag(100, 101), M = I, Z = e₁. Eigenvalues are the Ritz values at the end of CG.',
      status: 'exact',
      accept: within(1e-9),
      rows: Object.entries({ PREC: 1.01, AD: 1, BNN: 101 }).map(([variant, paper]) => ({
        label: variant,
        paper,
        ours: () => condition(ritzValues(run(diagonal([100, 101]), [1, 1], [[1, 0]], variant))),
      })),
    },
    {
      caption: 'Tables I and II: errors in the A-norm',
      setup:
        'A = diag(1, 2, 3), b = (1, 2, 3), M = I, a zero start. Figures agree to the printed digits.',
      status: 'exact',
      columns: ['Step 1', 'Step 2'],
      accept: within(5e-5),
      rows: [
        [[1, -10, 0], 'DEF1', [0.7138, 0]],
        [[1, -10, 0], 'AD', [0.6899, 0.0018]],
        [[1, 0, 0], 'DEF1', [0.414, 0]],
        [[1, 0, 0], 'AD', [0.4804, 0]],
        [[1, 0, 0], 'BNN', [0.7454, 0.2689]],
      ]
        .map(([z, variant, paper]) => ({
          label: `Z = (${z.join(', ')}), ${variant}`,
          paper,
          ours: () => twoSteps(z, variant),
        }))
        .concat({
          label: 'Z = (1, 0, 0), BNN from Qb, which repeats DEF1',
          ours: () => twoSteps([1, 0, 0], { name: 'BNN', specialStart: true }),
          paper: [0.414, 0],
        }),
    },
    {
      caption: 'The theorems',
      setup: `A = diag(${SPECTRUM.join(', ')}), M = I. Z is two random vectors or the two lowest eigenvectors. Spectra are the Ritz values at the end of CG.`,
      status: 'exact',
      claims: [
        {
          text: 'DEF1 has as many eigenvalues fewer as Z has columns; BNN has the same ones, and 1.',
          holds() {
            const kept = spectrum(general(), 'DEF1');
            return kept.length === 6 && agree(spectrum(general(), 'BNN'), ascending([1, ...kept]));
          },
        },
        {
          text: 'From the special start, BNN is no worse conditioned than AD.',
          holds: () =>
            condition(spectrum(general(), { name: 'BNN', specialStart: true })) <=
            condition(spectrum(general(), 'AD')),
        },
        {
          text: 'With eigenvectors, AD adds σ to their eigenvalues and leaves the others.',
          holds: () =>
            agree(
              spectrum(lowest(), { name: 'AD', weight: 2.5 }),
              ascending(SPECTRUM.map((value, i) => (i < 2 ? value + 2.5 : value))),
            ),
        },
        {
          text: "With eigenvectors, the error of DEF1 never exceeds AD's.",
          holds: () => neverAbove(lowest(), 'AD'),
        },
        {
          text: "With any Z, the error of DEF1 never exceeds BNN's.",
          holds: () => neverAbove(general(), 'BNN'),
        },
        {
          text: 'An orthogonal change of basis changes the errors of none of the three.',
          holds: () => ['DEF1', 'AD', 'BNN'].every(isInvariant),
        },
      ],
    },
  ],
} satisfies Paper;
