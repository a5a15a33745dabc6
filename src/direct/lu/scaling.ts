import type { Csr } from '../../core/types.js';
import { widthOf } from '../../sparse/assemble.js';
import { maximumProductMatching } from '../../sparse/orderings/matching.js';

export interface Scaling {
  readonly scaled: Csr;
  readonly rowScale: Float64Array;
  readonly columnScale: Float64Array;
}

/**
 * Scales A so that no entry exceeds 1 and those of a matching reach it, whatever the units of its
 * rows and columns were. Returns nothing if there is no matching, or if the factors overflow.
 */
export function scaleByMatching(A: Csr): Scaling | undefined {
  const matching = maximumProductMatching(A);
  if (!matching) return undefined;
  const { rowScale, columnScale } = matching;
  const isSafe = (factor: number): boolean =>
    factor < LARGEST_FACTOR && factor > 1 / LARGEST_FACTOR;
  if (!rowScale.every(isSafe) || !columnScale.every(isSafe)) return undefined;
  const scaled = { shape: A.shape, indptr: A.indptr, indices: A.indices, data: A.data.slice() };
  const unused = new Float64Array(A.shape[0]);
  rescale(scaled, rowScale, columnScale, unused, unused);
  return { scaled, rowScale, columnScale };
}

/** The scaling of a matching can grow exponentially along a chain of unknowns. */
const LARGEST_FACTOR = 1e100;

/** Each sweep halves the exponents that are left, and there are at most 2¹⁰ to begin with. */
const MAX_SWEEPS = 12;

/**
 * Scales rows and columns until the largest entry of each is near 1 (Ruiz 2001). `diagonal` has
 * sizes that count as if they stood on the diagonal.
 */
export function equilibrate(A: Csr, diagonal?: Float64Array): Scaling {
  const n = A.shape[0];
  const scaled = { shape: A.shape, indptr: A.indptr, indices: A.indices, data: A.data.slice() };
  const [rowScale, columnScale, row, column, inRow, inColumn] = Array.from(Array(6), () =>
    new Float64Array(n).fill(1),
  );
  for (
    let sweep = 0, smallest = 0;
    sweep <= MAX_SWEEPS && (sweep < 2 || smallest < 0.25);
    sweep++
  ) {
    for (let i = 0; i < n; i++) {
      rowScale[i] *= row[i];
      columnScale[i] *= column[i];
      inRow[i] = inColumn[i] = diagonal ? diagonal[i] * rowScale[i] * columnScale[i] : 0;
    }
    rescale(scaled, row, column, inRow, inColumn);
    smallest = Math.min(correct(row, inRow), correct(column, inColumn));
  }
  return { scaled, rowScale, columnScale };
}

/** Scales A in place, and raises `inRow` and `inColumn` to its largest entries. */
function rescale(
  A: Csr,
  row: Float64Array,
  column: Float64Array,
  inRow: Float64Array,
  inColumn: Float64Array,
): void {
  const { indptr, indices, data } = A;
  const shift = widthOf(A) - 1;
  for (let i = 0; i < row.length; i++) {
    for (let p = indptr[i] << shift, end = indptr[i + 1] << shift; p < end; p++) {
      const j = indices[p >> shift];
      const size = Math.abs((data[p] = data[p] * row[i] * column[j]));
      if (size > inRow[i]) inRow[i] = size;
      if (size > inColumn[j]) inColumn[j] = size;
    }
  }
}

/** Sets the factors for the next sweep, and returns the least of the sizes that are not zero. */
function correct(factors: Float64Array, sizes: Float64Array): number {
  let smallest = 1;
  for (let i = 0; i < sizes.length; i++) {
    const size = sizes[i] || 1;
    factors[i] = 1 / Math.sqrt(size);
    if (size < smallest) smallest = size;
  }
  return smallest;
}
