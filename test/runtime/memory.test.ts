// What the library asks of the engine depends on all that the process has done before, so each of
// these programs runs in a process of its own.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';

const PRELUDE = `
  import { createSolver, solve } from './index.ts';
  import { layeredMedia } from './gallery/index.ts';
  import { Workspace } from './runtime/workspace.ts';
  import { createThreadPool } from './threads/index.ts';
  const requests = [];
  const { Memory } = WebAssembly;
  WebAssembly.Memory = function (limits) {
    requests.push(limits.initial / 16);
    return new Memory(limits);
  };
  async function collect() {
    for (let round = 0; round < 3; round++) {
      await new Promise((resolve) => setTimeout(resolve, 20));
      gc();
    }
  }`;

/** What an async function returns, run by Node with the flags and after the shell commands. */
function run(program, { flags = '', shell = '' } = {}) {
  const contents = `${PRELUDE}; console.log(JSON.stringify(await (${program})()));`;
  const resolveDir = fileURLToPath(new URL('../../src', import.meta.url));
  const options = { stdin: { contents, resolveDir }, bundle: true, write: false, format: 'esm' };
  const input = buildSync(options).outputFiles[0].text;
  const node = ['--expose-gc', '--input-type=module', ...(flags ? [flags] : [])];
  const [file, ...rest] = [
    ...(shell ? ['sh', '-c', `${shell}; exec "$0" "$@"`] : []),
    process.execPath,
    ...node,
  ];
  return JSON.parse(execFileSync(file, rest, { input }).toString());
}

const REPEATED_SOLVES = `async () => {
  const { A, b } = layeredMedia({ grid: [150, 150] });
  return [0, 1, 2].map(() => {
    const { converged, setup } = solve(A, b);
    return { converged, kernels: setup.kernels, requests: requests.splice(0).length };
  });
}`;

it.each([
  ['SIMD kernels in the memory that there is', 256, 'simd'],
  ['the twins if there is none to speak of', 4, 'plain'],
])('uses %s, and remembers what was refused', (_, pages, kernels) => {
  const [first, ...later] = run(REPEATED_SOLVES, { flags: `--wasm-max-mem-pages=${pages}` });
  expect(first).toMatchObject({ converged: true, kernels });
  expect(first.requests).toBeGreaterThan(1);
  expect(later).toEqual([0, 1].map(() => ({ converged: true, kernels, requests: 0 })));
});

it('reuses the memory of dead solvers beside those that are kept', () => {
  const { first, second, isIntact } = run(`async () => {
    const kept = [];
    function create(count) {
      for (let k = 0; k < count; k++) {
        const array = Workspace.simd(2 ** 16).f64(1000).fill(kept.length);
        if (k % 3 === 0) kept.push(array);
      }
      return requests.splice(0).length;
    }
    const first = create(300);
    await collect();
    const second = create(100);
    return { first, second, isIntact: kept.every((array, k) => array.every((x) => x === k)) };
  }`);
  expect(first).toBeGreaterThan(0);
  expect([second, isIntact]).toEqual([0, true]);
});

it('does not let a few kept solvers hold on to the memory of many dropped ones', () => {
  const { pinned, all } = run(`async () => {
    const kept = [];
    let all = 0;
    for (let k = 1; k <= 900; k++) {
      const workspace = Workspace.simd(2 ** 20);
      all += workspace.f64(50_000).fill(1).byteLength;
      if (k % 30 === 0) kept.push(workspace);
    }
    await collect();
    return { all, pinned: kept.reduce((sum, { heap }) => sum + heap.arena.touched, 0) };
  }`);
  expect(pinned).toBeLessThan(all / 3);
});

it.runIf(process.platform === 'linux').each([1.15, 1.3, 1.6, 12])(
  'starts a pool or says why not, but never aborts, within %d GB of address space',
  (gigabytes) => {
    const outcome = run(
      `async () => {
        const { A, b } = layeredMedia({ grid: [50, 50] });
        solve(A, b);
        try {
          return solve(A, b, { threads: await createThreadPool(2) }).converged;
        } catch (error) {
          return error.code;
        }
      }`,
      { shell: `ulimit -v ${gigabytes * 1e6}` },
    );
    expect([true, 'thread-failure']).toContain(outcome);
  },
);
