import { bubblyFlow, risingBubble } from '../../src/gallery/index.js';
import { CsrMatrix, boxes, createDeflation, solve, subdomains } from '../../src/index.js';
import { inverse, matAdd, matMul, matrixError, matrixOf, maxAbs } from '../support/reference.js';
import { eye, product, randomVector, toRows, transposed } from '../support/reference.js';
import { decreasing, increasing, miss, once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { between, exactly, percent } from './harness/tolerances.js';
import { column, range, storedAZ } from './support.js';

const cube = (side) => [side, side, side];

const matrix = (side, bubbles, contrast = 1e3, radius = bubbles === 1 ? 0.1 : 0.05) =>
  bubblyFlow({ grid: cube(side), bubbles, radius, contrast }).A;

/** ICCG if there are no boxes; otherwise DICCG1 with `k` boxes along each axis. */
function run(A, k, options = {}, b = new Float64Array(A.shape[0])) {
  const n = A.shape[0];
  const grid = cube(Math.round(Math.cbrt(n)));
  const result = solve(A, b, {
    preconditioner: 'ic0',
    ...(k === 0
      ? { deflation: 'none' }
      : {
          variant: 'DEF1',
          deflation: boxes({ grid, blocks: cube(k) }),
          singular: 'drop',
          coarse: 'direct',
        }),
    x0: randomVector(n, 1, 0, 1),
    stop: 'preconditioned',
    safeguards: false,
    ...options,
  });
  return result.converged ? result : { iterations: 'NC' };
}

const DICCG2 = { singular: 'keep', coarse: 'iterative', maxIterations: 100 };
const count = (A, k, options?, b?) => run(A, k, options, b).iterations;
const spread = (counts) => Math.max(...counts) / Math.min(...counts);

/** The matrix P·A, found by applying P to the columns of A. */
function deflated(A, labels) {
  const { applyP } = createDeflation(A, subdomains(labels));
  return matrixOf((x, out) => applyP(product(A, x), out), A.shape[0]);
}

/** P·A under the treatments (a), (b) and (c), against (a) in dense arithmetic. */
function treatmentsAgree() {
  const { A } = bubblyFlow({ grid: [6, 6], bubbles: 1, contrast: 50 });
  const labels = eye(36).map((_, i) => Math.floor((i % 6) / 3) + 2 * Math.floor(i / 18));
  const rows = toRows(A);
  const Z = labels.map((label) => [0, 1, 2].map((j) => Number(label === j)));
  const AZ = matMul(rows, Z);
  const expected = matAdd(rows, matMul(AZ, inverse(matMul(transposed(Z), AZ)), transposed(AZ)), -1);
  rows[35][35] *= 1.5;
  return [
    deflated(
      A,
      labels.map((label) => (label === 3 ? -1 : label)),
    ),
    deflated(CsrMatrix.fromDense(rows), labels),
    deflated(A, labels),
  ].every((PA) => matrixError(PA, expected) < 1e-12);
}

/** λmax/λ₂ of a matrix whose null space is the constants, as CG estimates it. */
function effectiveCondition(A) {
  const b = product(A, randomVector(A.shape[0], 2));
  const options = { preconditioner: 'none', deflation: 'none', method: 'cg', tolerance: 1e-12 };
  return solve(A, b, { ...options, stop: 'residual' }).conditionEstimate;
}

function exampleAZ() {
  const A = CsrMatrix.fromDense([
    [1, -1, 0, 0],
    [-1, 2, -1, 0],
    [0, -1, 2, -1],
    [0, 0, -1, 1],
  ]);
  // E is singular for this A, so P is taken from one vector at a time.
  const { Z, E } = createDeflation(A, subdomains([0, 0, 1, 1]));
  const AZ = transposed(
    [
      [0, 0, -1, -1],
      [-1, -1, 0, 0],
    ].map((labels) => storedAZ(A, subdomains(labels)).flat()),
  );
  return {
    AZ,
    isConsistent: maxAbs(matAdd(toRows(E), matMul(transposed(toRows(Z)), AZ), -1).flat()) === 0,
  };
}

const BOXES = [0, 2, 5, 10, 20];
const TABLE = [
  ['No bubbles', 0, [miss(170), 109, 56, 35, 22]],
  ['1 bubble', 1, [miss(211), miss(206), 58, 36, 25]],
  ['8 bubbles', 2, [291, 160, 72, 36, 22]],
  ['27 bubbles', 3, [miss(310), 275, miss(97), 60, 31]],
];

const SCENES = {
  'Rising bubble': {},
  'Falling droplet': { contrast: 1e-3, bubbles: [{ centre: [0.5, 0.5, 0.75], speed: -0.5 }] },
};

/** The three methods at one moment of a scene, from a zero start. */
const moving = once((scene, side, time) => {
  const { A, b } = risingBubble({ grid: cube(side), ...SCENES[scene] }).system(time);
  const methods = [[0], [side / 10], [side / 5, DICCG2]];
  return methods.map(([k, options]) => count(A, k, { ...options, x0: undefined }, b));
});
const MOVING = ['ICCG', 'DICCG1, boxes of 10³ cells', 'DICCG2, boxes of 5³ cells'];
const momentsOf = (scenes, times) =>
  scenes.flatMap((scene) => times.map((time) => ({ scene, time, label: `${scene}, t = ${time}` })));
const SMALL = momentsOf(
  Object.keys(SCENES),
  range(5).map((step) => step / 4),
);
const LARGE = momentsOf(Object.keys(SCENES), [0, 0.5, 1]);
const labelsOf = (moments, scene) =>
  moments.filter((moment) => moment.scene === scene).map(({ label }) => label);

/** Whether the method of this column gains a factor in this range on ICCG, at each moment of a scene. */
const gains = (scene, at, low, high) => (ours) =>
  labelsOf(LARGE, scene).every((label) => {
    const gain = ours(label)[0] / ours(label)[at];
    return low <= gain && gain <= high;
  });

export default {
  authors: 'Tang and Vuik',
  year: 2007,
  title: 'Efficient deflation methods applied to 3-D bubbly flow problems',
  method:
    'Deflated ICCG on singular systems, with a direct (DICCG1) or iterative (DICCG2) coarse solver.',
  call: "solve(A, b, { variant: 'DEF1', preconditioner: 'ic0', deflation: boxes({ grid, blocks }), singular: 'drop' })",
  outcome:
    'Most counts on a million cells are met with fitted bubbles, and the theorems hold. Deflation keeps its lead on moving bubbles.',
  leftOut:
    'The level-set flow solver, whose constants are in another paper: our bubbles follow a prescribed path. The best number of boxes, which is a timing.',
  tables: [
    {
      caption: 'Table 5.1: iterations of ICCG and DICCG1 on 100³ cells',
      setup:
        'Contrast 1e3, closed walls, IC(0), DEF1 without the last box, a random start, preconditioned residual 1e-8. The paper gives neither b nor the bubbles: here b = 0, and the bubbles lie on a lattice with radius 0.05 (0.1 for a single one).',
      status: 'partly reproduced',
      fitted: 'the radii of the bubbles',
      reason: 'The misses are 10 to 15%, in both directions.',
      tier: 'slow',
      columns: ['ICCG', '2³ boxes', '5³', '10³', '20³'],
      rows: TABLE.map(([label, bubbles, paper]) => ({
        label,
        paper,
        guard: percent(bubbles === 0 ? 20 : 25),
        ours() {
          const A = matrix(100, bubbles);
          return BOXES.map((k) => count(A, k));
        },
      })),
      claims: [
        {
          text: 'More boxes always take fewer iterations, and 2³ take no more than ICCG.',
          holds: (ours) =>
            TABLE.every(
              ([label]) => decreasing(ours(label).slice(1)) && ours(label)[1] <= ours(label)[0],
            ),
        },
      ],
    },
    {
      caption: 'Figures 5.3 to 5.5: grid size, contrast and the coarse solver',
      setup:
        'The set-up of Table 5.1 with 27 bubbles, on smaller grids: 40³ unless stated. DICCG2 keeps all boxes and solves with E by ICCG to 1e-10. At contrast 1e5, beyond what the paper tries with it, this bare form does not converge.',
      status: 'ordering only',
      tier: 'slow',
      columns: ['ICCG', 'DICCG1, boxes of 5³ cells', 'DICCG2'],
      rows: [
        ['20³ cells', 20, 1e3],
        ['40³ cells', 40, 1e3],
        ['60³ cells', 60, 1e3],
        ['Contrast 1e5', 40, 1e5],
      ].map(([label, side, contrast]) => ({
        label,
        ours() {
          const A = matrix(side, 3, contrast);
          return [count(A, 0), count(A, side / 5), count(A, side / 5, DICCG2)];
        },
      })),
      claims: [
        {
          text: 'ICCG slows down on finer grids, and DICCG with boxes of a fixed size does not.',
          holds(ours) {
            const column = (c) => [20, 40, 60].map((side) => ours(`${side}³ cells`)[c]);
            return increasing(column(0)) && Math.max(...column(1)) === column(1)[0];
          },
        },
        {
          text: 'A higher contrast costs ICCG more further iterations than DICCG.',
          holds(ours) {
            const extra = (c) => ours('Contrast 1e5')[c] - ours('40³ cells')[c];
            return extra(0) > 3 * extra(1);
          },
        },
        {
          text: 'DICCG1 and DICCG2 take the same number of iterations, to within 10%.',
          holds: (ours) =>
            [20, 40, 60].every((side) => spread(ours(`${side}³ cells`).slice(1)) <= 1.1),
        },
      ],
    },
    {
      caption: 'Figures 5.7 and 5.9: moving bubbles, on a stand-in',
      setup:
        'Iterations on the pressure equations of `risingBubble` with 40³ cells, from a zero start, by the rule of Table 5.1. An air bubble rises through water, or a water droplet falls through air, over half the height of the box.',
      status: 'ordering only',
      reason:
        "Our bubble stays in one piece, and ICCG is not erratic on it as it is in the paper's simulation.",
      tier: 'slow',
      columns: MOVING,
      rows: SMALL.map(({ scene, time, label }) => ({ label, ours: () => moving(scene, 40, time) })),
      claims: [
        {
          text: 'At every moment DICCG1 takes fewer iterations than ICCG, and DICCG2 with its smaller boxes fewer still.',
          holds: (ours) => SMALL.every(({ label }) => decreasing(ours(label))),
        },
        {
          missed: true,
          text: 'As the bubble rises, the count of ICCG varies more than that of either deflated method.',
          holds(ours) {
            const [plain, ...deflated] = [0, 1, 2]
              .map((at) => column(ours, labelsOf(SMALL, 'Rising bubble'), at))
              .map((counts) => Math.max(...counts) - Math.min(...counts));
            return deflated.every((variation) => variation < plain);
          },
        },
      ],
    },
    {
      caption: 'Figures 5.7 and 5.9: the same on 100³ cells',
      setup:
        "The paper's grid and its 10³ and 20³ boxes. Its text gives ranges for the bubble, and gains over ICCG for both scenes.",
      status: 'approximate',
      reason:
        'The counts lie in those ranges. DICCG2 gains more than the paper says: about 10 times on the bubble, and 8 times on the droplet.',
      tier: 'page',
      columns: MOVING,
      accept: [between(200, 300), between(1, 60), between(1, 60)],
      rows: LARGE.map(({ scene, time, label }) => ({
        label,
        paper: scene === 'Rising bubble' ? ['200 to 300', 'at most 60', 'at most 60'] : null,
        ...(scene === 'Rising bubble' && time === 0.5 && { tier: 'slow' as const }),
        ours: () => moving(scene, 100, time),
      })),
      claims: [
        {
          text: 'On the bubble, DICCG1 takes 4 to 8 times fewer iterations than ICCG.',
          holds: gains('Rising bubble', 1, 4, 8),
        },
        {
          text: 'On the droplet, it takes 3 to 5 times fewer.',
          holds: gains('Falling droplet', 1, 3, 5),
        },
        {
          text: 'DICCG2 stays within the same factors.',
          missed: true,
          holds: (ours) =>
            gains('Rising bubble', 2, 4, 8)(ours) || gains('Falling droplet', 2, 3, 5)(ours),
        },
      ],
    },
    {
      caption: 'Example 3.2 and the theorems',
      setup:
        'The rows of AZ for the 1D Poisson matrix of order 4 with two subdomains, read back from the projection that the library builds. The theorems are checked on small bubbly problems.',
      status: 'exact',
      columns: ['Row 1', 'Row 2', 'Row 3', 'Row 4'],
      accept: exactly,
      rows: [
        [0, 1, -1, 0],
        [0, -1, 1, 0],
      ].map((paper, j) => ({
        label: `Column ${j + 1} of AZ`,
        paper,
        ours: () => exampleAZ().AZ.map((row) => row[j]),
      })),
      claims: [
        { text: 'E equals ZᵀAZ for this AZ.', holds: () => exampleAZ().isConsistent },
        {
          text: 'Dropping a column, raising a diagonal entry and keeping the singular E give the same PA.',
          holds: treatmentsAgree,
        },
        {
          text: 'With equal boxes, E is no worse conditioned than A.',
          holds() {
            const A = matrix(12, 1, 10, 0.3);
            const { E } = createDeflation(A, boxes({ grid: cube(12), blocks: cube(4) }));
            return effectiveCondition(E) <= effectiveCondition(A);
          },
        },
        {
          text: 'Splitting the boxes lowers the effective condition number.',
          holds: () => decreasing([0, 2, 4, 8].map((k) => run(matrix(16, 1), k).conditionEstimate)),
        },
      ],
    },
  ],
} satisfies Paper;
