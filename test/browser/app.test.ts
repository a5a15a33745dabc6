import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { launchChromium, launchFirefox, open, serveScript } from './support.js';

const ISOLATED = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};
const policy = (rest = '') => ({ 'Content-Security-Policy': `script-src 'self' ${rest}` });
const HEADERS = {
  ordinary: {},
  isolated: ISOLATED,
  'no-wasm': policy(),
  'wasm-only': policy("'wasm-unsafe-eval'"),
  'isolated-no-blobs': { ...ISOLATED, ...policy("'wasm-unsafe-eval'") },
  'isolated-blobs': { ...ISOLATED, ...policy("'wasm-unsafe-eval'; worker-src 'self' blob:") },
};

let server;
beforeAll(async () => {
  const contents = readFileSync(join(import.meta.dirname, 'app.js'), 'utf8');
  const [script] = buildSync({
    // From the root, the name twolevel resolves through the export map.
    stdin: { contents, resolveDir: join(import.meta.dirname, '../..') },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  }).outputFiles;
  server = await serveScript(script.text, HEADERS);
});
afterAll(() => void server?.close());

function expectSolved(outcome, expected) {
  expect(outcome).toMatchObject({ reason: 'converged', ...expected });
  expect(outcome.residual).toBeLessThanOrEqual(1e-8);
}

describe.each([
  ['Chromium', launchChromium],
  ['Firefox', launchFirefox],
])('%s', (_, launch) => {
  let browser;
  beforeAll(async () => {
    browser = await launch();
  });
  afterAll(() => browser?.close());

  async function run(headers, place, task) {
    const { page, errors } = await open(browser, server, `/${headers}/`);
    const outcome = await page.evaluate(
      ([place, task]) => globalThis.app[place](task),
      [place, task],
    );
    await page.close();
    expect(errors).toEqual([]);
    return outcome;
  }

  describe.each(['page', 'worker'])('a bundled app in a %s', (place) => {
    it('solves on SIMD kernels', async () => {
      expectSolved(await run('ordinary', place, 'solve'), { kernels: 'simd' });
    });

    it('falls back to plain loops where the policy forbids WebAssembly', async () => {
      expectSolved(await run('no-wasm', place, 'solve'), { kernels: 'plain' });
    });

    it('solves on threads under cross-origin isolation', async () => {
      expectSolved(await run('isolated', place, 'threads'), { kernels: 'simd', threads: 2 });
    });
  });

  it('a worker runs its frame of a kernel while the page waits for it', async () => {
    const entryPoints = [join(import.meta.dirname, 'handshake.js')];
    const [script] = buildSync({ entryPoints, bundle: true, write: false }).outputFiles;
    const own = await serveScript(script.text, HEADERS);
    onTestFinished(() => void own.close());
    const { page } = await open(browser, own, '/isolated/');
    expect(await page.evaluate(() => globalThis.countOnWorker(2e7))).toBe(2e7);
    await page.close();
  });

  describe('headers', () => {
    it("need no more than 'wasm-unsafe-eval' for SIMD, and blob workers for threads", async () => {
      expectSolved(await run('wasm-only', 'page', 'solve'), { kernels: 'simd' });
      expectSolved(await run('isolated-blobs', 'page', 'threads'), { kernels: 'simd', threads: 2 });
    });

    it.each([
      ['ordinary', /Cross-Origin-Opener-Policy/],
      ['isolated-no-blobs', /worker-src blob:/],
    ])('that rule threads out are named in the error: %s', async (headers, remedy) => {
      const expected = { code: 'thread-failure', message: expect.stringMatching(remedy) };
      expect(await run(headers, 'page', 'threads')).toEqual(expected);
    });
  });

  describe('solveAsync', () => {
    it('reports every iteration, and lets the page draw frames in between', async () => {
      const { reported, framesAt, ...outcome } = await run('ordinary', 'page', 'responsive');
      expectSolved(outcome, {});
      expect(reported).toEqual(Array.from({ length: outcome.iterations }, (_, k) => k + 1));
      expect(framesAt.filter((at) => at > 0 && at < outcome.iterations).length).toBeGreaterThan(3);
    });

    it('does not wait for timers, which a hidden tab holds back', async () => {
      expectSolved(await run('ordinary', 'page', 'withoutTimers'), {});
    });

    it('stops when a timer aborts its signal', async () => {
      const { reason, iterations } = await run('ordinary', 'page', 'abort');
      expect(reason).toBe('aborted');
      expect(iterations).toBeGreaterThanOrEqual(5);
    });
  });
});
