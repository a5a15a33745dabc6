import { samplePlace } from '../../core/random.js';
import type { Csr } from '../../core/types.js';
import type { NearNullSpace } from '../../sparse/system.js';

// Each test looks at a sample of the rows and takes the median, so that supports do not disturb it.

const SAMPLE_SIZE = 64;
/** Terms cancel if their sum is at most this fraction of the sum of their magnitudes. */
const CANCELLED = 0.05;
/** A solid couples its axes by at least this fraction of a diagonal entry, in all. */
const COUPLED = 0.02;

/**
 * 2 or 3 if A looks like the stiffness of a solid that is numbered node by node: each displacement
 * is coupled to those along the other axes, but feels no force if these all move alike.
 */
export function solidDimension(A: Csr): number | undefined {
  const crossImbalance = (i: number, dimension: number): number => {
    const sums = sumsByAxis(A, i, dimension);
    const magnitudes = sumsByAxis(A, i, dimension, Math.abs);
    const own = i % dimension;
    const cross = (terms: number[]): number =>
      terms.reduce((total, term, axis) => total + (axis === own ? 0 : Math.abs(term)), 0);
    return cross(magnitudes) > COUPLED * magnitudes[own] ? cross(sums) / cross(magnitudes) : 1;
  };
  return [3, 2].find(
    (dimension) =>
      A.shape[0] % dimension === 0 && typical(A, (i) => crossImbalance(i, dimension)) < CANCELLED,
  );
}

/** The share of a row that resists a translation, as the mass does in a time step. */
export function groundedShare(A: Csr, dimension: number): number {
  return typical(A, (i) => {
    const axis = i % dimension;
    return sumsByAxis(A, i, dimension)[axis] / sumsByAxis(A, i, dimension, Math.abs)[axis];
  });
}

/** Whether the rotations strain nothing, as they do if the coordinates are those of A's nodes. */
export function fitsRotations(A: Csr, { blockSize, modes }: NearNullSpace): boolean {
  const { indptr, indices, data } = A;
  const imbalance = (i: number): number => {
    const node = i - (i % blockSize);
    let [force, magnitude] = [0, 0];
    for (const mode of modes.slice(blockSize)) {
      let sum = 0;
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        // Rotating about the row's own node leaves any mass out of the sum.
        const term = data[p] * (mode[indices[p]] - mode[node + (indices[p] % blockSize)]);
        sum += term;
        magnitude += Math.abs(term);
      }
      force += Math.abs(sum);
    }
    return magnitude > 0 ? force / magnitude : 1;
  };
  return typical(A, imbalance) < CANCELLED;
}

function sumsByAxis(
  { indptr, indices, data }: Csr,
  i: number,
  dimension: number,
  term = (entry: number): number => entry,
): number[] {
  const sums = new Array<number>(dimension).fill(0);
  for (let p = indptr[i]; p < indptr[i + 1]; p++) sums[indices[p] % dimension] += term(data[p]);
  return sums;
}

/** The median over a sample of the rows that have couplings; NaN if none has. */
function typical({ shape, indptr }: Csr, measure: (row: number) => number): number {
  const rows = Array.from({ length: SAMPLE_SIZE }, (_, s) => samplePlace(s, shape[0]));
  const coupled = rows.filter((i) => indptr[i + 1] - indptr[i] > 1);
  return Float64Array.from(coupled, measure).sort()[coupled.length >> 1] ?? NaN;
}
