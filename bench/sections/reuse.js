// Many right-hand sides for one matrix on a surface: a kept solver against a factorisation by name.
import { createPreconditioner, createSolver } from 'twolevel';
import { poisson } from 'twolevel/gallery';
import { alternateHere, now, verdict } from '../harness/measure.js';
import * as report from '../harness/report.js';
import { randomVectors, scaled, shuffleLocally } from '../problems.js';

const SOLVES = 64;
const DIRECT = { preconditioner: 'direct' };

export function reuse({ scale }) {
  const A = shuffleLocally(poisson({ grid: scaled([250, 250], scale) }).A, 512);
  const [n] = A.shape;
  const list = randomVectors(SOLVES, n);
  report.heading(`${SOLVES} right-hand sides on a 2D mesh, ${report.count(n)} unknowns`);

  /** Times a function that returns the last solution. */
  const timed = (work) => () => {
    const start = now();
    const x = work();
    return { time: now() - start, failure: verdict(A, x, list.at(-1)) };
  };
  const loop = (solver, options) => list.map((b) => solver.solve(b, options)).at(-1).x;
  const together = (solver) => solver.solveMany(list).at(-1).x;
  const factored = createSolver(A);
  together(factored);
  const sweeps = createPreconditioner(A, 'direct');
  const out = new Float64Array(n);

  const contenders = {
    "Set-up and a loop, 'direct'": () => loop(createSolver(A, DIRECT)),
    'Set-up and a loop, default': () => loop(createSolver(A)),
    'Set-up and solveMany, default': () => together(createSolver(A)),
    'Factored: a loop': () => loop(factored),
    'Factored: a loop with out': () => loop(factored, { out }),
    'Factored: solveMany': () => together(factored),
    'Factored: the triangular sweeps alone': () => (list.forEach((b) => sweeps.apply(b, out)), out),
  };
  const runs = alternateHere(Object.values(contenders).map(timed), 3);
  report.table(
    ['Method', 'Time'],
    Object.keys(contenders).map((name, k) => [name, report.outcome(runs[k])]),
  );
  const [direct, kept, , looped, , many] = runs;
  return [
    report.atMost("Kept solver over 'direct'", 1.6, report.ratio(kept, direct)),
    report.atMost('solveMany over a loop, factored', 0.6, report.ratio(many, looped)),
  ];
}
