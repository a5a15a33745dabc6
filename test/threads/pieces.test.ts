import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { diffusion } from '../../src/gallery/index.js';
import { MOST_FRAMES } from '../../src/runtime/chunks.js';
import { packBsr } from '../../src/sparse/formats/bsr.js';
import { UNSCALED } from '../../src/sparse/formats/scaling.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { rowsOf } from '../support/reference.js';
import { inTurn } from '../support/executors.js';

const on = (threads) => Workspace.simd(2 ** 16, inTurn(threads));

it('halves what is left of each range, while a piece is worth handing out', () => {
  expect(on(2).chunks(64_000)).toEqual([0, 16_000, 24_000, 32_000, 48_000, 56_000, 64_000]);
  expect(on(2).chunks(300, 1e7)).toEqual([0, 75, 150, 225, 300]);
});

it('leaves whole the work that one thread does', () => {
  expect(on(2).chunks(30_000)).toEqual([0, 30_000]);
  expect(on(1).chunks(1e6)).toEqual([0, 1e6]);
  expect(Workspace.plain().chunks(0)).toEqual([0, 0]);
});

it('cuts every range into equally many pieces, which fit on the board', () => {
  const executor = inTurn(1);
  const workspace = Workspace.simd(2 ** 16, executor);
  const sizes = [fc.integer({ min: 1, max: 256 }), fc.integer({ min: 1, max: 5e8 })];
  fc.assert(
    fc.property(...sizes, fc.integer({ min: 1, max: 500 }), (threads, count, perItem) => {
      executor.size = threads;
      const ranges = workspace.split(count, count * perItem);
      const pieces = workspace.chunks(count, count * perItem);
      const each = (pieces.length - 1) / (ranges.length - 1);
      expect(ranges.map((_, t) => pieces[t * each])).toEqual(ranges);
      expect(pieces.slice(1).every((end, p) => end > pieces[p])).toBe(true);
      expect(pieces.length - 1).toBeLessThanOrEqual(Math.max(threads, MOST_FRAMES));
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
    ['by the threads', 2 ** 25, 2],
    ['by the twin, in a heap that is full', 2 ** 16, 0],
  ])('is packed in pieces with all its links, %s', (_, bytes, jobs) => {
    const executor = inTurn(3);
    const run = vi.spyOn(executor, 'run');
    const selection = { ...UNSCALED, region, bounds: [0, A.shape[0]] };
    const { columns, values } = packBsr(Workspace.simd(bytes, executor), A, [1, 1], { selection });
    expect([...columns]).toEqual([...A.indices.filter(isTaken)]);
    expect([...values]).toEqual([...A.data.filter(isTaken)]);
    expect(run).toHaveBeenCalledTimes(jobs);
  });
});
