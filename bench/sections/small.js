// What the automatic choices cost where the system is too small to gain from them.
import { alternateBuilds } from '../harness/builds.js';
import { ICCG } from '../harness/contenders.js';
import { now, verdict } from '../harness/measure.js';
import * as report from '../harness/report.js';
import { poisson } from '../problems.js';

const BATCH = 1000;

export async function small() {
  report.heading('A system of 100 unknowns, warm');
  const problem = poisson(0.01);
  const prepare = async (load) => {
    const { CsrMatrix, solve } = await load('index');
    const [A, b] = [CsrMatrix.fromCsr(problem.A), problem.b];
    const batch = (options) => () => {
      let result;
      const start = now();
      for (let i = 0; i < BATCH; i++) result = solve(A, b, options);
      const time = (now() - start) / BATCH;
      return { time, iterations: result.iterations, failure: verdict(A, result.x, b) };
    };
    return { Default: batch({}), 'ICCG on typed arrays': batch({ ...ICCG, kernels: 'plain' }) };
  };
  const [automatic, plain] = await alternateBuilds(problem.name, prepare, 9);
  report.table(
    ['Options', 'Time (iterations)'],
    [automatic, plain].map((run) => [run.name, report.outcomeWithCount(run)]),
  );
  const ratio = report.ratio(automatic, plain);
  return [report.atMost('100 unknowns, default against plain ICCG', 2, ratio)];
}
