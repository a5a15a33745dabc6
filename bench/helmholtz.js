import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { acousticWedge } from 'twolevel/gallery';
import { compareBuilds, importBuild } from './harness/builds.js';
import { atLeast, heading, paragraph, table } from './harness/report.js';
import { settings } from './harness/settings.js';

const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';
const SELF = fileURLToPath(import.meta.url);
const TARGET = 3;
/** The baseline is cut off here. Its time is then a lower bound, as its residual shows. */
const MAX_ITERATIONS = 5000;
const ARRAYS = {
  indptr: Int32Array,
  indices: Int32Array,
  data: Float64Array,
  b: Float64Array,
  mass: Float64Array,
};

const DEFAULT = 'solveHelmholtz';
const BASELINE = 'BiCGSTAB + ILU(0)';
const OURS = {
  [DEFAULT]: ({ solveHelmholtz }, A, b, mass) => solveHelmholtz(A, b, { mass }),
  [BASELINE]: ({ solveComplex }, A, b) =>
    solveComplex(A, b, {
      method: 'bicgstab',
      preconditioner: 'ilu0',
      deflation: 'none',
      maxIterations: MAX_ITERATIONS,
      safeguards: false,
    }),
  'our sparse LU': ({ solveComplex }, A, b) => solveComplex(A, b, { preconditioner: 'direct' }),
};
/** SciPy's defaults, and the settings that suit a symmetric pattern. */
const SCIPY = {
  'SciPy splu': {},
  'SciPy splu, symmetric mode': {
    permc_spec: 'MMD_AT_PLUS_A',
    diag_pivot_thresh: 0.001,
    options: { SymmetricMode: true },
  },
};

const SPLU = `
import json, sys, time
import numpy as np, scipy.sparse, scipy.sparse.linalg
read = lambda name, kind: np.fromfile(sys.argv[1] + '/' + name, kind)
A = scipy.sparse.csr_matrix((read('data', complex), read('indices', 'i4'), read('indptr', 'i4'))).tocsc()
b = read('b', complex)
wall, cpu = time.perf_counter(), time.process_time()
x = scipy.sparse.linalg.splu(A, **json.loads(sys.argv[2])).solve(b)
wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
peak = [int(line.split()[1]) for line in open('/proc/self/status') if line.startswith('VmHWM')]
x.tofile(sys.argv[1] + '/x')
print(json.dumps({'wall': wall, 'cpu': cpu, 'kilobytes': peak[0]}))
`;

/**
 * The wedge at ten points per wavelength, to 1e-8. Each solver gets a fresh process that loads the
 * system from files and solves it once, so its time includes compiling and its peak is its own.
 */
export async function run({ quick = false } = {}) {
  const clock = process.env.BENCH_CLOCK === 'cpu' ? 'cpu' : 'wall';
  const across = quick ? 120 : 400;
  const cells = [across, Math.round(across / 0.6)];
  const { A, b, mass } = acousticWedge({ cells, frequency: across / 4 });
  const folder = mkdtempSync(join(tmpdir(), 'twolevel-'));
  const rows = {};
  heading(`The wedge at ${across / 4} Hz, ${A.shape[0]} complex unknowns`);
  const measure = (command, ...args) => {
    const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
    const measured = JSON.parse(execFileSync(command, args, { encoding: 'utf8', env }));
    const residual = A.multiply(load(folder, 'x', Float64Array)).map((value, i) => b[i] - value);
    return {
      seconds: measured[clock],
      megabytes: Math.round(measured.kilobytes / 1024),
      iterations: measured.iterations ?? '',
      residual: norm(residual) / norm(b),
    };
  };
  try {
    const arrays = { ...A, b, mass: mass.data };
    for (const name of Object.keys(ARRAYS)) writeFileSync(join(folder, name), arrays[name]);
    for (const name of Object.keys(OURS)) {
      rows[name] = measure(process.execPath, SELF, folder, name);
      if (!settings.beside) continue;
      const other = measure(process.execPath, SELF, folder, name, settings.beside);
      compareBuilds('The wedge', name, asRun(rows[name]), asRun(other));
    }
    if (!settings.peers) {
      paragraph("SciPy's LU is skipped.");
    } else if (hasScipy()) {
      for (const [name, options] of Object.entries(SCIPY)) {
        rows[name] = measure(PYTHON, '-c', SPLU, folder, JSON.stringify(options));
      }
    } else {
      paragraph(`No SciPy in ${PYTHON}: its LU is skipped.`);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  const ratio = (name) => rows[name].seconds / rows[DEFAULT].seconds;
  table(
    ['Solver', 'Seconds', 'Ratio', 'Peak MB', 'Iterations', 'True residual'],
    Object.entries(rows).map(([name, { seconds, megabytes, iterations, residual }]) =>
      [
        name,
        seconds.toFixed(2),
        ratio(name).toFixed(1),
        megabytes,
        iterations,
        residual.toExponential(0),
      ].map(String),
    ),
  );
  const speedUp = rows[DEFAULT].residual <= 1e-8 ? ratio(BASELINE) : NaN;
  return [atLeast(`Wedge: speed of the wave solver against ${BASELINE}`, TARGET, speedUp)];
}

/** A row in the form that the harness compares. Every call here is a first call. */
function asRun({ seconds, megabytes, iterations }) {
  const run = { time: 1000 * seconds, memory: megabytes * 2 ** 20, iterations };
  return { ...run, first: run };
}

const norm = (x) => Math.sqrt(x.reduce((sum, value) => sum + value * value, 0));

function load(folder, name, Type) {
  const { buffer, byteOffset, length } = readFileSync(join(folder, name));
  return new Type(buffer, byteOffset, length / Type.BYTES_PER_ELEMENT);
}

function hasScipy() {
  try {
    execFileSync(PYTHON, ['-c', 'import scipy; open("/proc/self/status")'], { stdio: 'ignore' });
    return true;
  } catch {
    return false;
  }
}

/** On Linux, `maxRSS` is at least that of the parent, and the kernel's own record is not. */
function peakKilobytes() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
}

async function solveFromFiles(folder, name, build) {
  const library = await importBuild(build, 'helmholtz');
  const { b, mass, ...csr } = Object.fromEntries(
    Object.entries(ARRAYS).map(([array, Type]) => [array, load(folder, array, Type)]),
  );
  const A = library.ComplexCsrMatrix.fromCsr({ ...csr, shape: [mass.length, mass.length] });
  const [began, usage] = [performance.now(), process.cpuUsage()];
  const { x, iterations } = OURS[name](library, A, b, mass);
  const [wall, { user, system }] = [(performance.now() - began) / 1000, process.cpuUsage(usage)];
  writeFileSync(join(folder, 'x'), x);
  console.log(
    JSON.stringify({ wall, cpu: (user + system) / 1e6, kilobytes: peakKilobytes(), iterations }),
  );
}

if (process.argv[1] === SELF) await solveFromFiles(...process.argv.slice(2));
