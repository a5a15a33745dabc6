import fs from 'node:fs';
import { expect, it } from 'vitest';
import { scratchFolder, twolevel } from './support.js';

const file = scratchFolder();
const MATRIX = 'row,col,value\n1,1,2\n2,2,4\n';
const system = [file('A.csv', MATRIX), file('b.csv', '2\n8\n')];
const onUnix = it.skipIf(process.platform === 'win32');

onUnix('appends to a descriptor that the shell opened for appending', async () => {
  const descriptor = fs.openSync(file('log', 'earlier\n'), 'a');
  await twolevel(['solve', ...system, '-o', `/dev/fd/${descriptor}`]);
  fs.closeSync(descriptor);
  expect(fs.readFileSync(file('log'), 'utf8')).toMatch(/^earlier\n%%MatrixMarket.*\n2 1\n/);
});

onUnix('refuses two outputs that are one file, under whatever names', async () => {
  fs.symlinkSync(file('x.mtx'), file('link'));
  for (const plot of [file('x.mtx'), `${file('')}/./x.mtx`, file('link')]) {
    const { code, stderr } = await twolevel([
      'solve',
      ...system,
      '-o',
      file('x.mtx'),
      '--plot',
      plot,
    ]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('--out and --plot name the same')]);
  }
});

onUnix.each(['solve', 'compare', 'export'])('%s prints no control code of a name', async (name) => {
  const output = name === 'compare' ? '--plot' : '--out';
  const { code, stdout } = await twolevel([
    name,
    file('A\x1b[2J\x9b.csv', MATRIX),
    output,
    file('o\x1b[2J'),
  ]);
  expect(code).toBe(0);
  expect(stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});
