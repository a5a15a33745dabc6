// Time to solution and memory on systems as simulation codes produce them.
import { FIELD, hasSystem, howToMake, readFieldSystem } from '../field-systems.js';
import { withArena } from '../harness/arena.js';
import { twolevel, withCoordinates } from '../harness/contenders.js';
import { fieldPeers } from '../harness/field-peers.js';
import { csrBytes } from '../harness/measure.js';
import { alternate, race } from '../harness/race.js';
import { groupTargets, reportGroups } from '../harness/groups.js';
import * as report from '../harness/report.js';

const { atMost, count, figure, measured, megabytes, outcome, outcomeWithCount, ratio } = report;

/** The limits are on our time over the native time. */
const GROUPS = [
  { title: 'Scalar', group: 'scalar', limits: { warm: 0.6, first: 1, worst: 1.5 } },
  { title: 'Solids, from A alone', group: 'solids', limits: { warm: 0.8, first: 1, worst: 1.5 } },
  {
    title: 'Solids, with coordinates',
    group: 'solids',
    usesCoordinates: true,
    limits: { warm: 0.4, first: 0.6, worst: 1 },
  },
  { title: 'Coupled', group: 'coupled', limits: { warm: 1, first: 1.3, worst: 1.5 } },
];

export async function field({ systems, set, cutOff }) {
  report.heading('Systems from simulation codes, one thread');
  if (!systems.every((name) => hasSystem(set, name))) {
    report.paragraph(`Skipped: ${howToMake(set)}`);
    return [];
  }
  const results = await raceAll(systems, set, cutOff);
  const groups = GROUPS.map(({ group, usesCoordinates, ...rest }) => ({
    ...rest,
    rows: results
      .filter(({ name }) => FIELD[name].group === group)
      .map(({ ours, others, best, unaided, ...system }) =>
        usesCoordinates
          ? { ...system, ours: others[0], native: best }
          : { ...system, ours, native: unaided },
      ),
  })).filter(({ rows }) => rows.length > 0);

  groups.forEach(reportSystems);
  reportGroups(groups);
  const iterative = groups
    .flatMap(({ rows }) => rows)
    .filter(({ ours }) => !ours.failure && !ours.factored);
  const [hungriest] = iterative.toSorted((one, other) => memoryRatio(other) - memoryRatio(one));
  return [
    ...groups.flatMap(groupTargets),
    atMost(
      `Peak memory over the CSR arrays, worst of ${iterative.length} iterative solves (${hungriest?.name ?? 'none'})`,
      4,
      hungriest && memoryRatio(hungriest),
    ),
  ];
}

async function raceAll(names, set, cutOff) {
  const results = new Map();
  async function resultOf(name) {
    if (results.has(name)) return results.get(name);
    const { standIn } = FIELD[name];
    const borrowed = standIn && (await resultOf(standIn));
    report.progress(name);
    const problem = readFieldSystem(set, name);
    const also = problem.coordinates ? [withCoordinates()] : [];
    const peers = standIn ? [] : fieldPeers(FIELD[name]);
    const result = await withArena(problem, (arena) =>
      race(arena, twolevel(), peers, { cutOff, also }),
    );
    for (const key of standIn ? ['best', 'unaided'] : []) {
      result[key] = { ...borrowed[key], name: `${borrowed[key].name}, on ${standIn}` };
    }
    results.set(name, { name, size: problem.b.length, bytes: csrBytes(problem.A), ...result });
    return results.get(name);
  }
  const list = [];
  for (const name of names) list.push(await resultOf(name));
  return list;
}

const memoryRatio = ({ ours, bytes }) => measured(ours.first, 'memory') / bytes;

function reportSystems({ title, rows }) {
  report.table(
    [
      title,
      'Unknowns',
      'twolevel',
      'First call',
      'Fastest native',
      'First call',
      'Configuration',
      'Ratio',
      'Ratio, first calls',
      'Memory over CSR',
    ],
    rows.map(({ name, size, bytes, ours, native }) => [
      name,
      count(size),
      outcomeWithCount(ours) + (ours.factored ? ', factored' : ''),
      outcome(ours.first),
      outcomeWithCount(native),
      outcome(native.first),
      native.name,
      figure(ratio(ours, native)),
      figure(ratio(ours.first, native.first)),
      figure(memoryRatio({ ours, bytes })),
    ]),
  );
}

export async function fieldScaling({ systems, set }) {
  report.heading('Ten times the unknowns, on systems from simulation codes');
  const contenders = { 'tet-p1': twolevel(), 'solid-p1': withCoordinates(), stokes: twolevel() };
  const sets = [`${set}-tenth`, set];
  const rows = [];
  const targets = [];
  for (const name of systems.filter((name) => name in contenders)) {
    const lacking = sets.find((folder) => !hasSystem(folder, name));
    if (lacking) {
      report.paragraph(`Skipped ${name}: ${howToMake(lacking)}`);
      continue;
    }
    const runs = [];
    for (const folder of sets) {
      const problem = { ...readFieldSystem(folder, name), name: `${name}, ${folder}` };
      report.progress(problem.name);
      const [run] = await withArena(problem, (arena) => alternate(arena, [contenders[name]]));
      const size = problem.b.length;
      const memory = megabytes(measured(run.first, 'memory'));
      rows.push([name, count(size), outcomeWithCount(run), outcome(run.first), memory]);
      runs.push({ ...run, size });
    }
    // A mesh generator gives only roughly ten times the unknowns, so the growth is converted to
    // exactly ten times at the same power of the size.
    const [small, big] = runs;
    const tenfold = (growth) => growth ** (1 / Math.log10(big.size / small.size));
    const measure = `Ten times the unknowns, ${name}, growth of`;
    targets.push(
      atMost(`${measure} time`, 15, tenfold(ratio(big, small))),
      atMost(`${measure} memory`, 12, tenfold(ratio(big.first, small.first, 'memory'))),
    );
  }
  report.table(['System', 'Unknowns', 'Time', 'First call', 'Peak memory above the input'], rows);
  return targets;
}
