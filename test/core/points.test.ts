import { expect, it } from 'vitest';
import { readPoints } from '../../src/core/points.js';

const PLANE = { points: Float64Array.of(1, 2, 3, 4), dimension: 2 };

// prettier-ignore
it.each([
  ['interleaved numbers', [1, 2, 3, 4], 2],
  ['arrays', [[1, 2], [3, 4]], undefined],
  ['typed arrays', [Float32Array.of(1, 2), Float32Array.of(3, 4)], undefined],
  ['objects', [{ x: 1, y: 2 }, { x: 3, y: 4 }], undefined],
  ['a plane mesh with a constant z', [{ x: 1, y: 2, z: 7 }, { x: 3, y: 4, z: 7 }], 2],
  ['the rows of a matrix', { rows: 2, columns: 2, get: (i, j) => 1 + 2 * i + j }, undefined],
])('reads %s', (_, coordinates, dimension) => {
  expect(readPoints(coordinates, dimension)).toEqual(PLANE);
});

// prettier-ignore
it.each([
  [[1, 2, 3, 4], undefined, 'dimension is undefined. Pass it with interleaved coordinates'],
  [[1, 2, 3, 4], 3, 'coordinates has 4 entries. Pass 3 per point'],
  [[[1, 2], [3]], undefined, 'coordinates[1] has 1 coordinates. Pass 2'],
  [[[1, 2], [3, NaN]], undefined, 'coordinates[1][1] is NaN'],
  [[[1, 2], null], undefined, 'coordinates[1] is null. Pass a point'],
  [[[1, 2, 0], [3, 4, 1]], 2, 'dimension is 2. Pass 3'],
  [[[1, 2, 3, 4], [1, 2, 3, 4]], undefined, 'coordinates[0] has 4 entries. Pass a list of points'],
])('refuses %j in dimension %s', (coordinates, dimension, message) => {
  expect(() => readPoints(coordinates, dimension)).toThrow(message);
});
