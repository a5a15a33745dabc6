// Carries out one task of tasks.js for each message. The last answer to a task has `done`.
import { regionsOf } from './medium.js';
import { diffusion } from './twolevel/gallery.js';
import {
  CsrMatrix,
  aggregates,
  boxes,
  createDeflation,
  createSolver,
  eigenvectors,
  solve,
  subdomains,
  vectors,
} from './twolevel/index.js';

const BOXES = 8;
const MAX_ITERATIONS = 2000;

/** Milliseconds between two reports of a growing curve. */
const REPORT_INTERVAL = 100;

/** A solve is timed at least twice. Short ones are noisy, and go on for `time` milliseconds. */
const REPEATS = { least: 2, most: 5, time: 100 };

const SPACES = {
  regions: (cells, side) => subdomains(regionsOf(cells, side)),
  boxes: (_, side) => boxes({ grid: [side, side], blocks: [BOXES, BOXES] }),
  split(cells, side) {
    const box = (position) => Math.floor((position * BOXES) / side);
    const pieces = cells.map((value, k) => value + 2 * (box(k % side) + BOXES * box(k / side)));
    return subdomains(regionsOf(pieces, side));
  },
  aggregates: () => aggregates({ size: 64 }),
  // createDeflation takes those of M⁻¹A with M = IC(0), whichever first level the variants use.
  eigenvectors: () => eigenvectors({ count: 8 }),
};

function assemble({ side, cells, contrast }) {
  return diffusion({
    grid: [side, side],
    coefficient: Float64Array.from(cells, (isPermeable) => (isPermeable ? contrast : 1)),
    boundary: { yMin: { value: 0 }, yMax: { value: 1 } },
  });
}

const TASKS = {
  /** The solution by Cholesky factorisation, against which errors are measured. */
  reference({ A, b }) {
    const { x, converged, message } = solve(A, b, { preconditioner: 'direct', deflation: 'none' });
    if (!converged) throw new Error(message);
    return { x };
  },

  /** Z as a matrix, which every variant then shares. */
  basis({ A }, { medium, space }) {
    const start = performance.now();
    const { Z, rank } = createDeflation(A, SPACES[space](medium.cells, medium.side));
    const { shape, indptr, indices, data } = Z;
    return { Z: { shape, indptr, indices, data }, rank, time: performance.now() - start };
  },

  /** The watched solve also warms up the code, so that the timed ones pay for neither. */
  async solve({ A, b }, { variant, preconditioner, reference, basis }) {
    const deflation = basis ? spaceOf(CsrMatrix.fromCsr(basis.Z)) : 'none';
    // As in the papers, a named variant stops on the residual alone.
    const stopping = { stop: 'residual', maxIterations: MAX_ITERATIONS };
    const named = { variant, preconditioner, deflation, ...stopping };
    const options = variant === 'automatic' ? {} : named;
    const answer = await watchSolve(createSolver(A, options), b, reference.x);
    postMessage(answer);
    return { ...answer, time: shortestTime(() => solve(A, b, options)) };
  },
};

/** A Z without zeros is applied faster as a list of dense columns. */
function spaceOf(Z) {
  const [rows, columns] = Z.shape;
  if (Z.nnz < rows * columns) return vectors(Z);
  const column = (_, j) => Float64Array.from({ length: rows }, (_, i) => Z.data[i * columns + j]);
  return vectors(Array.from({ length: columns }, column));
}

/** Solves, and reports the curves of the residual and the error as they grow. */
async function watchSolve(solver, b, exact) {
  // At x = 0, both are 1.
  const curves = { residual: [1], error: [1] };
  let reported = performance.now();
  const onIteration = ({ iteration, residual, x }) => {
    curves.residual.push(residual);
    curves.error.push(relativeError(x, exact));
    if (performance.now() - reported < REPORT_INTERVAL) return;
    postMessage({ curves, iterations: iteration });
    reported = performance.now();
  };
  const result = await solver.solveAsync(b, { onIteration });
  const { x, iterations, residual, converged, reason, message, warnings = [], setup } = result;
  const trueError = relativeError(x, exact);
  return { curves, iterations, residual, trueError, converged, reason, message, warnings, setup };
}

function relativeError(x, exact) {
  let [error, size] = [0, 0];
  for (let i = 0; i < exact.length; i++) {
    error += (x[i] - exact[i]) ** 2;
    size += exact[i] ** 2;
  }
  return Math.sqrt(error / size);
}

function shortestTime(run) {
  const times = [];
  const end = performance.now() + REPEATS.time;
  const needsMore = () => times.length < (performance.now() < end ? REPEATS.most : REPEATS.least);
  while (needsMore()) {
    const start = performance.now();
    run();
    times.push(performance.now() - start);
  }
  return Math.min(...times);
}

onmessage = async ({ data: request }) => {
  try {
    postMessage({ ...(await TASKS[request.kind](assemble(request.medium), request)), done: true });
  } catch (error) {
    postMessage({ error: error.message, done: true });
  }
};
