// This build of twolevel and the one that --beside names, and the table that compares the two.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { alternateHere, geometricMean } from './measure.js';
import * as report from './report.js';
import { settings } from './settings.js';

const { atMost, figure, outcomeWithCount, ratio } = report;

/** An entry point, such as 'index' or 'io', of the build in `folder`, or else of this build. */
export function importBuild(folder, entry = 'index') {
  if (folder) return import(pathToFileURL(join(folder, `${entry}.js`)));
  return import(entry === 'index' ? 'twolevel' : `twolevel/${entry}`);
}

/** Whether `solve` has the option `coordinates`. Version 0.1 takes them through `aggregates`. */
export async function hasCoordinatesOption(folder) {
  const { CsrMatrix, solve } = await importBuild(folder);
  const A = CsrMatrix.fromTriplets({ shape: [1, 1], row: [0], col: [0], data: [1] });
  try {
    solve(A, [1], { coordinates: [0, 0, 0], dimension: 3 });
  } catch (error) {
    if (error.code === 'unknown-option') return false;
  }
  return true;
}

/** A ratio up to this is within the noise of one run. */
const NO_SLOWER = 1.1;

const comparisons = [];

/** Keeps the runs of both builds for the table at the end of the section. */
export function compareBuilds(problem, solver, ours, other) {
  comparisons.push({ problem, solver, ours, other });
}

/**
 * Times work that runs in this process. `prepare` is given a function that imports an entry point,
 * and returns the functions to time, by name. The result is this build's median run of each.
 */
export async function alternateBuilds(problem, prepare, rounds) {
  const folders = settings.beside ? [undefined, settings.beside] : [undefined];
  const prepared = [];
  for (const folder of folders) prepared.push(await prepare((entry) => importBuild(folder, entry)));
  const names = Object.keys(prepared[0]);
  const runs = alternateHere(prepared.flatMap(Object.values), rounds);
  return names.map((name, i) => {
    if (settings.beside) compareBuilds(problem, name, runs[i], runs[names.length + i]);
    return { name, ...runs[i] };
  });
}

/** Prints and forgets what has been compared since the last call, and returns the section's target. */
export function reportBuilds(section) {
  const rows = comparisons.splice(0).map(({ problem, solver, ours, other }) => ({
    cells: [problem, solver, outcomeWithCount(ours), outcomeWithCount(other)],
    ratios: [
      ratio(ours, other),
      ...['time', 'memory'].map((key) => ours.first && ratio(ours.first, other.first, key)),
    ],
  }));
  if (rows.length === 0) return [];
  const mean = (column) => geometricMean(rows.map((r) => r.ratios[column]).filter(Number.isFinite));
  report.paragraph(`This build over the one in ${settings.beside}:`);
  report.table(
    ['Problem', 'Solver', 'This build', 'The other', 'Ratio', 'First call', 'Peak memory'],
    [
      ...rows.map(({ cells, ratios }) => [...cells, ...ratios.map(figure)]),
      ['Geometric mean', '', '', '', ...[0, 1, 2].map(mean).map(figure)],
    ],
  );
  return [atMost(`Section ${section} over the other build, geometric mean`, NO_SLOWER, mean(0))];
}
