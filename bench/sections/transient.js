// A sequence of systems: the displacements of a body as it warms.
import { alternateBuilds } from '../harness/builds.js';
import { ICCG } from '../harness/contenders.js';
import { now, verdict } from '../harness/measure.js';
import * as report from '../harness/report.js';
import { warmingSolid } from '../sequence-problems.js';

const STEPS = 100;
const PARTS = 8;

export async function transient({ scale }) {
  const { systems, coordinates } = warmingSolid(scale, STEPS);
  const [{ A }] = systems;
  report.heading(`Transient elasticity, ${STEPS} steps, ${report.count(A.shape[0])} unknowns`);

  const loads = systems.map(({ b }) => b);
  const prepare = async (load) => {
    const library = await load('index');
    const nodes = { coordinates, dimension: 3 };
    const labels = library.partitionCoordinates({ ...nodes, parts: PARTS });
    const deflation = library.rigidBodyModes({ ...nodes, labels });
    const matrix = library.CsrMatrix.fromCsr(A);
    const sequence = (options) => () => march(library, matrix, loads, options);
    return {
      'ICCG, warm starts': sequence(ICCG),
      [`IC(0), POD and rigid-body modes on ${PARTS} parts`]: sequence({
        ...ICCG,
        deflation,
        recycle: 'pod',
      }),
    };
  };
  const runs = await alternateBuilds('Transient elasticity', prepare, 3);
  report.table(
    ['Method', 'Time with set-up (iterations in all)'],
    runs.map((run) => [run.name, report.outcomeWithCount(run)]),
  );
  const speedUp = report.ratio(runs[0], runs[1]);
  return [report.atLeast('Transient elasticity, speed-up over warm-started ICCG', 3, speedUp)];
}

function march(library, A, loads, options) {
  const results = [];
  const start = now();
  const solver = library.createSolver(A, options);
  for (const b of loads) results.push(solver.solve(b, { x0: results.at(-1)?.x }));
  return {
    time: now() - start,
    iterations: results.reduce((sum, { iterations }) => sum + iterations, 0),
    failure: results.map(({ x }, step) => verdict(A, x, loads[step])).find(Boolean),
  };
}
