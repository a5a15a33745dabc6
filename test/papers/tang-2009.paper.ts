import { miss, once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { exactly, factor, near, percent, sameOrder } from './harness/tolerances.js';
import { column, spread } from './support.js';
import { ERROR_FIGURES } from './tang-2009-figures.js';
import { bubbles, cellLayers, countedSolves, independentSteps } from './tang-2009-runs.js';
import { run, vertexLayers } from './tang-2009-runs.js';

/** The variants that Theorem 3.4 makes equal, with BNN, which differs only in its start. */
const SIX = ['DEF1', 'DEF2', 'A-DEF2', 'BNN', 'R-BNN1', 'R-BNN2'];
const ROBUST = ['AD', 'A-DEF1', 'A-DEF2', 'BNN'];

const fail = (ours, names, at) => column(ours, names, at).every((steps) => steps === 'NC');
const converge = (ours, names, at) => column(ours, names, at).every(Number.isInteger);
const stepsAndError = ({ steps, error }) => [steps, error];
const withErrors = (headings) => ({
  columns: headings.flatMap((heading) => [`Steps, ${heading}`, `Error, ${heading}`]),
  accept: headings.flatMap(() => [near, sameOrder]),
});

// prettier-ignore
const SIZES = [[29, 5], [54, 5], [41, 7], [55, 7]];
const TABLE_4 = {
  PREC: [102, 174, 184, 222],
  AD: [59, 95, 74, 90],
  'A-DEF1': [58, 95, 86, 103],
  ...Object.fromEntries(SIX.map((name) => [name, [name === 'DEF2' ? 68 : 58, 94, 75, 90]])),
};

const table4 = (layers, slowdown) => ({
  status: 'not reproduced' as const,
  columns: SIZES.map(([m, k]) => `${m}², k = ${k}`),
  rows: Object.entries(TABLE_4).map(([label, paper]) => ({
    label,
    paper,
    ...(layers === cellLayers && ['PREC', 'AD'].includes(label) && { agree: percent(15) }),
    ours: () => SIZES.map(([m, k]) => run(layers(m, k), label).steps),
    independent: () => SIZES.map(([m, k]) => independentSteps(layers(m, k), label)),
  })),
  claims: [
    {
      text: 'DEF1, DEF2, A-DEF2, BNN, R-BNN1 and R-BNN2 agree to one step.',
      holds: (ours) => SIZES.every((_, at) => spread(column(ours, SIX, at)) <= 1),
    },
    {
      text: `PREC needs ${slowdown > 1 ? `over ${slowdown} times the steps of` : 'more steps than'} every two-level variant.`,
      holds: (ours) =>
        [...SIX, ...ROBUST].every((name) =>
          ours(name).every((steps, at) => ours('PREC')[at] > slowdown * steps),
        ),
    },
  ],
});

const BOXES = [2, 4, 8];
const bubbly = once((name, side) => run(bubbles(side), name));

// The steps, and then the errors.
// prettier-ignore
const TABLE_6 = {
  PREC:     [[137, 137, 137].map(miss),   [4.6e-7, 4.6e-7, 1.8e-7]],
  AD:       [[161, 163, 60],              [1.1e-8, 8.4e-9, 1.1e-8]],
  'A-DEF1': [[miss(239), 'NC', miss(48)], [3.5e-7, 9.0e-6, 1.5e-9]],
  DEF1:     [[149, 144, miss(42)],        [1.5e-8, 3.1e-8, 1.8e-8]],
  DEF2:     [[149, 144, miss(42)],        [1.5e-8, 3.1e-8, 1.8e-8]],
  'A-DEF2': [[149, 144, miss(42)],        [1.5e-8, 3.1e-8, 1.1e-8]],
  BNN:      [[149, 144, miss(42)],        [1.5e-8, 3.1e-8, 1.1e-8]],
  'R-BNN1': [[149, 144, miss(42)],        [1.5e-8, 3.1e-8, 1.1e-8]],
  'R-BNN2': [[149, 144, miss(42)],        [1.5e-8, 3.1e-8, 1.1e-8]],
};

// The coarse solves and preconditionings of Tables 5 and 7, and then the steps that they belong to.
// prettier-ignore
const COSTS = {
  PREC:     [[0, 222, 0, 137],   222],
  AD:       [[90, 90, 42, 42],   90],
  DEF1:     [[90, 90, 42, 42],   90],
  DEF2:     [[90, 90, 42, 42],   90],
  'A-DEF1': [[103, 103, 48, 48], 103],
  'A-DEF2': [[180, 90, 84, 42],  90],
  BNN:      [[180, 90, 84, 42],  90],
  'R-BNN1': [[180, 90, 84, 42],  90],
  'R-BNN2': [[90, 90, 42, 42],   90],
};

/** What steps 11 to 20 cost on average, which leaves out the start and the end. */
function perStep(countsAfter) {
  const [ten, twenty] = [10, 20].map(countsAfter);
  return twenty.map((count, at) => (count - ten[at]) / 10);
}
const countsOf = ({ result: { counts } }) => [
  counts.coarseSolves,
  counts.preconditionings,
  counts.products,
];

const porous = once((name, settings) => stepsAndError(run(cellLayers(55, 7), name, settings)));

/** Rows of steps and errors, for three values of one disturbance. */
const disturbed = (symbol, parameter, values, printed, guards = {}) => ({
  status: 'ordering only' as const,
  tier: 'slow' as const,
  ...withErrors(values.map((value) => `${symbol} = ${value === 1 ? 1 : value.toExponential()}`)),
  rows: Object.entries(printed).map(([label, paper]) => ({
    label,
    paper,
    guard: paper.map((_, at) => guards[label]?.[at] ?? null),
    ours: () => values.flatMap((value) => porous(label, { [parameter]: value })),
  })),
});

export default {
  authors: 'Tang, Nabben, Vuik and Erlangga',
  year: 2009,
  title:
    'Comparison of two-level preconditioners derived from deflation, domain decomposition and multigrid methods',
  method: 'Nine two-level variants of preconditioned CG in one loop.',
  call: "solve(A, b, { variant: 'A-DEF2', preconditioner: 'ic0', deflation: subdomains(labels) })",
  outcome:
    'The counts for porous media are not reproduced, but the ranking of the variants and most of their failures are. No variant takes more solves per step than printed.',
  leftOut:
    'The inner products and vector updates of Tables 5 and 7, which the library does not count; reorthogonalisation, which the paper rejects.',
  tables: [
    {
      ...table4(cellLayers, 1.5),
      caption: 'Table 4: porous media, on cells',
      setup:
        'Steps on m × m cells in k layers of permeability 1 and 10⁻⁶ in turn, with harmonic means at the faces and the value 1 on the top edge. IC(0), one vector per layer, a start uniform on [0, 1), ‖r‖ ≤ 10⁻¹⁰‖r₀‖ on the bare recurrence, at most 250 steps. The residuals of PREC and AD are erratic, so rounding moves their counts by several steps.',
      reason:
        'The paper does not state its source term, its start or its averaging at faces, and its counts are 1.4 to 1.9 times those of this reading. The 68 of DEF2 is probably a misprint of 58.',
    },
    {
      ...table4(vertexLayers, 1),
      caption: 'Table 4: porous media, on vertices',
      tier: 'slow',
      setup:
        'Each m of the paper is one less than a multiple of k, which suggests m × m grid points and layers of (m + 1)/k intervals. Points on an interface belong to the lower layer, and are coupled along it by the mean of the two permeabilities. The rule is ‖r‖ ≤ 10⁻¹⁰, and the rest is as above.',
      reason:
        'This reading comes nearer, but still falls short, and its absolute tolerance contradicts the relative one that the paper states.',
    },
    {
      caption: 'Table 6: bubbly flow',
      setup:
        '64 × 64 cells, closed all round, with a unit flux from bottom to top. Five discs of contrast 10³ and radius 0.075 lie at the centre and at the four points with coordinates ¼ or ¾. Z has one vector for each of k square boxes but the last, and the rest is as for Table 4 on cells.',
      status: 'partly reproduced',
      fitted: 'the radius of the bubbles',
      reason: 'The paper shows its bubbles only in a picture.',
      columns: BOXES.map((side) => `k = ${side}²`),
      rows: Object.entries(TABLE_6).map(([label, [paper]]) => ({
        label,
        paper,
        guard: label === 'A-DEF1' ? null : percent(15),
        ours: () => BOXES.map((side) => bubbly(label, side).steps),
        independent: () => BOXES.map((side) => independentSteps(bubbles(side), label)),
      })),
      claims: [
        {
          text: 'DEF1, DEF2, A-DEF2, BNN, R-BNN1 and R-BNN2 agree to two steps.',
          holds: (ours) => [0, 1, 2].every((at) => spread(column(ours, SIX, at)) <= 2),
        },
        {
          text: 'Only the 8² boxes, which are as small as the bubbles, halve the steps of PREC.',
          holds: (ours) =>
            [0, 1, 2].every((at) => ours('DEF1')[at] < ours('PREC')[at] / 2 === (at === 2)),
        },
      ],
    },
    {
      caption: 'Table 6: the errors',
      setup: 'The relative errors of the same runs in the 2-norm, with the mean removed.',
      status: 'not reproduced',
      reason:
        'Ours are smaller, and PREC is no less accurate than the others. The paper gives neither b nor its treatment of the free constant.',
      columns: BOXES.map((side) => `k = ${side}²`),
      accept: sameOrder,
      rows: Object.entries(TABLE_6).map(([label, [, paper]]) => ({
        label,
        paper,
        ours: () => BOXES.map((side) => bubbly(label, side).error),
      })),
      claims: [
        {
          text: 'No error is larger than the printed one.',
          holds: (ours) =>
            Object.entries(TABLE_6).every(([label, [, paper]]) =>
              ours(label).every((error, at) => error <= paper[at]),
            ),
        },
      ],
    },
    {
      caption: 'Tables 3 and 5: the cost of a step',
      setup:
        "What one step takes, by the counts that `twolevel compare` prints. The independent figures count the calls of functions that are passed in place of E⁻¹ and M⁻¹. The paper's are the totals of Table 5 over the steps of Table 4, and the one product that its text allows.",
      status: 'partly reproduced',
      reason:
        'Our A-DEF2 is cheaper than printed. It applies PᵀM⁻¹ + Q as u + Q(r − Au) with u = M⁻¹r, which merges the two coarse solves into one.',
      accept: exactly,
      agree: exactly,
      columns: ['Coarse solves', 'Preconditionings', 'Products with A'],
      rows: Object.entries(COSTS).map(([label, [totals, steps]]) => ({
        label,
        paper: [label === 'A-DEF2' ? miss(2) : totals[0] / steps, totals[1] / steps, 1],
        ours: () =>
          perStep((maxIterations) => countsOf(run(cellLayers(55, 7), label, { maxIterations }))),
        independent: () => [
          ...perStep((steps) => countedSolves(cellLayers(55, 7), label, steps)),
          null,
        ],
      })),
      claims: [
        { text: 'A-DEF2 takes one coarse solve a step.', holds: (ours) => ours('A-DEF2')[0] === 1 },
      ],
    },
    {
      caption: 'Tables 5 and 7: the cost of a solve',
      setup:
        'The same counts over a whole solve: porous media on cells at 55² with k = 7, and bubbly flow with 8² boxes. Ours include the start and the end, and the paper counts the steps alone. Its 42 for AD in Table 7 contradicts its own 60 steps in Table 6.',
      status: 'ordering only',
      reason: 'The totals inherit the misses of Tables 4 and 6, and the saving in A-DEF2.',
      tier: 'slow',
      columns: ['porous', 'bubbly'].flatMap((problem) => [
        `Coarse solves, ${problem}`,
        `Preconditionings, ${problem}`,
      ]),
      rows: Object.entries(COSTS).map(([label, [paper]]) => ({
        label,
        paper,
        ours: () =>
          [cellLayers(55, 7), bubbles(8)].flatMap((at) => countsOf(run(at, label)).slice(0, 2)),
      })),
      claims: [
        {
          text: 'BNN and R-BNN1 take about twice the coarse solves of DEF1, DEF2 and R-BNN2: 1.8 to 2.2 times.',
          holds: (ours) =>
            [0, 2].every((at) =>
              column(ours, ['BNN', 'R-BNN1'], at).every((dear) =>
                column(ours, ['DEF1', 'DEF2', 'R-BNN2'], at).every(
                  (cheap) => Math.abs(dear / cheap - 2) <= 0.2,
                ),
              ),
            ),
        },
        {
          text: 'PREC takes over twice the preconditionings of any two-level variant.',
          holds: (ours) =>
            [1, 3].every(
              (at) => ours('PREC')[at] > 2 * Math.max(...column(ours, [...SIX, ...ROBUST], at)),
            ),
        },
      ],
    },
    {
      caption: 'Table 8: a perturbed coarse solve',
      setup:
        'Table 4 on cells at 55², k = 7, with E⁻¹ replaced by (I + ψR)E⁻¹(I + ψR), where R is symmetric and uniform on [−½, ½). Errors are relative, in the 2-norm.',
      reason:
        'The counts are lower than printed, as in Table 4, and one of the five failures does not occur.',
      ...disturbed(
        'ψ',
        'psi',
        [1e-12, 1e-8, 1e-4],
        {
          PREC: [222, 2.6e-8, 222, 2.6e-8, 222, 2.6e-8],
          AD: [90, 1.0e-7, 90, 1.4e-7, 92, 1.2e-7],
          DEF1: [90, 2.6e-6, 'NC', 6.8e-7, 178, 1.4e-3],
          DEF2: [90, 2.6e-6, 'NC', 1.6e2, 'NC', 2.0e4],
          'A-DEF1': [103, 2.0e-8, 103, 2.2e-8, 120, 2.6e-7],
          'A-DEF2': [90, 2.2e-8, 90, 2.6e-8, 90, 2.5e-7],
          BNN: [90, 2.3e-8, 90, 2.8e-8, 90, 7.1e-8],
          'R-BNN1': [90, 6.8e-7, 159, 2.2e-8, 213, 6.9e-5],
          'R-BNN2': [90, 2.6e-6, 'NC', 2.6e-2, 'NC', 1.8e2],
        },
        {
          DEF1: { 5: factor(10) },
          DEF2: { 2: exactly, 3: factor(10), 4: exactly, 5: factor(10) },
          BNN: { 5: factor(10) },
          'R-BNN1': { 5: factor(10) },
          'R-BNN2': { 2: exactly, 3: factor(10), 4: exactly },
        },
      ),
      claims: [
        {
          text: 'Up to ψ = 10⁻⁸, AD, A-DEF1, A-DEF2 and BNN move by at most one step.',
          holds: (ours) => ROBUST.every((name) => Math.abs(ours(name)[2] - ours(name)[0]) <= 1),
        },
        {
          text: 'At ψ = 10⁻⁴ these four still converge, with errors below 10⁻⁵.',
          holds: (ours) => converge(ours, ROBUST, 4) && Math.max(...column(ours, ROBUST, 5)) < 1e-5,
        },
        {
          text: 'At ψ = 10⁻⁸, DEF1 and R-BNN1 need over 1.5 times the steps, or fail.',
          holds: (ours) =>
            ['DEF1', 'R-BNN1'].every((name) => !(ours(name)[2] <= 1.5 * ours(name)[0])),
        },
        {
          text: 'At ψ = 10⁻⁸, DEF1 does not converge.',
          missed: true,
          holds: (ours) => fail(ours, ['DEF1'], 2),
        },
      ],
    },
    {
      caption: 'Table 9: severe tolerances',
      setup: 'Table 4 on cells at 55², k = 7, with the tolerance δ.',
      reason:
        'The counts are lower than printed, as in Table 4. That lets PREC finish within the limit. DEF1 converges at 10⁻¹⁶, where the paper has it fail, and we do not know why.',
      ...disturbed(
        'δ',
        'delta',
        [1e-8, 1e-12, 1e-16],
        {
          PREC: [134, 3.7e-1, '>250', 2.4e-8, '>250', 2.4e-8],
          AD: [80, 5.2e-6, 123, 2.4e-8, 139, 2.4e-8],
          DEF1: [80, 7.5e-8, 121, 2.0e-8, 'NC', 4.4e-7],
          DEF2: [80, 7.5e-8, 144, 1.9e-8, 'NC', 6.6e1],
          'A-DEF1': [80, 9.4e-8, 121, 2.5e-8, 190, 2.5e-8],
          'A-DEF2': [80, 7.7e-8, 121, 2.5e-8, 138, 2.5e-8],
          BNN: [80, 7.7e-8, 121, 2.4e-9, 138, 2.4e-8],
          'R-BNN1': [80, 7.6e-8, 121, 2.3e-8, 'NC', 2.3e-8],
          'R-BNN2': [80, 7.5e-8, 121, 1.9e-8, 'NC', 1.9e-8],
        },
        { PREC: { 1: factor(2) } },
      ),
      claims: [
        {
          text: 'At δ = 10⁻⁸, where PREC stops with no digit right, every other error is a thousand times smaller.',
          holds: (ours) =>
            Math.max(...column(ours, [...SIX, ...ROBUST], 1)) < ours('PREC')[1] / 1000,
        },
        {
          text: 'At δ = 10⁻¹⁶, AD, A-DEF1, A-DEF2 and BNN converge, and DEF2, R-BNN1 and R-BNN2 do not.',
          holds: (ours) => converge(ours, ROBUST, 4) && fail(ours, ['DEF2', 'R-BNN1', 'R-BNN2'], 4),
        },
        {
          text: 'At δ = 10⁻¹⁶, DEF1 does not converge either.',
          missed: true,
          holds: (ours) => fail(ours, ['DEF1'], 4),
        },
        {
          text: 'From δ = 10⁻¹² on, PREC needs more than 250 steps.',
          missed: true,
          holds: (ours) => [2, 4].some((at) => fail(ours, ['PREC'], at)),
        },
      ],
    },
    {
      caption: 'Table 10: a perturbed start',
      setup:
        'Table 4 on cells at 55², k = 7. Each entry of Qb + Pᵀx̄ is multiplied by 1 + γv, with v uniform on [−½, ½). R-BNN1 and R-BNN2 end with Qb + Pᵀx.',
      reason: 'The counts are lower than printed, as in Table 4.',
      ...disturbed('γ', 'gamma', [1e-10, 1e-5, 1], {
        DEF2: [90, 2.2e-8, 'NC', 2.1e11, 'NC', 3.5e18],
        'A-DEF2': [90, 2.5e-8, 90, 2.5e-8, 90, 2.4e-8],
        'R-BNN1': [90, 2.5e-8, 'NC', 2.5e-8, 'NC', 1.3e-5],
        'R-BNN2': [90, 2.0e-8, 'NC', 2.9e-6, 'NC', 2.5e-1],
      }),
      claims: [
        {
          text: 'A-DEF2 converges at every γ.',
          holds: (ours) => [0, 2, 4].every((at) => converge(ours, ['A-DEF2'], at)),
        },
        {
          text: 'DEF2, R-BNN1 and R-BNN2 fail from γ = 10⁻⁵ on.',
          holds: (ours) => [2, 4].every((at) => fail(ours, ['DEF2', 'R-BNN1', 'R-BNN2'], at)),
        },
      ],
    },
    ERROR_FIGURES,
  ],
} satisfies Paper;
