import type { Csr } from '../core/types.js';
import { checkInteger, invalid } from '../core/validate.js';
import { widthOf } from '../sparse/assemble.js';
import type { NearNullSpace, System } from '../sparse/system.js';
import { centredAxes, checkUnknowns, readAxes, readColumns } from './input.js';
import type { Points } from './input.js';

/** One unknown per node, and the constant as the only mode. */
export const SCALARS: NearNullSpace = { blockSize: 1, modes: [] };

/** The modes as vectors of `size` entries, also where they are implied. */
export function modesOf(
  { blockSize, modes }: NearNullSpace,
  size: number,
): readonly Float64Array[] {
  if (modes.length > 0) return modes;
  return Array.from({ length: blockSize }, (_, c) =>
    new Float64Array(size).map((_, i) => Number(i % blockSize === c)),
  );
}

export interface NearNullOptions extends Partial<Points> {
  readonly nearNull?: ArrayLike<ArrayLike<number>>;
  readonly blockSize?: number;
}

/**
 * Checks and copies the options now, and checks them against the matrix once there is one. Where
 * they name no modes, those of the system are used if it has any.
 */
export function readNearNull(
  options: NearNullOptions,
): <S>(system: System<S>) => NearNullSpace | undefined {
  const { coordinates, dimension, nearNull } = options;
  const isElastic = nearNull === undefined && (coordinates ?? dimension) !== undefined;
  const rigid = isElastic ? rigidMotions(readAxes(options as Points, 2)) : undefined;
  const modes = rigid?.modes ?? readColumns('nearNull', nearNull ?? []);
  const given = options.blockSize ?? rigid?.blockSize ?? dimension ?? 1;
  const blockSize = checkInteger('blockSize', given, 1);

  return (system) => {
    const { size } = system.vectors;
    modes.forEach(({ length }, j) =>
      checkUnknowns(
        system,
        length,
        isElastic
          ? `coordinates describe ${length} unknowns`
          : `nearNull[${j}] has ${length} entries`,
        isElastic
          ? 'Pass one point per node. Keep constrained displacements in A as rows of the identity, or pass nearNull vectors.'
          : 'Pass one entry per unknown.',
      ),
    );
    if (size % blockSize !== 0) {
      throw invalid('blockSize', blockSize, `a divisor of the ${size} unknowns`);
    }
    if (modes.length > 0) return { blockSize, modes };
    return system.nearNull ?? (blockSize > 1 ? { blockSize, modes } : undefined);
  };
}

/** A diagonal entry this many times the rest of its row is a penalty that pins its unknown. */
const PENALTY = 1e6;

/** The translations, then the rotations about the centroid: 3 modes in 2D and 6 in 3D. */
export function rigidModes(coordinates: ArrayLike<number>, dimension: number): NearNullSpace {
  return rigidMotions(centredAxes(coordinates, dimension));
}

/** {@link rigidModes} from one array of coordinates per axis. */
export function rigidMotions(axes: readonly Float64Array[]): NearNullSpace {
  const dimension = axes.length;
  const nodes = axes[0].length;
  const translations = axes.map((_, a) => {
    const mode = new Float64Array(nodes * dimension);
    for (let k = 0; k < nodes; k++) mode[k * dimension + a] = 1;
    return mode;
  });
  const rotations = axes.slice(0, (dimension * (dimension - 1)) / 2).map((_, a) => {
    const b = (a + 1) % dimension;
    const mode = new Float64Array(nodes * dimension);
    for (let k = 0; k < nodes; k++) {
      mode[k * dimension + a] = -axes[b][k];
      mode[k * dimension + b] = axes[a][k];
    }
    return mode;
  });
  return { blockSize: dimension, modes: [...translations, ...rotations] };
}

/** The unknowns that A holds still, by a row of the identity or by a penalty on the diagonal. */
export function pinnedUnknowns(A: Csr): number[] {
  const { shape, indptr, indices, data } = A;
  const width = widthOf(A);
  const pinned: number[] = [];
  for (let i = 0; i < shape[0]; i++) {
    let diagonal = 0;
    let rest = 0;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      const size = Math.abs(data[width * p]) + (width === 2 ? Math.abs(data[2 * p + 1]) : 0);
      if (indices[p] === i) diagonal = size;
      else rest += size;
    }
    if (diagonal >= PENALTY * rest) pinned.push(i);
  }
  return pinned;
}
