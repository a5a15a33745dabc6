import { samplePlace } from '../../core/random.js';
import type { Csr } from '../../core/types.js';
import { positionOf } from '../transform.js';

// What a sample of the rows of a real matrix shows.

const SAMPLE_ROWS = 64;
/** Where the row sum is this fraction of the diagonal, one level needs about 40 iterations. */
const SMALL_ROW_SUM = 0.01;

/** A pair is a cluster if aᵢⱼ² exceeds this fraction of aᵢᵢaⱼⱼ. */
const CLUSTER = 0.8;

/** Rows that are coupled to no other, such as those of inactive cells, count in none of these figures. */
export interface RowSample {
  /**
   * The fraction of rows that sum to almost zero, as they do in diffusion and elasticity. There the
   * constant is an error that only a coarse level removes quickly.
   */
  readonly conserving: number;
  /**
   * The fraction of rows that are tied to one neighbour far more strongly than either is to all its
   * others. Such a cluster moves as one, which a single level is slow to follow.
   */
  readonly clustered: number;
  /** The mean number of entries beside the diagonal. */
  readonly degree: number;
}

export function sampleRows(A: Csr): RowSample {
  const { indptr, indices, data } = A;
  const [n] = A.shape;
  const diagonalAt = (i: number): number => data[positionOf(A, i, i)] ?? 0;
  let [coupled, conserving, clustered] = [0, 0, 0];
  for (let s = 0; s < SAMPLE_ROWS; s++) {
    const i = samplePlace(s, n);
    let [sum, largest, partner] = [0, 0, -1];
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      sum += data[p];
      if (indices[p] === i || Math.abs(data[p]) <= largest) continue;
      largest = Math.abs(data[p]);
      partner = indices[p];
    }
    if (partner < 0) continue;
    coupled++;
    if (Math.abs(sum) < SMALL_ROW_SUM * Math.abs(diagonalAt(i))) conserving++;
    if ((largest / diagonalAt(i)) * (largest / diagonalAt(partner)) > CLUSTER) clustered++;
  }
  coupled ||= 1;
  return {
    conserving: conserving / coupled,
    clustered: clustered / coupled,
    degree: ((indices.length / n - 1) * SAMPLE_ROWS) / coupled,
  };
}

/** The mean over rows of Σ|aᵢⱼ − aⱼᵢ| / Σ(|aᵢⱼ| + |aⱼᵢ|), for j ≠ i. It grows with the Péclet number. */
export function skewness(A: Csr): number {
  const { shape, indptr, indices, data } = A;
  let total = 0;
  for (let s = 0; s < SAMPLE_ROWS; s++) {
    const i = samplePlace(s, shape[0]);
    let [difference, size] = [0, 0];
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      if (indices[p] === i) continue;
      const mirror = positionOf(A, indices[p], i);
      const other = mirror < 0 ? 0 : data[mirror];
      difference += Math.abs(data[p] - other);
      size += Math.abs(data[p]) + Math.abs(other);
    }
    if (size > 0) total += difference / size;
  }
  return total / SAMPLE_ROWS;
}

/** Up to this fraction of entries without a mirror image, a pattern counts as symmetric. */
const UNMIRRORED = 0.25;

/** Whether the pattern is about symmetric in the given rows, or in a sample of all. */
export function hasMirroredPattern(
  A: Csr,
  rows: readonly number[] = Array.from(Array(SAMPLE_ROWS), (_, s) => samplePlace(s, A.shape[0])),
): boolean {
  const { indptr, indices } = A;
  let [unmirrored, entries] = [0, 0];
  for (const i of rows) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++, entries++) {
      if (positionOf(A, indices[p], i) < 0) unmirrored++;
    }
  }
  return unmirrored <= UNMIRRORED * entries;
}
