import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { diffusion } from '../../src/gallery/index.js';
import { packBsr } from '../../src/sparse/formats/bsr.js';
import { UNSCALED } from '../../src/sparse/formats/scaling.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { rowsOf } from '../support/reference.js';
import { inTurn } from '../support/executors.js';

const on = (threads) => Workspace.simd(2 ** 16, inTurn(threads));

it('leaves whole the work that one thread does', () => {
  expect(on(2).split(1000)).toEqual([0, 1000]);
  expect(on(1).split(1e6)).toEqual([0, 1e6]);
  expect(Workspace.plain().split(0)).toEqual([0, 0]);
});

it('covers a range with parts that are not empty, at most one for each thread', () => {
  const executor = inTurn(1);
  const workspace = Workspace.simd(2 ** 16, executor);
  const sizes = [fc.integer({ min: 1, max: 256 }), fc.integer({ min: 1, max: 5e8 })];
  fc.assert(
    fc.property(...sizes, fc.integer({ min: 1, max: 500 }), (threads, count, perItem) => {
      executor.size = threads;
      const parts = workspace.split(count, count * perItem);
      expect([parts[0], parts.at(-1)]).toEqual([0, count]);
      expect(parts.slice(1).every((end, p) => end > parts[p])).toBe(true);
      expect(parts.length - 1).toBeLessThanOrEqual(threads);
    }),
    { numRuns: 1000 },
  );
});

describe.each(['lower', 'upper'])('an uncut %s triangle', (region) => {
  const { A } = diffusion({ grid: [30, 30, 30], coefficient: (x, y, z) => 1 + x * y + z });
  const rowOf = rowsOf(A);
  const side = region === 'lower' ? -1 : 1;
  const isTaken = (_, p) => side * (A.indices[p] - rowOf[p]) > 0;

  it.each([
    ['by the threads', 2 ** 25],
    ['by the twin, in a heap that is full', 2 ** 16],
  ])('is packed in parts with all its links, %s', (_, bytes) => {
    const executor = inTurn(3);
    const selection = { ...UNSCALED, region, bounds: [0, A.shape[0]] };
    const { columns, values } = packBsr(Workspace.simd(bytes, executor), A, [1, 1], { selection });
    expect([...columns]).toEqual([...A.indices.filter(isTaken)]);
    expect([...values]).toEqual([...A.data.filter(isTaken)]);
  });
});
