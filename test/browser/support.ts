import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import puppeteer from 'puppeteer-core';

/** The program that the environment variable names, or else the first of `names` on the PATH. */
function findBrowser(variable, ...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const candidates = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  const path = process.env[variable] ?? candidates.find(existsSync);
  if (!path) throw new Error(`Install ${names[0]}, or set ${variable} to its path.`);
  return path;
}

/**
 * Firefox, which resolves no host names. Playwright needs a patched build of it, so Puppeteer drives
 * it. The two agree on the few calls that app.test.ts makes.
 */
export function launchFirefox() {
  return puppeteer.launch({
    browser: 'firefox',
    executablePath: findBrowser('FIREFOX', 'firefox-esr', 'firefox'),
    extraPrefsFirefox: { 'network.dns.disabled': true, 'network.proxy.type': 0 },
  });
}

/** Chromium, which can reach this machine alone. */
export function launchChromium() {
  return chromium.launch({
    executablePath: findBrowser('CHROMIUM', 'chromium'),
    chromiumSandbox: process.getuid?.() !== 0,
    args: [
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-gpu',
      '--disable-quic',
      '--disable-sync',
      '--no-proxy-server',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  });
}

/** A new page, and the list that collects its uncaught errors. `prepare` runs before it loads. */
export async function open(browser, server, path, { prepare, ...options } = {}) {
  const page = await browser.newPage(options);
  const errors = [];
  page.on('pageerror', ({ message }) => {
    // Firefox also reports here what a policy has blocked, even where the page caught the error.
    if (!message.startsWith('Content-Security-Policy:')) errors.push(message);
  });
  page.setDefaultTimeout(240_000);
  await prepare?.(page);
  await page.goto(`http://127.0.0.1:${server.address().port}${path}`);
  return { page, errors };
}

/** Serves `script` and a page that loads it. The first folder of the path selects the headers. */
export async function serveScript(script, headersByFolder) {
  const server = createServer(({ url }, response) => {
    const [, folder, file] = url.split('/');
    const type = `text/${file ? 'javascript' : 'html'}; charset=utf-8`;
    response.writeHead(200, { ...headersByFolder[folder], 'Content-Type': type });
    response.end(file ? script : '<!doctype html><script type="module" src="app.js"></script>');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/** Keeps a picture to look at, in the folder twolevel-screenshots among the temporary files. */
export async function screenshot(page, name) {
  const folder = join(tmpdir(), 'twolevel-screenshots');
  mkdirSync(folder, { recursive: true });
  await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
}
