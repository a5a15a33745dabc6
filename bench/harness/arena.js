// Runs solvers on one system, each program in a process of its own, so that none shares a heap with
// another and a hopeless one can be stopped. A contender is { name, program, request }, and
// `capped` if it is meant to stop short of convergence, and `copies` to run in several processes at once.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { TOLERANCE, onCpuClock } from './measure.js';
import { writeSystem } from './system-file.js';

export const benchPath = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** How long a driver may overrun its limit before it is killed, in milliseconds. */
const GRACE = 100;

/** Tells glibc to keep what a solver frees, so that warm calls pay for no page faults. */
const KEEP_MEMORY = { MALLOC_MMAP_MAX_: '0', MALLOC_TRIM_THRESHOLD_: String(2 ** 34) };

export const NATIVE_ENVIRONMENT = {
  OMP_NUM_THREADS: '1',
  // CHOLMOD asks for four threads whatever OMP_NUM_THREADS says, which on few cores slows it down.
  OMP_THREAD_LIMIT: '1',
  OPENBLAS_NUM_THREADS: '1',
  // One process needs no MPI daemon and no network.
  OMPI_MCA_ess_singleton_isolated: '1',
  OMPI_MCA_pml: 'ob1',
  OMPI_MCA_btl: 'self',
  ...blasKernels(),
};

/** OpenBLAS falls back to its oldest kernels on a processor newer than itself. */
function blasKernels() {
  const flags = existsSync('/proc/cpuinfo') ? readFileSync('/proc/cpuinfo', 'utf8') : '';
  if (flags.includes(' avx512vl')) return { OPENBLAS_CORETYPE: 'SkylakeX' };
  return flags.includes(' avx2') ? { OPENBLAS_CORETYPE: 'Haswell' } : {};
}

class Driver {
  #child;
  #lines;
  #closed;
  #errors = '';

  constructor({ program, native }, systemPath) {
    const [command, ...args] = native
      ? [benchPath(`peers/build/${program}`)]
      : [process.execPath, '--expose-gc', benchPath('harness/driver.js')];
    const env = { ...NATIVE_ENVIRONMENT, ...KEEP_MEMORY, ...process.env };
    this.#child = spawn(command, [...args, systemPath], { env });
    this.#closed = new Promise((resolve) => this.#child.on('close', resolve));
    this.#child.stderr.on('data', (text) => (this.#errors += text));
    for (const emitter of [this.#child, this.#child.stdin]) {
      emitter.on('error', (error) => (this.#errors += `${error}\n`));
    }
    this.#lines = createInterface({ input: this.#child.stdout })[Symbol.asyncIterator]();
    this.ready = this.#nextAnswer();
  }

  /** The driver's answer, or { failure, dead: true } if it crashed or had to be killed. */
  async ask(request, limit) {
    await this.ready;
    this.#child.stdin.write(`${limit} ${request}\n`);
    let killed = false;
    // On a busy machine, CPU time passes more slowly than the timer's.
    const patience = (limit + GRACE) * (onCpuClock() ? 4 : 1);
    const timer = setTimeout(() => (killed = this.#child.kill('SIGKILL')), patience);
    const answer = await this.#nextAnswer();
    clearTimeout(timer);
    if (answer && !killed) return answer;
    await this.#closed;
    if (killed) return { failure: 'cut off', time: limit, dead: true };
    console.error(this.#errors.slice(0, 2000));
    return { failure: 'crashed', dead: true };
  }

  async close() {
    this.#child.stdin.end();
    await this.#closed;
  }

  async #nextAnswer() {
    for (;;) {
      const { value, done } = await this.#lines.next();
      if (done) return undefined;
      if (value.startsWith('{')) return JSON.parse(value);
    }
  }
}

class Arena {
  #folder = mkdtempSync(join(tmpdir(), 'twolevel-bench-'));
  #drivers = new Map();

  constructor(problem) {
    this.problem = problem;
    this.systemPath = this.store('system', problem);
  }

  /** Writes a matrix where the drivers can read it, and returns the path. */
  store(name, system) {
    const path = join(this.#folder, name);
    writeSystem(path, system);
    return path;
  }

  /**
   * One set-up and solve: { time, setupTime, iterations, residual, memory, failure? }. `memory`,
   * the peak above the input, holds only for the first run in a process.
   */
  async run(contender, limit = 120_000) {
    if (contender.copies) return this.#runCopies(contender, limit);
    const { request, capped, process: key = contender.program } = contender;
    if (!this.#drivers.has(key)) {
      this.#drivers.set(key, new Driver(contender, this.systemPath));
    }
    const text = typeof request === 'function' ? await request(this).catch(console.error) : request;
    if (text === undefined) return { failure: 'no input' };
    const run = await this.#drivers.get(key).ask(text, limit);
    if (run.dead) this.#drivers.delete(key);
    if (run.failure || run.residual <= TOLERANCE || (capped && run.iterations > 0)) return run;
    if (run.time >= limit) return { failure: 'cut off', time: limit };
    return { ...run, failure: 'not converged' };
  }

  /** The run of the copy that ends last. */
  async #runCopies({ copies, ...contender }, limit) {
    const runs = await Promise.all(
      Array.from({ length: copies }, (_, c) =>
        this.run({ ...contender, process: `${contender.name} ${c}` }, limit),
      ),
    );
    return runs.find((run) => run.failure) ?? runs.reduce((a, b) => (b.time > a.time ? b : a));
  }

  /** Ends every process, so that each contender's next run is a first call. */
  async reset() {
    await Promise.all([...this.#drivers.values()].map((driver) => driver.close()));
    this.#drivers.clear();
  }

  async close() {
    await this.reset();
    rmSync(this.#folder, { recursive: true });
  }
}

export async function withArena(problem, use) {
  const arena = new Arena(problem);
  try {
    return await use(arena);
  } finally {
    await arena.close();
  }
}
