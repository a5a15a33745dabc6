import { convectionDiffusion, poisson } from '../../src/gallery/index.js';
import { createDeflation, gcr, ilu, schwarz, sip, solve, subdomains } from '../../src/index.js';
import * as dense from '../support/reference.js';
import { decreasing, once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { within } from './harness/tolerances.js';
import { NO_DEFLATION, deflation, piecewise } from './independent/deflation.js';
import { fivePoint } from './independent/grids.js';
import { gcrSteps, stationarySteps } from './independent/krylov.js';
import { groupsOf, schwarz as plainSchwarz, stone } from './independent/preconditioners.js';
import { vector } from './independent/sparse.js';
import { inverseOf } from './support.js';

const { matMul, matrixError, matrixOf, maxAbs, norm, product, subtract, toRows, transposed } =
  dense;

const squares = (side, blockSide) =>
  Array.from(
    Array(side * side),
    (_, cell) => Math.floor((cell % side) / blockSide) + side * Math.floor(cell / side / blockSide),
  );

const operators = once(() => {
  const { A } = convectionDiffusion({ grid: [6, 6] });
  const { Z, applyP, applyPT } = createDeflation(A, subdomains(squares(6, 3)));
  return { A: toRows(A), Z: toRows(Z), P: matrixOf(applyP, 36), QR: matrixOf(applyPT, 36) };
});
const identity = (label, defect) => ({ label, paper: 0, ours: () => defect(operators()) });
const sizeOf = (rows) => maxAbs(rows.flat());

function stationarySip(alpha) {
  const { A, b } = poisson({ grid: [20, 20] });
  const correction = inverseOf(A, sip({ alpha }));
  let x = new Float64Array(400);
  for (let step = 0; step < 1000; step++) {
    const defect = subtract(product(A, x), b);
    if (norm(defect) <= 1e-6 * norm(b)) return step;
    x = subtract(x, correction(defect));
  }
  return 'NC';
}

const blockGcr = once((count, deflated) => {
  const { A, b } = poisson({ grid: [10 * count, 10 * count] });
  const blocks = squares(10 * count, 10);
  const { x, iterations, history } = solve(A, b, {
    method: gcr({ restart: Infinity }),
    preconditioner: schwarz({ blocks }),
    variant: 'DEF1',
    deflation: deflated ? subdomains(blocks) : 'none',
    tolerance: 1e-6,
    safeguards: false,
  });
  return { steps: dense.trueResidual(A, x, b) <= 1e-6 ? iterations : 'NC', history };
});

const LAYOUTS = [2, 4, 8, 16];
const ALPHAS = [0, 0.5, 0.9, 0.92, 0.94, 0.96];
const ones = (side) => vector(side * side, () => 1);

function independentGcr(count, deflated) {
  const [A, labels] = [fivePoint(10 * count, 10 * count), squares(10 * count, 10)];
  const operators = deflated ? deflation(A, piecewise(labels)) : NO_DEFLATION;
  const M = plainSchwarz(A, groupsOf(labels));
  return gcrSteps(A, ones(10 * count), { M, operators, tolerance: 1e-6 });
}

export default {
  authors: 'Verkaik',
  year: 2003,
  title: 'Deflated Krylov-Schwarz domain decomposition methods for the CFD package X-stream',
  method: "Deflated GCR with Schwarz blocks for nonsymmetric systems, and Stone's SIP.",
  call: "solve(A, b, { method: 'gcr', variant: 'DEF1', preconditioner: schwarz({ blocks, local: sip() }), deflation: subdomains(blocks) })",
  outcome:
    'The study prints no results. Its identities hold, and our counts agree with independent ones.',
  leftOut:
    'SIMPLE, GCR-SIMPLE and the Schur complement methods, which it only proposes, and its three flow cases, which lack grids and data.',
  tables: [
    {
      caption: 'Identities',
      setup:
        'The largest defect of each. The projections are those of a nonsymmetric convection-diffusion matrix on 6 × 6 cells with four subdomains and Y = Z. Q_R = I − ZE⁻¹YᵀA is `applyPT`. SIP runs on the 20 × 20 Laplacian, with the misprinted subscripts of its formulas corrected.',
      status: 'exact',
      accept: within(1e-12),
      rows: [
        identity('P² = P', ({ P }) => matrixError(matMul(P, P), P)),
        identity('PA = AQ_R', ({ A, P, QR }) => matrixError(matMul(P, A), matMul(A, QR))),
        identity('PAZ = 0', ({ A, P, Z }) => sizeOf(matMul(P, A, Z)) / sizeOf(A)),
        identity('YᵀP = 0', ({ P, Z }) => sizeOf(matMul(transposed(Z), P))),
        identity('Q_R Z = 0', ({ QR, Z }) => sizeOf(matMul(QR, Z))),
        {
          label: 'SIP at α = 0 is ILU(0)',
          paper: 0,
          ours() {
            const { A } = poisson({ grid: [20, 20] });
            const r = dense.randomVector(400, 1);
            return dense.relativeError(inverseOf(A, sip({ alpha: 0 }))(r), inverseOf(A, ilu())(r));
          },
        },
        {
          label: 'SIP at α = 1 is exact for a linear field',
          paper: 0,
          ours() {
            const { A, b } = poisson({ grid: [20, 20] });
            const x = b.map((_, cell) => 1 + 2 * (cell % 20) - 3 * Math.floor(cell / 20));
            return dense.relativeError(inverseOf(A, sip({ alpha: 1 }))(product(A, x)), x);
          },
        },
      ],
    },
    {
      caption: 'SIP as a stationary method',
      setup:
        'Dirichlet Laplacian on 20 × 20 points, b = 1, zero start, ‖r‖ ≤ 10⁻⁶‖b‖. The iteration fails at α = 0.96, the end of the range that the thesis suggests.',
      status: 'no printed figures',
      agree: within(1),
      columns: ALPHAS.map((alpha) => `α = ${alpha}`),
      rows: [
        {
          label: 'Steps',
          ours: () => ALPHAS.map(stationarySip),
          independent: () =>
            ALPHAS.map((alpha) =>
              stationarySteps(fivePoint(20, 20), ones(20), stone(20, alpha), 1e-6),
            ),
        },
      ],
    },
    {
      caption: 'Deflated GCR with Schwarz',
      setup: 'Full GCR on the same problem with exact blocks of 10 × 10 points.',
      status: 'no printed figures',
      agree: within(1),
      columns: LAYOUTS.map((count) => `${count} × ${count} blocks`),
      rows: [
        {
          label: 'GCR',
          ours: () => LAYOUTS.map((count) => blockGcr(count, false).steps),
          independent: () => LAYOUTS.map((count) => independentGcr(count, false)),
          recorded: [9, 21, 42, 78],
        },
        {
          label: 'Deflated',
          ours: () => LAYOUTS.map((count) => blockGcr(count, true).steps),
          independent: () => LAYOUTS.map((count) => independentGcr(count, true)),
          recorded: [8, 21, 23, 24],
        },
      ],
      claims: [
        {
          text: 'The residuals of GCR never grow.',
          holds: () =>
            LAYOUTS.every((count) =>
              [false, true].every((deflated) => decreasing(blockGcr(count, deflated).history)),
            ),
        },
      ],
    },
  ],
} satisfies Paper;
