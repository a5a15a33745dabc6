import { COMPLEX } from '../core/complex.js';
import { readPoints } from '../core/points.js';
import type { Coordinates } from '../core/points.js';
import { checkBoolean, checkInteger, checkNumber, checkOptions } from '../core/validate.js';
import { checkLength, invalid, isArrayLike, toVector } from '../core/validate.js';
import { complexVectors } from '../sparse/complex/vectors.js';
import { Workspace } from '../runtime/workspace.js';
import { checkUnknowns, readLabels } from '../coarsening/input.js';
import { toCsr } from '../coarsening/space.js';
import type { Space } from '../coarsening/space.js';
import { transpose } from '../sparse/transform.js';
import { complexSystem } from './mass.js';

export interface PlaneWavesOptions {
  /** The positions of the unknowns: a list of points, or interleaved as x₀, y₀, x₁, … */
  coordinates: Coordinates;
  /** Coordinates per unknown: 1, 2 or 3. A list of points needs none. */
  dimension?: number;
  /** k, or one k per unknown, of which each subdomain takes its mean. */
  wavenumber: number | ArrayLike<number>;
  /** The subdomain of each unknown. A negative label leaves it out. */
  labels: ArrayLike<number>;
  /** How many directions to spread evenly, or a list of them. Default: both ways along each axis. */
  directions?: number | readonly (readonly number[])[];
  /** Give each subdomain a constant too. Default `false`. */
  constant?: boolean;
  /** A wave is dropped if the others of its subdomain match it this closely. Default 1e-6. */
  dropTolerance?: number;
}

/**
 * One column exp(ik d·x) for each subdomain and direction d: Aubry, Dey and Löhner (2012),
 * Iterative solution applied to the Helmholtz equation. On a subdomain that is small against the
 * wavelength the waves are nearly dependent, so each keeps an orthonormal basis of their span.
 */
export function planeWaves(options: PlaneWavesOptions): Space {
  const known = ['coordinates', 'dimension', 'wavenumber', 'labels'];
  checkOptions('planeWaves', options, [...known, 'directions', 'constant', 'dropTolerance']);
  const { wavenumber, constant = false, dropTolerance = 1e-6 } = options;
  const { points: x, dimension } = readPoints(options.coordinates, options.dimension);
  const groups = readLabels('labels', options.labels);
  const n = groups.labels.length;
  checkLength('coordinates', x, dimension * n, `${dimension} per label`);
  const k = isArrayLike(wavenumber)
    ? toVector('wavenumber', wavenumber, n, 'one per label')
    : new Float64Array(n).fill(checkNumber('wavenumber', wavenumber));
  const directions = readDirections(options.directions ?? 2 * dimension, dimension);
  if (checkBoolean('constant', constant)) directions.unshift(Array(dimension).fill(0));
  checkNumber('dropTolerance', dropTolerance, { min: 1e-14, below: 1 });

  const wavesOn = (nodes: Int32Array): Float64Array[] => {
    const mean = nodes.reduce((sum, i) => sum + k[i], 0) / nodes.length;
    const origin = dimension * nodes[0];
    return directions.map((d) => {
      const wave = new Float64Array(2 * nodes.length);
      nodes.forEach((i, at) => {
        const distance = d.reduce((s, c, a) => s + c * (x[dimension * i + a] - x[origin + a]), 0);
        wave[2 * at] = Math.cos(mean * distance);
        wave[2 * at + 1] = Math.sin(mean * distance);
      });
      return wave;
    });
  };

  return {
    name: 'planeWaves',
    build(system) {
      complexSystem(system, 'planeWaves');
      checkUnknowns(system, n, `labels has ${n} entries`, 'Pass one label per unknown.');
      const members = transpose(toCsr(groups));
      const columns = Array.from({ length: groups.count }, (_, g) => {
        const nodes = members.indices.subarray(members.indptr[g], members.indptr[g + 1]);
        return orthonormalBasis(wavesOn(nodes), dropTolerance).map((values) => ({ nodes, values }));
      }).flat();
      const indptr = new Int32Array(columns.length + 1);
      columns.forEach(({ nodes }, j) => (indptr[j + 1] = indptr[j] + nodes.length));
      const indices = new Int32Array(indptr[columns.length]);
      const data = new Float64Array(2 * indices.length);
      columns.forEach(({ nodes, values }, j) => {
        indices.set(nodes, indptr[j]);
        data.set(values, 2 * indptr[j]);
      });
      return {
        sparse: transpose({ shape: [columns.length, n], indptr, indices, data }),
        dropped: groups.count * directions.length - columns.length,
      };
    },
  };
}

/** Gram–Schmidt with column pivoting, on columns of equal norm. It overwrites them. */
function orthonormalBasis(columns: Float64Array[], tolerance: number): Float64Array[] {
  const { dot, norm, axpy, scale } = complexVectors(Workspace.plain(), columns[0].length / 2);
  const negligible = tolerance * norm(columns[0]);
  const basis: Float64Array[] = [];
  while (columns.length > 0) {
    const norms = columns.map(norm);
    const largest = Math.max(...norms);
    if (largest <= negligible) break;
    const [q] = columns.splice(norms.indexOf(largest), 1);
    scale(COMPLEX.fromReal(1 / largest), q, q);
    for (const column of columns) axpy(COMPLEX.neg(dot(q, column)), q, column);
    basis.push(q);
  }
  return basis;
}

/** The caller's directions as unit vectors, or as many evenly spread ones as they asked for. */
function readDirections(given: unknown, dimension: number): number[][] {
  if (!isArrayLike(given)) return spread(checkInteger('directions', given, 1, 1000), dimension);
  if (given.length === 0) throw invalid('directions', given, 'at least one direction');
  return Array.from(given, (direction, j) => {
    const d = [...toVector(`directions[${j}]`, direction, dimension, 'one per dimension')];
    const length = Math.hypot(...d);
    if (length === 0) throw invalid(`directions[${j}]`, direction, 'a vector that is not zero');
    return d.map((component) => component / length);
  });
}

/**
 * Evenly spread unit vectors. In 2D they lie around the circle. In 3D they point to the faces,
 * corners and edges of a cube if the count allows it, and otherwise follow a spiral on the sphere.
 */
function spread(count: number, dimension: number): number[][] {
  if (dimension === 3 && [6, 14, 26].includes(count)) {
    const steps = [-1, 0, 1];
    const all = steps.flatMap((a) => steps.flatMap((b) => steps.map((c) => [a, b, c])));
    const ordered = [1, 3, 2].flatMap((axes) =>
      all.filter((d) => d.filter(Boolean).length === axes),
    );
    return readDirections(ordered.slice(0, count), 3);
  }
  return Array.from({ length: count }, (_, j) => {
    if (dimension === 1) return [(-1) ** j];
    const angle = dimension === 2 ? (2 * Math.PI * j) / count : Math.PI * (3 - Math.sqrt(5)) * j;
    const z = dimension === 2 ? 0 : 1 - (2 * j + 1) / count;
    const radius = Math.sqrt(1 - z * z);
    return [radius * Math.cos(angle), radius * Math.sin(angle), z].slice(0, dimension);
  });
}
