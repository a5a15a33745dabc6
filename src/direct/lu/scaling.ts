import type { Csr } from '../../core/types.js';
import { widthOf } from '../../sparse/assemble.js';
import { naturalOrder } from '../../sparse/graph.js';
import { maximumProductMatching } from '../../sparse/orderings/matching.js';
import { positionOf, submatrix } from '../../sparse/transform.js';

export interface Scaling {
  /** Its rows are in the order of the plan, and `rowScale` is in that of A. */
  readonly scaled: Csr;
  readonly rowScale: Float64Array;
  readonly columnScale: Float64Array;
}

/** The scalings of a matching and of a tree can grow exponentially along a chain of unknowns. */
const LARGEST_FACTOR = 1e100;
/** Mirrored entries within this factor of each other are balanced, up to the rounding of the input. */
const BALANCED = 1.001;
/** A matching gains nothing where the rows and columns of A are within this factor of each other. */
const EVEN_ENOUGH = 1000;

/**
 * Scales A for pivoting, and puts its rows in the given order. A matrix with rounding errors in its
 * rows is scaled as if it had the diagonal that would explain them.
 */
export function scaleForPivoting(A: Csr, rowOrder?: Int32Array, diagonal?: Float64Array): Scaling {
  const even = equilibrate(A, diagonal);
  const matched = diagonal ? undefined : scaleByMatching(A, spreadOf(even));
  const scaling = matched ?? even;
  const scaled = rowOrder
    ? submatrix(scaling.scaled, rowOrder, naturalOrder(A.shape[0]))
    : scaling.scaled;
  return matched ? balance({ ...scaling, scaled }, rowOrder) : { ...scaling, scaled };
}

/**
 * Scales A so that no entry exceeds 1 and those of a matching reach it, whatever the units of its
 * rows and columns were. `spread` is that of its equilibration. The factors of a matching can drift
 * from unknown to unknown until a sound A looks singular, so nothing is returned if they differ far
 * more than units would explain.
 */
function scaleByMatching(A: Csr, spread: number): Scaling | undefined {
  const matching = spread > EVEN_ENOUGH ? maximumProductMatching(A) : undefined;
  if (!matching || spreadOf(matching) > spread ** 2) return undefined;
  const { rowScale, columnScale } = matching;
  if (!isModerate(rowScale) || !isModerate(columnScale)) return undefined;
  return { scaled: scaledCopy(A, rowScale, columnScale), rowScale, columnScale };
}

/**
 * A matching leaves the scaling open up to T⁻¹AT, for a diagonal T. Where some T gives aᵢⱼ and aⱼᵢ
 * the same size, that is the best for pivoting and for telling the rank. This finds T along a
 * spanning tree. Where there is none, as in a vortex, the entries off the tree disagree, and
 * the scaling is left as it is. Row i of the scaled
 * matrix is row `rowOrder[i]` of A.
 */
function balance(scaling: Scaling, rowOrder?: Int32Array): Scaling {
  const { scaled: A, rowScale, columnScale } = scaling;
  const { indptr, indices, data } = A;
  const width = widthOf(A);
  const size = (p: number): number =>
    width === 1 ? Math.abs(data[p]) : Math.abs(data[2 * p]) + Math.abs(data[2 * p + 1]);
  const T = new Float64Array(A.shape[0]);
  const queue = new Int32Array(T.length);
  for (let head = 0, tail = 0, root = 0; head < T.length; head++) {
    if (head === tail) {
      while (T[root] > 0) root++;
      T[(queue[tail++] = root)] = 1;
    }
    for (let i = queue[head], p = indptr[i]; p < indptr[i + 1]; p++) {
      const j = indices[p];
      const mirror = T[j] > 0 ? -1 : positionOf(A, j, i);
      if (mirror < 0 || size(p) === 0 || size(mirror) === 0) continue;
      T[(queue[tail++] = j)] = T[i] * Math.sqrt(size(mirror) / size(p));
      if (!(T[j] < LARGEST_FACTOR && T[j] > 1 / LARGEST_FACTOR)) return scaling;
    }
  }
  for (let i = 0; i < T.length; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      const ratio = T[indices[p]] / T[i];
      const mirror = positionOf(A, indices[p], i);
      const other = mirror < 0 ? 0 : size(mirror) / ratio;
      if (size(p) * ratio > (other > 0 ? BALANCED * other : 1)) return scaling;
    }
  }
  for (let i = 0; i < T.length; i++) {
    rowScale[rowOrder ? rowOrder[i] : i] /= T[i];
    columnScale[i] *= T[i];
  }
  return {
    scaled: scaledCopy(
      A,
      T.map((t) => 1 / t),
      T,
    ),
    rowScale,
    columnScale,
  };
}

/** The ratio of the largest factor to the least, among the rows or among the columns. */
function spreadOf({ rowScale, columnScale }: Omit<Scaling, 'scaled'>): number {
  const ratio = (factors: Float64Array): number =>
    factors.reduce((a, b) => Math.max(a, b), 0) /
    factors.reduce((a, b) => Math.min(a, b), Infinity);
  return Math.max(ratio(rowScale), ratio(columnScale));
}

function isModerate(factors: Float64Array): boolean {
  return factors.every((factor) => factor < LARGEST_FACTOR && factor > 1 / LARGEST_FACTOR);
}

function scaledCopy(A: Csr, rowScale: Float64Array, columnScale: Float64Array): Csr {
  const { shape, indptr, indices } = A;
  const shift = widthOf(A) - 1;
  const data = new Float64Array(A.data.length);
  for (let i = 0; i < shape[0]; i++) {
    for (let p = indptr[i] << shift, end = indptr[i + 1] << shift; p < end; p++) {
      data[p] = A.data[p] * rowScale[i] * columnScale[indices[p >> shift]];
    }
  }
  return { shape, indptr, indices, data };
}

/** Each sweep halves the exponents that are left, and there are at most 2¹⁰ to begin with. */
const MAX_SWEEPS = 12;

/**
 * Scales rows and columns until the largest entry of each is near 1 (Ruiz 2001). `diagonal` has
 * sizes that count as if they stood on the diagonal.
 */
function equilibrate(A: Csr, diagonal?: Float64Array): Scaling {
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
