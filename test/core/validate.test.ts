import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { checkChoice, toOutput, toVector } from '../../src/core/validate.js';

it.each([
  ['adef2', 'A-DEF2'],
  ['A_DEF_1', 'A-DEF1'],
  ['def2', 'DEF2'],
])('takes %s for a misspelling of %s', (given, meant) => {
  const known = ['DEF1', 'DEF2', 'A-DEF1', 'A-DEF2'];
  expect(() => checkChoice('variant', given, known)).toThrow(`Did you mean '${meant}'?`);
});

it.each([
  ['nested arrays', [[1], [0], [3]]],
  ['ml-matrix', { rows: 3, columns: 1, get: (i) => [1, 0, 3][i] }],
  ['mathjs', { size: () => [3], forEach: (visit) => [0, 2].forEach((i) => visit(i + 1, [i])) }],
  ['another realm', runInNewContext('Float64Array.of(1, 0, 3)')],
])('reads a column vector of %s', (_, b) => {
  expect(toVector('b', b, 3)).toEqual(Float64Array.of(1, 0, 3));
});

it.each([
  [[Float64Array.of(1, 2), Float64Array.of(3, 4)]],
  [{ rows: 2, columns: 2, get: () => 1 }],
])('points several right-hand sides to solveMany', (b) => {
  expect(() => toVector('b', b, 2)).toThrow('solveMany');
});

it('writes into an array of another realm', () => {
  const out = runInNewContext('new Float64Array(2)');
  expect(toOutput(out, 2)).toBe(out);
});
