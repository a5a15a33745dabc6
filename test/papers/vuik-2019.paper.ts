import { diffusion, poisson } from '../../src/gallery/index.js';
import {
  CsrMatrix,
  createDeflation,
  eigenvectors,
  ic,
  ilu,
  schwarz,
  solve,
  spectrum,
  subdomains,
} from '../../src/index.js';
import {
  dot,
  eye,
  matMul,
  matrixOf,
  product,
  randomVector,
  subtract,
  toRows,
  trueResidual,
} from '../support/reference.js';
import { decreasing, miss, once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { exactly, percent, within } from './harness/tolerances.js';
import { deflation, piecewise } from './independent/deflation.js';
import { boxLabels, finiteVolumes } from './independent/grids.js';
import { gcrSteps } from './independent/krylov.js';
import { groupsOf, incomplete, schwarz as plainSchwarz } from './independent/preconditioners.js';
import { vector } from './independent/sparse.js';
import { inverseOf, stepsOf } from './support.js';

const OVERLAPS = [0, 1, 2];
const ONE_LEVEL = { deflation: 'none', safeguards: false };

/** Steps of GCR(30) on `count` × `count` square blocks of `side` × `side` cells. */
function blockGcr(count, side, { overlap = 0, deflated = false, local = undefined, source = 1 }) {
  const m = count * side;
  const { A, b } = poisson({ grid: [m, m], layout: 'cell', source });
  const cells = Array.from(b.keys());
  const blockOf = (cell) => Math.floor((cell % m) / side) + count * Math.floor(cell / m / side);
  const isNear = (i, block) => i >= block * side - overlap && i < (block + 1) * side + overlap;
  const extended = (_, block) =>
    cells.filter(
      (cell) =>
        isNear(cell % m, block % count) && isNear(Math.floor(cell / m), Math.floor(block / count)),
    );
  const labels = cells.map(blockOf);
  const { x, iterations } = solve(A, b, {
    method: 'gcr',
    preconditioner: schwarz({
      blocks: labels,
      overlap: overlap && Array.from({ length: count * count }, extended),
      type: 'restricted',
      local,
    }),
    variant: 'DEF1',
    deflation: deflated ? subdomains(labels) : 'none',
    tolerance: 1e-6,
    safeguards: false,
  });
  return trueResidual(A, x, b) <= 1e-6 ? iterations : 'NC';
}

const eigenvaluesOf = (A, preconditioner = 'none') =>
  spectrum(A, { variant: 'PREC', preconditioner, deflation: 'none' });

function inverseMatrix(A, preconditioner) {
  return matrixOf(inverseOf(A, preconditioner), A.shape[0]);
}

const conditionOf = (values) => Math.max(...values) / Math.min(...values);
const rateOf = (condition) => (Math.sqrt(condition) - 1) / (Math.sqrt(condition) + 1);

/** The last pivot of IC(0): the last diagonal entry of M⁻¹ is its reciprocal. */
const lastPivot = (A) => 1 / inverseMatrix(A, ic()).at(-1).at(-1);

const leading = (A, n) =>
  CsrMatrix.fromDense(
    toRows(A)
      .slice(0, n)
      .map((row) => row.slice(0, n)),
  );

const conditionEstimate = (m, preconditioner) => {
  const { A } = poisson({ grid: [m, m] });
  return solve(A, randomVector(m * m, 1), { ...ONE_LEVEL, preconditioner, tolerance: 1e-12 })
    .conditionEstimate;
};

const growth = (preconditioner) =>
  Math.log2(conditionEstimate(63, preconditioner) / conditionEstimate(31, preconditioner));

const beam = once(() => {
  const T = toRows(poisson({ grid: [40] }).A);
  return CsrMatrix.fromDense(matMul(T, T));
});

const order36 = () => diffusion({ grid: [6, 6], boundary: { yMin: { value: 1, transfer: 2 } } }).A;

function stepsToReduceError() {
  const { A } = poisson({ grid: [30, 30] });
  const solution = randomVector(900, 1);
  const b = product(A, solution);
  const isAccurate = (maxIterations) => {
    const options = { ...ONE_LEVEL, preconditioner: 'none', tolerance: 1e-16, maxIterations };
    const error = subtract(solve(A, b, options).x, solution);
    return dot(error, product(A, error)) <= 1e-24 * dot(solution, b);
  };
  let [low, high] = [0, 256];
  while (high - low > 1) {
    const middle = (low + high) / 2;
    if (isAccurate(middle)) high = middle;
    else low = middle;
  }
  return high;
}

function bucklingLoad() {
  const { shape, indptr, indices, data } = poisson({ grid: [100] }).A;
  const A = CsrMatrix.fromCsr({
    shape,
    indptr,
    indices,
    data: data.map((a) => (10 * a) / (2 / 101) ** 2),
  });
  const z = toRows(createDeflation(A, eigenvectors({ count: 1, of: 'matrix' })).Z).flat();
  return dot(z, product(A, z)) / dot(z, z);
}

const handExample = (rows, b, method) =>
  stepsOf(solve(CsrMatrix.fromDense(rows), b, { ...ONE_LEVEL, method, preconditioner: 'none' }));

const BLOCKS =
  'Cell-centred Poisson problem with Dirichlet sides, b = 1, zero start, ‖r‖ ≤ 10⁻⁶‖b‖. Square blocks are extended by the overlap, corners included, solved exactly, and write back only their own cells. The notes name neither the method nor the side: GCR(30), preconditioned on the right, matches.';

const TABLE_5 = [
  [6, 5, 4, 6, 4, 4],
  [10, 8, 7, 11, 6, 6],
  [15, 9, 7, 14, 9, 6],
  [18, 12, 9, 16, 10, 8],
  [23, 13, 10, 17, 11, 9],
  [25, 16, 12, 17, 12, 10],
  [29, 17, 12, 18, 13, 10],
  [33, 19, 14, 18, 14, 11],
];

const table5 = (deflated) =>
  TABLE_5.map((figures, row) => ({
    label: `${row + 2} × ${row + 2} blocks`,
    paper: deflated ? figures.slice(3) : figures.slice(0, 3),
    ours: () => OVERLAPS.map((overlap) => blockGcr(row + 2, 5, { overlap, deflated })),
  }));

const columns = OVERLAPS.map((overlap) => `Overlap ${overlap}`);
const rilu = () => ilu({ relaxation: 0.95 });
const parabola = (x, y) => -32 * ((x / 300) * (1 - x / 300) + (y / 300) * (1 - y / 300));

/** The first three of the seven columns of Table 6. The others take too long. */
const firstThree = (run) => [1, 2, 3].map(run).concat(Array(4).fill(null));

function independentRilu(count) {
  const A = finiteVolumes(480, 480, () => 1, ['west', 'east', 'south', 'north']);
  const labels = boxLabels(480, 480, count, count);
  return gcrSteps(
    A,
    vector(A.size, () => 1),
    {
      M: plainSchwarz(A, groupsOf(labels), (block) => incomplete(block, 0.95)),
      operators: deflation(A, piecewise(labels)),
      tolerance: 1e-6,
      restart: 30,
    },
  );
}

/** Steps of x ← x + D⁻¹(b − Ax) until x is the solution (1, 2). */
function jacobiSteps() {
  const A = CsrMatrix.fromDense([
    [2, 0],
    [-2, 2],
  ]);
  const M = inverseOf(A, 'jacobi');
  const [x, step] = [new Float64Array(2), new Float64Array(2)];
  for (let steps = 0; steps < 10; steps++) {
    if (x[0] === 1 && x[1] === 2) return steps;
    M(subtract(Float64Array.of(2, 2), product(A, x)), step);
    x.set(x.map((value, i) => value + step[i]));
  }
  return 'NC';
}

export default {
  authors: 'Vuik',
  year: 2019,
  title: 'Iterative solution methods',
  method: 'Lecture notes on Krylov methods, incomplete factorisations and deflated Schwarz.',
  call: "solve(A, b, { method: 'gcr', preconditioner: schwarz({ blocks, overlap, type: 'restricted' }), variant: 'DEF1', deflation: subdomains(blocks) })",
  outcome:
    'The 36 counts of plain Schwarz are met exactly, and the 24 deflated ones to one step. The two tables of block RILU are not reproduced.',
  leftOut:
    'Tables 1 and 2, which are timings, and the chapter on eigenvalues but for one exercise. The library lacks BiCG, CGS, SYMMLQ and CG on the normal equations.',
  tables: [
    {
      caption: 'Table 4: overlap and block size',
      setup: `${BLOCKS} Iterations on 3 × 3 blocks.`,
      status: 'exact',
      fitted: 'the Krylov method and the side of the preconditioner',
      columns,
      accept: exactly,
      rows: [
        [5, 10, 8, 7],
        [10, 14, 9, 8],
        [20, 19, 13, 10],
        [40, 26, 18, 14],
      ].map(([side, ...paper]) => ({
        label: `${side} × ${side} cells per block`,
        paper,
        ours: () => OVERLAPS.map((overlap) => blockGcr(3, side, { overlap })),
      })),
    },
    {
      caption: 'Table 5: overlap and number of blocks',
      setup: 'As Table 4, with blocks of 5 × 5 cells.',
      status: 'exact',
      fitted: 'the Krylov method and the side of the preconditioner',
      columns,
      accept: exactly,
      rows: table5(false),
    },
    {
      caption: 'Table 5, with deflation',
      setup: 'The same with DEF1 and one constant vector per block, without overlap.',
      status: 'approximate',
      columns,
      guard: within(1),
      rows: table5(true),
    },
    {
      caption: 'Table 3: block RILU',
      setup:
        'GCR(30) on 300 × 300 cells with f = −32(x(1 − x) + y(1 − y)), one relaxed ILU per block, and the relaxation 0.95 that the notes recommend elsewhere.',
      status: 'not reproduced',
      reason:
        'The relaxation is not given, and the counts move by a quarter with it. Only their size agrees.',
      tier: 'slow',
      columns: ['4 blocks', '9 blocks', '16 blocks', '25 blocks'],
      guard: percent(25),
      rows: [
        {
          label: 'Iterations',
          paper: [341, 291, 439, 437],
          ours: () =>
            [2, 3, 4, 5].map((count) =>
              blockGcr(count, 300 / count, { local: rilu(), source: parabola }),
            ),
        },
      ],
    },
    {
      caption: 'Table 6: deflated block RILU',
      setup:
        'Deflated GCR(30) on 480 × 480 cells in p blocks, with a constant load and relaxation 0.95. Restarts make the counts sensitive to rounding.',
      status: 'not reproduced',
      reason: 'The load and the relaxation are not given.',
      tier: 'slow',
      columns: [1, 4, 9, 16, 25, 36, 64].map((count) => `p = ${count}`),
      agree: percent(15),
      rows: [
        {
          label: 'Iterations',
          paper: [485, 322, 352, 379, 317, 410, 318],
          independent: () => firstThree(independentRilu),
          recorded: [240, 329, 294, null, null, null, null],
          ours: () =>
            firstThree((count) => blockGcr(count, 480 / count, { local: rilu(), deflated: true })),
        },
      ],
    },
    {
      caption: 'Convergence of CG',
      setup:
        'Unpreconditioned CG. The Poisson problem has 30 × 30 unknowns and a random solution, since the notes give no b; its error is reduced by 10¹² in the A-norm. The beam is tridiag(−1, 2, −1)² of order 40 with b = e₁.',
      status: 'approximate',
      rows: [
        {
          label: 'Poisson: steps by the bound',
          paper: 280,
          accept: exactly,
          ours: () =>
            Math.ceil(Math.log(0.5e-12) / Math.log(rateOf(conditionEstimate(30, 'none')))),
        },
        { label: 'Poisson: steps taken', paper: 120, guard: percent(5), ours: stepsToReduceError },
        {
          label: 'Beam: rate of the bound',
          paper: 0.997,
          accept: within(5e-4),
          ours: () => rateOf(conditionOf(eigenvaluesOf(beam()))),
        },
        {
          label: 'Beam: steps to 10⁻¹⁰',
          ours: () =>
            stepsOf(
              solve(beam(), eye(40)[0], { ...ONE_LEVEL, preconditioner: 'none', tolerance: 1e-10 }),
            ),
        },
      ],
      claims: [
        {
          text: 'Rounding makes CG take more than 40 steps on the beam, but it converges within 200.',
          holds(ours) {
            const [steps] = ours('Beam: steps to 10⁻¹⁰');
            return steps > 40 && steps <= 200;
          },
        },
      ],
    },
    {
      caption: 'Equation 32: rates for a matrix of order 36',
      setup:
        'The discretisation is not given. Ours has 6 × 6 unknowns, unit couplings, and row sums of zero except 1 along the first grid line. ICCG(3) keeps three more diagonals, which is fill of level 2.',
      status: 'partly reproduced',
      fitted: 'the discretisation',
      reason: 'Our rate with more fill is 11% higher than printed.',
      rows: [
        {
          label: 'CG',
          paper: 0.84,
          guard: within(0.01),
          ours: () => rateOf(conditionOf(eigenvaluesOf(order36()))),
        },
        {
          label: 'ICCG(0)',
          paper: 0.53,
          guard: within(0.01),
          ours: () => rateOf(conditionOf(eigenvaluesOf(order36(), ic()))),
        },
        {
          label: 'ICCG(3)',
          paper: miss(0.23),
          ours: () => rateOf(conditionOf(eigenvaluesOf(order36(), ic({ level: 2 })))),
        },
      ],
      claims: [
        {
          text: 'More fill gives a better rate.',
          holds: (ours) => decreasing(['CG', 'ICCG(0)', 'ICCG(3)'].flatMap(ours)),
        },
      ],
    },
    {
      caption: 'Figures 8 and 9: growth of the condition number',
      setup: 'The exponent p of κ ∝ h⁻ᵖ between Poisson problems with h = 1/32 and 1/64.',
      status: 'approximate',
      guard: within(0.15),
      rows: [
        { label: 'IC(0)', paper: 2, ours: () => growth('ic0') },
        { label: 'Modified IC(0)', paper: 1, ours: () => growth(ic({ relaxation: 1 })) },
      ],
    },
    {
      caption: 'Exercises',
      setup:
        'Closed forms from the exercises. Pivots are the last on a grid of side 10, with diagonal 4.',
      status: 'exact',
      rows: [
        {
          label: 'Limit of the IC pivots in 1D, 2 + √3',
          paper: 2 + Math.sqrt(3),
          accept: within(1e-9),
          ours: () => lastPivot(leading(poisson({ grid: [10, 10] }).A, 10)),
        },
        {
          label: 'Limit of the IC pivots in 2D, 2 + √2',
          paper: 2 + Math.SQRT2,
          accept: within(1e-9),
          ours: () => lastPivot(poisson({ grid: [10, 10] }).A),
        },
        {
          label: 'Buckling load, which tends to EIπ²/L² = 24.674, on 100 points',
          independent: () => 10 * (101 * Math.sin(Math.PI / 202)) ** 2,
          agree: within(1e-6),
          ours: bucklingLoad,
        },
        {
          label: 'Jacobi steps on a lower triangular matrix of order 2',
          paper: 2,
          accept: exactly,
          ours: jacobiSteps,
        },
        {
          label: 'CG steps on diag(1, 1, 2)',
          paper: 2,
          accept: exactly,
          ours: () =>
            handExample(
              [
                [1, 0, 0],
                [0, 1, 0],
                [0, 0, 2],
              ],
              [2, 1, -1],
              'cg',
            ),
        },
        {
          label: 'GCR steps if b is an eigenvector',
          paper: 1,
          accept: exactly,
          ours: () =>
            handExample(
              [
                [2, -1],
                [-1, 2],
              ],
              [1, 1],
              'gcr',
            ),
        },
      ],
    },
  ],
} satisfies Paper;
