// Time to solution against the fastest native configuration.
import { withArena } from '../harness/arena.js';
import { defaultFor, nativePeers } from '../harness/contenders.js';
import { groupTargets, reportGroups } from '../harness/groups.js';
import { race } from '../harness/race.js';
import * as report from '../harness/report.js';
import { listSpd, spd as readSpd } from '../problems.js';

const { count, figure, measured, megabytes, outcome, outcomeWithCount, ratio } = report;

/** Below this many unknowns a solve takes milliseconds, whoever does it. */
const SIZEABLE = 10_000;

export async function large({ problems, cutOff }) {
  report.heading('Six large problems, one thread');
  const results = await raceAll(problems(), { cutOff });
  summarise(results);
  report.paragraph(
    `Every native configuration, with iterations in brackets. Those marked > were cut off, at ${cutOff} times the best time so far.`,
  );
  const names = [...new Set(results.flatMap(({ peers }) => peers.map(({ name }) => name)))];
  const cell = (peers, name) => {
    const run = peers.find((peer) => peer.name === name);
    return run ? outcomeWithCount(run) : '–';
  };
  report.table(
    ['Configuration', ...results.map(({ name }) => name)],
    names.map((name) => [name, ...results.map(({ peers }) => cell(peers, name))]),
  );
  report.paragraph('Set-up time, and peak memory above the input in a fresh process.');
  report.table(
    ['Problem', 'Our set-up', 'Native set-up', 'Our memory', 'Native memory'],
    results.map(({ name, ours, best }) => [
      name,
      ...[ours, best].map((run) => report.duration(measured(run, 'setupTime'))),
      ...[ours, best].map(({ first }) => megabytes(measured(first, 'memory'))),
    ]),
  );
  const groups = [
    { title: 'Large problems', rows: against('best', results), limits: { warm: 0.6, worst: 1 } },
    { title: 'The same, without PCDEFLATION', rows: against('unaided', results) },
  ];
  reportGroups(groups);
  return groups.flatMap(groupTargets);
}

export async function spd({ matrices, cutOff }) {
  report.heading('Public positive definite matrices');
  if (listSpd().length === 0) {
    report.paragraph('Skipped: set TWOLEVEL_DATA to the folder that holds spd/.');
    return [];
  }
  const results = await raceAll(matrices.map(readSpd), { cutOff, limit: 3000 });
  summarise(results);
  const rows = against('best', results);
  const groups = [
    ...(rows.some(({ size }) => size <= SIZEABLE) ? [{ title: 'All public matrices', rows }] : []),
    {
      title: `Public matrices of over ${count(SIZEABLE)} unknowns`,
      rows: rows.filter(({ size }) => size > SIZEABLE),
      limits: { warm: 1.2, first: 4, worst: 2.5 },
    },
  ];
  reportGroups(groups);
  return groups.flatMap(groupTargets);
}

const against = (peer, results) => results.map((result) => ({ ...result, native: result[peer] }));

async function raceAll(problems, limits) {
  const results = [];
  for (const problem of problems) {
    report.progress(problem.name);
    const result = await withArena(problem, (arena) =>
      race(arena, defaultFor(problem), nativePeers(problem), limits),
    );
    results.push({ name: problem.name, size: problem.b.length, ...result });
  }
  return results;
}

function summarise(results) {
  report.table(
    [
      'Problem',
      'Unknowns',
      'twolevel',
      'First call',
      'Fastest native',
      'First call',
      'Configuration',
      'Ratio',
      'Ratio, first calls',
      'Ratio, from A alone',
    ],
    results.map(({ name, size, ours, best, unaided }) => [
      name,
      count(size),
      outcomeWithCount(ours),
      outcome(ours.first),
      outcomeWithCount(best),
      outcome(best.first),
      best.name,
      figure(ratio(ours, best)),
      figure(ratio(ours.first, best.first)),
      figure(ratio(ours, unaided)),
    ]),
  );
  report.paragraph(
    'The last column leaves out PCDEFLATION, which is not charged for computing our Z.',
  );
}
