import { helmholtz } from '../../src/gallery/index.js';
import { gridCoarsening, shiftedLaplacian, solveComplex } from '../../src/helmholtz/index.js';
import { gmres, interpolation, multigrid, schwarz } from '../../src/index.js';
import { adjoint } from '../../src/sparse/transform.js';
import { built, errorPropagator, spectralRadius } from '../helmholtz/support.js';
import { eye, matAdd, matMul, matrixError, norm, transposed } from '../support/reference.js';
import { increasing } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { within } from './harness/tolerances.js';
import { column, range, stepsOf } from './support.js';

const line = (cells, wavenumber) =>
  helmholtz({ cells: [cells], wavenumber, boundary: 'dirichlet' });

function twoGridRadius(k, sweeps, modified) {
  const square = (k / 32) ** 2;
  const coarse = line(16, modified ? k * Math.sqrt(1 - square / 4) : k).A;
  const coarsening = {
    name: 'rediscretised',
    coarsen(level) {
      const P = interpolation({ grid: [31], layout: 'vertex' }).build(level).sparse;
      const R = adjoint(P);
      return { P, R: { ...R, data: R.data.map((weight) => weight / 2) }, coarse };
    },
  };
  const damping = (2 - square) / (3 - square);
  const settings = { smoother: 'jacobi', sweeps: [sweeps, 0], maxLevels: 2, coarsestSize: 0 };
  const cycle = multigrid({ coarsening, damping, ...settings });
  return spectralRadius(errorPropagator(line(32, k).A, cycle));
}

/** For k = 0, modes j and 32 − j share one nonzero eigenvalue, which is known in closed form. */
function laplaceRadius(sweeps) {
  const part = (s) => s * (1 - (4 * s) / 3) ** sweeps;
  const squares = range(16).map((j) => Math.sin(((j + 1) * Math.PI) / 64) ** 2);
  return Math.max(...squares.map((s) => Math.abs(part(s) + part(1 - s))));
}

const MULTIPLES = [1.3, 4.3, 6.3];
const radii = (modified, rows) =>
  rows.map(([sweeps, ...paper]) => ({
    label: `ν = ${sweeps}`,
    paper,
    ours: () => MULTIPLES.map((m) => twoGridRadius(m * Math.PI, sweeps, modified)),
  }));
const RADII = {
  status: 'exact',
  columns: MULTIPLES.map((m) => `k = ${m}π`),
  accept: within(0.00005),
} as const;

/** The unit square at ten points per wavelength, with k = multiple·π. */
const square = (multiple, boundary) =>
  helmholtz({
    cells: [5 * multiple, 5 * multiple],
    wavenumber: multiple * Math.PI,
    source: [0.3, 0.4],
    boundary,
  });

/** The factor by which 20 steps of x += M⁻¹(b − Ax) change the residual, and the steps of GMRES. */
function aloneAndAccelerated({ A, b }, preconditioner) {
  const M = built(A, preconditioner);
  const [x, step] = [new Float64Array(b.length), new Float64Array(b.length)];
  const residual = () => A.multiply(x).map((value, i) => b[i] - value);
  for (let k = 0; k < 20; k++) {
    M.apply(residual(), step);
    step.forEach((value, i) => (x[i] += value));
  }
  const method = gmres({ restart: Infinity });
  const result = solveComplex(A, b, {
    method,
    preconditioner,
    deflation: 'none',
    stop: 'residual',
    tolerance: 1e-6,
  });
  return [norm(residual()) / norm(b), stepsOf(result)];
}

function classicalMultigrid(multiple) {
  const problem = square(multiple, 'dirichlet');
  const coarsening = gridCoarsening({ grid: problem.grid, interpolation: 'bilinear' });
  const settings = { smoother: 'jacobi', damping: 0.8, sweeps: 2, maxLevels: 2, coarsestSize: 0 };
  return aloneAndAccelerated(problem, multigrid({ coarsening, ...settings }));
}

function classicalSchwarz(multiple) {
  const problem = square(multiple, { yMin: 'dirichlet', yMax: 'dirichlet' });
  const [nx, ny] = problem.grid;
  const blocks = Array.from(Array(nx * ny), (_, i) => Number(i % nx >= nx / 2));
  return aloneAndAccelerated(problem, schwarz({ blocks, overlap: 1, type: 'restricted' }));
}

const labelOf = (multiple) => `k = ${multiple}π`;
const standIn = (run, multiples, counts) => ({
  status: 'ordering only' as const,
  tier: 'slow' as const,
  columns: ['Residual after 20 steps alone', 'GMRES steps'],
  rows: multiples.map((m, at) => ({
    label: labelOf(m),
    paper: [null, counts[at]],
    ours: () => run(m),
  })),
  claims: [
    {
      text: 'Alone, the method diverges: 20 steps leave a larger residual than b.',
      holds: (ours) => column(ours, multiples.map(labelOf), 0).every((residual) => residual > 1),
    },
    {
      text: 'As a preconditioner it lets GMRES converge, in more steps as k grows.',
      holds(ours) {
        const steps = column(ours, multiples.map(labelOf), 1);
        return steps.every(Number.isInteger) && increasing(steps);
      },
    },
  ],
});

export default {
  authors: 'Ernst and Gander',
  year: 2012,
  title: 'Why it is difficult to solve Helmholtz problems with classical iterative methods',
  method:
    'A survey of why multigrid and Schwarz methods fail on waves, with the shifted Laplacian among the remedies.',
  call: 'solveComplex(A, b, { preconditioner: shiftedLaplacian({ mass }) })',
  outcome:
    'The two-grid analysis is met to four decimals. The failures appear on stand-ins, but with other counts.',
  leftOut:
    'Tables 1, 4 and 6, which omit their tolerances. The library lacks AILU, optimised Schwarz and wave-ray multigrid, which the survey only sketches.',
  tables: [
    {
      ...RADII,
      caption: 'Table 7, left: spectral radius of the two-grid operator',
      setup:
        'One dimension, Dirichlet ends, h = 1/32; linear interpolation, full weighting and a rediscretised coarse matrix; ν Jacobi steps before the correction, with ω = (2 − k²h²)/(3 − k²h²).',
      rows: radii(false, [
        [1, 0.3364, 0.4093, 0.8857],
        [2, 0.117, 0.2391, 1.853],
        [3, 0.0779, 0.2623, 1.6455],
        [4, 0.0613, 0.2481, 1.6349],
        [5, 0.0493, 0.2561, 1.5832],
        [10, 0.0256, 0.2668, 1.3797],
      ]),
    },
    {
      ...RADII,
      caption: 'Table 7, right: with the modified coarse wavenumber',
      setup: 'The same, with k·√(1 − k²h²/4) on the coarse grid.',
      rows: radii(true, [
        [1, 0.3365, 0.505, 0.6669],
        [2, 0.1173, 0.1648, 0.1999],
        [3, 0.0779, 0.1012, 0.1542],
        [4, 0.0614, 0.0568, 0.1761],
        [5, 0.0493, 0.0591, 0.2012],
        [10, 0.0257, 0.079, 0.3916],
      ]),
    },
    {
      caption: 'Table 7, k = 0',
      setup:
        'This column prints an upper bound, which the radius falls just short of for ν = 3, 5 and 10.',
      status: 'approximate',
      rows: [
        [1, 0.3333],
        [2, 0.1111],
        [3, 0.0787],
        [4, 0.0617],
        [5, 0.0501],
        [10, 0.0263],
      ].map(([sweeps, paper]) => ({
        label: `ν = ${sweeps}`,
        paper,
        ours: () => twoGridRadius(0, sweeps, false),
        independent: () => laplaceRadius(sweeps),
        agree: within(0.00005),
      })),
    },
    {
      caption: 'Section 3.5: the spectrum under the shifted Laplacian',
      setup: 'The same line with k = 6.3π, and an exact solve with the shift (1, 0.5).',
      status: 'exact',
      claims: [
        {
          text: 'The eigenvalues of M⁻¹A lie on the circle |λ − ½| = ½: 2M⁻¹A − I is unitary.',
          holds() {
            const { A, mass } = line(32, 6.3 * Math.PI);
            const U = matAdd(eye(62), errorPropagator(A, shiftedLaplacian({ mass })), -2);
            return matrixError(matMul(transposed(U), U), eye(62)) < 1e-12;
          },
        },
      ],
    },
    {
      caption: 'Table 3: classical multigrid on the closed square, on a stand-in',
      setup:
        'The paper omits its tolerance and source. Here: ten points per wavelength, a point source, two grids, two Jacobi steps on either side, and full GMRES to 1e-6.',
      ...standIn(classicalMultigrid, [5, 10, 20], [12, 41, 127]),
    },
    {
      caption:
        'Table 2: classical Schwarz on the square that is open left and right, on a stand-in',
      setup: 'Likewise, with two subdomains that overlap by one node on either side.',
      ...standIn(classicalSchwarz, [10, 20, 40], [20, 33, 45]),
    },
  ],
} satisfies Paper;
