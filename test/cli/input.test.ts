import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import {
  encodeMatrix,
  encodeVector,
  readComplexMatrix,
  readMatrix,
  readVector,
} from '../../src/io/index.js';
import { market, rowsOf, tar } from '../io/support.js';
import { scratchFolder, twolevel } from './support.js';

const file = scratchFolder();
/** (4, −1; −1, 3) maps (1, 2) to (2, 5), and (3, 4) to (8, 9). */
const ENTRIES = ['1 1 4', '2 1 -1', '1 2 -1', '2 2 3'];
const MATRIX = market('matrix coordinate real general', '2 2 4', ...ENTRIES);
const path = file('A.mtx', MATRIX);
const close = (values) => values.map((value) => expect.closeTo(value, 7));
const octave = (variables) =>
  Object.entries(variables)
    .map(
      ([name, rows]) =>
        `# name: ${name}\n# type: matrix\n# rows: ${rows.length}\n# columns: ${rows[0].split(' ').length}\n${rows.join('\n')}\n\n`,
    )
    .join('');
const K = ['4 -1', '-1 3'];

async function solution(...args) {
  const { code, stderr } = await twolevel(['solve', ...args, '-o', file('x.mtx')]);
  expect([code, stderr]).toEqual([0, '']);
  return [...readVector(readFileSync(file('x.mtx')))];
}

describe('a right-hand side in the file of A', () => {
  const format = 'petsc';
  it.each(
    Object.entries({
      AmgX: market('matrix coordinate real general', '%%AMGX rhs', '2 2 4', ...ENTRIES, 2, 5),
      'Harwell-Boeing':
        'T\n 4 1 1 1 1\nRSA 2 2 3 0\n(3I2) (3I2) (3F3.0) (2F3.0)\nF 1 0\n 1 3 4\n 1 2 2\n 4.-1. 3.\n 2. 5.\n',
      PETSc: Buffer.concat([
        encodeMatrix(readMatrix(MATRIX), { format }),
        encodeVector([2, 5], { format }),
      ]),
      'Octave, beside x': octave({ x: ['7', '7'], K, b: ['2', '5'] }),
      'Octave, under any name': octave({ K, q: ['2', '5'], tolerance: ['1'] }),
      "the collection's archive": gzipSync(
        tar({ 'p/p.mtx': MATRIX, 'p/p_x.mtx': '7\n7\n', 'p/p_b.mtx': '2\n5\n' }),
      ),
      'another archive': tar({ 'README.txt': 'A system', 'rhs.txt': '2\n5\n', 'K.mtx': MATRIX }),
    }),
  )('is used: %s', async (_, contents) => {
    expect(await solution(file('system', contents))).toEqual(close([1, 2]));
    expect((await twolevel(['solve', file('system')])).stdout).toContain('from the same file');
    expect(await solution(file('system'), file('b.txt', '8\n9\n'))).toEqual(close([3, 4]));
  });

  it('must be named if there are several, as must A', async () => {
    const both = file('both.txt', octave({ K, M: ['1 0', '0 1'], p: ['2', '5'], q: ['8', '9'] }));
    expect((await twolevel(['solve', both])).stderr).toMatch(/'K', 'M'.*--name NAME/);
    expect((await twolevel(['solve', both, '--name', 'K'])).stderr).toMatch(/'p', 'q'.*--rhs-name/);
    expect(await solution(both, '--name', 'K', '--rhs-name', 'q')).toEqual(close([3, 4]));
    expect(await solution(`${both}:M`, `${both}:p`)).toEqual(close([2, 5]));
  });
});

describe('a b of several columns', () => {
  it.each(['mtx', 'csv', 'npy'])('gives a column of x for each, as .%s', async (ending) => {
    const right = file('B.csv', 'p,q,r2\n2,8,4\n5,9,10\n');
    const { stdout } = await twolevel(['solve', path, right, '--json', '-o', file(`X.${ending}`)]);
    expect(JSON.parse(stdout)).toMatchObject({
      converged: true,
      complex: false,
      solutions: { length: 3 },
    });
    const bytes = readFileSync(file(`X.${ending}`));
    const rows =
      ending === 'csv'
        ? bytes
            .toString()
            .trim()
            .split('\n')
            .slice(1)
            .map((line) => line.split(',').map(Number))
        : rowsOf(readMatrix(bytes));
    expect(rows).toEqual([close([1, 3, 2]), close([2, 4, 4])]);
  });

  it('may be complex', async () => {
    const right = file('B.csv', 're1,im1,re2,im2\n2,8,8,0\n5,9,9,0\n');
    expect((await twolevel(['solve', path, right, '-o', file('X.mtx')])).stdout).toContain(
      'all 2 columns',
    );
    expect(rowsOf(readComplexMatrix(readFileSync(file('X.mtx'))))).toEqual([
      close([1, 3, 3, 0]),
      close([2, 4, 4, 0]),
    ]);
  });
});

describe('a table of four columns', () => {
  it('is real if one of them is named as an id', async () => {
    const rows = ENTRIES.map((entry, k) => `${k},${entry.replaceAll(' ', ',')}`);
    expect(
      await solution(
        file('id.csv', ['id,row,col,value', ...rows].join('\n')),
        file('b.txt', '2\n5\n'),
      ),
    ).toEqual(close([1, 2]));
  });

  it('without names is refused if the last could be labels, and otherwise gets a warning', async () => {
    const withLast = (last) =>
      file('four.txt', [...ENTRIES, '2 2 0'].map((entry) => `${entry} ${last}\n`).join(''));
    expect((await twolevel(['solve', withLast(7)])).stderr).toMatch(/labels or imaginary parts/);
    expect((await twolevel(['solve', withLast(7), file('z.txt', '1 1\n2 2\n')])).code).toBe(0);
    expect((await twolevel(['solve', withLast(0.5)])).stdout).toMatch(
      /complex unknowns.*Warning: .*four columns/s,
    );
  });
});

it('completes a triangle with --mirror', async () => {
  const lower = file('lower.csv', 'row,col,value\n1,1,4\n2,1,-1\n2,2,3\n');
  expect(await solution(lower, file('b.txt', '2\n5\n'), '--mirror')).toEqual(close([1, 2]));
  expect((await twolevel(['solve', path, '--mirror'])).stderr).toMatch(
    /both sides.*leave --mirror out/,
  );
});

it("reads the files of all of hypre's ranks", async () => {
  file('IJ.00001', '1 1 1 1\n1 1 3.0e+00\n1 0 -1.0e+00\n');
  const first = file('IJ.00000', '0 0 0 0\n0 0 4.0e+00\n0 1 -1.0e+00\n');
  expect(await solution(first, file('b.00000', '0 1\n0 2.0e+00\n1 5.0e+00\n'))).toEqual(
    close([1, 2]),
  );
});

it.each([
  ['0\n', 1e6, /more than 2 entries/],
  ['0 ', 1e6, /more than 2 entries/],
  ['0\n', 2e7, /expands past 3\d MB/],
])('refuses a b of %j × %d before it has read it all', async (cell, count, message) => {
  const right = file('long.gz', gzipSync(Buffer.alloc(2 * count, cell)));
  expect((await twolevel(['solve', path, right])).stderr).toMatch(message);
});
