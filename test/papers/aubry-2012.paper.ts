import { acousticCavity } from '../../src/gallery/index.js';
import { planeWaves, solveComplex } from '../../src/helmholtz/index.js';
import { gmres, subdomains } from '../../src/index.js';
import { decreasing } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { cavitySteps } from './independent/waves.js';
import { scattering } from './scattering.js';
import { column, range, stepsOf } from './support.js';

const WAVENUMBERS = [2, 8, 16, 32];
const LIMIT = 500;

/** Deflated GMRES on boxes of a domain with unit sides. `directions` is 0 for constants. */
function steps({ A, b, points }, wavenumber, boxes, directions, restart = Infinity) {
  const boxOf = (x) => Math.min(boxes - 1, Math.floor(boxes * x));
  const labels = points.map((point) => point.reduceRight((box, x) => boxes * box + boxOf(x), 0));
  const waves = { coordinates: points.flat(), dimension: points[0].length, wavenumber, labels };
  const space = () => (directions ? planeWaves({ ...waves, directions }) : subdomains(labels));
  return stepsOf(
    solveComplex(A, b, {
      variant: 'DEF1',
      method: gmres({ restart }),
      preconditioner: 'none',
      deflation: boxes ? space() : 'none',
      coarse: 'direct',
      tolerance: 1e-5,
      maxIterations: LIMIT,
      safeguards: false,
    }),
  );
}

function cavity(wavenumber) {
  const { A, b, coordinates } = acousticCavity({ cells: [64, 64], wavenumber });
  return {
    A,
    b,
    points: range(A.shape[0]).map((i) => [coordinates[2 * i], coordinates[2 * i + 1]]),
  };
}

function ball(wavenumber) {
  const isInside = (x, y, z) => Math.hypot(x, y, z) < 0.21;
  const { A, b, points } = scattering({ cells: [20, 20, 20], width: 1, wavenumber, isInside });
  return { A, b, points: points.map((point) => point.map((x) => x + 0.5)) };
}

/** From a cell towards its neighbours: the six across faces, or all 26. */
const NEIGHBOURS = range(27).map((at) =>
  [1, 3, 9].map((stride) => (Math.floor(at / stride) % 3) - 1),
);
const directionsUpTo = (length) =>
  NEIGHBOURS.filter((d) => Math.hypot(...d) > 0 && Math.hypot(...d) <= length);
const IN_PLANE = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
];

// The label, the boxes along each axis, the directions, the paper's counts and the independent ones.
// prettier-ignore
const CAVITY = [
  ['Undeflated',                    0, 0,        [655, 860, 1267, 1991], [195, 264, 407, 'NC']],
  ['8² constants (paper: 100)',     8, 0,        [192, 361, 629, 1479],  [40, 80, 182, 497]],
  ['4² boxes of waves (paper: 10)', 4, IN_PLANE, [171, 239, 567, 1657],  [35, 48, 126, 488]],
  ['8² boxes of waves (paper: 100)', 8, IN_PLANE, [71, 76, 87, 336],     [17, 21, 31, 172]],
];

const BALL_WAVENUMBERS = [2, 4, 8, 16];
// prettier-ignore
const BALL = [
  ['Undeflated',                           0, 0,                 [3516, 5392, 2264, 2433]],
  ['3³ constants (paper: 600)',            3, 0,                 [184, 496, 2380, 'NC']],
  ['7³ constants (paper: 6000)',           7, 0,                 [56, 120, 444, 1832]],
  ['2³ boxes, 6 directions (paper: 100)',  2, directionsUpTo(1), [74, 95, 296, 'NC']],
  ['4³ boxes, 6 directions (paper: 1000)', 4, directionsUpTo(1), [25, 30, 37, 81]],
  ['2³ boxes, 26 directions (paper: 100)', 2, directionsUpTo(2), [null, 30, 45, 77]],
];
const labelsOf = (rows, picked = rows.keys()) => Array.from(picked, (row) => rows[row][0]);
const falls = (ours, picked, columns) =>
  columns.every((at) => decreasing(column(ours, labelsOf(BALL, picked), at)));

export default {
  authors: 'Aubry, Dey and Löhner',
  year: 2012,
  title:
    'Iterative solution applied to the Helmholtz equation: complex deflation on unstructured grids',
  method: 'Deflation of plane waves on groups of nodes, for the Helmholtz equation.',
  call: "solveComplex(A, b, { variant: 'DEF1', deflation: planeWaves({ coordinates, dimension, wavenumber, labels }) })",
  outcome:
    "No count can be reproduced without the paper's meshes. Most of its comparisons hold on stand-ins in two and three dimensions.",
  leftOut:
    'The aircraft and the submarine, which have millions of nodes; Tables 4.4, 4.5 and 4.9; and the columns with other numbers of groups.',
  tables: [
    {
      caption: 'Tables 4.2 and 4.3: the cavity, on a stand-in',
      setup:
        "`acousticCavity` with 64 × 64 elements, box groups and the directions ±x, ±y. Full GMRES with no preconditioner runs to 1e-5, in at most 500 steps. Each row names the number of groups in the paper's.",
      status: 'ordering only',
      reason:
        "The paper's unstructured mesh of 23,000 nodes, its groups and its directions are not given.",
      tier: 'slow',
      columns: WAVENUMBERS.map((k) => `k = ${k}`),
      rows: CAVITY.map(([label, boxes, directions, paper, recorded]) => ({
        label,
        paper,
        ours: () => WAVENUMBERS.map((k) => steps(cavity(k), k, boxes, directions)),
        independent: () => WAVENUMBERS.map((k) => cavitySteps(64, k, boxes, directions, LIMIT)),
        recorded,
      })),
      claims: [
        {
          text: 'Up to k = 16, constants beat no deflation, as many waves beat constants, and more waves beat those.',
          holds: (ours) => [0, 1, 2].every((at) => decreasing(column(ours, labelsOf(CAVITY), at))),
        },
      ],
    },
    {
      caption: 'Tables 4.6 to 4.8: scattering in three dimensions, on a stand-in',
      setup:
        'A plane wave hits a sound-soft ball of radius 0.21 in a unit cube of 20³ cells with absorbing sides. GMRES restarts after 100 steps, as in the paper, and runs to 1e-5 in at most 500. The directions point from a cell to its neighbours.',
      status: 'ordering only',
      reason:
        'The paper scatters off a cylinder, on an unstructured mesh of 280,000 nodes, and gives up after 10,000 steps. Our problem is much easier, and constants still help on it at k = 16.',
      tier: 'slow',
      columns: BALL_WAVENUMBERS.map((k) => `k = ${k}`),
      rows: BALL.map(([label, boxes, directions, paper]) => ({
        label,
        paper,
        ours: () => BALL_WAVENUMBERS.map((k) => steps(ball(k), k, boxes, directions, 100)),
      })),
      claims: [
        {
          text: 'Up to k = 8, more groups take fewer steps, both with constants and with waves.',
          holds: (ours) => falls(ours, [1, 2], [0, 1, 2]) && falls(ours, [3, 4], [0, 1, 2]),
        },
        {
          text: 'At every k, 26 directions take fewer steps than 6, and fewer than no deflation.',
          holds: (ours) => falls(ours, [3, 5], [0, 1, 2, 3]) && falls(ours, [0, 5], [0, 1, 2, 3]),
        },
        {
          text: 'A few groups of waves help at k = 2, but at k = 16 they are worse than no deflation.',
          holds: (ours) => falls(ours, [0, 3], [0]) && falls(ours, [3, 0], [3]),
        },
        {
          text: 'A few constants, too, are worse than no deflation at k = 16.',
          missed: true,
          holds: (ours) => falls(ours, [1, 0], [3]),
        },
      ],
    },
  ],
} satisfies Paper;
