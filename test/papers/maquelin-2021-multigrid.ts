import { thermoMechanics } from '../../src/gallery/index.js';
import {
  adaptiveCoarsening,
  multigrid,
  ritzValues,
  rugeStuben,
  smoothedAggregation,
} from '../../src/index.js';
import { ic, solve, ssor } from '../../src/index.js';
import { randomVector, trueResidual } from '../support/reference.js';
import { decreasing, once } from './harness/definition.js';
import type { Table } from './harness/definition.js';
import { RIGID_MODES, TRANSLATIONS, aggregationSteps, heatedCorner } from './independent/solid.js';
import { column } from './support.js';

const box = once(() => {
  const { A, load, steadyHeat, coordinates } = thermoMechanics({ grid: [24, 12, 6] });
  const temperature = solve(steadyHeat.A, steadyHeat.b, { stop: 'residual', tolerance: 1e-12 }).x;
  return { heat: steadyHeat, deformation: { A, b: load(temperature) }, coordinates };
});

/** The iterations of CG with a V(1,1) cycle, on two levels unless told, and the size of the second. */
function run({ A, b }, options) {
  const preconditioner = multigrid({ maxLevels: 2, coarsestSize: 0, ...options });
  const { x, iterations, setup } = solve(A, b, {
    preconditioner,
    deflation: 'none',
    method: 'cg',
    stop: 'residual',
    maxIterations: 3000,
  });
  return [trueResidual(A, x, b) <= 1e-8 ? iterations : 'NC', setup.levels[1]];
}

/** 4/(3ρ(D⁻¹A)), with ρ from the Ritz values of CG. */
const omega = once(() => {
  const { A, b } = box().deformation;
  const options = { preconditioner: 'jacobi', deflation: 'none', maxIterations: 80 };
  return 4 / (3 * ritzValues(solve(A, randomVector(b.length, 1), options)).at(-1));
});

const COARSENINGS = {
  RS: () => rugeStuben({ threshold: 0.8 }),
  SA: () => smoothedAggregation({ threshold: 1e-8, omega: 2 / 3 }),
  aSP: () => adaptiveCoarsening(),
};
const THRESHOLD = { dropTolerance: 1e-4, shift: 0.001 };
const SMOOTHERS = {
  Jacobi: () => ({ smoother: 'jacobi', damping: 0.1 }),
  SSOR: () => ({ smoother: ssor({ omega: 0.1 }) }),
  iChol1: () => ({ smoother: 'ic0' }),
  iChol2: () => ({ smoother: ic(THRESHOLD) }),
  iChol3: () => ({ smoother: ic({ ...THRESHOLD, ordering: 'nested-dissection' }) }),
};
const MODES = {
  'One constant': ({ deformation }) => ({ blockSize: 3, nearNull: [deformation.b.map(() => 1)] }),
  Translations: () => ({ blockSize: 3 }),
  'Rigid-body modes': ({ coordinates }) => ({ coordinates, dimension: 3 }),
};

// The iterations of Tables 7.1 and 7.3, each on two and on four levels.
// prettier-ignore
const PRINTED = {
  'RS, Jacobi':  { heat: [30, 33],    deformation: [83, 218] },
  'RS, SSOR':    { heat: [23, 25],    deformation: [66, 169] },
  'RS, iChol1':  { heat: [5, 5],      deformation: [627, 733] },
  'RS, iChol2':  { heat: [3, 3],      deformation: [18, 19] },
  'RS, iChol3':  { heat: [3, 3],      deformation: [14, 14] },
  'SA, Jacobi':  { heat: [79, 113],   deformation: [833, 900] },
  'SA, SSOR':    { heat: [63, 85],    deformation: [624, 666] },
  'SA, iChol1':  { heat: [13, 13],    deformation: [2454, 2459] },
  'SA, iChol2':  { heat: [5, 5],      deformation: [24, 24] },
  'SA, iChol3':  { heat: [3, 3],      deformation: [17, 17] },
  'aSP, Jacobi': { heat: [129, null], deformation: [883, null] },
};
const COARSE = { heat: { RS: 867, SA: 50, aSP: 515 }, deformation: { RS: 3916, SA: 50, aSP: 855 } };

const cycleRows = (system, tierOf) => ({
  columns: ['Iterations, 2 levels', 'Iterations, 4 levels', 'Unknowns on level 2'],
  rows: Object.entries(PRINTED).map(([label, printed]) => {
    const [coarsening, smoother] = label.split(', ');
    const on = (maxLevels) =>
      run(box()[system], {
        coarsening: COARSENINGS[coarsening](),
        ...SMOOTHERS[smoother](),
        blockSize: 1,
        maxLevels,
      });
    return {
      label,
      tier: tierOf(label),
      paper: [...printed[system], COARSE[system][coarsening]],
      ours() {
        const [steps, coarse] = on(2);
        return [steps, printed[system][1] && on(4)[0], coarse];
      },
    };
  }),
});
const CHEAP = ['Jacobi', 'SSOR', 'iChol1'];
const isCheap = (label) => CHEAP.some((smoother) => label.endsWith(smoother));
const RS_AND_SA = {
  text: 'With Jacobi, SSOR and iChol1, RS takes fewer iterations than SA, and SA has the smaller coarse level.',
  holds: (ours) =>
    CHEAP.every((smoother) => {
      const [RS, SA] = ['RS', 'SA'].map((name) => ours(`${name}, ${smoother}`));
      return RS[0] < SA[0] && SA[2] < RS[2];
    }),
};
const ranks = (smoothers) => (ours) =>
  ['RS', 'SA'].every((name) =>
    decreasing(
      column(
        ours,
        smoothers.map((smoother) => `${name}, ${smoother}`),
      ),
    ),
  );

export const MULTIGRID_TABLES: Table[] = [
  {
    caption: 'Table 7.1: algebraic multigrid for the steady temperature, on a stand-in',
    setup:
      "CG to 1e-8 with a V(1,1) cycle, on `thermoMechanics({ grid: [24, 12, 6] })`. RS is Ruge-Stüben, SA smoothed aggregation and aSP `adaptiveCoarsening()`, with the thesis's thresholds. Jacobi and SSOR have its ω = 0.1. iChol1 is IC(0), iChol2 drops below 1e-4 with a shift of 0.001, and iChol3 is iChol2 after nested dissection. The thesis's second row for aSP, with eigenvectors as test vectors, is not run.",
    status: 'ordering only',
    reason: 'The thesis does not give its mesh or load.',
    ...cycleRows('heat', (label) => (isCheap(label) ? 'quick' : 'slow')),
    claims: [
      RS_AND_SA,
      {
        text: 'Jacobi takes more iterations than SSOR, and SSOR more than iChol1.',
        holds: ranks(CHEAP),
      },
      { text: 'iChol2 takes fewer still.', tier: 'slow', holds: ranks(['iChol1', 'iChol2']) },
    ],
  },
  {
    caption: 'Table 7.3: algebraic multigrid for the deformation, on a stand-in',
    setup:
      'The same cycles on the stiffness matrix of the same box, which they treat as a scalar problem, as in the thesis.',
    status: 'ordering only',
    reason:
      "The mesh is not the thesis's. Its iChol1 is far worse than ours, perhaps because the library damps a smoother that would otherwise diverge.",
    tier: 'slow',
    ...cycleRows('deformation', (label) =>
      isCheap(label) && !label.startsWith('aSP') ? 'slow' : 'page',
    ),
    claims: [
      RS_AND_SA,
      { text: 'Jacobi takes more iterations than SSOR.', holds: ranks(['Jacobi', 'SSOR']) },
      {
        text: 'iChol1 takes the most iterations of all.',
        missed: true,
        holds: ranks(['iChol1', 'Jacobi']),
      },
      {
        text: 'iChol2 takes fewer than SSOR and than iChol1.',
        tier: 'page',
        holds: (ours) => ['SSOR', 'iChol1'].every((name) => ranks([name, 'iChol2'])(ours)),
      },
    ],
  },
  {
    caption: 'Smoothed aggregation for the deformation',
    setup:
      'The thesis has one vector per aggregate, and this shows what more would gain. The same box has two levels, aggregates of about 3 × 3 × 3 nodes, and Jacobi V(1,1) with ω = 4/(3ρ(D⁻¹A)). The independent computation takes exact cubes as aggregates.',
    status: 'no printed figures',
    columns: ['Iterations', 'Coarse unknowns'],
    rows: Object.entries(MODES).map(([label, modes], m) => ({
      label,
      independent: () => [
        aggregationSteps(heatedCorner(), [[() => 1], TRANSLATIONS, RIGID_MODES][m], omega()),
        null,
      ],
      recorded: [[220, 68, 14][m], null],
      ours: () =>
        run(box().deformation, {
          coarsening: smoothedAggregation({ threshold: 0, omega: omega() }),
          smoother: 'jacobi',
          damping: omega(),
          ...modes(box()),
        }),
    })),
    claims: [
      {
        text: 'Each further kind of mode cuts the iterations.',
        holds: (ours) => decreasing(Object.keys(MODES).map((label) => ours(label)[0])),
      },
    ],
  },
];
