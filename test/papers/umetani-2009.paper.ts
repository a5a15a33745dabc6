import { acousticWedge, helmholtz } from '../../src/gallery/index.js';
import { gridCoarsening, shiftedLaplacian, solveComplex } from '../../src/helmholtz/index.js';
import { idr, multigrid } from '../../src/index.js';
import { norm, randomVector } from '../support/reference.js';
import { decreasing, miss } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { percent, within } from './harness/tolerances.js';
import { inverseOf, stepsOf } from './support.js';

const CYCLES = {
  'Jacobi, de Zeeuw': ['de-zeeuw', { smoother: 'jacobi', damping: 0.5, sweeps: [1, 1] }],
  'ILU, de Zeeuw': ['de-zeeuw', { smoother: 'ilu0', damping: 1, sweeps: [0, 1] }],
  'ILU, AMG': ['ruge-stuben', { smoother: 'ilu0', damping: 1, sweeps: [0, 1] }],
};

function cycleOn(grid, name) {
  const [interpolation, smoothing] = CYCLES[name];
  const coarsening = gridCoarsening({ grid, interpolation });
  return multigrid({ coarsening, ...smoothing, coarsestSize: 100 });
}

const square = (n, settings = {}) =>
  helmholtz({
    cells: [n, n],
    wavenumber: 0.625 * n,
    order: 4,
    boundary: 'engquist-majda',
    source: [1 / 2, 1 / 32],
    ...settings,
  });

function steps({ A, b, mass, grid }, name, beta, method = 'bicgstab') {
  return stepsOf(
    solveComplex(A, b, {
      method,
      preconditioner: shiftedLaplacian({ mass, shift: [1, beta], inverse: cycleOn(grid, name) }),
      deflation: 'none',
      tolerance: 1e-6,
      safeguards: false,
    }),
  );
}

/** The mean reduction of the error by cycles 21 to 40 on the shifted matrix. */
function cycleFactor(n, name, beta) {
  const { A, grid } = square(n, { damping: beta });
  const M = inverseOf(A, cycleOn(grid, name));
  const [error, step] = [1, 2].map((seed) => randomVector(2 * A.shape[0], seed));
  const norms = Array.from(Array(40), () => {
    M(A.multiply(error), step);
    for (let i = 0; i < error.length; i++) error[i] -= step[i];
    return norm(error);
  });
  return (norms[39] / norms[19]) ** (1 / 20);
}

const labelOf = (name, beta) => `${name}, β₂ = ${beta}`;
const METHODS = Object.keys(CYCLES).flatMap((name) => [0.4, 0.5].map((beta) => [name, beta]));
const COLUMNS = [64, 128, 256, 512].map((n) => `h = 1/${n}`);

/** A row for each of the six methods, run on the two coarser grids. */
const methodRows = (printed, run, guardOf) =>
  METHODS.map(([name, beta], row) => ({
    label: labelOf(name, beta),
    paper: printed[row],
    guard: guardOf(name, beta),
    ours: () => [run(64, name, beta), run(128, name, beta), null, null],
  }));
const onBothGrids = (holds) => [0, 1].every(holds);

// prettier-ignore
const PRINTED = {
  factors: [
    [0.66, 0.87, 0.9, 0.91],  [0.65, 0.65, 0.65, 0.65],
    [miss(0.39), miss(0.44), 0.6, 0.77],  [0.27, 0.27, 0.3, 0.33],
    [miss(0.38), miss(0.46), 0.56, 0.68], [0.27, 0.27, 0.3, 0.34],
  ],
  secondOrder: [
    [39, 75, 139, 266], [36, 69, 125, 236],
    [17, 28, 48, 94],   [19, 32, 52, 98],
    [26, 43, 88, 218],  [27, 42, 83, 162],
  ],
  fourthOrder: [
    [35, 70, 122, 215], [32, 62, 110, 201],
    [16, 26, 46, 85],   [20, 30, 51, 96],
    [16, 26, 45, 84],   [19, 30, 52, 95],
  ],
  products: [
    [170, 145, 149], [192, 177, 174], [168, 145, 149], [190, 176, 172],
    [136, 122, 129], [168, 149, 154], [134, 125, 127], [166, 143, 149],
  ],
  refinement: [
    [2, 0.4, [32, 20, 17, 18]], [2, 0.5, [31, 20, 21, 21]],
    [4, 0.4, [22, 17, 17, 17]], [4, 0.5, [27, 20, 19, 19]],
  ],
  wedge: [[0.4, [31, 26, 21, 16]], [0.5, [38, 31, 27, 19]]],
};

function products(name, beta, layer) {
  const problem = square(128, { layer });
  const byIdr = [2, 4].map((s) => steps(problem, name, beta, idr({ s })));
  return [2 * steps(problem, name, beta), ...byIdr];
}

export default {
  authors: 'Umetani, MacLachlan and Oosterlee',
  year: 2009,
  title:
    'A multigrid-based shifted-Laplacian preconditioner for a fourth-order Helmholtz discretization',
  method:
    'A multigrid cycle on the shifted Laplacian, for a fourth-order stencil, with BiCGSTAB and IDR(s).',
  call: 'solveComplex(A, b, { preconditioner: shiftedLaplacian({ mass, inverse: multigrid({ coarsening: gridCoarsening({ grid }) }) }) })',
  outcome:
    'Most convergence factors are met, but our counts are up to a quarter lower than printed. Its finding that algebraic weights are worse at second order does not appear.',
  leftOut:
    'The two finest grids, which take too long, and the Sigsbee model, whose data we do not have.',
  tables: [
    {
      caption: 'Table 4.3: BiCGSTAB steps, fourth order',
      setup:
        'Unit square, kh = 0.625, second-order absorbing sides, and a reduction of the residual by 1e-6. One cycle on the shifted matrix preconditions: V(1,1) with Jacobi, ω = 0.5, or V(0,1) with ILU(0). The start is zero. One that is uniform on [0, 1) makes the first residual so large that the counts are 15 to 40% below the published ones.',
      status: 'ordering only',
      fitted: 'the zero start, where the paper has a random one',
      reason:
        'The paper does not give its boundary stencils, its coarsest grid or the size of its start.',
      tier: 'slow',
      columns: COLUMNS,
      rows: methodRows(
        PRINTED.fourthOrder,
        (n, name, beta) => steps(square(n), name, beta),
        (name, beta) => (beta === 0.5 || name === 'ILU, AMG' ? percent(25) : null),
      ),
      claims: [
        {
          text: 'ILU smoothing beats Jacobi.',
          holds: (ours) =>
            onBothGrids(
              (at) => ours('ILU, de Zeeuw, β₂ = 0.5')[at] < ours('Jacobi, de Zeeuw, β₂ = 0.5')[at],
            ),
        },
        {
          text: 'The counts grow about linearly with k: doubling it multiplies them by 1.4 to 2.2.',
          holds: (ours) =>
            Object.keys(CYCLES).every((name) => {
              const [low, high] = ours(`${name}, β₂ = 0.5`);
              return high >= 1.4 * low && high <= 2.2 * low;
            }),
        },
      ],
    },
    {
      caption: 'Table 4.2: BiCGSTAB steps, second order',
      setup: 'The same with the five-point stencil.',
      status: 'ordering only',
      fitted: 'the zero start',
      reason:
        "The two rows with algebraic (AMG) weights are far below the printed ones, so the paper's finding against those weights does not appear.",
      tier: 'slow',
      columns: COLUMNS,
      rows: methodRows(
        PRINTED.secondOrder,
        (n, name, beta) => steps(square(n, { order: 2 }), name, beta),
        (name) => (name === 'ILU, AMG' ? null : percent(25)),
      ),
      claims: [
        {
          text: 'ILU smoothing beats Jacobi.',
          holds: (ours) =>
            onBothGrids(
              (at) => ours('ILU, de Zeeuw, β₂ = 0.5')[at] < ours('Jacobi, de Zeeuw, β₂ = 0.5')[at],
            ),
        },
        {
          text: "Algebraic weights take over 1.2 times the steps of de Zeeuw's.",
          missed: true,
          holds: (ours) =>
            onBothGrids(
              (at) => ours('ILU, AMG, β₂ = 0.5')[at] > 1.2 * ours('ILU, de Zeeuw, β₂ = 0.5')[at],
            ),
        },
      ],
    },
    {
      caption: 'Table 4.1: convergence factors of the cycles',
      setup: 'On the shifted fourth-order matrix, over cycles 21 to 40.',
      status: 'partly reproduced',
      reason:
        'With ILU at β₂ = 0.4, our factors are about 0.1 below the published ones, which were taken after 300 cycles.',
      tier: 'slow',
      columns: COLUMNS,
      rows: methodRows(PRINTED.factors, cycleFactor, (name, beta) => [
        beta === 0.5 || name.startsWith('Jacobi') ? within(0.1) : null,
        null,
        null,
        null,
      ]),
    },
    {
      caption: 'Table 4.4: products with A, on a coarser grid',
      setup:
        'Fourth order, without and with an absorbing layer of n/4 cells. A step of BiCGSTAB takes two products.',
      status: 'ordering only',
      reason: 'The paper has h = 1/512 and ours is 1/128, so the figures cannot agree.',
      tier: 'page',
      columns: ['BiCGSTAB', 'IDR(2)', 'IDR(4)'],
      rows: [0, 32].flatMap((layer, half) =>
        METHODS.slice(2).map(([name, beta], row) => ({
          label: `${labelOf(name, beta)}${layer ? ', layer' : ''}`,
          ...(half === 0 && row === 2 && { tier: 'slow' as const }),
          paper: PRINTED.products[4 * half + row],
          ours: () => products(name, beta, layer),
        })),
      ),
      claims: [
        {
          text: 'With ILU, AMG and β₂ = 0.4, IDR(s) gains little on BiCGSTAB: it takes fewer products, but over three quarters as many.',
          tier: 'slow',
          holds(ours) {
            const [bicgstab, ...others] = ours('ILU, AMG, β₂ = 0.4');
            return others.every((count) => count < bicgstab && count > 0.75 * bicgstab);
          },
        },
      ],
    },
    {
      caption: 'Table 4.5: refining the grid at k = 40',
      setup: 'BiCGSTAB steps with ILU and algebraic weights, and an absorbing layer of n/4 cells.',
      status: 'ordering only',
      fitted: 'the zero start',
      tier: 'slow',
      columns: [32, 64, 128, 256].map((n) => `n = ${n}`),
      rows: PRINTED.refinement.map(([order, beta, paper]) => ({
        label: `Order ${order}, β₂ = ${beta}`,
        paper,
        guard: order === 4 && beta === 0.4 ? [null, percent(25), percent(25), null] : null,
        ours: () => [
          ...[32, 64, 128].map((n) =>
            steps(square(n, { order, wavenumber: 40, layer: n / 4 }), 'ILU, AMG', beta),
          ),
          null,
        ],
      })),
      claims: [
        {
          text: 'Once the waves are resolved, a finer grid costs at most one more step.',
          holds: (ours) =>
            PRINTED.refinement
              .map(([order, beta]) => ours(`Order ${order}, β₂ = ${beta}`))
              .every((counts) => counts[2] <= counts[1] + 1),
        },
      ],
    },
    {
      caption: 'Table 4.6: damping in the wedge, on a stand-in',
      setup:
        'The paper does not give the shape of its wedge. Of its four grids, the figures here are those for 128 points. The stand-in is `acousticWedge` with 72 × 120 cells at 18 Hz, at fourth order, with ILU and algebraic weights.',
      status: 'ordering only',
      tier: 'slow',
      reason: 'With β₂ = 0.5, the first 1% of damping saves nothing on our wedge.',
      columns: ['α = 0', 'α = 1%', 'α = 2.5%', 'α = 5%'],
      rows: PRINTED.wedge.map(([beta, paper]) => ({
        label: `β₂ = ${beta}`,
        paper,
        ours: () =>
          [0, 0.01, 0.025, 0.05].map((damping) => {
            const wedge = acousticWedge({ cells: [72, 120], frequency: 18, order: 4, damping });
            return steps(wedge, 'ILU, AMG', beta - damping);
          }),
      })),
      claims: [
        {
          text: 'With β₂ = 0.4, each step up in damping takes fewer iterations.',
          holds: (ours) => decreasing(ours('β₂ = 0.4')),
        },
        {
          text: 'So it does with β₂ = 0.5.',
          tier: 'page',
          missed: true,
          holds: (ours) => decreasing(ours('β₂ = 0.5')),
        },
      ],
    },
  ],
} satisfies Paper;
