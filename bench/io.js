import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { CsrMatrix } from 'twolevel';
import { poisson } from 'twolevel/gallery';
import { encodeMatrix } from 'twolevel/io';
import { alternateBuilds } from './harness/builds.js';
import { now } from './harness/measure.js';
import * as report from './harness/report.js';
import { settings } from './harness/settings.js';

const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';
const REPEATS = 3;
const TARGET = 3;

const TIME_MMREAD = `
import statistics, sys, timeit, scipy, scipy.io
print(statistics.median(timeit.repeat(lambda: scipy.io.mmread(sys.argv[1]), number=1, repeat=${REPEATS})))
`;

/** Times readMatrix against SciPy's mmread, each from the name of a file to a sparse matrix. */
export async function run() {
  report.heading('Reading Matrix Market files');
  const folder = mkdtempSync(join(tmpdir(), 'twolevel-'));
  const files = {
    'small.mtx': encodeMatrix(fullPrecision(40)),
    'large.mtx': encodeMatrix(fullPrecision(64)),
    'integers.mtx': encodeMatrix(poisson({ grid: [64, 64, 64] }).A),
  };
  files['columns.mtx'] = swapIndices(files['large.mtx']);
  files['large.mtx.gz'] = gzipSync(files['large.mtx']);
  const rows = [];
  const speedUps = [];
  try {
    for (const [name, bytes] of Object.entries(files)) {
      const path = join(folder, name);
      writeFileSync(path, bytes);
      const [ours] = await alternateBuilds(name, (load) => prepareReading(load, path), REPEATS);
      const scipy = timeMmread(path);
      speedUps.push(report.ratio(scipy, ours));
      const size = report.megabytes(statSync(path).size);
      rows.push([name, size, ...[ours, scipy].map(report.outcome), report.figure(speedUps.at(-1))]);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  report.table(['File', 'Size', 'twolevel', "SciPy's mmread", 'Speed-up'], rows);
  const measure = "Reading Matrix Market, speed-up over SciPy's mmread, worst file";
  return [report.atLeast(measure, TARGET, Math.min(...speedUps))];
}

/** A nonsymmetric seven-point matrix whose values need all 17 digits: the parser's slowest case. */
function fullPrecision(size) {
  const { A } = poisson({ grid: [size, size, size] });
  return CsrMatrix.fromCsr({
    ...A,
    data: A.data.map((value, p) => value * Math.exp(20 * Math.sin(p))),
  });
}

/** The transpose, whose entries are then in column order, as in the SuiteSparse collection. */
function swapIndices(bytes) {
  return new TextDecoder().decode(bytes).replace(/^(\d+) (\d+)/gm, '$2 $1');
}

async function prepareReading(load, path) {
  const { readMatrix } = await load('io');
  return {
    readMatrix() {
      const start = now();
      readMatrix(readFileSync(path));
      return { time: now() - start };
    },
  };
}

function timeMmread(path) {
  if (!settings.peers) return { failure: 'skipped' };
  try {
    execFileSync(PYTHON, ['-c', 'import scipy'], { stdio: 'ignore' });
  } catch {
    return { failure: `no SciPy in ${PYTHON}` };
  }
  return { time: 1000 * execFileSync(PYTHON, ['-c', TIME_MMREAD, path], { encoding: 'utf8' }) };
}
