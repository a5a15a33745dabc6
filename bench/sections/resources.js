// How the default solve uses more cores, and how its time and memory grow.
import { withArena } from '../harness/arena.js';
import { defaultFor, twolevel } from '../harness/contenders.js';
import { csrBytes, geometricMean, onCpuClock } from '../harness/measure.js';
import { alternate } from '../harness/race.js';
import * as report from '../harness/report.js';
import { bubbles, flatCells } from '../problems.js';

const { atLeast, atMost, figure, measured, megabytes, outcomeWithCount, ratio } = report;

export async function threads({ problems }) {
  report.heading('Two threads against one');
  const gains = await compareThreads(problems());
  if (gains.length === 0) return [];
  const [speedUp, pair] = ['speedUp', 'pair'].map((key) => geometricMean(gains.map((g) => g[key])));
  const measure = `Speed-up of two threads, geometric mean (two independent solves gain ${figure(pair)})`;
  return [atLeast(measure, 1.25, speedUp)];
}

export async function flat({ scale }) {
  report.heading('Two threads against one, on flat cells');
  await compareThreads([flatCells(scale)]);
}

/** Prints the table, and returns what two threads and two independent solves gain on each problem. */
async function compareThreads(problems) {
  if (onCpuClock()) {
    report.paragraph('Skipped: threads save wall time, not CPU time.');
    return [];
  }
  const rows = [];
  const gains = [];
  for (const problem of problems) {
    report.progress(problem.name);
    // Two solves at once share no work, so they show what the machine's second core is worth.
    const single = defaultFor(problem);
    const copies = { ...single, copies: 2, twin: undefined };
    const contenders = [single, defaultFor(problem, 'two threads', 2), copies];
    const [one, two, pair] = await withArena(problem, (arena) => alternate(arena, contenders));
    const gain = { speedUp: ratio(one, two), pair: 2 * ratio(one, pair) };
    gains.push(gain);
    rows.push([
      problem.name,
      outcomeWithCount(one),
      outcomeWithCount(two),
      figure(gain.speedUp),
      figure(gain.pair),
    ]);
  }
  report.table(['Problem', 'One thread', 'Two threads', 'Speed-up', 'Two solves at once'], rows);
  return gains;
}

export async function scaling({ scale }) {
  report.heading('Ten times the unknowns, on 3D bubbles');
  const rows = [];
  const runs = [];
  for (const problemScale of [scale, scale * Math.cbrt(10)]) {
    const problem = bubbles(problemScale);
    const size = report.count(problem.b.length);
    report.progress(`${size} unknowns`);
    const [run] = await withArena(problem, (arena) => alternate(arena, [twolevel()]));
    const memory = megabytes(measured(run.first, 'memory'));
    rows.push([size, outcomeWithCount(run), report.outcome(run.first), memory]);
    runs.push(run);
  }
  report.table(['Unknowns', 'Time', 'First call', 'Peak memory above the input'], rows);
  const [small, big] = runs;
  return [
    atMost('Ten times the unknowns, growth of time', 13, ratio(big, small)),
    atMost('Ten times the unknowns, growth of memory', 11, ratio(big.first, small.first, 'memory')),
  ];
}

export async function memory({ problems }) {
  report.heading('Peak memory above the input, first call');
  const rows = [];
  const ratios = [];
  for (const problem of problems()) {
    if (!problem.stencil) continue;
    report.progress(problem.name);
    const [run] = await withArena(problem, (arena) => alternate(arena, [twolevel()], 0));
    const peak = measured(run, 'memory');
    const input = csrBytes(problem.A);
    ratios.push(peak / input);
    rows.push([problem.name, megabytes(input), megabytes(peak), figure(peak / input)]);
  }
  report.table(['Problem', 'CSR arrays', 'Peak above the input', 'Ratio'], rows);
  return [atMost('Peak memory over the CSR arrays, worst stencil', 3, Math.max(...ratios))];
}
