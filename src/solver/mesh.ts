import { rigidModes } from '../coarsening/near-null.js';
import { TwoLevelError } from '../core/errors.js';
import { readPoints } from '../core/points.js';
import type { PointSet } from '../core/points.js';
import { invalid } from '../core/validate.js';
import { readIndexList } from '../sparse/input.js';
import type { NearNullSpace } from '../sparse/system.js';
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
 * and rows without a diagonal, such as multipliers, may follow. Throws if A cannot belong to the mesh.
 */
export function isSolid(mesh: Mesh, size: number, multipliers: number): boolean {
  const { nodes, dimension, constrained } = mesh;
  const counts = [size, size - multipliers].flatMap((rows) => [rows, rows + constrained.length]);
  if (dimension > 1 && counts.includes(dimension * nodes)) return true;
  // Other numbers of unknowns per node, such as one, have no use for the coordinates.
  if (counts.some((count) => count % nodes === 0)) return false;
  throw new TwoLevelError(
    'size-mismatch',
    `coordinates has ${nodes} nodes in ${dimension} dimensions, but A has ${size} unknowns. Pass the coordinates of every node, and list the unknowns that were removed from A as constrained.`,
  );
}

/** The rigid-body modes, for unknowns that are the given displacements of the mesh or else −1. */
export function rigidModesOf(mesh: Mesh, origin: Int32Array | undefined): NearNullSpace {
  const { blockSize, modes } = rigidModes(mesh.points, mesh.dimension);
  if (!origin) return { blockSize, modes };
  const pick = (mode: Float64Array): Float64Array => {
    const picked = new Float64Array(origin.length);
    for (let k = 0; k < origin.length; k++) picked[k] = mode[origin[k]] ?? 0;
    return picked;
  };
  return { blockSize, modes: modes.map(pick) };
}
