import { allUpTo } from '../reduction/extract.js';
import { reduce } from '../reduction/reduce.js';
import type { Reduction } from '../reduction/reduction.js';
import { Workspace } from '../runtime/workspace.js';
import type { MatrixProperties } from '../sparse/properties/properties.js';
import { createSystem, entriesOf } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { positionOf } from '../sparse/transform.js';
import type { Analysis } from './analysis.js';
import { isSolid, nodalRows, withRigidModes } from './mesh.js';
import type { Mesh } from './mesh.js';
import type { Settings } from './settings.js';

/** The system that plans are chosen for and built on. Mostly it is the user's own. */
export interface WorkingSystem<S> {
  readonly system: System<S>;
  readonly properties: MatrixProperties | undefined;
  /** The way from the user's system to this one, where they differ in form. */
  readonly reduction?: Reduction;
}

/** σ of the treatment 'perturb': small, so that IC(0) hardly changes. */
const PERTURBATION = 1e-3;

export function workingSystem<S>(analysis: Analysis<S>, settings: Settings): WorkingSystem<S> {
  const { system: given, properties } = analysis;
  if (settings.singular === 'perturb') return { system: perturbed(given), properties };
  if (!properties) return { system: given, properties };

  const { size } = given.vectors;
  const mesh =
    settings.mesh && isSolid(settings.mesh, size, properties) ? settings.mesh : undefined;
  // Named parts refer to the unknowns as the user numbers them.
  const mayReduce = settings.isOpen && settings.safeguards;
  const reduction = mayReduce ? reduce(given, properties, mesh) : undefined;
  const system = reduction
    ? createSystem(given.arithmetic, given.workspace, reduction.A, !reduction.properties.asymmetry)
    : given;
  // Named parts that read the modes expect nothing but whole nodes.
  const takesModes = mesh && !reduction?.distortsAxes && (mayReduce || size % mesh.dimension === 0);
  const displacements = takesModes && displacementsOf(mesh, properties, size, reduction);
  return {
    system: mesh && displacements ? withRigidModes(system, mesh, displacements) : system,
    properties: reduction?.properties ?? properties,
    reduction,
  };
}

/**
 * For each unknown of the working system, its displacement `dimension · node + axis`, or −1 for a
 * placeholder or a multiplier. Nothing is returned unless the displacements come in whole nodes.
 */
function displacementsOf(
  { dimension, points, constrained }: Mesh,
  properties: MatrixProperties,
  size: number,
  reduction: Reduction | undefined,
): Int32Array | undefined {
  // The reduction has found that all displacements along x come first, and has interleaved them.
  const nodes = points.length / dimension;
  if (reduction && reduction.origin[1] - reduction.origin[0] === nodes) {
    return reduction.origin.map((i) => dimension * (i % nodes) + Math.floor(i / nodes));
  }
  const isRemoved = new Uint8Array(points.length);
  const wereRemoved = nodalRows(size, properties).includes(points.length - constrained.length);
  if (wereRemoved) for (const displacement of constrained) isRemoved[displacement] = 1;
  const kept = allUpTo(points.length).filter((displacement) => !isRemoved[displacement]);
  const displacements = (reduction?.origin ?? allUpTo(size)).map((i) => kept[i] ?? -1);
  return displacements.every((d, k) => d < 0 || (d - k) % dimension === 0)
    ? displacements
    : undefined;
}

/**
 * The user's system, with products that read their arrays as they are. Behind a reduction only a few
 * residuals are formed with it, which would not repay the time and the memory of packing it. That
 * changes once it `isReused` for many solves.
 */
export function unpacked<S>(system: System<S>, isReused: () => boolean): System<S> {
  const { arithmetic, workspace, vectors, symmetric } = system;
  const plain = createSystem(
    arithmetic,
    Workspace.plain(),
    entriesOf(system, 'A reduction'),
    symmetric,
  );
  return {
    ...plain,
    workspace,
    vectors,
    get A() {
      return isReused() ? system.A : plain.A;
    },
  };
}

/** A with its last diagonal entry times 1 + σ. A consistent system keeps one of its solutions. */
function perturbed<S>(system: System<S>): System<S> {
  const A = entriesOf(system, "singular: 'perturb'");
  const last = positionOf(A, A.shape[0] - 1, A.shape[0] - 1);
  const data = A.data.slice();
  data[system.vectors.field.width * last] *= 1 + PERTURBATION;
  return createSystem(system.arithmetic, system.workspace, { ...A, data }, system.symmetric);
}
