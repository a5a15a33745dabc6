import type { Csr } from '../core/types.js';
import { entriesOf } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { diagonalOf } from '../sparse/transform.js';

/** The entries by which a level is coarsened: those of A, or their real parts. */
export function realEntries<S>(level: System<S>): Csr {
  const A = entriesOf(level, 'multigrid');
  if (level.vectors.field.width === 1) return A;
  const { shape, indptr, indices } = A;
  return { shape, indptr, indices, data: A.data.filter((_, p) => p % 2 === 0) };
}

/** 1/√|aᵢᵢ|, and 0 for an empty diagonal. */
export function inverseRoots(A: Csr): Float64Array {
  const scale = diagonalOf(A);
  for (let i = 0; i < scale.length; i++) scale[i] &&= 1 / Math.sqrt(Math.abs(scale[i]));
  return scale;
}

/**
 * Flags the entries whose coupling |aᵢⱼ|/√|aᵢᵢaⱼⱼ| exceeds θ times the mean of the strongest ones
 * of i and of j. A fixed bound on the coupling could not suit 5 and 81 entries per row alike.
 */
export function symmetricStrength(A: Csr, theta: number): Uint8Array {
  const { shape, indptr, indices, data } = A;
  const scale = inverseRoots(A);
  const bound = new Float64Array(shape[0]);
  for (let i = 0; i < shape[0]; i++) {
    let strongest = 0;
    for (let p = indptr[i], end = indptr[i + 1]; p < end; p++) {
      const coupling = Math.abs(data[p]) * scale[indices[p]];
      if (coupling > strongest && indices[p] !== i) strongest = coupling;
    }
    bound[i] = 0.5 * theta * strongest * scale[i];
  }
  const strong = new Uint8Array(indices.length);
  for (let i = 0; i < shape[0]; i++) {
    for (let p = indptr[i], end = indptr[i + 1]; p < end; p++) {
      const j = indices[p];
      if (j !== i && Math.abs(data[p]) * scale[j] * scale[i] > bound[i] + bound[j]) strong[p] = 1;
    }
  }
  return strong;
}

/** Flags the entries with −aᵢⱼ ≥ θ·maxₖ(−aᵢₖ) > 0. Signs are those of a positive diagonal. */
export function classicalStrength(A: Csr, theta: number): Uint8Array {
  const { shape, indptr, indices, data } = A;
  const diagonal = diagonalOf(A);
  const strong = new Uint8Array(indices.length);
  for (let i = 0; i < shape[0]; i++) {
    if (isDominant(A, i)) continue;
    const sign = -Math.sign(diagonal[i]);
    let strongest = 0;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) strongest = Math.max(strongest, sign * data[p]);
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      if (sign * data[p] > 0 && sign * data[p] >= theta * strongest) strong[p] = 1;
    }
  }
  return strong;
}

/** A diagonal entry this many times the rest of its row leaves no error that smoothing misses. */
const DOMINANT = 5;

/** Whether row i needs no coarse level. An empty row needs none. */
export function isDominant({ indptr, indices, data }: Csr, i: number): boolean {
  let excess = 0;
  for (let p = indptr[i], end = indptr[i + 1]; p < end; p++) {
    excess += (indices[p] === i ? 1 : -DOMINANT) * Math.abs(data[p]);
  }
  return excess >= 0;
}
