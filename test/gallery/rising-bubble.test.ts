import { describe, expect, it } from 'vitest';
import { risingBubble } from '../../src/gallery/index.js';
import { maxAbs, product } from '../support/reference.js';
import { expectMisuse, sum, tabulate } from './support.js';

describe('risingBubble', () => {
  it.each([
    [[80, 80], Math.PI * 0.15 ** 2],
    [[40, 40, 40], (4 / 3) * Math.PI * 0.15 ** 3],
  ])('lifts the bubble on %j cells and keeps its volume', (grid, volume) => {
    const flow = risingBubble({ grid });
    for (const time of [0, 0.5, 1]) {
      const { labels, coefficient } = flow.system(time);
      const heights = [...labels.keys()].filter((i) => labels[i]).map((i) => i / labels.length);
      expect(heights.length / labels.length / volume).toBeCloseTo(1, 1);
      expect(sum(heights) / heights.length).toBeCloseTo(0.25 + time / 2, 2);
      expect([coefficient[0], maxAbs(coefficient)]).toEqual([1, 1000]);
    }
  });

  it('gives singular, consistent systems of one pattern', () => {
    const flow = risingBubble({ grid: [12, 12, 12] });
    const [first, { A, b }] = [flow.system(0), flow.system(0.7)];
    expect(A.indices).toEqual(first.A.indices);
    expect(maxAbs(product(A, new Float64Array(b.length).fill(1)))).toBeLessThan(1e-11);
    expect(sum(b)).toBeCloseTo(0, 11);
  });

  it('has the hydrostatic pressure as its solution if there are no bubbles', () => {
    const { A, b } = risingBubble({ grid: [3, 5], bubbles: [] }).system(0);
    const hydrostatic = tabulate(15, (cell) => -Math.floor(cell / 3));
    expect(product(A, hydrostatic)).toEqual(b);
  });

  it('refuses a negative time', () => {
    expectMisuse(() => risingBubble({ grid: [4, 4] }).system(-1), 'invalid-argument', /time/);
  });
});
