import { CsrMatrix, createDeflation, physicalVectors, ritzValues } from '../../src/index.js';
import { solve, vectors } from '../../src/index.js';
import { maxAbs, product, randomVector, toRows, transposed } from '../support/reference.js';
import { decreasing, increasing, miss, once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { factor, percent } from './harness/tolerances.js';
import { triangles } from './independent/grids.js';
import { extremeEigenvalues, twoLevelCg } from './independent/krylov.js';
import { incomplete } from './independent/preconditioners.js';
import { multiply, vector } from './independent/sparse.js';
import { column, csrOf, range, spread, stepsOf } from './support.js';

/**
 * Linear triangles on square cells, with the pressure 1 on top. `sandOf(i, j)` numbers the body of
 * sandstone that a cell lies in, and is −1 in the shale. A node on an interface counts as sandstone.
 */
function rock(width, height, shale, sandOf) {
  const plain = triangles(width, height, (i, j) => (sandOf(i, j) < 0 ? shale : 1));
  const cell = (i, j) => (i >= 0 && i < width && j >= 0 ? sandOf(i, j) : -1);
  const labels = range(plain.size).map((node) => {
    const [i, j] = [node % (width + 1), Math.floor(node / (width + 1))];
    return Math.max(cell(i, j), cell(i - 1, j), cell(i, j - 1), cell(i - 1, j - 1));
  });
  const A = csrOf(plain);
  // The solution is 1, so b holds the row sums, which vanish except next to the top.
  const sums = multiply(
    plain,
    vector(plain.size, () => 1),
  );
  const b = sums.map((sum, node) => (node < plain.size - width - 1 ? 0 : sum));
  const physical = (dropTolerance) =>
    physicalVectors({ labels, floatingOnly: true, dropTolerance });
  return { A, b, labels, plain, physical };
}

const layers = once((shale) => {
  const problem = rock(10, 35, shale, (_, j) => (j % 10 < 5 ? Math.floor(j / 10) : -1));
  return { ...problem, Z: transposed(toRows(createDeflation(problem.A, problem.physical(0)).Z)) };
});
const N = 11 * 35;

/** Shale between two layers of sandstone, with eight inclusions in two rows. */
const inclusions = once(() =>
  rock(120, 104, 1e-7, (i, j) => {
    if (j < 28 || j >= 76) return j < 28 ? 0 : 9;
    const isInside = Math.abs((i % 30) - 14.5) < 8 && Math.abs(((j - 28) % 24) - 11.5) < 4;
    return isInside ? 1 + Math.floor(i / 30) + 4 * Math.floor((j - 28) / 24) : -1;
  }),
);

const errorOf = (x) => maxAbs(x.map((value) => value - 1));

const run = ({ A, b }, Z, options) =>
  solve(A, b, {
    preconditioner: 'ic0',
    ...(Z
      ? { variant: 'DEF1', deflation: Array.isArray(Z) ? vectors(Z) : Z }
      : { deflation: 'none' }),
    x0: randomVector(b.length, 1, 0, 1),
    ...options,
  });

/** The smallest Ritz value, and the iterations, at this true error. */
function measure(problem, Z?, error = 1e-5) {
  const result = run(problem, Z, { safeguards: false, stop: ({ x }) => errorOf(x) < error });
  return [ritzValues(result)[0], stepsOf(result)];
}

function independentIccg({ plain, b }) {
  const stop = ({ solution }) => errorOf(solution()) < 1e-5;
  const done = twoLevelCg(plain, b, { M: incomplete(plain), x0: randomVector(N, 1, 0, 1), stop });
  return [extremeEigenvalues(done)[0], done.steps];
}

function withDropping(delta) {
  const problem = inclusions();
  const Z = delta === undefined ? undefined : problem.physical(delta);
  const stored = Z ? createDeflation(problem.A, Z).Z.nnz : 0;
  return [...measure(problem, Z), stored / problem.b.length];
}

function perturbed(alpha, inShaleOnly) {
  const problem = layers(1e-7);
  const Z = problem.Z.map((z, j) => {
    const noise = randomVector(N, 10 + j, -alpha / 2, alpha / 2);
    return z.map((value, i) =>
      value === 0 || (inShaleOnly && problem.labels[i] >= 0) ? value : value + noise[i],
    );
  });
  return measure(problem, Z);
}

/** The eigenvalue that is left when w₁ + αw₂ is deflated from diag(1e-9, 1): the trace of PA. */
function remainingEigenvalue(alpha) {
  const A = CsrMatrix.fromDense([
    [1e-9, 0],
    [0, 1],
  ]);
  const { applyP } = createDeflation(A, vectors([[1, alpha]]));
  return applyP([1e-9, 0])[0] + applyP([0, 1])[1];
}

/** ‖diag(A)⁻¹Av‖∞ over the vectors, in units of the contrast. */
function scaledResidual(shale) {
  const { A, Z } = layers(shale);
  const rows = toRows(A);
  return maxAbs(Z.map((z) => maxAbs(product(A, z).map((r, i) => r / rows[i][i])))) / shale;
}

function stoppedBy(stop, tolerance) {
  const { x, iterations, converged } = run(layers(1e-7), undefined, { stop, tolerance });
  return [iterations, converged ? errorOf(x) : 'NC'];
}

const allRitzValues = (problem) =>
  ritzValues(run(problem, undefined, { safeguards: false, stop: ({ x }) => errorOf(x) < 1e-5 }));

/** The smallest eigenvalue after row and column i are multiplied by a random factor. */
function smallestAfterScaling() {
  const { A, b } = layers(1e-3);
  const d = randomVector(N, 7, 0.1, 10);
  const rows = toRows(A).map((row, i) => row.map((a, j) => d[i] * d[j] * a));
  const problem = { A: CsrMatrix.fromDense(rows), b: b.map((value, i) => d[i] * value) };
  return ritzValues(run(problem, undefined, { stop: 'residual', tolerance: 1e-12 }))[0];
}

const CONTRASTS = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7];
const contrastLabel = (shale) => `σ = ${shale.toExponential()}`;
const ACCURACIES = [1e-5, 1e-4, 1e-3, 1e-2, 1e-1];
const accuracyLabel = (error) => `Error ${error.toExponential()}`;
const DROPS = [0, 0.01, 0.1];
const dropLabel = (delta) => `DICCG, δ = ${delta}`;
const TOLERANCES = [1e-2, 1e-4, 1e-6];
const MESH =
  'Seven layers alternate σ = 1 and 1e-7, with the pressure given on top. The paper gives no mesh: here it has 10 × 35 square cells of two linear triangles each.';

export default {
  authors: 'Vuik, Segal, Meijerink and Wijma',
  year: 2001,
  title:
    'The construction of projection vectors for a deflated ICCG method applied to problems with extreme contrasts in the coefficients',
  method: 'Deflated ICCG with one physical vector for each permeable layer or inclusion.',
  call: "solve(A, b, { variant: 'DEF1', preconditioner: 'ic0', deflation: physicalVectors({ dropTolerance }) })",
  outcome:
    "The perturbation formula is met. The meshes are not given, so the experiments run on stand-ins, where the paper's trends hold, and dropping small entries saves as much memory.",
  leftOut: 'Tables IV to VI and the groundwater case, whose geometries are shown only in pictures.',
  tables: [
    {
      caption: 'Table I: the eigenvalue that a perturbed vector leaves',
      setup:
        "λ₁ = 1e-9, λ₂ = 1 and Z = w₁ + αw₂. The independent figure is the paper's formula, λ₁(1 + α²)/(λ₁ + α²).",
      status: 'partly reproduced',
      reason: 'The entry for α = 0.001 is a misprint, since it contradicts that formula.',
      accept: percent(1.5),
      agree: percent(0.001),
      rows: [
        [0, 1],
        [1e-4, 0.0909],
        [1e-3, miss(1e-4)],
        [1e-2, 1e-5],
        [1e-1, 1e-7],
        [1, 2e-9],
      ].map(([alpha, paper]) => ({
        label: `α = ${alpha}`,
        paper,
        independent: () => (1e-9 * (1 + alpha ** 2)) / (1e-9 + alpha ** 2),
        ours: () => remainingEigenvalue(alpha),
      })),
    },
    {
      caption: 'Tables II and III: perturbed projection vectors, on a stand-in',
      setup: `${MESH} IC(0), DEF1 with three physical vectors, a random start, and a true error of 1e-5. Perturbations are uniform with amplitude α/2.`,
      status: 'ordering only',
      reason:
        'The eigenvalues that perturbations introduce are 1.8 to 2.9 times the printed ones, and the counts differ by up to 17%.',
      columns: ['Smallest eigenvalue', 'Iterations'],
      guard: [factor(3), percent(15)],
      rows: [
        {
          label: 'ICCG',
          paper: [1.6e-9, 54],
          ours: () => measure(layers(1e-7)),
          independent: () => independentIccg(layers(1e-7)),
          guard: [factor(3), null],
        },
        { label: 'DICCG', paper: [0.164, 14], ours: () => perturbed(0, true) },
        ...[
          [true, 0.01, [0.164, 14]],
          [true, 0.1, [0.164, 15]],
          [true, 1, [8.2e-3, 24]],
          [false, 1e-4, [0.0825, 18]],
          [false, 1e-3, [9e-4, 27]],
          [false, 1e-2, [9e-6, 38]],
          [false, 1e-1, [9e-8, 56]],
        ].map(([inShaleOnly, alpha, paper]) => ({
          label: `${inShaleOnly ? 'In the shale' : 'Everywhere'}, α = ${alpha}`,
          paper,
          ours: () => perturbed(alpha, inShaleOnly),
        })),
      ],
      claims: [
        {
          text: 'In the shale, perturbations up to α = 0.1 leave the smallest eigenvalue as it is, to 1%.',
          holds: (ours) =>
            [0.01, 0.1].every(
              (alpha) =>
                Math.abs(ours(`In the shale, α = ${alpha}`)[0] / ours('DICCG')[0] - 1) < 0.01,
            ),
        },
        {
          text: 'Everywhere, each tenfold α from 0.001 on costs iterations and divides the eigenvalue by 100, to 5%.',
          holds(ours) {
            const [values, steps] = transposed(
              [1e-3, 1e-2, 1e-1].map((alpha) => ours(`Everywhere, α = ${alpha}`)),
            );
            return (
              increasing(steps) &&
              [0, 1].every((at) => Math.abs(values[at] / values[at + 1] - 100) < 5)
            );
          },
        },
      ],
    },
    {
      caption: 'Table VII: the contrast, on a stand-in',
      setup: "The seven layers above, since the paper's nine are shown only in a figure.",
      status: 'ordering only',
      columns: ['ICCG', 'DICCG'].flatMap((name) => [
        `${name}, smallest eigenvalue`,
        `${name}, iterations`,
      ]),
      rows: [
        [1.5e-2, 26, 6.9e-2, 20],
        [2.0e-3, 39, 8.7e-2, 19],
        [2.2e-4, 59, 7.7e-2, 20],
        [2.2e-5, 73, 7.8e-2, 20],
        [2.3e-6, 82, 7.7e-2, 20],
      ].map((paper, c) => ({
        label: contrastLabel(CONTRASTS[c]),
        paper,
        ours: () =>
          [undefined, layers(CONTRASTS[c]).Z].flatMap((Z) => measure(layers(CONTRASTS[c]), Z)),
      })),
      claims: [
        {
          text: 'ICCG slows down as the contrast grows, while DICCG stays within one iteration.',
          holds(ours) {
            const [plain, deflated] = [1, 3].map((at) =>
              column(ours, CONTRASTS.map(contrastLabel), at),
            );
            return increasing(plain) && spread(deflated) <= 1;
          },
        },
        {
          text: 'Each of the three floating layers gives one eigenvalue below σ.',
          holds() {
            const small = allRitzValues(layers(1e-7)).filter((value) => value < 1e-7);
            return new Set(Array.from(small, (value) => value.toPrecision(2))).size === 3;
          },
        },
        {
          text: 'The vectors satisfy ‖diag(A)⁻¹Av‖∞ ≤ σ.',
          holds: () => CONTRASTS.every((shale) => scaledResidual(shale) <= 1),
        },
        {
          text: 'Diagonal scaling leaves the smallest eigenvalue under IC(0) as it is.',
          holds: () => Math.abs(smallestAfterScaling() / allRitzValues(layers(1e-3))[0] - 1) < 1e-4,
        },
      ],
    },
    {
      caption: 'Table VIII: the accuracy, on a stand-in',
      setup: 'Iterations on the seven layers with σ = 1e-7, to each true error.',
      status: 'ordering only',
      columns: ['ICCG', 'DICCG'],
      rows: [
        [82, 20],
        [80, 16],
        [78, 12],
        [77, 3],
        [75, 2],
      ].map((paper, at) => ({
        label: accuracyLabel(ACCURACIES[at]),
        paper,
        ours: () =>
          [undefined, layers(1e-7).Z].map((Z) => measure(layers(1e-7), Z, ACCURACIES[at])[1]),
      })),
      claims: [
        {
          text: 'Asking for an error of 0.1 in place of 1e-5 saves DICCG over half of its iterations, and ICCG less than half.',
          holds(ours) {
            const [tight, loose] = [1e-5, 1e-1].map((error) => ours(accuracyLabel(error)));
            return loose[1] < tight[1] / 2 && loose[0] > tight[0] / 2;
          },
        },
      ],
    },
    {
      caption: 'Table IX: eight inclusions, on a stand-in',
      setup:
        'Three layers on 120 × 104 cells, which gives 12,584 unknowns where the paper has 12,585 nodes. The middle layer is shale with σ = 1e-7, 48 cells thick, and holds two rows of four sandstone inclusions of 16 × 8 cells. Entries of the nine vectors below δ are dropped. We stop at a true error of 1e-5, so the errors that the table also prints are not compared.',
      status: 'ordering only',
      reason:
        'The paper shows its geometry only in a picture. On ours, the largest δ costs some iterations.',
      tier: 'slow',
      columns: ['Smallest eigenvalue', 'Iterations', 'Entries of Z per unknown'],
      rows: [
        { label: 'ICCG', paper: [4e-9, 616, 0], ours: () => withDropping() },
        ...DROPS.map((delta, at) => ({
          label: dropLabel(delta),
          paper: [8e-3, 76, [3.9, 1.6, 1.2][at]],
          ours: () => withDropping(delta),
        })),
      ],
      claims: [
        {
          text: 'DICCG takes under a quarter of the iterations of ICCG.',
          holds: (ours) => Math.max(...column(ours, DROPS.map(dropLabel), 1)) < ours('ICCG')[1] / 4,
        },
        {
          text: 'Dropping below 0.01 costs at most one iteration.',
          holds: (ours) => ours(dropLabel(0.01))[1] <= ours(dropLabel(0))[1] + 1,
        },
        {
          text: 'So does dropping below 0.1.',
          missed: true,
          holds: (ours) => ours(dropLabel(0.1))[1] <= ours(dropLabel(0))[1] + 1,
        },
        {
          text: 'A larger δ takes less memory, and δ = 0.01 saves over half.',
          holds(ours) {
            const memory = column(ours, DROPS.map(dropLabel), 2);
            return decreasing(memory) && memory[1] < memory[0] / 2;
          },
        },
      ],
    },
    {
      caption: 'When to stop ICCG',
      setup:
        'The seven layers again, whose solution is 1. The paper warns that a small residual hides a large error. The error is the largest over all nodes.',
      status: 'no printed figures',
      columns: ['Iterations', 'Error'],
      rows: [
        { label: 'Residual 1e-6', ours: () => stoppedBy('residual', 1e-6) },
        ...TOLERANCES.map((tolerance) => ({
          label: accuracyLabel(tolerance),
          ours: () => stoppedBy('error', tolerance),
        })),
      ],
      claims: [
        {
          text: 'A residual of 1e-6 leaves an error between 0.3 and 0.7.',
          holds: (ours) => Math.abs(ours('Residual 1e-6')[1] - 0.5) <= 0.2,
        },
        {
          text: "`stop: 'error'` converges, with the accuracy that was asked for.",
          holds: (ours) => TOLERANCES.every((error) => ours(accuracyLabel(error))[1] <= error),
        },
      ],
    },
  ],
} satisfies Paper;
