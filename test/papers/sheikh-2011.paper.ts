import { acousticWedge, helmholtz } from '../../src/gallery/index.js';
import { createComplexSolver, shiftedLaplacian } from '../../src/helmholtz/index.js';
import { gmres, interpolation } from '../../src/index.js';
import { increasing, miss, once } from './harness/definition.js';
import type { Paper, Table } from './harness/definition.js';
import { exactly, percent } from './harness/tolerances.js';
import { stepsOf } from './support.js';

/** Steps of full GMRES: on the left until M⁻¹P·r has fallen by 1e-7, on the right until r has. */
function steps({ A, b, mass, grid }, layout, isDeflated, side = 'left') {
  const solver = createComplexSolver(A, {
    variant: 'DEF1',
    method: gmres({ restart: Infinity, side }),
    preconditioner: shiftedLaplacian({ mass, shift: [1, 0.5] }),
    deflation: isDeflated ? interpolation({ grid, layout }) : 'none',
    coarse: 'direct',
    safeguards: false,
  });
  const [start] = side === 'left' ? solver.solve(b, { maxIterations: 0 }).history : [1];
  return stepsOf(solver.solve(b, { tolerance: 1e-7 * start }));
}

const onSquare = once((boundary, n, k, isDeflated, side?) =>
  steps(
    helmholtz({ cells: [n, n], wavenumber: k, boundary, symmetric: false }),
    boundary === 'dirichlet' ? 'vertex' : 'node',
    isDeflated,
    side,
  ),
);

const WAVENUMBERS = [10, 20, 30, 40, 50, 100];

// For each n, the counts with deflation and then those without.
// prettier-ignore
const PRINTED = {
  dirichlet: {
    18:  [[5, 12, miss(26), miss(30), 25, 5], [9, 18, 31, 35, 28, 5]],
    36:  [[4, 7, 14, 34, 53, 60],             [10, 17, 30, 50, 73, 66]],
    50:  [[3, 6, 11, 23, 36, 'singular'],     [10, 17, 30, 48, 66, 'singular']],
    64:  [[3, 6, 10, 17, 24, 221],            [10, 17, 30, 47, 63, 252]],
    80:  [[3, 5, 7, 13, 20, 251],             [10, 17, 30, 46, 62, 229]],
    160: [[3, 4, 5, 8, 9, 65],                [10, 17, 30, 45, 62, 194]],
    320: [[2, 3, 4, 5, 6, 24],                [10, 17, 30, 45, 61, 193]],
  },
  sommerfeld: {
    18:  [[6, 12, 27, 40, 29, 5],  [10, 17, 36, 49, 30, 5]],
    36:  [[4, 7, 12, 21, 39, 66],  [10, 17, 28, 41, 63, 67]],
    50:  [[4, 6, 10, 15, 23, 396], [10, 17, 28, 38, 48, 419]],
    64:  [[4, 6, 8, 12, 18, 173],  [10, 17, 28, 36, 45, 163]],
    80:  [[4, 5, 7, 10, 14, 156],  [10, 17, 27, 35, 44, 116]],
    160: [[3, 4, 5, 6, 8, 25],     [10, 17, 27, 35, 43, 82]],
    320: [[3, 4, 4, 5, 5, 10],     [10, 17, 27, 35, 42, 80]],
  },
};

/** The cells that take hundreds of steps, and most of the finest grid, cost too much. */
const isRun = (boundary, n, k) =>
  n === 320 ? boundary === 'sommerfeld' && k === 50 : k < 100 || n < 50 || n > 80;

const squareTable = (boundary, isDeflated) => ({
  fitted: 'the stopping rule',
  columns: WAVENUMBERS.map((k) => `k = ${k}`),
  ...(!isDeflated && { accept: exactly }),
  rows: Object.entries(PRINTED[boundary]).map(([cells, printed]) => {
    const n = Number(cells);
    const run = (k) => (isRun(boundary, n, k) ? onSquare(boundary, n, k, isDeflated) : null);
    return {
      label: `n = ${n}`,
      tier: n <= 50 ? ('quick' as const) : ('slow' as const),
      paper: printed[isDeflated ? 0 : 1],
      guard: WAVENUMBERS.map((k) => percent(k / n > 0.625 ? 20 : 5, 1)),
      ...(WAVENUMBERS.some((k) => isRun(boundary, n, k)) && { ours: () => WAVENUMBERS.map(run) }),
    };
  }),
});

const FREQUENCIES = [10, 20, 30, 40, 50];
// prettier-ignore
const WEDGE = [
  [[74, 124],  [7, 20, 79, 267, 490], [33, 60, 95, 156, 292]],
  [[148, 248], [5, 9, 17, 42, 105],   [33, 57, 83, 112, 144]],
  [[232, 386], [5, 7, 10, 25, 18],    [33, 57, 81, 108, 129]],
  [[300, 500], [4, 6, 8, 12, 18],     [33, 57, 81, 105, 129]],
  [[374, 624], [4, 5, 7, 9, 13],      [33, 57, 80, 104, 128]],
];

const wedgeTable = (isDeflated): Omit<Table, 'caption' | 'setup' | 'status'> => ({
  fitted: 'the stopping rule',
  tier: 'slow',
  columns: FREQUENCIES.map((frequency) => `${frequency} Hz`),
  ...(!isDeflated && { accept: exactly }),
  rows: WEDGE.map(([cells, ...printed], row) => {
    const run = (frequency) =>
      frequency > 30
        ? null
        : steps(acousticWedge({ cells, frequency, symmetric: false }), 'node', isDeflated);
    return {
      label: cells.join(' × '),
      paper: printed[isDeflated ? 0 : 1],
      ...(row < 2 && { ours: () => FREQUENCIES.map(run) }),
    };
  }),
});

export default {
  authors: 'Sheikh, Lahaye and Vuik',
  year: 2011,
  title:
    'A scalable Helmholtz solver combining the shifted Laplace preconditioner with multigrid deflation',
  method: 'The shifted Laplacian with deflation of a coarse grid, for waves.',
  call: "solveComplex(A, b, { variant: 'DEF1', preconditioner: shiftedLaplacian({ mass }), deflation: interpolation({ grid }) })",
  outcome:
    'With another stopping rule than the stated one, every undeflated count that we ran is met exactly, and all but two deflated ones are accepted. The stated rule moves a few counts by up to three steps. The counts do grow with k, against what the paper claims.',
  leftOut: 'Most cells of the finest grids and of the highest wavenumbers, which take too long.',
  tables: [
    {
      ...squareTable('dirichlet', false),
      caption: 'Table 1: Dirichlet boundary, without deflation',
      setup:
        'Unit square, h = 1/n, a central point source, and exact solves with the Laplacian shifted by (1, 0.5). Full GMRES from zero is preconditioned on the left, and stops once the preconditioned residual has fallen by 1e-7. Equation 5.1 of the paper states a rule on the true residual, which the last table tries.',
      status: 'exact',
    },
    {
      ...squareTable('dirichlet', true),
      caption: 'Table 1: Dirichlet boundary, with deflation',
      setup: 'The same with bilinear Z from the grid 2h, and exact solves with E.',
      status: 'partly reproduced',
      reason: 'The two misses have under four points per wavelength.',
    },
    {
      ...squareTable('sommerfeld', false),
      caption: 'Table 2: Sommerfeld boundary, without deflation',
      setup:
        'As Table 1. Ghost points are eliminated by central differences, and the rows are not symmetrised.',
      status: 'exact',
    },
    {
      ...squareTable('sommerfeld', true),
      caption: 'Table 2: Sommerfeld boundary, with deflation',
      setup: 'The same, with the boundary nodes in Z.',
      status: 'approximate',
      reason: "The paper's own figures, like ours, contradict its claim below.",
      claims: [
        {
          text: 'At a fixed kh = 0.625, the deflated counts do not grow with k.',
          tier: 'slow',
          missed: true,
          holds: (ours) => !increasing([ours('n = 64')[3], ours('n = 80')[4], ours('n = 160')[5]]),
        },
      ],
    },
    {
      ...wedgeTable(false),
      caption: 'Table 3: the wedge, without deflation',
      setup:
        'The paper gives the wedge only as a picture, so this is the customary one of `acousticWedge`, set up as for Table 2.',
      status: 'exact',
    },
    {
      ...wedgeTable(true),
      caption: 'Table 3: the wedge, with deflation',
      setup: 'The same.',
      status: 'approximate',
    },
    {
      caption: 'Tables 1 and 2, with the stated stopping rule',
      setup:
        'Some of the same cells with GMRES preconditioned on the right, until ‖b − Ax‖ ≤ 1e-7·‖b‖.',
      status: 'approximate',
      tier: 'slow',
      columns: ['With deflation', 'Without'],
      rows: ['dirichlet', 'sommerfeld'].flatMap((boundary) =>
        [
          [36, 20],
          [50, 30],
          [64, 40],
          [80, 50],
        ].map(([n, k]) => ({
          label: `${boundary === 'dirichlet' ? 'Dirichlet' : 'Sommerfeld'}, n = ${n}, k = ${k}`,
          paper: PRINTED[boundary][n].map((counts) => counts[WAVENUMBERS.indexOf(k)]),
          ours: () =>
            [true, false].map((isDeflated) => onSquare(boundary, n, k, isDeflated, 'right')),
        })),
      ),
    },
  ],
} satisfies Paper;
