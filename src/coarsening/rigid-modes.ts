import type { Csr } from '../core/types.js';
import type { NearNullSpace } from '../sparse/system.js';
import { widthOf } from '../sparse/assemble.js';
import { centredAxes } from './input.js';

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
