import { describe, expect, it } from 'vitest';
import { reservoirFlow, waterflood } from '../../src/gallery/index.js';
import { solve } from '../../src/index.js';
import { randomVector } from '../support/reference.js';
import { exactSolution, expectClose, expectMisuse, sum } from './support.js';

describe('waterflood', () => {
  const rock = { grid: [7, 6], permeability: randomVector(42, 1, 0.01, 1) };

  it('is single-phase flow where the pores hold one fluid', () => {
    const flood = waterflood({ ...rock, viscosity: 2, viscosityRatio: 4 });
    for (const [saturation, viscosity] of [
      [1, 2],
      [0, 8],
    ]) {
      const [ours, expected] = [flood.system(saturation), reservoirFlow({ ...rock, viscosity })];
      expectClose(ours.A.data, expected.A.data);
      expectClose(ours.b, expected.b);
    }
  });

  it('keeps all injected water until it reaches a producer, and then fills up', () => {
    const flood = waterflood({ ...rock, injection: 0.02 });
    let saturation = flood.advance(0, exactSolution(flood.system(0)));
    expect(sum(saturation) / 42).toBeCloseTo(0.02, 10);
    for (let step = 0; step < 100; step++) {
      saturation = flood.advance(saturation, exactSolution(flood.system(saturation)));
    }
    expect(sum(saturation) / 42).toBeGreaterThan(0.5);
    expect(Math.max(...saturation)).toBeLessThanOrEqual(1);
  });

  it('moves the front at the speed of Buckley and Leverett', () => {
    const wells = [0, 399].map((i) => ({ cell: [i, 0], pressure: -i }));
    const flood = waterflood({ grid: [400, 1], wells, viscosityRatio: 3, injection: 0.4 });
    const { A, b } = flood.system(0);
    // The shock has the height 1/√(1 + 3) and the speed (1 + √(1 + 3))/2.
    const front = flood.advance(0, solve(A, b).x).findIndex((s) => s < 0.25);
    expect(Math.abs(front / 400 - 1.5 * 0.4)).toBeLessThan(0.01);
  });

  it('moves nothing if no well injects', () => {
    const still = waterflood(rock).advance(0.3, new Float64Array(42), [0, 0, 0, 0, 0]);
    expect(new Set(still)).toEqual(new Set([0.3]));
  });

  it('refuses a saturation above 1', () => {
    expectMisuse(() => waterflood(rock).system(1.5), 'invalid-argument', /saturation/);
  });
});
