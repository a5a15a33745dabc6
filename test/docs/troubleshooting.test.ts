import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const page = read('docs/troubleshooting.md');

/** The quoted members of the union that follows `start` in a source file. */
function members(path, start) {
  const source = read(path);
  const from = source.indexOf(start);
  return source.slice(from, source.indexOf(';', from)).match(/'[a-z-]+'/g);
}

/** The quoted names in the first column of a section's table. */
function listed(heading) {
  const section = page.split(/^## /m).find((text) => text.startsWith(heading));
  return section.match(/(?<=^\| `)'[a-z-]+'/gm).sort();
}

it('has a row for every reason, and for nothing else', () => {
  const reasons = [
    ...members('src/solver/result.ts', 'type Reason ='),
    ...members('src/helmholtz/types.ts', 'readonly reason:'),
  ];
  expect(listed('Reasons')).toEqual(reasons.sort());
});

it('has a row for every error code, and for nothing else', () => {
  expect(listed('Error codes')).toEqual(members('src/core/errors.ts', 'type ErrorCode =').sort());
});

it('has a row for every warning, and for nothing else', () => {
  expect(listed('Warnings')).toEqual(members('src/solver/result.ts', 'readonly code:').sort());
});
