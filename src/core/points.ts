import { TwoLevelError } from './errors.js';
import { viewForeignMatrix } from './foreign.js';
import type { ForeignMatrix } from './foreign.js';
import { checkInteger, invalid, isArrayLike, notFinite, toVector } from './validate.js';

/** One point: `[x, y, z]`, or an object such as a vector of three.js. */
export type Point = ArrayLike<number> | { x: number; y?: number; z?: number };

/** A list of points, a matrix with a row per point, or numbers interleaved as x₀, y₀, z₀, x₁, … */
export type Coordinates = ArrayLike<number> | ArrayLike<Point> | ForeignMatrix;

export interface PointSet {
  /** Interleaved: x₀, y₀, z₀, x₁, … */
  readonly points: Float64Array;
  readonly dimension: number;
}

/**
 * A checked copy of the caller's points, which must have from `least` to 3 coordinates each.
 * `dimension` is needed only with interleaved numbers.
 */
export function readPoints(coordinates: unknown, dimension?: unknown, least = 1): PointSet {
  const list = rowsOf(coordinates);
  if (!list) return readInterleaved(coordinates, checkDimension(dimension, least));

  const given = coordinatesOf(list, 0).length;
  const kept = dimension === undefined ? given : checkDimension(dimension, least);
  if (given < Math.max(least, kept) || kept > 3) {
    const expected = dimension === undefined ? `from ${least} to 3` : kept;
    throw new TwoLevelError(
      'size-mismatch',
      `coordinates[0] has ${given} entries. Pass a list of points with ${expected} coordinates each.`,
    );
  }
  const first = coordinatesOf(list, 0);
  const points = new Float64Array(kept * list.length);
  for (let k = 0; k < list.length; k++) {
    const point = coordinatesOf(list, k);
    if (point.length !== given) {
      throw new TwoLevelError(
        'size-mismatch',
        `coordinates[${k}] has ${point.length} coordinates. Pass ${given}, as coordinates[0] has.`,
      );
    }
    for (let axis = 0; axis < given; axis++) {
      const value = point[axis] as number;
      if (!Number.isFinite(value)) throw notFinite(`coordinates[${k}][${axis}]`, value);
      if (axis < kept) points[kept * k + axis] = value;
      // Mesh generators give the nodes of a plane mesh a constant z, which can be dropped.
      else if (value !== first[axis]) {
        throw invalid('dimension', dimension, `${given}, as the points have, or leave it out`);
      }
    }
  }
  return { points, dimension: kept };
}

function checkDimension(dimension: unknown, least: number): number {
  if (dimension !== undefined) return checkInteger('dimension', dimension, least, 3);
  throw invalid(
    'dimension',
    dimension,
    'it with interleaved coordinates, or pass a list of points',
  );
}

function readInterleaved(coordinates: unknown, dimension: number): PointSet {
  const points = toVector('coordinates', coordinates);
  if (points.length % dimension === 0) return { points, dimension };
  throw new TwoLevelError(
    'size-mismatch',
    `coordinates has ${points.length} entries. Pass ${dimension} per point, interleaved, since dimension is ${dimension}.`,
  );
}

/** The list of points, or undefined if the coordinates are interleaved numbers. */
function rowsOf(coordinates: unknown): ArrayLike<unknown> | undefined {
  const matrix = viewForeignMatrix(coordinates);
  if (!matrix) {
    return isArrayLike(coordinates) && typeof coordinates[0] === 'object' ? coordinates : undefined;
  }
  const [count, columns = 1] = matrix.shape;
  if (count === 0 || columns === 1) return undefined;
  const rows = Array.from({ length: count }, () => new Array<unknown>(columns).fill(0));
  matrix.forEach((value, i, j) => (rows[i][j] = value));
  return rows;
}

function coordinatesOf(list: ArrayLike<unknown>, k: number): ArrayLike<unknown> {
  const point = list[k];
  if (isArrayLike(point)) return point;
  const { x, y, z } = Object(point);
  if (x === undefined)
    throw invalid(`coordinates[${k}]`, point, 'a point: [x, y, z] or { x, y, z }');
  if (z !== undefined) return [x, y, z];
  return y === undefined ? [x] : [x, y];
}
