import {
  copyFileSync,
  existsSync,
  readFileSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import webpack from 'webpack';
import { ROOT, createProject, install, run } from './support.js';

const NODES = [
  ['this Node', process.execPath],
  ['the newest LTS', join(import.meta.dirname, 'node_modules/node/bin/node')],
];

/** Solves [2 −1; −1 2] x = [0, 3] with the installed command. */
function expectCommandRuns(project, ...runner) {
  const header = '%%MatrixMarket matrix';
  writeFileSync(
    join(project, 'A.mtx'),
    `${header} coordinate real symmetric\n2 2 3\n1 1 2\n2 1 -1\n2 2 2\n`,
  );
  writeFileSync(join(project, 'b.mtx'), `${header} array real general\n2 1\n0\n3\n`);
  rmSync(join(project, 'x.mtx'), { force: true });
  run(
    project,
    ...runner,
    'node_modules/.bin/twolevel',
    'solve',
    'A.mtx',
    'b.mtx',
    '--out',
    'x.mtx',
  );
  const x = readFileSync(join(project, 'x.mtx'), 'utf8').trim().split('\n').slice(-2);
  expect(x.map(Number)).toEqual([expect.closeTo(1, 8), expect.closeTo(2, 8)]);
}

/** The top-level names of unminified code, without the digits that bundlers add to avoid clashes. */
function declaredIn(code) {
  const declarations = code.matchAll(/^(?:var|(?:async )?function\*?) (\w+?)\d*\b/gm);
  return [...declarations].map(([, name]) => name);
}

/** The targets of a Markdown page's relative links and pictures, without their anchors. */
function linkedFiles(markdown) {
  const prose = markdown.replace(/```[^]*?```|`.*?`/g, '');
  const links = prose.matchAll(/(?:\]\(|^\[.+\]: +|\b(?:src|href)=")(?!\w+:)([^)"#\s]+)/gm);
  return [...links].map(([, file]) => file);
}

describe('installed from npm pack', () => {
  let project;
  beforeAll(() => {
    project = createProject();
    run(ROOT, 'npm', 'pack', '--ignore-scripts', '--pack-destination', project);
    install(project, `./${readdirSync(project).find((name) => name.endsWith('.tgz'))}`);
  });
  afterAll(() => rmSync(project, { recursive: true }));

  describe.each(NODES)('on %s', (_, node) => {
    it.each(['with-import.mjs', 'with-require.cjs'])('the library runs %s', (program) => {
      expect(run(project, node, program)).toBe('solved\n');
    });

    it('the command runs', () => expectCommandRuns(project, node));

    it('importing does nothing', () => {
      expect(run(project, node, 'side-effects.mjs')).toBe('[]\n');
    });
  });

  it('brings no other package, no side files, and the PETSc runner', () => {
    const modules = join(project, 'node_modules');
    const files = readdirSync(join(modules, 'twolevel'), { recursive: true });
    expect(readdirSync(modules).filter((name) => !name.startsWith('.'))).toEqual(['twolevel']);
    expect(files.filter((name) => /^dist\/(?!.*\.(c?js|d\.c?ts)$)/.test(name))).toEqual([]);
    expect(files).toContain('src/petsc/twolevel-petsc.c');
  });

  it('has every file that its pages link to', () => {
    const root = join(project, 'node_modules/twolevel');
    const pages = readdirSync(root, { recursive: true }).filter((name) => name.endsWith('.md'));
    const links = pages.flatMap((page) =>
      linkedFiles(readFileSync(join(root, page), 'utf8')).map((file) => ({ page, file })),
    );
    expect(links).toContainEqual({ page: 'README.md', file: 'docs/api.md' });
    expect(links.filter(({ page, file }) => !existsSync(join(root, dirname(page), file)))).toEqual(
      [],
    );
  });

  it("gives the same iterations after webpack's production build", async () => {
    const stats = await promisify(webpack)({
      mode: 'production',
      context: project,
      entry: './iterations.mjs',
      output: { path: project, filename: 'minified.cjs' },
      performance: false,
    });
    expect(stats.toJson('errors-warnings')).toMatchObject({ errors: [], warnings: [] });
    const plain = run(project, process.execPath, 'iterations.mjs');
    expect(plain).toMatch(/^(.+: converged, .+\n)+$/);
    expect(run(project, process.execPath, 'minified.cjs')).toBe(plain);
  });

  it.each([
    ['node16', 'node16', ['typed.mts', 'typed.cts']],
    ['bundler', 'esnext', ['typed.ts']],
    ['node10', 'commonjs', ['typed.ts']],
  ])('has types that resolve under %s', (moduleResolution, module, files) => {
    for (const file of files)
      copyFileSync(join(import.meta.dirname, 'consumer/typed.ts'), join(project, file));
    const strict = {
      strict: true,
      skipLibCheck: false,
      types: [],
      lib: ['es2020'],
      target: 'es2020',
    };
    const compilerOptions = { ...strict, module, moduleResolution, noEmit: true };
    writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
    expect(run(project, join(ROOT, 'node_modules/.bin/tsc'))).toBe('');
  });

  describe('a bundle', () => {
    const bundle = (contents, minify) => {
      const stdin = { contents, resolveDir: project };
      return buildSync({ stdin, bundle: true, format: 'esm', minify, write: false }).outputFiles[0]
        .text;
    };
    const SOLVE_ALONE = "export { solve, MatrixBuilder } from 'twolevel';";

    // This guards against accidents, such as a table or a dependency that slips in. The solver itself
    // takes about 130 kB, and no code is to be shaped to fit the figure.
    it('of solve is at most 150 kB minified and gzipped', () => {
      const { length } = gzipSync(bundle(SOLVE_ALONE, true));
      console.log(`solve: ${length} bytes minified and gzipped`);
      expect(length).toBeLessThanOrEqual(150_000);
    });

    it('of solve holds nothing of Helmholtz, gallery, io or plot', () => {
      const dist = join(project, 'node_modules/twolevel/dist');
      const [foreign, shared] = [new Set(), new Set()];
      for (const file of readdirSync(dist).filter((name) => name.endsWith('.js'))) {
        // Each part of a built file begins with the path of its source.
        for (const part of readFileSync(join(dist, file), 'utf8').split(/^\/\/ src\//m)) {
          const isForeign = /^(helmholtz|gallery|io|plot|(core|sparse)\/complex)\b/.test(part);
          for (const name of declaredIn(part)) (isForeign ? foreign : shared).add(name);
        }
      }
      const foreignIn = (code) =>
        declaredIn(bundle(code, false)).filter((name) => foreign.has(name) && !shared.has(name));
      expect(foreignIn("export { poisson } from 'twolevel/gallery';")).toContain('poisson');
      expect(foreignIn(SOLVE_ALONE)).toEqual([]);
    });

    it('of solve runs with no other file beside it', () => {
      const [empty, code] = [createProject(), bundle(SOLVE_ALONE, true)];
      const A =
        '{ size: 2000, apply: (x, out) => x.forEach((v, i) => (out[i] = (1 + (i % 2)) * v)) }';
      const program = `const { x, setup } = (await import('./solve.mjs')).solve(${A}, Array(2000).fill(2));
        console.log(x[0].toFixed(6), x[1].toFixed(6), setup.kernels);`;
      writeFileSync(join(empty, 'solve.mjs'), code);
      const printed = run(empty, process.execPath, '--input-type=module', '--eval', program);
      rmSync(empty, { recursive: true });
      expect(printed).toBe('2.000000 1.000000 simd\n');
    });
  });
});

// npm clones the last commit, installs its development dependencies and builds it.
it('installed from a git URL, the library and the command run', { timeout: 900_000 }, () => {
  const project = createProject();
  install(project, `git+file://${ROOT}`);
  expect(run(project, process.execPath, 'with-import.mjs')).toBe('solved\n');
  expect(run(project, process.execPath, 'with-require.cjs')).toBe('solved\n');
  expectCommandRuns(project);
  rmSync(project, { recursive: true });
});
