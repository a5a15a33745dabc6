import { poisson } from '../../src/gallery/index.js';
import { createDeflation, createSolver, eigenvectors } from '../../src/index.js';
import {
  dot,
  product,
  randomVector,
  toRows,
  transposed,
  trueResidual,
} from '../support/reference.js';
import { decreasing, once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { within } from './harness/tolerances.js';
import { NO_DEFLATION, deflation } from './independent/deflation.js';
import { fivePoint } from './independent/grids.js';
import { relativeTo, twoLevelCg } from './independent/krylov.js';
import { multiply, vector } from './independent/sparse.js';
import { range } from './support.js';

const lowest = (count) => eigenvectors({ count, of: 'matrix', tolerance: 1e-9 });

const eigenvalues = once(() => {
  const { A } = poisson({ grid: [20, 20] });
  const columns = transposed(toRows(createDeflation(A, lowest(6)).Z));
  return columns.map((z) => dot(z, product(A, z)) / dot(z, z)).sort((a, b) => a - b);
});

/** Box and Muller's transform. */
function gaussian(n, seed) {
  const u = randomVector(2 * n, seed, 0, 1);
  return u
    .slice(n)
    .map((angle, i) => Math.sqrt(-2 * Math.log(1 - u[i])) * Math.cos(2 * Math.PI * angle));
}

function medianSteps(count) {
  const { A } = poisson({ grid: [20, 20] });
  const solver = createSolver(A, {
    variant: 'DEF1',
    preconditioner: 'none',
    deflation: count > 0 ? lowest(count) : 'none',
    tolerance: 1e-6,
    safeguards: false,
  });
  const steps = Array.from(Array(15), (_, seed) => {
    const b = product(A, gaussian(400, seed));
    const { x, iterations } = solver.solve(b);
    return trueResidual(A, x, b) <= 1e-6 ? iterations : Infinity;
  });
  return steps.sort((a, b) => a - b)[7];
}

/** The same with the eigenvectors in closed form: products of two sines. */
function independentMedian(count) {
  const A = fivePoint(20, 20);
  const sine = (mode, i) => Math.sin((mode * (i + 1) * Math.PI) / 21);
  const Z = ['11', '12', '21', '22', '13', '31']
    .slice(0, count)
    .map(([p, q]) => vector(400, (at) => sine(p, at % 20) * sine(q, Math.floor(at / 20))));
  const operators = count > 0 ? deflation(A, Z) : NO_DEFLATION;
  const steps = range(15).map((seed) => {
    const b = multiply(A, gaussian(400, seed));
    return twoLevelCg(A, b, { variant: 'DEF1', operators, stop: relativeTo(b, 1e-6) }).steps;
  });
  return steps.sort((a, b) => a - b)[7];
}

const COUNTS = range(7);
const STEPS = 'Median steps';

export default {
  authors: 'Hernández',
  year: 2013,
  title: 'Deflated Krylov subspace methods for the Poisson pressure equation',
  method: 'Deflation of eigenvectors and of subdomains, with CG, BiCGSTAB and QMR.',
  call: "solve(A, b, { variant: 'DEF1', deflation: eigenvectors({ count, of: 'matrix' }) })",
  outcome:
    'The eigenvalues are met to 13 decimals, and the effect of deflating them has the stated order.',
  leftOut:
    'The runs on Pres_Poisson and LNS511, which are given only as plots, and on the ISIS matrices, which are not public. The library lacks BiCG, CGS, FOM, nonsymmetric approximate inverses and multicolour orderings.',
  tables: [
    {
      caption: 'Table 7.1: lowest eigenvalues',
      setup:
        'The Dirichlet Laplacian on 20 × 20 points: Rayleigh quotients of the columns of `eigenvectors`.',
      status: 'exact',
      accept: within(1e-13),
      rows: [
        0.04467669509947992, 0.11119273597746462, 0.11119273597747378, 0.17770877685544381,
        0.22040061174490241, 0.22040061174490935,
      ].map((paper, i) => ({ label: `λ${'₁₂₃₄₅₆'[i]}`, paper, ours: () => eigenvalues()[i] })),
    },
    {
      caption: 'Figure 7.1: deflated eigenvectors',
      setup:
        'CG without a preconditioner on the same matrix, with m eigenvectors deflated: 15 Gaussian solutions, ‖r‖ ≤ 10⁻⁶‖b‖.',
      status: 'ordering only',
      columns: COUNTS.map((m) => `m = ${m}`),
      rows: [
        {
          label: STEPS,
          ours: () => COUNTS.map(medianSteps),
          independent: () => COUNTS.map(independentMedian),
          agree: within(1),
        },
      ],
      claims: [
        {
          text: 'Each eigenvalue that is removed whole saves steps.',
          holds: (ours) => decreasing([0, 1, 3, 4, 6].map((m) => ours(STEPS)[m])),
        },
        {
          text: 'Removing one copy of a double eigenvalue saves at most one.',
          holds: (ours) => [1, 4].every((m) => Math.abs(ours(STEPS)[m] - ours(STEPS)[m + 1]) <= 1),
        },
      ],
    },
  ],
} satisfies Paper;
