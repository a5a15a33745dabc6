// The problems of Diaz Cortes, Vuik and Jansen (2016), and the runs on them.
import { reservoirFlow } from '../../src/gallery/index.js';
import { createSolver, solve, vectors } from '../../src/index.js';
import { randomVector } from '../support/reference.js';
import { spe10 } from '../support/spe10.js';
import { once } from './harness/definition.js';
import { range, stepsOf } from './support.js';

const ICCG = {
  preconditioner: 'ic0',
  deflation: 'none',
  stop: 'preconditioned',
  safeguards: false,
  maxIterations: 5000,
};

const units = (count) => range(count).map((k) => range(count).map((j) => Number(j === k)));

/** Four wells between two open edges. Snapshots: each well alone, then the edges alone. */
function openEdges(rock) {
  const [near, far] = [1, 2].map((thirds) => Math.floor((thirds * rock.grid[0]) / 3) - 1);
  const cells = [
    [near, near],
    [far, near],
    [near, far],
    [far, far],
  ];
  const flowWith = (drives) =>
    reservoirFlow({
      ...rock,
      wells: cells.map((cell, k) => ({ cell, pressure: drives[k] * [-5, 5, 5, -5][k] })),
      boundary: { yMin: { value: 0 }, yMax: { value: 3 * drives[4] } },
    });
  return { ...flowWith([1, 1, 1, 1, 1]), loads: units(5).map((drives) => flowWith(drives).b) };
}

/** A closed five-spot. Snapshots: each corner well in turn at 0. */
export function fiveSpot(rock) {
  const { A, b, rightHandSide } = reservoirFlow(rock);
  return { A, b, loads: units(4).map((shut) => rightHandSide([...shut.map((is) => is - 1), 3])) };
}

/** Eight layers, alternately of permeability 1 and `sigma`. */
export const square = once((configuration, side, sigma) => {
  const permeability = Array.from(Array(side * side), (_, cell) =>
    Math.floor((8 * cell) / side ** 2) % 2 ? sigma : 1,
  );
  return [openEdges, fiveSpot][configuration - 1]({ grid: [side, side], permeability });
});

export function snapshotsOf({ A, loads }, tolerance) {
  const solver = createSolver(A, { ...ICCG, tolerance });
  return loads.map((load) => solver.solve(load).x);
}

export function directSnapshots({ A, loads }) {
  const solver = createSolver(A, { preconditioner: 'direct' });
  return loads.map((load) => solver.solve(load).x);
}

export const iccg = ({ A, b }, tolerance) => solve(A, b, { ...ICCG, tolerance });
export const diccg = ({ A, b }, deflation, tolerance) =>
  solve(A, b, { ...ICCG, variant: 'DEF1', deflation, tolerance, maxIterations: 500 });

/** The steps of DICCG with the snapshots that ICCG finds to `accuracy`. */
export const withSnapshots = (problem, tolerance, accuracy = tolerance) =>
  stepsOf(diccg(problem, vectors(snapshotsOf(problem, accuracy)), tolerance));

/** κ(A), κ(M⁻¹A) and the effective κ(M⁻¹PA), from the Ritz values of CG on a random right-hand side. */
export function conditionNumbers(problem) {
  const deflated = { variant: 'A-DEF2', deflation: vectors(directSnapshots(problem)) };
  const b = randomVector(problem.b.length, 1);
  return [{ preconditioner: 'none' }, {}, deflated].map(
    (options) =>
      solve(problem.A, b, { ...ICCG, ...options, tolerance: 1e-12, maxIterations: 20_000 })
        .conditionEstimate,
  );
}

/** The second layer of SPE10 on nx × ny cells, each with the permeability at its centre. */
export const secondLayer = once((nx, ny) => {
  const fine = spe10(1, 1).permeability;
  const under = (i, count, all) => Math.floor(((i + 0.5) * all) / count);
  const permeability = range(nx * ny).map(
    (cell) => fine[under(cell % nx, nx, 60) + 60 * under(Math.floor(cell / nx), ny, 220)],
  );
  const spacing = [(6.096 * 60) / nx, (3.048 * 220) / ny];
  return { ...fiveSpot({ grid: [nx, ny], spacing, permeability }), permeability };
});
