import { COMPLEX } from '../../src/core/complex.js';
import { helmholtz } from '../../src/gallery/index.js';
import { padeLaplacian, shiftedLaplacian, solveComplex } from '../../src/helmholtz/index.js';
import { padeApproximant } from '../../src/helmholtz/pade.js';
import { gmres, ilu } from '../../src/index.js';
import { thresholdLu } from '../../src/preconditioners/incomplete/threshold.js';
import { rowsOf } from '../support/reference.js';
import { decreasing, increasing, once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { exactly, within } from './harness/tolerances.js';
import { padeSteps } from './independent/waves.js';
import { scattering } from './scattering.js';
import { column, stepsOf } from './support.js';

/** The paper truncates, and prints four digits or three decimals. */
function printed(value) {
  const unit = 10 ** Math.min(3, 3 - Math.floor(Math.log10(value)));
  return Math.floor(value * unit) / unit;
}

const POLES = {
  '[3/4]': [8, [25.27, 2.239, 0.446, 0.039]],
  '[4/4]': [9, [7.548, 1.42, 0.333, 0.031]],
  '[7/8]': [16, [103, 10.86, 3.5, 1.484, 0.673, 0.285, 0.092, 0.009]],
  '[8/8]': [17, [28.61, 6.663, 2.608, 1.203, 0.57, 0.247, 0.08, 0.008]],
};
const polesOf = (count) => padeApproximant(count, Math.PI / 2).terms.map(({ pole }) => pole);

function steps(k, order) {
  const { A, b, mass } = helmholtz({ cells: [k / 0.625, k / 0.625], wavenumber: k });
  return stepsOf(
    solveComplex(A, b, {
      method: gmres({ restart: Infinity, side: 'left' }),
      preconditioner: order ? padeLaplacian({ mass, order }) : shiftedLaplacian({ mass }),
      deflation: 'none',
      tolerance: 1e-9,
      safeguards: false,
    }),
  );
}

/** A box of 3 × 1 with walls 0.1 thick, open towards the wave, at ten points per wavelength. */
const openCavity = once((multiple) => {
  const cells = 30 * multiple;
  const wall = Math.max(0.1, 6 / cells) + 1e-9;
  const isInside = (x, y) =>
    Math.abs(x) < 1.5 + 1e-9 &&
    Math.abs(y) < 0.5 + wall &&
    (Math.abs(y) > 0.5 - 1e-9 || x < wall - 1.5);
  return scattering({ cells: [cells, cells], width: 6, wavenumber: multiple * Math.PI, isInside });
});

function withIlut(multiple, order, dropTolerance) {
  const { A, b, mass } = openCavity(multiple);
  const inverse = ilu({ dropTolerance });
  return stepsOf(
    solveComplex(A, b, {
      method: gmres({ restart: 50, side: 'left' }),
      preconditioner: order
        ? padeLaplacian({ mass, order, inverse })
        : shiftedLaplacian({ mass, inverse }),
      deflation: 'none',
      tolerance: 1e-9,
      maxIterations: 5000,
      safeguards: false,
    }),
  );
}

const disc = once(() =>
  scattering({
    cells: [140, 140],
    width: 4,
    wavenumber: 2 * Math.PI,
    isInside: (x, y) => Math.hypot(x, y) <= 1,
  }),
);

/** The entries of L, with its diagonal, in the ILUT of A + (q + 1)·mass. The mass is diagonal. */
function fillOf({ im }, dropTolerance) {
  const { A, mass } = disc();
  const [data, rows] = [A.data.slice(), rowsOf(A)];
  A.indices.forEach((j, p) => j === rows[p] && (data[2 * p + 1] += im * mass.data[j]));
  const rule = { relaxation: 0, shift: 0, dropTolerance, maxFill: Infinity, pivotThreshold: 0 };
  const { entries } = thresholdLu(COMPLEX, { ...A, data }, rule);
  return A.shape[0] + rowsOf(entries).filter((i, p) => entries.indices[p] < i).length;
}

// prettier-ignore
const FILL = {
  '[3/4]': [[174380, 201517, 210286, 215901], [265587, 333875, 362579, 378274]],
  '[4/4]': [[190673, 204501, 211497, 216177], [303043, 343899, 365934, 378657]],
};
const DROPS = [1e-3, 1e-4];
const fillLabel = (name, at) => `${name}, ε = ${DROPS[at].toExponential()}`;

const ORDERS = [0, 1, 2, 4, 8, 16];
const cavityTable = (dropTolerance, printed) => ({
  status: 'ordering only' as const,
  columns: ['k = π', 'k = 2π', 'k = 3π'],
  rows: ORDERS.map((order, row) => ({
    label: labelOf(order),
    paper: printed[row],
    tier: 'page' as const,
    ours: () => [1, 2, 3].map((multiple) => withIlut(multiple, order, dropTolerance)),
  })),
  claims: [
    {
      text: 'At k = 2π, each order up to ℓ = 4 takes fewer steps than the one before.',
      tier: 'slow' as const,
      holds: () =>
        decreasing(ORDERS.slice(0, -2).map((order) => withIlut(2, order, dropTolerance))),
    },
  ],
});

const CHECKED = [
  [0, [19, 43, 84]],
  [1, [16, 25, 47]],
  [2, [9, 10, 16]],
  [4, [6, 6, 7]],
  [8, [3, 3, 3]],
];
const labelOf = (order) =>
  order ? `ℓ = ${order} (${2 * order} solves a step)` : 'Shifted Laplacian';

export default {
  authors: 'Zangré, Paré and Sawadogo',
  year: 2025,
  title:
    'Generalized shifted Laplace preconditioner for the high-frequency acoustic scattering problem',
  method: 'A Padé sum of shifted Laplacians, each solved exactly or by ILUT.',
  call: 'solveComplex(A, b, { preconditioner: padeLaplacian({ mass, order, inverse: ilu({ dropTolerance }) }) })',
  outcome:
    'The poles are met exactly. On stand-ins for its meshes, a higher order takes fewer steps and a smaller shift more fill, as in the paper.',
  leftOut:
    'The wavenumbers above 3π, which take too long; the fill of Tables 2, 5 and 6; and the discs and spheres whose counts are given only as plots.',
  tables: [
    {
      caption: 'Tables 1 and 2: the poles',
      setup:
        'The y of each pole q = −1 − iy for θ = π/2, in descending order, truncated as the paper prints it.',
      status: 'exact',
      columns: ['First', 'Second', 'Third', 'Fourth'],
      accept: exactly,
      rows: Object.entries(POLES).flatMap(([name, [count, poles]]) =>
        [0, 4].slice(0, poles.length / 4).map((first) => ({
          label: poles.length > 4 ? `${name}, from pole ${first + 1}` : name,
          paper: poles.slice(first, first + 4),
          ours: () =>
            polesOf(count)
              .reverse()
              .slice(first, first + 4)
              .map(({ im }) => printed(-im)),
        })),
      ),
      claims: [
        {
          text: 'Every pole has the real part −1.',
          holds: () =>
            Object.values(POLES).every(([count]) =>
              polesOf(count).every(({ re }) => Math.abs(re + 1) < 1e-13),
            ),
        },
      ],
    },
    {
      caption: 'Table 1: the fill of ILUT, on a stand-in',
      setup:
        'The entries of L for each pole, from the largest shift to the smallest. A unit disc lies in a square of side 4, with finite differences at 35 points per wavelength and k = 2π.',
      status: 'ordering only',
      reason: "The paper has linear elements on an annulus, and MATLAB's rule for dropping.",
      tier: 'slow',
      columns: ['First pole', 'Second', 'Third', 'Fourth'],
      rows: Object.entries(FILL).flatMap(([name, printed]) =>
        printed.map((paper, at) => ({
          label: fillLabel(name, at),
          paper,
          ours: () =>
            polesOf(POLES[name][0])
              .reverse()
              .map((pole) => fillOf(pole, DROPS[at])),
        })),
      ),
      claims: [
        {
          text: 'A smaller shift needs more fill, and so does a smaller ε.',
          holds: (ours) =>
            Object.keys(FILL).every((name) => {
              const [coarse, fine] = [0, 1].map((at) => ours(fillLabel(name, at)));
              return (
                increasing(coarse) &&
                increasing(fine) &&
                coarse.every((fill, at) => fill < fine[at])
              );
            }),
        },
      ],
    },
    {
      ...cavityTable(1e-3, [
        [73, 1281, 'NC'],
        [37, 329, 833],
        [17, 33, 70],
        [10, 16, 22],
        [8, 11, 12],
        [8, 10, 12],
      ]),
      caption: 'Table 3: an open cavity with ILUT(1e-3), on a stand-in',
      setup:
        "A plane wave enters a sound-soft box of the paper's size, 3 × 1. GMRES(50) on the left runs to 1e-9, in at most 5000 steps. We take finite differences at ten points per wavelength, in a square of side 6 with absorbing sides.",
      reason:
        "The paper has linear elements in a disc of radius 3, and MATLAB's ILUT. Its problem is far harder for the shifted Laplacian than ours.",
    },
    {
      ...cavityTable(1e-4, [
        [74, 1291, 3790],
        [37, 310, 795],
        [17, 33, 59],
        [9, 15, 21],
        [6, 9, 11],
        [6, 7, 8],
      ]),
      caption: 'Table 4: the same with ILUT(1e-4)',
      setup: 'As Table 3.',
    },
    {
      caption: 'Exact solves on the open square',
      setup:
        'The paper gives its counts with exact solves only as plots. These are for the unit square with a Sommerfeld boundary at kh = 0.625, exact solves, and full GMRES on the left to 1e-9.',
      status: 'no printed figures',
      agree: within(1),
      tier: 'slow',
      columns: ['k = 20', 'k = 40', 'k = 80'],
      rows: CHECKED.map(([order, counts]) => ({
        label: labelOf(order),
        ours: () => [20, 40, 80].map((k) => steps(k, order)),
        independent: () => [20, 40, 80].map((k) => padeSteps(k / 0.625, k, order)),
        recorded: counts,
      })),
      claims: [
        {
          text: 'At each k, every higher order takes fewer steps.',
          holds: (ours) =>
            [0, 1, 2].every((at) =>
              decreasing(
                column(
                  ours,
                  CHECKED.map(([order]) => labelOf(order)),
                  at,
                ),
              ),
            ),
        },
      ],
    },
  ],
} satisfies Paper;
