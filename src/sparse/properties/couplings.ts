import { samplePlace } from '../../core/random.js';
import type { Csr } from '../../core/types.js';
import { positionOf } from '../transform.js';

// What a sample of the rows of a real matrix shows.

const SAMPLE_ROWS = 64;
/** Where the row sum is this fraction of the diagonal, one level needs about 40 iterations. */
const SMALL_ROW_SUM = 0.01;

/** Rows that are coupled to no other, such as those of inactive cells, count in neither figure. */
export interface RowSample {
  /**
   * The fraction of rows that sum to almost zero, as they do in diffusion and elasticity. There the
   * constant is an error that only a coarse level removes quickly.
   */
  readonly conserving: number;
  /** The mean number of entries beside the diagonal. */
  readonly degree: number;
}

export function sampleRows({ shape: [n], indptr, indices, data }: Csr): RowSample {
  let [coupled, conserving] = [0, 0];
  for (let s = 0; s < SAMPLE_ROWS; s++) {
    const i = samplePlace(s, n);
    let [sum, diagonal, isCoupled] = [0, 0, false];
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      sum += data[p];
      if (indices[p] === i) diagonal = data[p];
      else if (data[p] !== 0) isCoupled = true;
    }
    if (isCoupled) coupled++;
    if (Math.abs(sum) < SMALL_ROW_SUM * Math.abs(diagonal)) conserving++;
  }
  const fraction = Math.max(1, coupled) / SAMPLE_ROWS;
  return {
    conserving: conserving / SAMPLE_ROWS / fraction,
    degree: (indices.length / n - 1) / fraction,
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
