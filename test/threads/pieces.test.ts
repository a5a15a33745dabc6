import fc from 'fast-check';
import { expect, it } from 'vitest';
import { diffusion } from '../../src/gallery/index.js';
import { MOST_FRAMES } from '../../src/kernels/pieces.js';
import { packRows } from '../../src/kernels/rows.js';
import { UNSCALED } from '../../src/kernels/setup/scaling.js';
import { Workspace } from '../../src/kernels/workspace.js';
import { inTurn } from '../support/teams.js';

const on = (threads) => Workspace.simd(2 ** 25, inTurn(threads));

it('halves what is left of each range, while a piece is worth handing out', () => {
  expect(on(2).pieces(64_000)).toEqual([0, 16_000, 24_000, 32_000, 48_000, 56_000, 64_000]);
  expect(on(2).pieces(300, 1e7)).toEqual([0, 75, 150, 225, 300]);
});

it('leaves whole the work that one thread does', () => {
  expect(on(2).pieces(30_000)).toEqual([0, 30_000]);
  expect(on(1).pieces(1e6)).toEqual([0, 1e6]);
  expect(Workspace.plain().pieces(0)).toEqual([0, 0]);
});

it('cuts every range into equally many pieces, which fit on the board', () => {
  const team = inTurn(1);
  const workspace = Workspace.simd(2 ** 16, team);
  const sizes = [fc.integer({ min: 1, max: 256 }), fc.integer({ min: 1, max: 5e8 })];
  fc.assert(
    fc.property(...sizes, fc.integer({ min: 1, max: 500 }), (threads, count, perItem) => {
      team.size = threads;
      const ranges = workspace.split(count, count * perItem);
      const pieces = workspace.pieces(count, count * perItem);
      const each = (pieces.length - 1) / (ranges.length - 1);
      expect(ranges.map((_, t) => pieces[t * each])).toEqual(ranges);
      expect(pieces.slice(1).every((end, p) => end > pieces[p])).toBe(true);
      expect(pieces.length - 1).toBeLessThanOrEqual(Math.max(threads, MOST_FRAMES));
    }),
    { numRuns: 1000 },
  );
});

it.each(['lower', 'upper'])(
  'loses no link between the pieces of an uncut %s triangle',
  (region) => {
    const { A } = diffusion({ grid: [30, 30, 30], coefficient: (x, y, z) => 1 + x * y + z });
    const [n] = A.shape;
    const rowOf = new Int32Array(A.indices.length);
    for (let i = 0; i < n; i++) rowOf.fill(i, A.indptr[i], A.indptr[i + 1]);
    const side = region === 'lower' ? -1 : 1;
    const isTaken = (_, p) => side * (A.indices[p] - rowOf[p]) > 0;

    const selection = { ...UNSCALED, region, bounds: [0, n] };
    const { columns, values } = packRows(on(3), A, [1, 1], { selection });
    expect([...columns]).toEqual([...A.indices.filter(isTaken)]);
    expect([...values]).toEqual([...A.data.filter(isTaken)]);
  },
);
