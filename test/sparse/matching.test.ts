import { describe, expect, it } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { maximumProductMatching } from '../../src/sparse/orderings/matching.js';
import {
  entriesOf,
  fromEntries,
  fromRows,
  gridEdges,
  laplacian,
  shuffled,
} from '../direct/support.js';

/** The largest product of one entry per row and column, over all permutations. */
const largestProduct = (rows, taken = []) =>
  taken.length === rows.length
    ? 1
    : Math.max(
        ...rows[taken.length].map((size, j) =>
          taken.includes(j) ? 0 : size * largestProduct(rows, [...taken, j]),
        ),
      );

describe('maximumProductMatching', () => {
  it.each(['real', 'complex'])('finds the best of all permutations of a %s matrix', (kind) => {
    const random = createRandom(3);
    for (let trial = 0; trial < 200; trial++) {
      const n = 1 + (trial % 6);
      const size = () => (random() < 0.4 ? 0 : 10 ** Math.round(8 * random() - 4));
      const rows = Array.from(Array(n), () => Array.from(Array(n), size));
      const entries = rows.flatMap((row, i) =>
        row.map((a, j) => (kind === 'real' ? [i, j, -a] : [i, j, 0.6 * a, -0.8 * a])),
      );
      const matching = maximumProductMatching(fromEntries(n, entries));
      const best = largestProduct(rows);
      expect(matching === undefined).toBe(best === 0);
      if (!matching) continue;
      const { columnOf, rowOf, rowScale, columnScale } = matching;
      expect(rows.reduce((p, row, i) => p * row[columnOf[i]], 1) / best).toBeCloseTo(1, 9);
      rows.forEach((row, i) => {
        const scaled = row.map((a, j) => a * rowScale[i] * columnScale[j]);
        expect(rowOf[columnOf[i]]).toBe(i);
        expect(scaled[columnOf[i]]).toBeCloseTo(1, 9);
        expect(Math.max(...scaled)).toBeCloseTo(1, 9);
      });
    }
  });

  it('restores the order of shuffled equations, whatever their scales', () => {
    const n = 900;
    const random = createRandom(1);
    const [r, c] = [0, 1].map(() => Array.from(Array(n), () => 10 ** (60 * random() - 30)));
    const place = shuffled(n);
    const A = laplacian(n, gridEdges(30, 30), { weight: () => 0.1 + random() });
    const entries = entriesOf(A).map(([i, j, a]) => [place[i], j, r[i] * a * c[j]]);
    expect([...maximumProductMatching(fromEntries(n, entries)).rowOf]).toEqual(place);
  });

  it('keeps a diagonal that is as good as any other choice', () => {
    const A = fromRows([
      [1, 1, 1],
      [1, -1, 1],
      [1, 1, -1],
    ]);
    expect([...maximumProductMatching(A).columnOf]).toEqual([0, 1, 2]);
  });
});
