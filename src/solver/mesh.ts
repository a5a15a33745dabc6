import { rigidModes } from '../coarsening/near-null.js';
import { fitsRotations } from '../coarsening/solids/recognise.js';
import { stopAtSupports } from '../coarsening/solids/supports.js';
import { realEntries } from '../coarsening/strength.js';
import { TwoLevelError } from '../core/errors.js';
import { readPoints } from '../core/points.js';
import type { PointSet } from '../core/points.js';
import { invalid } from '../core/validate.js';
import { constraintCount } from '../reduction/blocks/partition.js';
import { allUpTo, extract } from '../reduction/extract.js';
import { readIndexList } from '../sparse/input.js';
import type { MatrixProperties } from '../sparse/properties/properties.js';
import { withNearNull } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import type { MeshOptions } from './options.js';

/** The options that describe the mesh, checked. */
export interface Mesh extends PointSet {
  readonly nodes: number;
  /** Without repeats, ascending. */
  readonly constrained: Int32Array;
}

export function readMesh({ coordinates, dimension, constrained }: MeshOptions): Mesh | undefined {
  if (coordinates === undefined) {
    if (dimension === undefined && constrained === undefined) return undefined;
    throw invalid('coordinates', coordinates, 'them too if you give dimension or constrained');
  }
  const given = readPoints(coordinates, dimension);
  const unknowns = readIndexList('constrained', constrained ?? [], given.points.length);
  const nodes = given.points.length / given.dimension;
  return { ...given, nodes, constrained: Int32Array.from(new Set(unknowns)).sort() };
}

/**
 * Whether A has one unknown for each node and axis, as a solid has. Constrained ones may be missing,
 * and multipliers may follow. Throws if A cannot belong to the mesh.
 */
export function isSolid(mesh: Mesh, size: number, properties: MatrixProperties): boolean {
  const { nodes, dimension, constrained } = mesh;
  const counts = nodalRows(size, properties).flatMap((rows) => [rows, rows + constrained.length]);
  if (dimension > 1 && counts.includes(dimension * nodes)) return true;
  // Other numbers of unknowns per node, such as one, have no use for the coordinates.
  if (counts.some((count) => count % nodes === 0)) return false;
  throw new TwoLevelError(
    'size-mismatch',
    `coordinates has ${nodes} nodes in ${dimension} dimensions, but A has ${size} unknowns. Pass the coordinates of every node, and list the unknowns that were removed from A as constrained.`,
  );
}

/** How many rows may belong to nodes. The diagonal entry of a multiplier is zero, or of the other sign. */
export function nodalRows(size: number, properties: MatrixProperties): number[] {
  return [size, size - properties.zeros, size - constraintCount(size, properties)];
}

/**
 * The system with its rigid-body modes. `displacements` gives `dimension · node + axis` for each
 * unknown, or −1. Modes that A does not have, as when the nodes are in another order, are left out:
 * they would slow the solve, and the tests of accuracy would trust them.
 */
export function withRigidModes<S>(
  system: System<S>,
  { points, dimension }: Mesh,
  displacements: Int32Array,
): System<S> {
  const { entries: A, workspace, vectors } = system;
  const pick = (mode: Float64Array): Float64Array => {
    const picked = new Float64Array(displacements.length);
    for (let k = 0; k < picked.length; k++) {
      if (displacements[k] >= 0) picked[k] = mode[displacements[k]];
    }
    return picked;
  };
  const nearNull = { blockSize: dimension, modes: rigidModes(points, dimension).modes.map(pick) };
  // Multipliers may follow the nodes. A block preconditioner then takes the modes for its first block.
  let size = displacements.length;
  while (size > 0 && displacements[size - 1] < 0) size--;
  size = dimension * Math.ceil(size / dimension);
  if (!A || size > vectors.size) return system;
  const real = realEntries(system);
  const fits = workspace.withScope((scope) => {
    if (size === vectors.size) return fitsRotations(real, nearNull);
    const body = allUpTo(size);
    return fitsRotations(extract(scope, real, { rows: body, columns: body }), nearNull);
  });
  if (!fits) return system;
  stopAtSupports(workspace, real, nearNull);
  return withNearNull(system, nearNull);
}
