import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { servePlayground } from '../../docs/playground/server.js';
import { launchChromium, open, screenshot } from './support.js';

const DESKTOP = { viewport: { width: 1280, height: 900 } };
const PHONE = { viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true };

let browser, server;
beforeAll(async () => {
  [browser, server] = await Promise.all([launchChromium(), servePlayground(0)]);
});
afterAll(async () => {
  await browser?.close();
  server?.close();
});

/** Runs in the page, and notes each task that is sent to a worker and each one that is finished. */
function recordTasks() {
  globalThis.tasks = [];
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (request) {
    const task = { name: request.variant ?? request.space ?? request.kind, done: false };
    globalThis.tasks.push(task);
    this.addEventListener('message', ({ data }) => (task.done ||= data.done === true));
    postMessage.call(this, request);
  };
}

/** The playground, on its smallest grid unless `side` is given, and what a visitor can do with it. */
async function visit({ side = '64', prepare, ...options } = DESKTOP) {
  const { page, errors } = await open(browser, server, '/', {
    ...options,
    async prepare(page) {
      await page.addInitScript(recordTasks);
      await prepare?.(page);
    },
  });
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  await page.waitForSelector('#results[aria-busy]');
  const choose = async (choices) => {
    for (const [name, value] of Object.entries(choices)) {
      await page.selectOption(`[name=${name}]`, value);
    }
  };
  await choose({ side });

  /** The table by variant, once everything is solved. */
  async function table() {
    await page.waitForSelector('#results[aria-busy=false]');
    const rows = await page.$$eval('tbody', (all) =>
      all.map((body) => [
        body.className,
        ...[...body.querySelectorAll('th, td')].map((cell) => cell.textContent),
      ]),
    );
    return Object.fromEntries(
      rows.map(([marks, variant, iterations, time, error, residual, note]) => [
        variant,
        {
          marks,
          iterations: Number(iterations.replace(',', '')),
          time: parseFloat(time) * (time.endsWith(' ms') ? 1 : 1000),
          error: Number(error),
          residual: Number(residual),
          rank: Number(/(\d+) vectors/.exec(note)?.[1]),
          note,
        },
      ]),
    );
  }

  /** A point of the canvas, given by the shares of its width and height from the top left. */
  async function point([across, down]) {
    await page.locator('canvas').scrollIntoViewIfNeeded();
    const { x, y, width, height } = await page.locator('canvas').boundingBox();
    return { x: x + across * width, y: y + down * height };
  }

  async function drag(points, button = 'left') {
    for (const [k, shares] of points.entries()) {
      const { x, y } = await point(shares);
      await page.mouse.move(x, y);
      if (k === 0) await page.mouse.down({ button });
    }
    await page.mouse.up({ button });
  }

  return {
    page,
    choose,
    table,
    point,
    drag,
    painting: () => page.$eval('canvas', (canvas) => canvas.toDataURL()),
    takeTasks: () => page.evaluate(() => globalThis.tasks.splice(0)),
  };
}

/** Serves a changed script, as a stand-in for a slow or failing machine. */
const withEdited = (file, edit) => (page) =>
  page.route(`**/${file}`, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: edit(await response.text()) });
  });

const withWorkerPrelude = (prelude) => withEdited('worker.js', (code) => `${prelude}\n${code}`);

describe('the results', () => {
  it('open on solved bubbles, where deflation beats ICCG, and mark the fastest', async () => {
    const { page, table } = await visit({ ...DESKTOP, side: '128' });
    const rows = await table();
    await screenshot(page, 'desktop');
    expect(await page.textContent('#status')).toMatch(/16,384 unknowns, simd kernels/);
    expect(Object.keys(rows)).toEqual(['automatic', 'PREC', 'AD', 'A-DEF2']);
    for (const { residual } of Object.values(rows)) expect(residual).toBeLessThanOrEqual(1e-8);
    expect(rows['A-DEF2'].iterations).toBeLessThan(rows.PREC.iterations / 3);
    expect(await page.locator('#chart [data-variant]').count()).toBe(4);
    expect(await page.locator('figure > div > svg').count()).toBe(2);

    const best = Object.values(rows).filter(({ marks }) => marks === 'best');
    expect(best).toMatchObject([{ note: expect.stringContaining('Best') }]);
    expect(best[0].time).toBe(Math.min(...Object.values(rows).map(({ time }) => time)));
  });

  it('show the error that a closed form gives', async () => {
    const { page, table } = await visit();
    await page.click('text=Clear');
    const { PREC } = await table();

    // In uniform rock, the pressure rises linearly from the bottom to the top.
    const error = await page.evaluate(`(async () => {
      const { solve } = await import('./twolevel/index.js');
      const { diffusion } = await import('./twolevel/gallery.js');
      const boundary = { yMin: { value: 0 }, yMax: { value: 1 } };
      const { A, b } = diffusion({ grid: [64, 64], coefficient: 1, boundary });
      const { x } = solve(A, b, { variant: 'PREC', preconditioner: 'ic0', deflation: 'none' });
      const exact = x.map((_, k) => (Math.floor(k / 64) + 0.5) / 64);
      return Math.hypot(...x.map((value, k) => value - exact[k])) / Math.hypot(...exact);
    })()`);
    expect(PREC.error / error).toBeCloseTo(1, 1);
  });

  it('come from one Z for all variants, with every choice of Z', async () => {
    const { page, choose, table, takeTasks } = await visit();
    await page.click('button[value=layers]');
    await page.check('[value=DEF1]');
    await table();
    const ranks = {};
    for (const space of ['regions', 'boxes', 'aggregates', 'eigenvectors']) {
      await takeTasks();
      await choose({ space });
      const { DEF1, 'A-DEF2': adapted } = await table();
      expect(Math.max(DEF1.residual, adapted.residual), space).toBeLessThanOrEqual(1e-8);
      expect((await takeTasks()).map(({ name }) => name)).toEqual([space, 'AD', 'DEF1', 'A-DEF2']);
      ranks[space] = adapted.rank;
    }
    expect(ranks).toMatchObject({ regions: 9, boxes: 64, eigenvectors: 8 });
    await page.check('[value=BNN]');
    await table();
    expect(await takeTasks()).toEqual([{ name: 'BNN', done: true }]);
    await choose({ quantity: 'error' });
    await screenshot(page, 'eigenvectors');
  });

  it("keep each variant's colour, and explain each name", async () => {
    const { page, table } = await visit();
    const strokeOf = (selector) =>
      page.$eval(selector, (path) =>
        ['stroke', 'stroke-dasharray'].map((name) => path.getAttribute(name)).join(),
      );
    await table();
    const before = await strokeOf('#chart [data-variant=A-DEF2]');
    await page.uncheck('[value=PREC]');
    await page.check('[value=DEF2]');
    await page.uncheck('[value=AD]');
    await table();
    expect(await strokeOf('#chart [data-variant=A-DEF2]')).toBe(before);
    expect(await strokeOf('tbody[data-variant=A-DEF2] path')).toBe(before);

    const labels = await page.$$eval('#variants label', (all) =>
      all.map((label) => [
        label.querySelector('path').outerHTML,
        label.querySelector('small').innerText,
      ]),
    );
    for (const column of [0, 1]) expect(new Set(labels.map((row) => row[column])).size).toBe(13);
  });

  it('leave warm-up out of the times', async () => {
    // On this clock, each new WebAssembly module takes a minute to compile. Every solve compiles the
    // same tiny module again to see whether it may, which is no warm-up.
    const prepare = withWorkerPrelude(`{
      const seen = new Set();
      const now = performance.now.bind(performance);
      performance.now = () => now() + 60_000 * seen.size;
      WebAssembly.Module = new Proxy(WebAssembly.Module, {
        construct: (Module, [bytes]) => (seen.add(bytes.join()), new Module(bytes)),
      });
    }`);
    const { page, table } = await visit({ ...DESKTOP, prepare });
    for (const { time } of Object.values(await table())) expect(time).toBeLessThan(60_000);
    // The clock did jump, for more modules than that tiny one.
    const clocks = page.workers().map((worker) => worker.evaluate(() => performance.now()));
    expect(Math.max(...(await Promise.all(clocks)))).toBeGreaterThan(2 * 60_000);
  });

  it('are drawn again at the size of the window', async () => {
    const { page, table, takeTasks } = await visit();
    await table();
    await takeTasks();
    const misfits = () =>
      page.$$eval('div > svg', (all) =>
        all.map((svg) => Math.abs(svg.viewBox.baseVal.width - svg.clientWidth) > 1),
      );
    for (const width of [900, 500]) {
      await page.setViewportSize({ width, height: 900 });
      await expect.poll(misfits, { timeout: 30_000 }).toEqual([false, false, false]);
      await screenshot(page, `width-${width}`);
    }
    expect(await takeTasks()).toEqual([]);
  });
});

describe('a slow state', () => {
  it('shows progress and early rows, fades the rest, and gives way to the next at once', async () => {
    const { page, choose, table, drag, takeTasks } = await visit();
    await table();
    await choose({ side: '256', space: 'eigenvectors' });
    await page.waitForSelector('#status:has-text("Building Z")');
    const faded = await page.$$eval('tbody, #chart [data-variant], figure', (all) =>
      all
        .filter((part) => getComputedStyle(part).opacity < 1)
        .map((part) => part.dataset.variant ?? part.id),
    );
    expect(faded).toEqual(['AD', 'A-DEF2', 'AD', 'A-DEF2', 'basis']);
    expect(await page.locator('.best').count()).toBe(0);
    await page.setViewportSize({ width: 1280, height: 500 });
    await page.evaluate(() => scrollTo(0, 400));
    expect((await page.locator('#progress').boundingBox()).y).toBe(0);
    await screenshot(page, 'slow');

    for (const down of [0.1, 0.3, 0.5, 0.7, 0.9]) await drag([[0.95, down]]);
    await choose({ space: 'boxes', side: '64' });
    expect(await table()).toMatchObject({ 'A-DEF2': { rank: 64 } });
    expect(await page.locator('.stale').count()).toBe(0);
    const slow = (await takeTasks()).filter(({ name }) => name === 'eigenvectors');
    expect(new Set(slow.map(({ done }) => done))).toEqual(new Set([false]));
    await expect.poll(() => page.workers().length, { timeout: 30_000 }).toBe(1);
  });

  it('draws a curve while it grows', async () => {
    // On this clock, every iteration is slow enough to be reported.
    const prepare = withWorkerPrelude('{ let time = 0; performance.now = () => (time += 50); }');
    const { page, table } = await visit({ ...DESKTOP, prepare });
    await table();
    await page.evaluate(() => {
      globalThis.lengths = new Set();
      const note = () => {
        const curve = document.querySelector('#chart [data-variant=BNN]');
        if (curve) globalThis.lengths.add(curve.getAttribute('d').split(' ').length);
      };
      new MutationObserver(note).observe(document.querySelector('#chart'), { childList: true });
    });
    await page.check('[value=BNN]');
    await table();
    expect(await page.evaluate(() => globalThis.lengths.size)).toBeGreaterThan(5);
  });
});

describe('painting', () => {
  async function visitEmpty(options) {
    const visitor = await visit(options);
    await visitor.choose({ space: 'regions' });
    await visitor.page.click('text=Clear');
    // The rock is a region too.
    return { ...visitor, regions: async () => (await visitor.table())['A-DEF2'].rank };
  }

  it('works with the left mouse button alone', async () => {
    const { choose, drag, regions } = await visitEmpty();
    await drag([[0.5, 0.5]], 'right');
    await drag([
      [0.2, 0.2],
      [0.7, 0.3],
    ]);
    expect(await regions()).toBe(2);
    await choose({ brush: 'layer' });
    await drag([[0.5, 0.7]]);
    expect(await regions()).toBe(4);
  });

  it('works by keyboard', async () => {
    const { page, regions } = await visitEmpty();
    const press = async (key, times) => {
      for (let k = 0; k < times; k++) await page.keyboard.press(key);
    };
    await press('Shift+Tab', 3);
    expect(await page.isVisible('#cursor')).toBe(true);
    await press('Space', 1);
    await press('ArrowLeft', 8);
    await press('Space', 1);
    expect(await regions()).toBe(3);
    // Moving with the key held joins the two bubbles.
    await page.keyboard.down('Space');
    await press('ArrowRight', 8);
    await page.keyboard.up('Space');
    expect(await regions()).toBe(2);
  });

  it('works with one finger, and not with two', async () => {
    const { page, point, painting, regions } = await visitEmpty(PHONE);
    const session = await page.context().newCDPSession(page);
    async function touch(type, ...points) {
      const touchPoints = [];
      for (const [id, shares] of points.entries())
        touchPoints.push({ id, ...(await point(shares)) });
      await session.send('Input.dispatchTouchEvent', { type, touchPoints });
    }
    await touch('touchStart', [0.2, 0.2]);
    await touch('touchMove', [0.4, 0.3]);
    await touch('touchEnd');
    expect(await regions()).toBe(2);

    const before = await painting();
    await touch('touchStart', [0.3, 0.7]);
    await touch('touchStart', [0.3, 0.7], [0.7, 0.7]);
    await touch('touchMove', [0.3, 0.6], [0.7, 0.6]);
    await touch('touchEnd');
    expect(await regions()).toBe(2);
    expect(await painting()).toBe(before);
  });

  it('comes back after Back, with the controls and the results', async () => {
    const { page, choose, drag, painting, table } = await visitEmpty();
    await drag([[0.3, 0.3]]);
    await choose({ contrast: '100' });
    await page.uncheck('[value=AD]');
    const state = async () => ({
      rows: Object.entries(await table()).map(([name, row]) => [name, row.iterations, row.rank]),
      controls: await page.$eval('form', (form) => [...new FormData(form)]),
      painting: await painting(),
    });
    const before = await state();
    await page.goto(new URL('style.css', page.url()).href);
    await page.goBack();
    expect(await state()).toEqual(before);
  });
});

it('fits a phone, with the whole table in view and controls large enough to tap', async () => {
  const { page, table } = await visit(PHONE);
  await table();
  await screenshot(page, 'phone');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  const boxes = (selector) =>
    page.$$eval(selector, (all) => all.map((part) => part.getBoundingClientRect().toJSON()));
  const [card] = await boxes('#results');
  for (const { right, width } of await boxes('th, td')) {
    expect(width).toBeGreaterThan(0);
    expect(right).toBeLessThan(card.right);
  }
  for (const { width, height } of await boxes('button, select, [type=range], #variants label')) {
    expect(Math.min(width, height)).toBeGreaterThanOrEqual(44);
  }
});

describe('failures are given in words', () => {
  it('for a solve that does not converge', async () => {
    const prepare = withEdited('worker.js', (code) =>
      code.replace(/(?<=MAX_ITERATIONS = )\d+/, '100'),
    );
    const { page, table } = await visit({ ...PHONE, prepare });
    const { PREC } = await table();
    await screenshot(page, 'phone-failure');
    expect(PREC).toMatchObject({ marks: 'failed', iterations: 100 });
    expect(PREC.note).toMatch(/^Did not converge in 100 iterations/);
  });

  it('for a small residual with a wrong pressure', async () => {
    const { choose, drag, table } = await visit();
    // A permeable layer at the inlet makes b so large that the residual overlooks the rock.
    await choose({ brush: 'layer', contrast: '100000' });
    await drag([[0.5, 0.01]]);
    const { PREC } = await table();
    expect(PREC.residual).toBeLessThanOrEqual(1e-8);
    expect(PREC).toMatchObject({
      marks: 'failed',
      note: expect.stringMatching(/wrong by [\d.]+%/),
    });
  });

  it('for a task that throws, while the others go on', async () => {
    const failing = "regionsOf = () => { throw new Error('No room.'); };";
    const prepare = withEdited('medium.js', (code) => code + failing);
    const { page, table } = await visit({ ...DESKTOP, prepare });
    const { PREC, AD } = await table();
    expect(PREC.residual).toBeLessThanOrEqual(1e-8);
    expect(AD.note).toBe('Failed. No room.');
    expect(await page.textContent('#status')).toBe('No room.');
  });

  it.each(['twolevel/*', 'worker.js'])('where %s cannot be loaded', async (missing) => {
    const prepare = (page) =>
      page.route(`**/${missing}`, (route) => route.fulfill({ status: 404 }));
    const { page } = await open(browser, server, '/', { prepare });
    onTestFinished(() => page.close());
    expect(await page.textContent('#progress.failed')).toContain('Run `npm run build`');
  });
});

it('serves this machine alone, and only the page and the package', async () => {
  const { address, port } = server.address();
  expect(address).toBe('127.0.0.1');
  expect((await fetch(`http://${address}:${port}/package.json`)).status).toBe(404);
});
