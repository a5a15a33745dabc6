import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { bubblyFlow, elasticity, layeredMedia, poisson } from '../../src/gallery/index.js';
import { CsrMatrix, solve, subdomains } from '../../src/index.js';
import {
  readComplexVector,
  readMatrix,
  readVector,
  writeMatrix,
  writeVector,
} from '../../src/io/index.js';
import { residualOf, scratchFolder, twolevel } from './support.js';

const file = scratchFolder();
const { A } = poisson({ grid: [20, 20] });
const b = new Float64Array(400).map((_, i) => Math.sin(i * i));
const labels = b.map((_, i) => Math.floor(i / 40));
const system = [
  file('A.mtx.gz', gzipSync(writeMatrix(A))),
  file('b.csv', `load\n${b.join('\n')}\n`),
];
const layers = ['--subdomains', file('labels.mtx', writeVector(labels))];

describe('twolevel solve', () => {
  it.each([
    ['x.mtx', '%%MatrixMarket'],
    ['x.npy', '\x93NUMPY'],
    ['x.csv.gz', '\x1f\x8b'],
  ])('writes the solution to %s', async (name, magic) => {
    const { code, stdout, stderr } = await twolevel(['solve', ...system, '--out', file(name)]);
    expect([code, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(/400 unknowns.*\nConverged in/);
    expect(readFileSync(file(name), 'latin1').startsWith(magic)).toBe(true);
    expect(residualOf(A, readVector(readFileSync(file(name))), b)).toBeLessThan(1e-8);
  });

  it('passes its flags to the solver', async () => {
    const flags = ['--preconditioner=jacobi', '--variant', 'def1', '-t', '1e-5', '--json'];
    const { stdout } = await twolevel(['solve', ...system, ...layers, ...flags]);
    const { iterations, residual } = solve(A, b, {
      preconditioner: 'jacobi',
      variant: 'DEF1',
      tolerance: 1e-5,
      deflation: subdomains(labels),
    });
    expect(JSON.parse(stdout)).toMatchObject({
      converged: true,
      iterations,
      residual,
      rightHandSide: 'file',
      setup: { variant: 'DEF1', rank: 10 },
    });
  });

  it('makes up a right-hand side, and says so', async () => {
    expect((await twolevel(['solve', system[0]])).stdout).toContain(
      'b = A·x for a seeded random x',
    );
    const report = JSON.parse((await twolevel(['solve', system[0], ...layers, '--json'])).stdout);
    expect(report.rightHandSide).toBe('random');
    expect(report.iterations).toBeGreaterThan(5);
    expect(report.error).toBeLessThan(1e-6);
  });

  it.each([
    ['A', '1 1 2+1i\n1 2 1\n2 1 1\n2 2 0+3i\n', '2+2i\n-2\n'],
    ['b', '1 1 2\n1 2 1\n2 1 1\n2 2 3\n', '2+1i\n1+3i\n'],
    ['b, in the CSV that it writes,', '1 1 2\n1 2 1\n2 1 1\n2 2 3\n', 're,im\n2,1\n1,3\n'],
  ])('solves a system whose %s is complex', async (_, matrix, right) => {
    const args = [
      file('C.txt', `row col value\n${matrix}`),
      file('c.txt', right),
      '-o',
      file('z.mtx'),
    ];
    expect((await twolevel(['solve', ...args])).stdout).toContain('2 complex unknowns');
    const x = readComplexVector(readFileSync(file('z.mtx')));
    expect([...x]).toEqual([1, 0, 0, 1].map((part) => expect.closeTo(part, 7)));
  });

  it('exits with 1 and the reason if it does not converge', async () => {
    const { code, stdout } = await twolevel([
      'solve',
      ...system,
      ...layers,
      '--max-iterations',
      '2',
    ]);
    expect(code).toBe(1);
    expect(stdout).toContain('Not converged after 2 iterations (max-iterations)');
  });

  it('reports the backward error, and prints the warnings of the solver', async () => {
    // The solution decays along the chain, far below what an iteration can resolve.
    const chain = poisson({ grid: [400] }).A;
    const decaying = chain.add(CsrMatrix.identity(400), chain.get(5, 5));
    const source = b.map((_, i) => Number(i === 0));
    const args = [
      'solve',
      file('chain.mtx', writeMatrix(decaying)),
      file('source.mtx', writeVector(source)),
      '--preconditioner',
      'jacobi',
    ];
    const { warnings, backwardError } = solve(decaying, source, { preconditioner: 'jacobi' });
    expect(warnings).not.toEqual([]);
    expect(JSON.parse((await twolevel([...args, '--json'])).stdout)).toMatchObject({
      warnings,
      backwardError,
    });
    const { stdout } = await twolevel(args);
    expect(stdout).toContain(`backward error  ${backwardError.toExponential(2)}`);
    expect(stdout).toContain(`\nWarning: ${warnings[0].message.slice(0, 20)}`);
  });

  it('lists the configurations that the solver tried and left', async () => {
    const shifted = poisson({ grid: [24, 24, 24] }).A;
    const indefinite = shifted.add(CsrMatrix.identity(24 ** 3), -0.05 * shifted.get(7000, 7000));
    const args = [
      'solve',
      file('indefinite.mtx', writeMatrix(indefinite)),
      '--preconditioner',
      'jacobi',
      '--deflation',
      'none',
    ];
    const { attempts } = JSON.parse((await twolevel([...args, '--json'])).stdout).setup;
    expect(attempts).not.toEqual([]);
    const lines = (await twolevel(args)).stdout
      .split('\n')
      .filter((line) => line.includes('tried first'));
    expect(lines).toEqual(attempts.map(({ reason }) => expect.stringContaining(`(${reason})`)));
  });

  it('stops at an absolute tolerance', async () => {
    await twolevel([
      'solve',
      ...system,
      ...layers,
      '--absolute-tolerance',
      '0.01',
      '-o',
      file('rough.mtx'),
    ]);
    const norm = residualOf(A, readVector(readFileSync(file('rough.mtx'))), b) * Math.hypot(...b);
    expect(norm).toBeLessThanOrEqual(0.01);
    expect(norm).toBeGreaterThan(1e-4);
  });

  it('takes coordinates as rows, as columns, or interleaved', async () => {
    const solid = elasticity({ grid: [8, 3, 3] });
    const xyz = [...solid.coordinates];
    const axes = [0, 1, 2].map((axis) => xyz.filter((_, k) => k % 3 === axis));
    const points = axes[0].map((x, k) => [k + 1, x, axes[1][k], axes[2][k]].join());
    const path = file('solid.mtx', writeMatrix(solid.A));
    const iterations = async (...flags) =>
      JSON.parse((await twolevel(['solve', path, '--aggregates', '8', '--json', ...flags])).stdout)
        .iterations;
    const aided = await iterations(
      '--coordinates',
      file('rows.csv', `node,x,y,z\n${points.join('\n')}`),
    );
    expect(aided).toBeLessThan(await iterations());
    expect(
      await iterations(
        '--coordinates',
        file('axes.txt', axes.map((axis) => axis.join(' ')).join('\n')),
      ),
    ).toBe(aided);
    expect(
      await iterations('--coordinates', file('xyz.mtx', writeVector(xyz)), '--dimension', '3'),
    ).toBe(aided);
    await twolevel(['export', path, '--coordinates', file('rows.csv'), '-o', file('solid.petsc')]);
    const stored = readMatrix(readFileSync(file('solid.petsc')), { name: 'Mat3' });
    expect(stored.toDense().flat()).toEqual(xyz);
  });

  it('shows progress on a terminal, and erases it', async () => {
    const { stderr } = await twolevel(['solve', ...system, ...layers], true);
    expect(stderr).toMatch(/iteration 1, residual \d/);
    expect(stderr.endsWith('\r\x1b[K')).toBe(true);
  });

  it.each([
    [[], /Name the file of A/],
    [[file('no\nsuch.mtx')], /no such.mtx: cannot read it: no such file/],
    [[file('')], /cannot read it: .*directory/],
    [[file('cut.mtx', writeMatrix(A).slice(0, 200))], /cut.mtx: Line \d+: /],
    [[layers[1]], /400 × 1, but must be square/],
    [[system[0], file('short.txt', '1\n2\n')], /short.txt: it has 2 entries, but A has 400 rows/],
    [[...system, '--tolerence', '1'], /Did you mean '--tolerance'/],
    [[...system, '--tolerance', '1,5'], /--tolerance is '1,5'/],
    [[...system, '--out', '--json'], /--out needs a value/],
    [[...system, '--json=no'], /--json takes no value/],
    [[...system, '--method', 'gmers'], /Did you mean 'gmres'/],
    [[...system, '--out', file('missing/x.mtx')], /x.mtx: cannot write it/],
    [[...system, ...layers, '--deflation', 'none'], /conflicts/],
    [
      [
        file(
          'lower.mtx',
          '%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 2\n2 1 -1\n2 2 2\n',
        ),
      ],
      /pass --mirror.*pass --preconditioner direct/,
    ],
  ])('exits with 2 and one line for bad input %#', async (args, message) => {
    const { code, stdout, stderr } = await twolevel(['solve', ...args]);
    expect([code, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/^twolevel: [^\n]+\n$/);
    expect(stderr).toMatch(message);
  });
});

describe('twolevel compare', () => {
  it('runs every variant on the same two levels', async () => {
    const { variants } = JSON.parse((await twolevel(['compare', ...system, '--json'])).stdout);
    const steps = Object.fromEntries(
      variants.map(({ variant, iterations }) => [variant, iterations]),
    );
    expect(variants).toHaveLength(12);
    expect(steps['A-DEF2']).toBeLessThan(steps.PREC);
    // These have the same iterates in exact arithmetic.
    for (const name of ['DEF2', 'R-BNN1', 'R-BNN2'])
      expect(Math.abs(steps[name] - steps['A-DEF2'])).toBeLessThanOrEqual(1);
  });

  it('shows the error that a small residual hides, and does not call that row the best', async () => {
    const layered = layeredMedia({ grid: [30, 30], contrast: 1e9 });
    const exact = layered.b.map((_, i) => 1 + Math.sin(i * i));
    const right = layered.A.multiply(exact);
    const files = [file('L.mtx', writeMatrix(layered.A)), file('l.mtx', writeVector(right))];
    const flags = [
      '--subdomains',
      file('layers.mtx', writeVector(layered.labels)),
      '--stop',
      'residual',
      '-t',
      '1e-8',
    ];
    const args = [
      'compare',
      ...files,
      ...flags,
      '--preconditioner',
      'ic0',
      '--variants',
      'PREC,A-DEF2,BNN',
    ];
    const report = JSON.parse(
      (await twolevel([...args, '--json', '--plot-error', file('e.svg')])).stdout,
    );
    const [plain, deflated, balanced] = report.variants;

    const { x } = solve(layered.A, right, {
      preconditioner: 'ic0',
      deflation: 'none',
      stop: 'residual',
      tolerance: 1e-8,
    });
    expect(plain.error).toBeCloseTo(
      Math.hypot(...x.map((value, i) => value - exact[i])) / Math.hypot(...exact),
      4,
    );
    expect([plain.converged, plain.error > 0.1, deflated.error < 1e-4]).toEqual([true, true, true]);
    expect([report.best, report.solution.source]).toEqual(['A-DEF2', 'computed']);
    expect(plain.counts.coarseSolves).toBe(0);
    expect(balanced.counts.coarseSolves).toBeGreaterThanOrEqual(2 * balanced.iterations);
    expect(readFileSync(file('e.svg'), 'utf8')).toMatch(/relative error.*>PREC<.*>BNN</);
    expect((await twolevel(args)).stdout).toMatch(/\nPREC +\w.*\nA-DEF2 \* /);
  });

  it('measures errors apart from a constant null space, and not at all with another', async () => {
    const errorFor = async (matrix) => {
      const { stdout } = await twolevel([
        'compare',
        file('N.mtx', writeMatrix(matrix)),
        '--variants',
        'A-DEF2',
        '--json',
      ]);
      return JSON.parse(stdout).variants[0].error;
    };
    const N = bubblyFlow({ grid: [8, 8, 8] }).A;
    expect(await errorFor(N)).toBeLessThan(1e-4);
    expect(
      await errorFor(
        CsrMatrix.fromBlocks([
          [N, null],
          [null, N],
        ]),
      ),
    ).toBeUndefined();
  });

  it('prints a table and writes the plot', async () => {
    const { code, stdout } = await twolevel([
      'compare',
      ...system,
      '--variants',
      'prec,bnn',
      '--plot',
      file('p.svg'),
    ]);
    expect(code).toBe(0);
    expect(stdout).toMatch(/true residual.*\nPREC .*converged\nBNN .*converged\n$/);
    expect(readFileSync(file('p.svg'), 'utf8')).toMatch(/^<svg.*>PREC<.*>BNN</);
  });
});

it('twolevel export writes A and b where the readers find them', async () => {
  expect((await twolevel(['export', ...system, '-o', file('system.petsc')])).code).toBe(0);
  const bytes = readFileSync(file('system.petsc'));
  expect([readMatrix(bytes), readVector(bytes)]).toEqual([A, b]);
});

describe('help', () => {
  it.each(['solve', 'compare', 'export'])(
    'describes %s, whose flags the manual lists too',
    async (name) => {
      const { code, stdout } = await twolevel([name, '--help']);
      expect(code).toBe(0);
      expect(stdout).toMatch(new RegExp(`^Usage: twolevel ${name} .*Options:.*Examples:`, 's'));
      const manual = readFileSync(new URL('../../docs/command.md', import.meta.url), 'utf8');
      for (const [, flag] of stdout.matchAll(/^ {2}(?:-\w,| {3}) (--[\w-]+)/gm))
        expect(manual).toContain(flag);
    },
  );

  it('lists the commands, and corrects a misspelt one', async () => {
    expect((await twolevel(['--help'])).stdout).toMatch(/solve.*compare.*export/s);
    expect((await twolevel([])).code).toBe(2);
    expect((await twolevel(['slove'])).stderr).toContain("Did you mean 'solve'?");
  });
});
