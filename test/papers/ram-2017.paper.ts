import { groundwater, poisson } from '../../src/gallery/index.js';
import {
  createDeflation,
  groundwaterRule,
  ilu,
  schwarz,
  solve,
  subdomains,
  vectors,
} from '../../src/index.js';
import { systemOf } from '../krylov/support.js';
import { maxAbs, product, randomVector, subtract, toRows } from '../support/reference.js';
import { decreasing, miss, once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { exactly, percent, sameOrder, within, between } from './harness/tolerances.js';
import type { Tolerance } from './harness/tolerances.js';
import { NO_DEFLATION, deflation, piecewise } from './independent/deflation.js';
import { fivePoint } from './independent/grids.js';
import { singularRatio, twoLevelCg } from './independent/krylov.js';
import { groupsOf, incomplete, schwarz as plainSchwarz } from './independent/preconditioners.js';
import { largest, multiply, plus } from './independent/sparse.js';
import { range, stepsOf, storedAZ } from './support.js';

const workedExample = once(() => {
  const { A } = poisson({ grid: [6] });
  const columns = [
    [1, 1, 1, 0, 0, 0],
    [1, 2, 3, 0, 0, 0],
    [0, 0, 0, 1, 1, 1],
    [0, 0, 0, 1, 2, 3],
  ];
  return { AZ: storedAZ(A, vectors(columns)), E: toRows(createDeflation(A, vectors(columns)).E) };
});

/** σmax/σmin of M⁻¹A, for two halves of 500 unknowns. */
function schwarzCondition(type, overlap) {
  const { A } = poisson({ grid: [1000] });
  const blocks = range(1000).map((i) => Number(i >= 500));
  const M = schwarz({ blocks, overlap, type }).build(systemOf(A, true));
  const applied = (operator, x, out = new Float64Array(1000)) => (operator.apply(x, out), out);
  const adjoint = M.adjoint();
  return singularRatio(
    (x) => product(A, applied(adjoint, applied(M, product(A, x)))),
    randomVector(1000, 1),
  );
}

function independentCondition(type, overlap) {
  const A = fivePoint(1000, 1, { edge: (_, __, side) => Number(['west', 'east'].includes(side)) });
  const [first, second] = [0, 500 - overlap].map((from) =>
    plainSchwarz(A, [range(500 + overlap).map((i) => from + i)]),
  );
  const own = (half, x) =>
    x.map((value, i) => (type === 'additive' || Number(i >= 500) === half ? value : 0));
  const M = (r) => plus(own(0, first(r)), 1, own(1, second(r)));
  const adjoint = (r) => plus(first(own(0, r)), 1, second(own(1, r)));
  return singularRatio((x) => multiply(A, adjoint(M(multiply(A, x)))), randomVector(1000, 1));
}

/** The paper cuts its figures off after this many digits. */
const cutAfter = (digits): Tolerance => ({
  text: `equal when cut off after ${digits} digits`,
  accepts(ours: number, paper: number) {
    return paper <= ours && ours < paper + 10 ** (Math.floor(Math.log10(paper)) + 1 - digits);
  },
});

/** The `px` × `py` subdomains of a grid of `side` × `side` cells, of which `cells` are free. */
function partition(cells, side, [px, py]) {
  const places = Array.from(cells, (cell: number) => [cell % side, Math.floor(cell / side) % side]);
  const part = (position, parts) => Math.floor((position * parts) / side);
  return { places, labels: places.map(([x, y]) => part(x, px) + px * part(y, py)) };
}

function run({ A, b, cells }, side, layout, space, relaxation) {
  const { places, labels } = partition(cells, side, layout);
  const linear = space === 'linear' ? { coordinates: places.flat(), dimension: 2 } : undefined;
  return solve(A, b, {
    method: 'cg',
    variant: 'DEF1',
    preconditioner: schwarz({ blocks: labels, local: ilu({ relaxation }) }),
    deflation: space === 'none' ? 'none' : subdomains(labels, { linear }),
    x0: b.map(() => 1),
    stop: groundwaterRule({ headChange: 1e-6, residual: 1e-4 }),
    safeguards: false,
  });
}

function independentSteps(layout, space, relaxation) {
  const [A, { b, cells }] = [fivePoint(98, 100), poissonCase(100)];
  const { places, labels } = partition(cells, 100, layout);
  const shapes = [() => 1, (i) => places[i][0], (i) => places[i][1]].slice(
    0,
    space === 'linear' ? 3 : 1,
  );
  let previous;
  return twoLevelCg(A, b, {
    variant: 'DEF1',
    M: plainSchwarz(A, groupsOf(labels), (block) => incomplete(block, relaxation)),
    operators: space === 'none' ? NO_DEFLATION : deflation(A, piecewise(labels, shapes)),
    x0: b.map(() => 1),
    stop({ r, solution }) {
      const [old, head] = [previous, solution()];
      previous = head;
      return old && largest(plus(head, -1, old)) < 1e-6 && largest(r) < 1e-4;
    },
  }).steps;
}

/** The first and the last column of cells are held at 1, and every row has the stencil 4, −1. */
function poissonCase(side) {
  const width = side - 2;
  const { A } = poisson({ grid: [width, side] });
  const unknowns = Int32Array.from(Array(width * side).keys());
  return {
    A,
    b: Float64Array.from(unknowns, (i) => (i % width === 0 || i % width === width - 1 ? 2 : 1)),
    cells: unknowns.map((i) => 1 + (i % width) + side * Math.floor(i / width)),
  };
}

const twoLayers = () =>
  groundwater({
    grid: [100, 100, 2],
    spacing: [25, 25, 1],
    conductivity: { x: 100, y: 100, z: 1 / 50 },
    fixed: Array.from(Array(20000), (_, cell) =>
      cell >= 10000 && [0, 99].includes(cell % 100) ? 1 : NaN,
    ),
    wells: [
      { cell: [49, 51, 1], rate: -2500 },
      { cell: [24, 26, 1], rate: -2500 },
    ],
  });

const OVERLAPS = [5, 10, 50, 100, 300];
const LAYOUTS = [
  [1, 1],
  [2, 1],
  [2, 2],
  [4, 2],
  [4, 4],
  [8, 4],
  [8, 8],
  [16, 8],
  [16, 16],
];
const PCG = [35, 55, 66, 73, 81, 94, 104, 117, 124];
const CDPCG = [35, 58, 62, 72, 59, 62, 41, 42, 26];
const solutions = once((space, relaxation) => {
  const problem = poissonCase(100);
  return LAYOUTS.map((layout) => run(problem, 100, layout, space, relaxation));
});
const counts = (space, relaxation, recorded) => ({
  ours: () => solutions(space, relaxation).map(stepsOf),
  independent: () => LAYOUTS.map((layout) => independentSteps(layout, space, relaxation)),
  recorded,
  agree: within(1),
});
const missing = (figures, columns) =>
  figures.map((figure, at) => (columns.includes(at) ? miss(figure) : figure));
const guarded = (last) => LAYOUTS.map((_, at) => (at > 0 && at <= last ? percent(15) : null));
const subdomainColumns = LAYOUTS.map(([px, py]) => `${px} × ${py}`);

function orderingOf(problem, side) {
  const build = once(problem);
  const names = { PCG: 'none', CDPCG: 'constant', LDPCG: 'linear' };
  return {
    rows: Object.entries(names).map(([label, space]) => ({
      label,
      ours: () => stepsOf(run(build(), side, [10, 10], space, 0.95)),
    })),
    claims: [
      {
        text: 'Constant vectors lower the count, and linear ones lower it further.',
        holds: (ours) => decreasing(Object.keys(names).flatMap((label) => ours(label))),
      },
    ],
  };
}

export default {
  authors: 'Ram',
  year: 2017,
  title: 'Parallel deflated CG method to model groundwater flow in a layered grid',
  method:
    'Deflated CG for groundwater, with block ILU and constant or linear vectors on subdomains.',
  call: "solve(A, b, { variant: 'DEF1', preconditioner: schwarz({ blocks, local: 'ilu0' }), deflation: subdomains(blocks, { linear }), stop: groundwaterRule({ headChange, residual }) })",
  outcome:
    'The worked example and most condition numbers are met. The iteration counts are met only with a relaxed ILU that the thesis does not name.',
  leftOut:
    'Its main results, on the Dutch national model and a model of California (chapter 7, and Tables 8.1 and 8.3 to 8.8), whose data we do not have.',
  tables: [
    {
      caption: 'Equation 5.22: constant and linear vectors',
      setup:
        'A = tridiag(−1, 2, −1) of order 6, with the vectors (1, 1, 1) and (1, 2, 3) on each half. AZ is read back from the projection that the library builds.',
      status: 'exact',
      columns: ['z₁', 'z₂', 'z₃', 'z₄'],
      accept: exactly,
      rows: Object.entries({
        AZ: [
          [1, 0, 0, 0],
          [0, 0, 0, 0],
          [1, 4, -1, -1],
          [-1, -3, 1, 0],
          [0, 0, 0, 0],
          [0, 0, 1, 4],
        ],
        E: [
          [2, 4, -1, -1],
          [4, 12, -3, -3],
          [-1, -3, 2, 4],
          [-1, -3, 4, 12],
        ],
      }).flatMap(([name, rows]) =>
        rows.map((paper, i) => ({
          label: `${name}, row ${i + 1}`,
          paper,
          // AZ is read back through E⁻¹, which rounds.
          ours: () =>
            workedExample()[name][i].map((entry) =>
              name === 'E' ? entry : Number(entry.toFixed(11)) + 0,
            ),
        })),
      ),
    },
    {
      caption: 'Table 8.2: overlap and condition number',
      setup:
        'tridiag(−1, 2, −1) of order 1000 in two halves, each extended by the overlap and solved exactly. The paper names no norm: σmax/σmin of M⁻¹A matches.',
      status: 'partly reproduced',
      fitted: 'the norm',
      reason:
        'The column for an overlap of 10 looks miscopied, since its restricted entry is our additive value.',
      columns: OVERLAPS.map((overlap) => `Overlap ${overlap}`),
      agree: percent(0.01),
      rows: [
        ['additive', [7850, miss(4060), 1060, 626, 322], 3],
        ['restricted', [7590, miss(4240), 761, 351, 89], 2],
      ].map(([type, paper, lastDigits]) => ({
        label: type,
        paper,
        ours: () => OVERLAPS.map((overlap) => schwarzCondition(type, overlap)),
        independent: () => OVERLAPS.map((overlap) => independentCondition(type, overlap)),
        accept: [cutAfter(3), cutAfter(3), cutAfter(3), cutAfter(3), cutAfter(lastDigits)],
      })),
    },
    {
      caption: 'Table 8.9: iterations and number of subdomains',
      setup:
        'Poisson problem on 100 × 100 cells whose first and last columns are fixed, b = 1, start 1, HCLOSE 10⁻⁶, RCLOSE 10⁻⁴. Block Jacobi with one incomplete factorisation per block; CDPCG and LDPCG are DEF1 with constant, and constant and linear, vectors. The thesis gives the numbers of subdomains, and their layouts are assumed. It applies HCLOSE to the iterate of the deflated system, and the library to the head itself, which can take up to three steps more.',
      status: 'partly reproduced',
      fitted: 'a relaxation of 0.95, where the thesis names plain ILU(0)',
      reason:
        'No one relaxation also fits a single subdomain, and CDPCG takes 4 or 5 steps more than printed on the two finest layouts.',
      tier: 'slow',
      columns: subdomainColumns,
      rows: [
        {
          label: 'PCG',
          paper: missing(PCG, [0]),
          ...counts('none', 0.95, [44, 56, 71, 80, 85, 96, 103, 111, 119]),
          guard: guarded(8),
        },
        {
          label: 'CDPCG',
          paper: missing(CDPCG, [0, 7, 8]),
          ...counts('constant', 0.95, [47, 61, 64, 73, 62, 64, 44, 47, 30]),
          guard: guarded(7),
        },
        {
          label: 'LDPCG',
          ...counts('linear', 0.95, [43, 56, 58, 55, 46, 38, 33, 24, 20]),
        },
        {
          label: '‖x(PCG) − x(CDPCG)‖∞',
          paper: [6.1e-7, 4.43e-6, 3.79e-6, 3.34e-6, 6.56e-6, 8.1e-6, 7.14e-6, 1e-5, 1e-5],
          ours: () =>
            solutions('none', 0.95).map(({ x }, k) =>
              maxAbs(subtract(x, solutions('constant', 0.95)[k].x)),
            ),
          accept: sameOrder,
          guard: between(0, 1e-5),
        },
      ],
    },
    {
      caption: 'Table 8.9, with plain ILU(0)',
      setup: 'The same without relaxation.',
      status: 'not reproduced',
      reason:
        'With the factorisation that the text names, the counts come near the printed ones only from 64 subdomains up.',
      tier: 'slow',
      columns: subdomainColumns,
      rows: [
        {
          label: 'PCG',
          paper: PCG,
          ...counts('none', 0, [78, 92, 100, 101, 102, 107, 111, 120, 126]),
        },
        {
          label: 'CDPCG',
          paper: CDPCG,
          ...counts('constant', 0, [83, 94, 89, 83, 69, 70, 44, 47, 29]),
        },
      ],
    },
    {
      caption: 'Section 6.3: a finer grid',
      setup:
        'Iterations as in Table 8.9, on 300 × 300 cells in 100 subdomains. The paper has 1000 × 1000 cells, and only figures.',
      status: 'ordering only',
      tier: 'slow',
      ...orderingOf(() => poissonCase(300), 300),
    },
    {
      caption: 'Section 6.4: two layers',
      setup:
        'Two layers of 100 × 100 cells with transmissivity 100 m²/d, a resistance of 50 d between them, and two wells: 19,800 unknowns in 100 subdomains. The rivers and drains are not specified and are left out.',
      status: 'ordering only',
      tier: 'slow',
      ...orderingOf(twoLayers, 100),
    },
  ],
} satisfies Paper;
