import { TwoLevelError } from '../core/errors.js';
import { readPoints } from '../core/points.js';
import type { Coordinates } from '../core/points.js';
import { checkLength, invalid, isArrayLike, toVector, unwrapIndices } from '../core/validate.js';
import { canonicalise } from '../sparse/assemble.js';
import type { System } from '../sparse/system.js';
import type { Columns, Labels, Space } from './space.js';
import { isLabels } from './space.js';

/** Where the nodes of a mesh, or the cells of a grid, lie. */
export interface Points {
  /** A list of points, or their coordinates interleaved: x₀, y₀, z₀, x₁, … */
  coordinates: Coordinates;
  /** Coordinates per point. A list of points needs none. */
  dimension?: number;
}

/** A checked copy of the coordinates, as one array per axis, measured from their centroid. */
export function readAxes(given: Points, least = 1): Float64Array[] {
  const { points, dimension } = readPoints(given.coordinates, given.dimension, least);
  return centredAxes(points, dimension);
}

/** Interleaved coordinates as one array per axis, centred, in units of the largest extent. */
export function centredAxes(coordinates: ArrayLike<number>, dimension: number): Float64Array[] {
  const count = coordinates.length / dimension;
  let extent = 0;
  const axes = Array.from({ length: dimension }, (_, a) => {
    const axis = new Float64Array(count);
    let centre = 0;
    for (let k = 0; k < count; k++) centre += coordinates[k * dimension + a] / count;
    for (let k = 0; k < count; k++) {
      axis[k] = coordinates[k * dimension + a] - centre;
      extent = Math.max(extent, Math.abs(axis[k]));
    }
    return axis;
  });
  if (extent > 0) for (const axis of axes) for (let k = 0; k < count; k++) axis[k] /= extent;
  return axes;
}

/** The caller's labels renumbered 0, 1, … in ascending order. Negative ones become −1. */
export function readLabels(name: string, list: unknown, length?: number, why?: string): Labels {
  const given = unwrapIndices(list);
  checkLength(name, given, length, why);
  const used = new Set<number>();
  for (let i = 0; i < given.length; i++) {
    const label = given[i];
    if (i > 0 && label === given[i - 1]) continue;
    if (!Number.isInteger(label)) throw invalid(`${name}[${i}]`, label, 'a whole number');
    if (label >= 0) used.add(label);
  }
  const numberOf = new Map([...used].sort((a, b) => a - b).map((label, k) => [label, k]));
  const labels = new Int32Array(given.length);
  for (let i = 0; i < given.length; i++) {
    labels[i] = i > 0 && given[i] === given[i - 1] ? labels[i - 1] : (numberOf.get(given[i]) ?? -1);
  }
  return { labels, count: used.size };
}

/** Checked copies of the caller's list of vectors. */
export function readColumns(name: string, columns: unknown): Float64Array[] {
  if (!isArrayLike(columns) || (columns.length > 0 && typeof columns[0] !== 'object')) {
    throw invalid(name, columns, 'an array of vectors; a single vector z is [z]');
  }
  return Array.from(columns, (column, j) => toVector(`${name}[${j}]`, column));
}

/** The columns as vectors of the system. A complex system takes real ones too. */
export function fitColumns<S>(
  name: string,
  columns: readonly Float64Array[],
  { vectors: { size, field } }: System<S>,
): Float64Array[] {
  return columns.map((column, j) => {
    if (column.length === size) return widen(column, field.width);
    const why = field.width === 1 ? undefined : 'a real and an imaginary part per unknown';
    checkLength(`${name}[${j}]`, column, field.width * size, why);
    return column;
  });
}

/** Real numbers as scalars of `width` numbers each. */
export function widen(values: Float64Array, width: number): Float64Array {
  if (width === 1) return values;
  const wide = new Float64Array(width * values.length);
  for (let k = 0; k < values.length; k++) wide[width * k] = values[k];
  return wide;
}

/** Real sparse columns with the scalars of the system. */
export function inFieldOf<S>({ vectors: { field } }: System<S>, columns: Columns): Columns {
  if (isLabels(columns)) return columns;
  const { shape, indptr, indices, data } = columns;
  const P = { shape, indptr, indices, data: widen(data, field.width) };
  // Only the real kernels take rows that are not sorted.
  return field.width === 1 ? P : canonicalise(P);
}

/** Checks that a space which describes `unknowns` suits the system. */
export function checkUnknowns<S>(
  { vectors: { size } }: System<S>,
  unknowns: number,
  described: string,
  remedy: string,
): void {
  if (unknowns === size) return;
  throw new TwoLevelError('size-mismatch', `${described}, but A has ${size} unknowns. ${remedy}`);
}

export function checkSpace(name: string, space: unknown): Space {
  if (typeof (space as Partial<Space> | undefined)?.build === 'function') return space as Space;
  throw invalid(name, space, 'a deflation space, such as subdomains(labels) or vectors(columns)');
}
