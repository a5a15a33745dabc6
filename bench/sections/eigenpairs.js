// The lowest modes of a clamped solid, against SciPy's eigsh with shift-and-invert.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { NATIVE_ENVIRONMENT, benchPath } from '../harness/arena.js';
import { importBuild } from '../harness/builds.js';
import { TOLERANCE, now, onCpuClock } from '../harness/measure.js';
import * as report from '../harness/report.js';
import { settings } from '../harness/settings.js';
import { writeSystem } from '../harness/system-file.js';
import { boxMesh, elasticBody } from '../tetrahedra.js';

const COUNT = 10;
/** A slender bar, which is the kind of solid that SciPy's factorisation finds easiest. */
const CELLS = [129, 15, 15];

export async function eigenpairs({ scale }) {
  const library = await importBuild();
  const mesh = boxMesh(CELLS.map((count) => Math.ceil(scale * count)));
  const { coordinates } = mesh;
  const clamped = [...coordinates.keys()].filter((i) => coordinates[i - (i % 3)] === 0);
  const body = elasticBody(library, mesh);
  const [K, M] = [body.K, body.M].map((A) => library.dirichlet(A, clamped).A);
  report.heading(`${COUNT} modes of a clamped solid, ${report.count(K.shape[0])} unknowns`);

  const ours = (name, hints) => {
    const start = now();
    const found = library.eigenpairs(K, { count: COUNT, mass: M, ...hints });
    return { name, ...found, time: now() - start, failure: !found.converged && 'not converged' };
  };
  const runs = [
    ours('twolevel, with coordinates', { coordinates, dimension: 3 }),
    ours('twolevel, from K and M alone', {}),
  ];
  const peer = { name: 'SciPy eigsh, sigma = 0', ...scipy(K, M) };
  const deviation = ({ values }) =>
    peer.values
      ? Math.max(...values.map((value, j) => Math.abs(value / peer.values[j] - 1))).toExponential(0)
      : '';
  report.table(
    ['Solver', 'Time of one call (iterations)', 'Eigenvalues differ from SciPy’s by'],
    [
      ...runs.map((run) => [run.name, report.outcomeWithCount(run), deviation(run)]),
      [peer.name, report.outcome(peer), ''],
    ],
  );
  return runs.map((run) =>
    report.atMost(`Modes, ${run.name}, over SciPy`, 1, report.ratio(run, peer)),
  );
}

/** Runs peers/eigsh.py with the first Python that has SciPy. */
function scipy(K, M) {
  const hasScipy = (command) => spawnSync(command, ['-c', 'import scipy']).status === 0;
  const python = settings.peers && ['python3', '/usr/bin/python3'].find(hasScipy);
  if (!python) return { failure: 'skipped' };
  const folder = mkdtempSync(join(tmpdir(), 'twolevel-bench-'));
  try {
    const paths = ['K', 'M'].map((name) => join(folder, name));
    [K, M].forEach((A, k) => writeSystem(paths[k], { A }));
    const { status, stdout } = spawnSync(
      python,
      [benchPath('peers/eigsh.py'), ...paths, COUNT, TOLERANCE],
      {
        env: { ...NATIVE_ENVIRONMENT, ...process.env },
        stdio: ['ignore', 'pipe', 'inherit'],
      },
    );
    if (status !== 0) return { failure: 'crashed' };
    const { wall, cpu, values } = JSON.parse(stdout);
    return { time: onCpuClock() ? cpu : wall, values };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
