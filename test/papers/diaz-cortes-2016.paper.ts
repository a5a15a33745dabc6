import { createSolver, pod, solve, vectors } from '../../src/index.js';
import { relativeError } from '../support/reference.js';
import { spe10 } from '../support/spe10.js';
import {
  conditionNumbers,
  diccg,
  directSnapshots,
  fiveSpot,
  iccg,
} from './diaz-cortes-2016-runs.js';
import { secondLayer, snapshotsOf, square, withSnapshots } from './diaz-cortes-2016-runs.js';
import { decreasing, increasing, miss, once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { between, percent, within } from './harness/tolerances.js';
import { column, range, stepsOf } from './support.js';

const AT_ONCE = between(0, 1);
const SIDES = [32, 64, 128];
const SIGMAS = [1e-1, 1e-3, 1e-5, 1e-7];
const SIGMA_COLUMNS = SIGMAS.map((sigma) => `σ₂ = ${sigma.toExponential()}`);
const CONDITIONS = ['κ(A)', 'κ(M⁻¹A)', 'Effective κ(M⁻¹PA)'];
const ROOT = 'the tolerance of ICCG, which is the square root of the stated one';

/** The rows of ICCG, run to the square root of the tolerance, and of DICCG, run to the tolerance. */
const iterationRows = (configuration, problems, tolerance, plain, deflated) => [
  {
    label: `Configuration ${configuration}, ICCG`,
    ...plain,
    ours: () => problems().map((problem) => stepsOf(iccg(problem, Math.sqrt(tolerance)))),
  },
  {
    label: `Configuration ${configuration}, DICCG`,
    ...deflated,
    ours: () => problems().map((problem) => withSnapshots(problem, tolerance)),
  },
];
const uniform = (configuration) => () => SIDES.map((side) => square(configuration, side, 1));
const layered = (configuration, sigmas) => () =>
  sigmas.map((sigma) => square(configuration, 64, sigma));

const conditions = once((sigma) => conditionNumbers(square(1, 32, sigma)));
const conditionRows = (printed, numbers, guards = []) =>
  CONDITIONS.map((label, at) => ({
    label,
    paper: printed[at],
    guard: guards[at],
    ours: () => numbers(at),
  }));
const FALLING = {
  text: 'Preconditioning lowers the condition number, and deflation lowers it further.',
  holds: (ours) => ours('κ(A)').every((_, at) => decreasing(column(ours, CONDITIONS, at))),
};

const errorOf = (problem, { x }) =>
  relativeError(x, solve(problem.A, problem.b, { preconditioner: 'direct' }).x);

// The tolerances of the snapshots and of the solver in Table 7.
const CASES = [
  [1e-12, 1e-12],
  [1e-14, 1e-12],
  [1e-14, 1e-13],
];
const perCase = (run) => () => CASES.map((tolerances) => run(square(1, 64, 1e-5), ...tolerances));

const fiveSnapshots = once((sigma) => {
  const problem = square(2, 64, sigma);
  return snapshotsOf({ ...problem, loads: [...problem.loads, problem.b] }, 1e-11);
});
const withFive = (spaceOf) => () =>
  SIGMAS.map((sigma) => stepsOf(diccg(square(2, 64, sigma), spaceOf(fiveSnapshots(sigma)), 1e-11)));

function rankWithExactFifth(sigma) {
  const four = fiveSnapshots(sigma).slice(0, 4);
  const fifth = four[0].map((_, i) => four.reduce((sum, z) => sum + z[i], 0) / 3);
  return diccg(square(2, 64, sigma), pod([...four, fifth]), 1e-11).setup.rank;
}

const GRIDS = [
  [16, 56],
  [30, 110],
  [46, 166],
  [60, 220],
];
const onGrids = (run) => () => GRIDS.map((grid) => run(secondLayer(...grid)));
const TABLE_11 = [
  [1e-1, [33, 72, 125, 158]],
  [1e-3, [18, 38, 123, 151]],
  [1e-5, [11, 21, 27, 55]],
  [1e-7, [1, 1, 1, 1]],
];
const withSnapshotsTo = (tolerance) => `DICCG, snapshots to ${tolerance.toExponential()}`;
const coarsestConditions = once(() => conditionNumbers(secondLayer(16, 56)));
const wholeModel = once(() => fiveSpot(spe10(0, 85)));

export default {
  authors: 'Diaz Cortes, Vuik and Jansen',
  year: 2016,
  title: 'Physics-based pre-conditioners for large-scale subsurface flow simulation',
  method: 'Deflation of snapshots: solutions of the same reservoir for other well pressures.',
  call: "solve(A, b, { variant: 'DEF1', preconditioner: 'ic0', deflation: vectors(snapshots), stop: 'preconditioned' })",
  outcome:
    'Its main result holds: accurate snapshots solve the system at once, on all of SPE10 too. The counts of ICCG come near only with a fitted tolerance, and the condition numbers are missed.',
  leftOut: 'Its plots of residuals and pressures.',
  tables: [
    {
      caption: 'Table 1: condition numbers',
      status: 'ordering only',
      reason: 'The size of the domain and of the wells is not given.',
      setup:
        'Configuration 1, which has four wells and two open edges, on 32 × 32 uniform cells. Wells have radius 0.1 in unit cells. The figures come from the Ritz values of CG.',
      rows: conditionRows(
        [931.6, 37.9, 22.9],
        (at) => conditions(1)[at],
        [20, 2, 20].map((share) => percent(share)),
      ),
      claims: [FALLING],
    },
    {
      caption: 'Tables 2 and 3: uniform medium',
      status: 'partly reproduced',
      fitted: ROOT,
      reason:
        'Even so, ICCG takes 12 to 16% more steps than printed in four cells. The stated tolerance takes about twice as many.',
      setup:
        'Iterations until ‖M⁻¹r‖ ≤ 1e-8·‖M⁻¹b‖. Configuration 2 is a closed five-spot. The paper counts the coarse solve as an iteration and we do not, so its 1 is our 0.',
      columns: SIDES.map((side) => `${side} × ${side}`),
      rows: [
        ...iterationRows(
          1,
          uniform(1),
          1e-8,
          { paper: [miss(22), 41, 77], guard: within(3) },
          { paper: [1, 1, 1], guard: AT_ONCE },
        ),
        ...iterationRows(
          2,
          uniform(2),
          1e-8,
          { paper: [26, 45, 77].map(miss), guard: percent(16) },
          { paper: [1, 1, 1], guard: AT_ONCE },
        ),
      ],
    },
    {
      caption: 'Table 4: condition numbers of eight layers',
      status: 'not reproduced',
      reason:
        "Two rows grow as printed but are 12% or more away. Our effective κ levels off near 62, where the paper's keeps growing. Its effective κ for σ₂ = 1e-5 exceeds its κ(M⁻¹A), which theory forbids.",
      setup: 'As Table 1, with layers of permeability 1 and σ₂ in turn.',
      tier: 'slow',
      columns: SIGMA_COLUMNS,
      rows: conditionRows(
        [
          [2.6e3, 2.4e5, 2.4e7, 2.4e9],
          [206.7, 8.3e3, 8.3e5, 8.3e7],
          [83.27, 6e3, 1e6, 6e7],
        ],
        (at) => SIGMAS.map((sigma) => conditions(sigma)[at]),
      ),
      claims: [
        FALLING,
        {
          text: 'From σ₂ = 1e-3 on, κ(A) and κ(M⁻¹A) grow as 1/σ₂, to 10%.',
          holds: (ours) =>
            CONDITIONS.slice(0, 2).every((label) =>
              [1, 2].every((at) => Math.abs(ours(label)[at + 1] / ours(label)[at] - 100) < 10),
            ),
        },
        {
          text: 'The effective κ grows with the contrast too, by more than tenfold.',
          missed: true,
          holds: (ours) => ours(CONDITIONS[2])[3] > 10 * ours(CONDITIONS[2])[0],
        },
      ],
    },
    {
      caption: 'Tables 5 and 8: eight layers',
      status: 'partly reproduced',
      fitted: ROOT,
      reason: 'One count of ICCG is 13% higher than printed.',
      setup: 'As Tables 2 and 3 on 64 × 64 cells in those layers, to 1e-11.',
      columns: SIGMA_COLUMNS.slice(0, 2),
      rows: [
        ...iterationRows(
          1,
          layered(1, [1e-1, 1e-3]),
          1e-11,
          { paper: [75, 110], guard: within(3) },
          { paper: [1, 1], guard: AT_ONCE },
        ),
        ...iterationRows(
          2,
          layered(2, [1e-1, 1e-3]),
          1e-11,
          { paper: [miss(90), 131], guard: percent(16) },
          { paper: [1, 1], guard: AT_ONCE },
        ),
      ],
    },
    {
      caption: 'Tables 5 and 8: the two highest contrasts',
      status: 'not reproduced',
      fitted: ROOT,
      reason:
        'The paper reports that most of these runs stop early at a wrong answer. Where such a run stops depends on rounding and on every detail of the set-up.',
      setup: 'The same.',
      tier: 'page',
      columns: SIGMA_COLUMNS.slice(2),
      rows: [
        ...iterationRows(
          1,
          layered(1, [1e-5, 1e-7]),
          1e-11,
          { paper: [22, 22] },
          { paper: [10, 4] },
        ),
        ...iterationRows(
          2,
          layered(2, [1e-5, 1e-7]),
          1e-11,
          { paper: [65, 64] },
          { paper: [1, 1] },
        ),
      ],
    },
    {
      caption: 'Table 6: the tolerance that an error needs',
      status: 'not reproduced',
      reason: 'The table is e/κ with the κ of Table 4, and inherits its misses.',
      setup:
        'The tolerance that bounds the relative error by e. The text has e = 1e-7, but the printed figures are those of 1e-6, which is used here.',
      tier: 'slow',
      columns: SIGMA_COLUMNS,
      rows: [
        ['ICCG', [5e-9, 1e-10, 1e-12, 1e-14]],
        ['DICCG', [1e-8, 2e-10, 1e-12, 2e-14]],
      ].map(([label, paper], at) => ({
        label,
        paper,
        ours: () => SIGMAS.map((sigma) => 1e-6 / conditions(sigma)[at + 1]),
      })),
      claims: [
        {
          text: 'Run to our tolerance, ICCG converges with an error below e.',
          holds: (ours) =>
            SIGMAS.every((sigma, at) => {
              const result = iccg(square(1, 32, sigma), ours('ICCG')[at]);
              return result.converged && errorOf(square(1, 32, sigma), result) < 1e-6;
            }),
        },
      ],
    },
    {
      caption: 'Table 7: the accuracy of the snapshots',
      status: 'not reproduced',
      reason:
        'These tolerances are at the limit of double precision for this matrix. Whether DICCG ends at once then depends on rounding, and more accurate snapshots do not help it.',
      setup: 'Configuration 1 on 64 × 64 cells with σ₂ = 1e-5, to the stated tolerances.',
      tier: 'page',
      columns: CASES.map(([snapshots, solver]) => `Snapshots to ${snapshots}, solver to ${solver}`),
      rows: [
        {
          label: 'ICCG',
          paper: [55, 55, 94],
          ours: perCase((problem, _, tolerance) => stepsOf(iccg(problem, tolerance))),
        },
        {
          label: 'DICCG',
          paper: [11, 1, 2],
          ours: perCase((problem, accuracy, tolerance) =>
            withSnapshots(problem, tolerance, accuracy),
          ),
        },
        {
          label: 'DICCG, snapshots by a direct solver',
          paper: [1, 1, 2],
          ours: perCase((problem, _, tolerance) =>
            stepsOf(diccg(problem, vectors(directSnapshots(problem)), tolerance)),
          ),
        },
      ],
      claims: [
        {
          missed: true,
          text: 'With snapshots to 1e-14, or from a direct solver, DICCG reaches 1e-12 in at most one iteration.',
          holds: (ours) =>
            column(ours, ['DICCG', 'DICCG, snapshots by a direct solver'], 1).every(
              (steps) => steps <= 1,
            ),
        },
      ],
    },
    {
      caption: 'Table 8: a dependent fifth snapshot',
      status: 'not reproduced',
      reason:
        'The paper reaches its limit of 500 iterations because E is singular. The library drops a column on which E is singular to rounding, and so converges, though not always at once.',
      setup:
        'Configuration 2 with its own solution as a fifth snapshot, which is a third of the sum of the other four.',
      tier: 'slow',
      columns: SIGMA_COLUMNS,
      rows: [
        {
          label: 'Iterations with all five',
          paper: [1, 'NC', 'NC', 'NC'],
          ours: withFive(vectors),
        },
        {
          label: 'Iterations with four POD vectors of them',
          ours: withFive((five) => pod(five, { count: 4 })),
        },
        {
          label: 'Rank that `pod` finds, with the sum itself as the fifth',
          ours: () => SIGMAS.map(rankWithExactFifth),
        },
      ],
      claims: [
        {
          text: 'Up to σ₂ = 1e-3, four POD vectors end the solve in at most one iteration.',
          holds: (ours) =>
            ours('Iterations with four POD vectors of them')
              .slice(0, 2)
              .every((steps) => steps <= 1),
        },
        {
          text: 'The rank is found to be 4.',
          holds: (ours) =>
            ours('Rank that `pod` finds, with the sum itself as the fifth').every(
              (rank) => rank === 4,
            ),
        },
      ],
    },
    {
      caption: 'Table 10: condition numbers of SPE10',
      status: 'not reproduced',
      reason:
        'The sizes and the order agree, but no figure does. The wells and the size of the domain are not given.',
      tier: 'data',
      setup:
        'Configuration 2 on the second layer, with 16 × 56 cells that each take the permeability at their centre.',
      rows: conditionRows([2.2e6, 377, 82.7], (at) => coarsestConditions()[at]),
      claims: [FALLING],
    },
    {
      caption: 'Tables 9 and 11: second layer of SPE10',
      status: 'ordering only',
      reason: 'At the stated tolerance ICCG takes more steps than printed, as in Tables 2 and 3.',
      tier: 'data',
      setup:
        'Configuration 2 on four such grids, to the stated 1e-7, with snapshots of varying accuracy.',
      columns: GRIDS.map((grid) => grid.join(' × ')),
      rows: [
        {
          label: 'Permeability contrast',
          paper: [1.04e7, 2.52e7, 2.6e7, 2.8e7],
          guard: [null, null, null, percent(2)],
          ours: onGrids(
            ({ permeability }) => Math.max(...permeability) / Math.min(...permeability),
          ),
        },
        {
          label: 'ICCG',
          paper: [34, 73, 126, 159],
          ours: onGrids((problem) => stepsOf(iccg(problem, 1e-7))),
        },
        ...TABLE_11.map(([accuracy, paper]) => ({
          label: withSnapshotsTo(accuracy),
          paper,
          guard: accuracy === 1e-7 ? [null, null, null, AT_ONCE] : null,
          ours: onGrids((problem) => withSnapshots(problem, 1e-7, accuracy)),
        })),
      ],
      claims: [
        {
          text: 'On every grid, more accurate snapshots take fewer iterations.',
          holds: (ours) =>
            range(4).every((at) =>
              decreasing(
                column(
                  ours,
                  TABLE_11.map(([accuracy]) => withSnapshotsTo(accuracy)),
                  at,
                ),
              ),
            ),
        },
        {
          text: 'ICCG takes more iterations on finer grids.',
          holds: (ours) => increasing(ours('ICCG')),
        },
      ],
    },
    {
      caption: 'Table 12: the whole of SPE10',
      status: 'partly reproduced',
      reason: 'At the stated tolerance ICCG takes twice the printed count, as in Tables 2 and 3.',
      tier: 'data',
      setup:
        'Configuration 2 on 60 × 220 × 85 cells, to 1e-11, with wells through all layers. The snapshots come from the default solver.',
      rows: [
        {
          label: 'ICCG',
          tier: 'page',
          paper: miss(1029),
          ours: () => stepsOf(iccg(wholeModel(), 1e-11)),
        },
        {
          label: 'DICCG',
          paper: 1,
          guard: AT_ONCE,
          ours() {
            const solver = createSolver(wholeModel().A, { stop: 'residual', tolerance: 1e-13 });
            const snapshots = wholeModel().loads.map((load) => solver.solve(load).x);
            return stepsOf(diccg(wholeModel(), vectors(snapshots), 1e-11));
          },
        },
      ],
    },
  ],
} satisfies Paper;
