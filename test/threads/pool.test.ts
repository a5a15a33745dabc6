import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  bubblyFlow,
  elasticity,
  helmholtz,
  poisson,
  reservoirFlow,
} from '../../src/gallery/index.js';
import { ComplexCsrMatrix, solveComplex, solveHelmholtz } from '../../src/helmholtz/index.js';
import { aggregates, cg, createSolver, multigrid, solve } from '../../src/index.js';
import { createThreadPool } from '../../src/threads/index.js';
import { complexResidual } from '../support/complex-reference.js';
import { randomVector, trueResidual } from '../support/reference.js';

const { A, b } = bubblyFlow({ grid: [40, 40, 32] });

async function poolOf(count) {
  const pool = await createThreadPool(count);
  onTestFinished(() => pool.close());
  return pool;
}

/** Bundles and minifies a program, runs it in a process of its own, and returns what it prints. */
function runBundled(body, format) {
  const contents = `
    import { createThreadPool } from './threads/index.ts';
    import { dotKernel } from './sparse/vector-space.ts';
    import { Workspace } from './runtime/workspace.ts';
    const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    function squareOfOnes(pool, n) {
      const workspace = Workspace.simd(9 * n, pool.executor);
      const x = workspace.f64(n).fill(1);
      return workspace.bind(dotKernel, {}, workspace.split(n))(x, x);
    }
    createThreadPool(2).then(async (pool) => console.log(JSON.stringify(await (${body})(pool))));`;
  const resolveDir = fileURLToPath(new URL('../../src', import.meta.url));
  const options = { bundle: true, minify: true, keepNames: true, write: false, format };
  const input = buildSync({ stdin: { contents, resolveDir }, ...options }).outputFiles[0].text;
  const flags = ['--expose-gc', `--input-type=${format === 'esm' ? 'module' : 'commonjs'}`];
  return JSON.parse(execFileSync(process.execPath, flags, { input, timeout: 60_000 }).toString());
}

describe('a thread pool', () => {
  it('solves a wave problem in as many steps as one thread does', async () => {
    const { A, b, mass } = helmholtz({ cells: [120, 120], wavenumber: 60 });
    const pool = await poolOf(2);
    const run = vi.spyOn(pool.executor, 'run');
    const { x, iterations } = solveHelmholtz(A, b, { mass, threads: pool });
    expect(run).toHaveBeenCalled();
    expect(complexResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
    expect(iterations).toBe(solveHelmholtz(A, b, { mass }).iterations);
  });

  it.each([
    ['default options', {}],
    ['multigrid', { preconditioner: multigrid(), deflation: 'none' }],
  ])('gives the bits that one thread gives for the same frames, with %s', async (_, options) => {
    const pool = await poolOf(3);
    const run = vi.spyOn(pool.executor, 'run');
    const { x, setup } = solve(A, b, { ...options, threads: pool });
    expect(setup.threads).toBe(3);
    expect(run).toHaveBeenCalled();
    expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);

    run.mockImplementation((memory, module, frames) => {
      const { exports } = new WebAssembly.Instance(module, { kernel: { memory } });
      for (const frame of frames.toReversed()) exports.run(frame);
    });
    const serial = solve(A, b, { ...options, threads: pool }).x;
    expect(serial.every((value, i) => value === x[i])).toBe(true);
  });

  it('shows the iterates that its history speaks of', async () => {
    const pool = await poolOf(2);
    const seen = [];
    const onIteration = ({ x }) => void seen.push(trueResidual(A, x, b));
    const options = { preconditioner: 'jacobi', deflation: 'none', maxIterations: 6, onIteration };
    const solver = createSolver(A, { ...options, threads: pool });
    const histories = [solver.solve(b), solver.solve(b)].map(({ history }) =>
      [...history].slice(1),
    );
    expect(seen).toHaveLength(12);
    histories.flat().forEach((norm, step) => expect(seen[step] / norm).toBeCloseTo(1, 8));
  });

  it('solves a Hermitian system in as many steps as one thread does', async () => {
    const n = 20_000;
    const rows = Array.from(Array(n), (_, i) => [i - 1, i, i + 1].filter((j) => j >= 0 && j < n));
    const H = ComplexCsrMatrix.fromTriplets({
      shape: [n, n],
      row: rows.flatMap((columns, i) => columns.map(() => i)),
      col: rows.flat(),
      data: rows.flatMap((columns, i) => columns.flatMap((j) => [j === i ? 4 : -1, j - i])),
    });
    const rhs = randomVector(2 * n, 1);
    const pool = await poolOf(2);
    const options = { method: 'cg', preconditioner: 'jacobi', deflation: 'none' };
    const { x, iterations } = solveComplex(H, rhs, { ...options, threads: pool });
    expect(complexResidual(H, x, rhs)).toBeLessThanOrEqual(1e-8);
    expect(iterations).toBe(solveComplex(H, rhs, options).iterations);
  });

  it('serves a preconditioner that solves on the same pool', async () => {
    const threads = await poolOf(2);
    const inner = createSolver(A, { threads, tolerance: 1e-3 });
    const preconditioner = { apply: (r, out) => out.set(inner.solve(r).x) };
    const method = cg({ flexible: true });
    const { x, iterations } = solve(A, b, { threads, method, preconditioner, deflation: 'none' });
    expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
    expect(iterations).toBeGreaterThan(1);
  });

  it('builds a coarse solver on the same pool, and passes on its error', async () => {
    const threads = await poolOf(2);
    const coarse = vi.fn((E) => {
      const solver = createSolver(E, { threads, tolerance: 1e-12 });
      return { apply: (r, out) => out.set(solver.solve(r).x) };
    });
    const { A, b } = poisson({ grid: [40, 40, 32] });
    const options = { threads, deflation: aggregates(), coarse };
    coarse.mockImplementationOnce(() => JSON.parse('{'));
    expect(() => solve(A, b, options)).toThrow(SyntaxError);
    expect(trueResidual(A, solve(A, b, options).x, b)).toBeLessThanOrEqual(1e-8);
    expect(coarse).toHaveBeenCalledTimes(2);
  });

  it('shares the IC(0) of a large body, for about as many steps as one thread takes', async () => {
    const { A, b, coordinates } = elasticity({ grid: [14, 14, 24] });
    const deflation = aggregates({ coordinates, dimension: 3 });
    const { x, iterations } = solve(A, b, { deflation, threads: await poolOf(2) });
    expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
    expect(iterations).toBeLessThanOrEqual(1.1 * solve(A, b, { deflation }).iterations);
  });

  it('does not cut a thin, rough reservoir into single layers', async () => {
    const grid = [100, 100, 4];
    const permeability = randomVector(40_000, 1).map((power) => 100 ** power);
    const { A, b } = reservoirFlow({ grid, spacing: [10, 10, 1], permeability });
    const { x, iterations } = solve(A, b, { threads: await poolOf(4) });
    expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
    expect(iterations).toBeLessThanOrEqual(1.25 * solve(A, b).iterations);
  });

  it.each([1, 64])('solves with %i threads', async (count) => {
    const { x } = solve(A, b, { threads: await poolOf(count) });
    expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
  });

  it('says so when it is used after close()', async () => {
    const threads = await createThreadPool(2);
    const solver = createSolver(A, { threads });
    await Promise.all([threads.close(), threads.close()]);
    expect(() => solver.solve(b)).toThrow(/pool has been closed/);
    expect(() => solve(A, b, { threads })).toThrow(/pool has been closed/);
  });

  it.each([0, 1.5, '2', 1000])('rejects a count of %j', async (count) => {
    await expect(createThreadPool(count)).rejects.toThrow(/whole number from 1 to 256/);
  });

  it('names the headers that a page without isolation lacks', async () => {
    vi.stubGlobal('process', undefined);
    const pool = createThreadPool(2);
    vi.unstubAllGlobals();
    await expect(pool).rejects.toThrow(/Cross-Origin-Embedder-Policy: require-corp/);
  });

  it.each(['esm', 'cjs'])('works in a minified %s bundle, which ends without close()', (format) => {
    expect(runBundled('(pool) => squareOfOnes(pool, 1e5)', format)).toBe(1e5);
  });

  it('lets go of dead memories, and then sleeps', () => {
    const { kept, idle } = runBundled(
      `async (pool) => {
        const before = process.memoryUsage().rss;
        const growth = () => (gc(), process.memoryUsage().rss - before);
        for (let round = 0; round < 3; round++) squareOfOnes(pool, 1e7);
        for (let tries = 0; tries < 100 && growth() > 4e7; tries++) await sleep(200);
        await sleep(100);
        const start = process.cpuUsage();
        await sleep(500);
        const { user, system } = process.cpuUsage(start);
        return { idle: (user + system) / 5e5, kept: growth() };
      }`,
      'esm',
    );
    // Each memory holds 80 MB.
    expect(kept).toBeLessThan(4e7);
    expect(idle).toBeLessThan(0.05);
  });
});
