import { readPoints } from '../core/points.js';
import { checkLength, checkOptions } from '../core/validate.js';
import { centredAxes, checkUnknowns, inFieldOf, readLabels } from '../coarsening/input.js';
import type { Points } from '../coarsening/input.js';
import { tentativeProlongator } from '../coarsening/tentative.js';
import type { Basis, Labels, Space } from '../coarsening/space.js';
import type { NearNullSpace, System } from '../sparse/system.js';

export interface SubdomainsOptions {
  /** The position of each unknown. Adds a linear vector per axis to each subdomain's constant. */
  linear?: Points;
}

/**
 * One vector per subdomain: 1 on its unknowns and 0 elsewhere. `labels[i]` is the subdomain of
 * unknown i. Any whole numbers serve, and columns follow their ascending order. An unknown with a
 * negative label, such as an inactive cell, belongs to no subdomain.
 */
export function subdomains(labels: ArrayLike<number>, options: SubdomainsOptions = {}): Space {
  checkOptions('subdomains', options, ['linear']);
  const parts = readLabels('labels', labels);
  const size = parts.labels.length;
  let axes: Float64Array[] = [];
  if (options.linear !== undefined) {
    checkOptions('linear', options.linear, ['coordinates', 'dimension']);
    const { points, dimension } = readPoints(options.linear.coordinates, options.linear.dimension);
    checkLength('coordinates', points, dimension * size, `${dimension} per label`);
    axes = centredAxes(points, dimension);
  }
  return {
    name: 'subdomains',
    build(system) {
      checkUnknowns(system, size, `labels has ${size} entries`, 'Pass one label per unknown.');
      return piecewise(system, parts, axes);
    },
  };
}

/** In each subdomain, the constant and a linear function along each of `axes`. */
export function piecewise<S>(
  system: System<S>,
  parts: Labels,
  axes: readonly Float64Array[],
): Basis {
  if (axes.length === 0) return { sparse: parts };
  const constant = new Float64Array(parts.labels.length).fill(1);
  return localModes(system, parts, { blockSize: 1, modes: [constant, ...axes] });
}

/** The modes, restricted to each subdomain of nodes. */
export function localModes<S>(system: System<S>, parts: Labels, modes: NearNullSpace): Basis {
  const { P, nearNull } = tentativeProlongator(parts, modes);
  return { sparse: inFieldOf(system, P), nearNull };
}
