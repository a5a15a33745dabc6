// Sequences of systems under the automatic choice: what is worth carrying from solve to solve.
import { createSolver } from 'twolevel';
import { alternateHere, now, verdict } from '../harness/measure.js';
import * as report from '../harness/report.js';
import { SEQUENCES } from '../sequence-problems.js';

const STRATEGIES = {
  'New solver': { isKept: false },
  'Kept solver': { isKept: true },
  'With x0': { isKept: true, isWarm: true },
  "x0 and 'pod'": { isKept: true, isWarm: true, recycle: 'pod' },
  "x0 and 'ritz'": { isKept: true, isWarm: true, recycle: 'ritz' },
};

export function sequences({ scale }) {
  report.heading('Sequences: time per step with set-up (mean iterations)');
  const rows = [];
  const slowdowns = [];
  for (const create of SEQUENCES) {
    const sequence = create(scale);
    if (!sequence) {
      report.paragraph(
        `Skipped ${create.name}: set TWOLEVEL_DATA to the folder that holds its data.`,
      );
      continue;
    }
    const marches = Object.values(STRATEGIES).map((strategy) => () => march(sequence, strategy));
    const runs = alternateHere(marches, 3);
    const unknowns = report.count(sequence.systems[0].b.length);
    rows.push([sequence.name, unknowns, ...runs.map(report.outcomeWithCount)]);
    const [, , plain, ...recycling] = runs;
    slowdowns.push(...recycling.map((run) => report.ratio(run, plain)));
  }
  report.table(['Sequence', 'Unknowns', ...Object.keys(STRATEGIES)], rows);
  return [report.atMost('Recycling over none, worst sequence', 1.15, Math.max(...slowdowns))];
}

function march({ systems }, { isKept, isWarm, recycle }) {
  const results = [];
  const start = now();
  let solver;
  systems.forEach(({ A, b }, step) => {
    if (!solver || !isKept) solver = createSolver(A, { recycle });
    else if (A !== systems[step - 1].A) solver.update(A);
    results.push(solver.solve(b, { x0: isWarm ? results.at(-1)?.x : undefined }));
  });
  const iterations = results.reduce((sum, result) => sum + result.iterations, 0);
  return {
    time: (now() - start) / systems.length,
    iterations: Math.round(iterations / systems.length),
    failure: results
      .map(({ x }, step) => verdict(systems[step].A, x, systems[step].b))
      .find(Boolean),
  };
}
