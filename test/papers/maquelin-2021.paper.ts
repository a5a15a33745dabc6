import { thermoMechanics } from '../../src/gallery/index.js';
import { createSolver, rigidBodyModes, solve } from '../../src/index.js';
import { decreasing, once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { atMost } from './harness/tolerances.js';
import { incomplete, jacobi } from './independent/preconditioners.js';
import {
  RIGID_MODES,
  deflatedRun,
  heatedCorner,
  heatedTop,
  placeOf,
  transientSteps,
} from './independent/solid.js';
import { MULTIGRID_TABLES } from './maquelin-2021-multigrid.js';
import { column, range, stepsOf } from './support.js';

const STAND_IN =
  'The thesis gives no mesh, load or partition, so the gallery’s `thermoMechanics` on 24×12×6 elements stands in.';

function heatedBox(options = {}) {
  const problem = thermoMechanics({ grid: [24, 12, 6], ...options });
  const { A, b } = problem.steadyHeat;
  return { ...problem, b: problem.load(solve(A, b, { stop: 'residual', tolerance: 1e-12 }).x) };
}
const box = once(heatedBox);

/** Slabs across the longest axis. */
function modes(count) {
  const { coordinates, labels } = box();
  return rigidBodyModes({
    coordinates,
    dimension: 3,
    labels: labels.map((_, node) => ((node % 25) * count) / 25),
  });
}

function dampedJacobi({ shape, indptr, indices, data }) {
  const diagonal = Float64Array.from(
    Array(shape[0]),
    (_, i) => data[indices.indexOf(i, indptr[i])],
  );
  return { apply: (r, out) => r.forEach((value, i) => (out[i] = (0.1 * value) / diagonal[i])) };
}

function steady(preconditioner, count, variant = {}) {
  const { A, b } = box();
  const { converged, iterations } = solve(A, b, {
    preconditioner: preconditioner === 'damped' ? dampedJacobi(A) : preconditioner,
    deflation: count > 0 ? modes(count) : 'none',
    variant: { name: 'A-DEF2', ...variant },
    safeguards: false,
    maxIterations: 1500,
  });
  return converged ? iterations : 'NC';
}

const DOMAINS = [0, 1, 2, 3, 5, 10];
const COLUMNS = DOMAINS.map((count) =>
  count === 0 ? 'PCG' : `${count} domain${count > 1 ? 's' : ''}`,
);
const STEADY = [
  ['IC(0)', 'ic0', {}, [201, 105, 104, 97, 91, 85], [99, 48, 35, 31, 26, 24]],
  ['Jacobi', 'jacobi', {}, [280, 233, 228, 479, 406, 402], [437, 217, 144, 117, 106, 105]],
  ['0.1·Jacobi', 'damped', {}, [280, 384, 382, 601, 577, 557], [437, null, null, null, null, null]],
  [
    '0.1·Jacobi, γ = 0.01',
    'damped',
    { weight: 0.01 },
    [280, 233, 228, 479, 408, 401],
    [437, 217, null, 117, null, null],
  ],
];

const symmetricBox = once(() =>
  heatedBox({
    heating: () => 1000,
    supports: [
      { node: [12, 6, 3] },
      { node: [13, 6, 3], axes: ['y'] },
      { node: [12, 6, 4], axes: ['x', 'y'] },
    ],
  }),
);

/** Subdomains that are ranges of node numbers, and so lack the symmetry of the load. */
function withRanges(preconditioner, count) {
  const { A, b, coordinates, labels } = symmetricBox();
  const ranges = labels.map((_, node) => (node * count) / labels.length);
  const deflation =
    count > 0 ? rigidBodyModes({ coordinates, dimension: 3, labels: ranges }) : 'none';
  return stepsOf(solve(A, b, { preconditioner, deflation, safeguards: false }));
}

const [plainBox, plainSymmetricBox] = [once(heatedCorner), once(heatedTop)];
const plainSlabs = (count) =>
  count > 0 ? plainBox().modes((node) => (placeOf(node)[0] * count) / 25, RIGID_MODES) : [];
const plainRanges = (count) =>
  count > 0 ? plainSymmetricBox().modes((node) => (node * count) / (25 * 13 * 7), RIGID_MODES) : [];

function independentSteps(solid, preconditioner, columns, variant = {}) {
  const M =
    preconditioner === 'ic0'
      ? incomplete(solid.A)
      : jacobi(solid.A, preconditioner === 'damped' ? 0.1 : 1);
  return deflatedRun(solid, solid.b, M, columns, variant).steps;
}

const loads = once((count) => {
  const { heat, load, labels } = box();
  const solver = createSolver(heat.A, { stop: 'residual', tolerance: 1e-12 });
  let temperature = new Float64Array(labels.length);
  return range(count).map(() =>
    load((temperature = solver.solve(heat.rightHandSide(temperature)).x)),
  );
});

function transient(count, deflation, recycle?) {
  const solver = createSolver(box().A, {
    preconditioner: 'ic0',
    deflation,
    recycle,
    stop: 'residual',
  });
  let x0;
  return loads(count).reduce((total, b) => {
    const { x, iterations, converged } = solver.solve(b, { x0 });
    x0 = x;
    return total + (converged ? iterations : NaN);
  }, 0);
}
const WINDOW = { name: 'pod', window: 14 };

export default {
  authors: 'Maquelin',
  year: 2021,
  title: 'Numerical Methods for Large Thermo-Mechanical Systems',
  method:
    'Rigid-body modes, a moving window of POD vectors, and algebraic multigrid, for a solid that warms.',
  call: "createSolver(A, { preconditioner: 'ic0', deflation: rigidBodyModes({ coordinates, dimension, labels }), recycle: 'pod' })",
  outcome:
    'No count can be reproduced without its mesh. On a stand-in, the gains of rigid-body modes and of POD appear, and so does its unexplained rise with Jacobi.',
  leftOut:
    'Tables 7.2, 7.4 and 7.6 to 7.10, which vary details of these methods, and the wafer model of chapter 8, which is not specified.',
  tables: [
    ...MULTIGRID_TABLES,
    {
      caption: 'Table 7.5: rigid-body modes, on a stand-in',
      status: 'ordering only',
      tier: 'slow',
      setup: `Iterations of A-DEF2 to 1e-8 for the steady deformation. ${STAND_IN} The rise that the thesis finds for Jacobi from three domains on needs the symmetric load of the next table. Damping changes nothing in exact arithmetic, so the extra iterations of 0.1·Jacobi come from rounding, and only the increase is asserted.`,
      columns: COLUMNS,
      rows: STEADY.map(([label, preconditioner, variant, paper, recorded]) => ({
        label,
        paper,
        independent: () =>
          DOMAINS.map(
            (count, at) =>
              recorded[at] &&
              independentSteps(plainBox(), preconditioner, plainSlabs(count), variant),
          ),
        recorded,
        ours: () => DOMAINS.map((count) => steady(preconditioner, count, variant)),
      })),
      claims: [
        {
          text: 'With IC(0), more domains take fewer iterations.',
          holds: (ours) => decreasing(ours('IC(0)')),
        },
        {
          text: 'Damping Jacobi slows A-DEF2 down, and the shift γ undoes that.',
          holds: (ours) =>
            [1, 2, 3, 4, 5].every(
              (at) =>
                ours('0.1·Jacobi')[at] > 1.1 * ours('Jacobi')[at] &&
                Math.abs(ours('0.1·Jacobi, γ = 0.01')[at] - ours('Jacobi')[at]) <= 2,
            ),
        },
        {
          text: 'Without its special start, A-DEF2 with Jacobi and three domains does not converge in 1500 iterations.',
          holds: () => steady('jacobi', 3, { specialStart: false }) === 'NC',
        },
      ],
    },
    {
      caption: 'Table 7.5: the rise with Jacobi',
      status: 'ordering only',
      tier: 'slow',
      setup:
        'The same box with its whole top heated, and subdomains that are equal ranges of node numbers. The thesis leaves the rise unexplained. A likely cause is that Z lacks the symmetry of the load, and so excites modes that PCG never meets.',
      columns: COLUMNS,
      rows: [
        ['IC(0)', 'ic0', [99, 47, 47, 46, 45, 46]],
        ['Jacobi', 'jacobi', [146, 126, 193, 192, 203, 201]],
      ].map(([label, preconditioner, recorded], row) => ({
        label,
        paper: STEADY[row][3],
        independent: () =>
          DOMAINS.map((count) =>
            independentSteps(plainSymmetricBox(), preconditioner, plainRanges(count)),
          ),
        recorded,
        ours: () => DOMAINS.map((count) => withRanges(preconditioner, count)),
      })),
      claims: [
        {
          text: 'With Jacobi, one domain takes fewer iterations than PCG, and three or more take more.',
          holds(ours) {
            const [pcg, one, , ...many] = ours('Jacobi');
            return one < pcg && many.every((count) => count > pcg);
          },
        },
      ],
    },
    {
      caption: 'Section 7.2.2: transient deformation over 100 steps',
      status: 'no printed figures',
      tier: 'slow',
      setup:
        "Iterations summed over the first 100 steps of 2 s on the same stand-in, with IC(0) and warm starts. POD is `recycle: 'pod'` with the thesis's window of 14 solutions. The independent computation follows the thesis and waits for a full window. The library starts at the second step, and so must take no more.",
      rows: [
        ['PCG', 0, false, 9349],
        ['Rigid-body modes', 1, false, 4022],
        ['POD', 0, true, 1929],
        ['Both', 1, true, 1008],
      ].map(([label, domains, hasPod, recorded]) => ({
        label,
        ours: () => transient(100, domains ? modes(1) : 'none', hasPod ? WINDOW : undefined),
        independent: () =>
          transientSteps(plainBox(), 100, plainSlabs(domains), hasPod ? 14 : Infinity),
        recorded,
        ...(hasPod && { agree: atMost }),
      })),
      claims: [
        {
          text: 'Each row takes fewer iterations than the one above it.',
          holds: (ours) => decreasing(column(ours, ['PCG', 'Rigid-body modes', 'POD', 'Both'])),
        },
      ],
    },
    {
      caption: 'Section 7.2.2: transient deformation over all 900 steps',
      status: 'not reproduced',
      reason: 'The totals belong to another mesh and another heating.',
      tier: 'page',
      setup: 'The same over the 1800 s of the thesis, for which it prints two totals.',
      rows: [
        { label: 'POD', paper: 5127, ours: () => transient(900, 'none', WINDOW) },
        { label: 'Both', paper: 2439, ours: () => transient(900, modes(1), WINDOW) },
      ],
      claims: [
        {
          text: 'Adding the rigid-body modes to POD halves the total.',
          holds: (ours) => ours('Both')[0] <= ours('POD')[0] / 2,
        },
      ],
    },
  ],
} satisfies Paper;
