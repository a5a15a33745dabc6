import { poisson } from '../../src/gallery/index.js';
import {
  CsrMatrix,
  cg,
  createDeflation,
  iterative,
  schwarz,
  solve,
  subdomains,
  vectors,
} from '../../src/index.js';
import { trueResidual } from '../support/reference.js';
import { miss, once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { exactly, within } from './harness/tolerances.js';
import { deflation, piecewise } from './independent/deflation.js';
import { fivePoint } from './independent/grids.js';
import { relativeTo, twoLevelCg } from './independent/krylov.js';
import { schwarz as plainSchwarz } from './independent/preconditioners.js';
import { range } from './support.js';

const [NX, NY, H] = [59, 89, 6];
/** The nodes (i, j), counted from 1 as in the paper. */
const nodes = once(() =>
  Array.from(Array(NX * NY), (_, k) => [1 + (k % NX), 1 + Math.floor(k / NX)]),
);

const problem = once(() => ({
  A: poisson({ grid: [NX, NY] }).A,
  b: nodes().map(([i, j]) => (7.5 + (2.5 * i) / 30 + (1.1 * j) / 30) / 900),
}));

/** Strip s holds the rows 11s + 1 to 11s + 12. */
const strips = once(() =>
  schwarz({
    blocks: nodes().map(([, j]) => Math.min(7, Math.floor((j - 1) / 11))),
    overlap: Array.from(Array(8), (_, s) =>
      nodes().flatMap(([, j], k) => (j === 11 * s + 12 ? k : [])),
    ),
  }),
);

/** The hat functions of linear triangles on the coarse grid. */
function hats() {
  const [row, col, data] = [[], [], []];
  nodes().forEach(([i, j], k) => {
    for (const corner of [0, 1, 2, 3]) {
      const [I, J] = [Math.floor(i / H) + (corner % 2), Math.floor(j / H) + (corner >> 1)];
      const [x, y] = [i - H * I, j - H * J];
      const value = 1 - Math.max(Math.abs(x), Math.abs(y), Math.abs(x - y)) / H;
      if (value <= 0 || I < 1 || I > 9 || J < 1 || J > 14) continue;
      row.push(k);
      col.push(I - 1 + 9 * (J - 1));
      data.push(value);
    }
  });
  return vectors(CsrMatrix.fromTriplets({ shape: [NX * NY, 9 * 14], row, col, data }));
}

const clusterLabels = () =>
  nodes().map(([i, j]) => Math.floor((i - 1) / H) + 10 * Math.floor((j - 1) / H));
const clusters = () => subdomains(clusterLabels());

/** DEF1 on the aggregates with an exact coarse solve, where flexible CG is plain CG. */
function independentSteps() {
  const [A, b] = [fivePoint(NX, NY), Float64Array.from(problem().b)];
  const blocks = range(8).map((s) => range(12 * NX).map((k) => 11 * s * NX + k));
  return twoLevelCg(A, b, {
    variant: 'DEF1',
    M: plainSchwarz(A, blocks),
    operators: deflation(A, piecewise(clusterLabels())),
    stop: relativeTo(b, 1e-4),
  }).steps;
}

const VARIANTS = ['AD', 'BNN', 'A-DEF1', 'R-BNN2'];
const DIV = 'div';

function steps(space, name, accuracy, start) {
  const { A, b } = problem();
  const { x, iterations } = solve(A, b, {
    method: cg({ flexible: true }),
    variant: { name, specialStart: start === 'Q̃b' },
    preconditioner: strips(),
    deflation: space,
    coarse:
      accuracy === 0
        ? 'direct'
        : iterative({
            method: cg({ flexible: false }),
            preconditioner: 'none',
            tolerance: accuracy,
          }),
    x0: start === 'Qb' ? createDeflation(A, space).applyQ(b) : undefined,
    tolerance: 1e-4,
    maxIterations: 199,
    safeguards: false,
  });
  return trueResidual(A, x, b) <= 1e-4 ? iterations : DIV;
}

// ε₀, the start, and the counts of Tables 1 and 2: G_A, G_SM, G_M1, G_M2, G_D.
// prettier-ignore
const PUBLISHED = [
  [0,    '0',  [11, 8, 8],          [23, 16, 16]],
  [0,    'Qb', [9, 8, 8, 8, 8],     [22, 16, 17, 16, 17]],
  [1e-1, '0',  [11, 8, 8],          [24, 16, 17]],
  [1e-1, 'Q̃b', [9, 8, 8, DIV, DIV], [24, 16, 17, DIV, DIV]],
  [1e-1, 'Qb', [9, 8, 8, DIV, DIV], [25, 16, 17, DIV, DIV]],
  [1e-4, 'Q̃b', [9, 8, 8, DIV, miss(DIV)], [22, 16, 17, DIV, DIV]],
  [1e-4, 'Qb', [9, 8, 8, 8, 8],     [22, 16, 17, DIV, DIV]],
  [1e-5, 'Q̃b', [9, 8, 8, 8, 8],     [22, 16, 17, 16, miss(18)]],
  [1e-5, 'Qb', [9, 8, 8, 8, 8],     [22, 16, 17, 16, 17]],
];
const SPACES = [once(hats), once(clusters)];

const labelOf = (accuracy, start) => `ε₀ = ${accuracy && accuracy.toExponential()}, start ${start}`;

const rowsOf = (table) =>
  PUBLISHED.map(([accuracy, start, ...counts]) => ({
    label: labelOf(accuracy, start),
    paper: VARIANTS.map((_, c) => counts[table][c] ?? null),
    ours: () =>
      VARIANTS.map((name, c) =>
        counts[table][c] ? steps(SPACES[table](), name, accuracy, start) : null,
      ),
  }));

const columns = ['G_A (AD)', 'G_SM (BNN)', 'G_M1 (A-DEF1)', 'G_M2 (R-BNN2)'];

export default {
  authors: 'Blaheta',
  year: '2006 or later',
  title: 'Multilevel iterative methods and deflation',
  method:
    'Flexible CG with additive and multiplicative two-level Schwarz, and inexact coarse solves.',
  call: 'solve(A, b, { method: cg({ flexible: true }), preconditioner: schwarz({ blocks, overlap }), deflation, coarse: iterative({ tolerance }) })',
  outcome:
    'Four of the five columns are met to the last count. In the fifth, two of 14 entries are missed.',
  leftOut: 'The rows between ε₀ = 1e-1 and 1e-4, which the paper does not print.',
  tables: [
    {
      caption: 'Table 1: coarse grid',
      setup:
        'Poisson problem on 59 × 89 nodes; additive Schwarz on eight overlapping strips with exact solves; flexible CG to ‖r‖ ≤ 10⁻⁴‖b‖. The coarse system is solved by plain CG to a relative residual ε₀, which gives Q̃, or exactly if ε₀ = 0. "div" is no convergence in 199 iterations. Z holds linear hat functions with H = 6h, as the text says; the caption says 3h, which does not match.',
      status: 'exact',
      columns,
      accept: exactly,
      rows: rowsOf(0),
    },
    {
      caption: 'Table 2: aggregation',
      setup: 'The same with aggregates of 6 × 6 nodes, again as the text says and not the caption.',
      status: 'exact',
      tier: 'slow',
      columns,
      accept: exactly,
      rows: rowsOf(1),
    },
    {
      caption: 'Tables 1 and 2: the column G_D',
      setup: 'DEF1, since the paper does not give its implementation.',
      reason:
        'Where Table 2 converges, we take one or two steps fewer, and so does the independent computation. At ε₀ = 10⁻⁴ from Q̃b the paper diverges on the coarse grid and we converge. Our last step solves the coarse system for the true residual, and so also corrects the inexact start.',
      status: 'partly reproduced',
      tier: 'slow',
      columns: ['Table 1', 'Table 2'],
      rows: PUBLISHED.filter(([, start]) => start !== '0').map(([accuracy, start, ...counts]) => ({
        label: labelOf(accuracy, start),
        paper: counts.map((row) => row[4]),
        ours: () => SPACES.map((space) => steps(space(), 'DEF1', accuracy, start)),
        ...(accuracy === 0 && { independent: () => [null, independentSteps()] }),
        guard: [accuracy === 1e-4 && start === 'Q̃b' ? null : exactly, within(2)],
      })),
    },
  ],
} satisfies Paper;
