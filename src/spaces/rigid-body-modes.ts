import { checkOptions } from '../core/validate.js';
import { naturalOrder } from '../sparse/graph.js';
import { readIndexList } from '../sparse/input.js';
import { checkUnknowns, readAxes, readLabels } from '../coarsening/input.js';
import type { Points } from '../coarsening/input.js';
import { pinnedUnknowns, rigidMotions } from '../coarsening/near-null.js';
import type { Basis, Labels, Space } from '../coarsening/space.js';
import type { System } from '../sparse/system.js';
import { localModes } from './subdomains.js';

export interface RigidBodyModesOptions extends Points {
  /** The subdomain of each node; negative for none. Default: the whole body is one. */
  labels?: ArrayLike<number>;
  /**
   * The prescribed displacements, each as `dimension · node + axis`. Needed if they were removed
   * from A. Rows of the identity and penalty rows are recognised without it.
   */
  constrained?: ArrayLike<number>;
}

/**
 * The translations and rotations of each subdomain of an elastic body: 3 vectors in 2D, 6 in 3D.
 * Unknowns are numbered node by node. The vectors are zero at constrained unknowns, and rotations
 * that a thin subdomain cannot carry are left out of the rank.
 */
export function rigidBodyModes(options: RigidBodyModesOptions): Space {
  checkOptions('rigidBodyModes', options, ['coordinates', 'dimension', 'labels', 'constrained']);
  const axes = readAxes(options, 2);
  const [dimension, nodes] = [axes.length, axes[0].length];
  const all = dimension * nodes;
  const parts = readLabels(
    'labels',
    options.labels ?? new Int32Array(nodes),
    nodes,
    'one per node',
  );
  const constrained = new Set(readIndexList('constrained', options.constrained ?? [], all));
  return {
    name: 'rigid-body modes',
    build(system) {
      const removed = system.vectors.size === all - constrained.size;
      checkUnknowns(
        system,
        removed ? system.vectors.size : all,
        `coordinates has ${nodes} nodes with ${all} displacements, ${constrained.size} of them constrained`,
        'Pass the coordinates of every node, and list the displacements removed from A as `constrained`.',
      );
      const motions = rigidMotions(axes);
      if (removed && constrained.size > 0) {
        return onFreeUnknowns(system, parts, motions.modes, dimension, constrained);
      }
      const pinned = [...constrained, ...(system.entries ? pinnedUnknowns(system.entries) : [])];
      for (const mode of motions.modes) for (const i of pinned) mode[i] = 0;
      return localModes(system, parts, motions);
    },
  };
}

/**
 * The modes for a matrix from which constrained unknowns were removed. Its nodes have different
 * numbers of unknowns, so each unknown gets a label of its own.
 */
function onFreeUnknowns<S>(
  system: System<S>,
  { labels, count }: Labels,
  modes: readonly Float64Array[],
  dimension: number,
  constrained: ReadonlySet<number>,
): Basis {
  const free = naturalOrder(dimension * labels.length).filter((i) => !constrained.has(i));
  return localModes(
    system,
    { labels: free.map((i) => labels[Math.floor(i / dimension)]), count },
    { blockSize: 1, modes: modes.map((mode) => Float64Array.from(free, (i) => mode[i])) },
  );
}
