import type { Field } from '../../core/field.js';
import type { Csr } from '../../core/types.js';
import type { Factors } from '../../sparse/formats/matrix.js';
import { normFromSquare } from '../../sparse/vector-space.js';
import { canonicalise } from '../../sparse/assemble.js';
import { naturalOrder } from '../../sparse/graph.js';
import { addScaled } from '../../sparse/products/products.js';
import { adjoint, diagonalOf } from '../../sparse/transform.js';
import type { Elimination } from './fixed-pattern.js';
import { invertPivot } from './pivots.js';
import { ColumnQueue, RowList } from './row-list.js';
import { WorkingRow } from './working-row.js';

export interface Dropping {
  readonly dropTolerance: number;
  readonly maxFill: number;
  readonly pivotThreshold: number;
  /** ILUT gives up beyond so many multiply-adds per entry of A, as soon as it is on course for that. */
  readonly mostUpdates?: number;
}

/** The factors of A with its columns in this order, if pivoting moved any. */
export interface PivotedFactors extends Factors {
  readonly columnOrder?: Int32Array;
}

/** Threshold Cholesky: row i of U is row i of A, less the earlier rows of U that reach column i. */
export function thresholdCholesky<S>(
  field: Field<S>,
  A: Csr,
  rule: Elimination & Dropping,
): Factors | undefined {
  const { indptr, indices } = A;
  const n = A.shape[0];
  const diagonal = diagonalOf(A);
  const scales = Float64Array.from({ length: n }, (_, j) =>
    Math.sqrt(field.abs(field.get(diagonal, j))),
  );
  const U = new RowList(n, field.width, indices.length);
  const row = new WorkingRow(field, n);
  const inversePivots = new Float64Array(field.width * n);
  const dropped = new Float64Array(n);
  // Each row of U waits, in a linked list, at the column of its first entry that is still needed.
  const cursor = new Int32Array(n);
  const firstAt = new Int32Array(n).fill(-1);
  const nextAt = new Int32Array(n);
  const wait = (k: number, position: number): void => {
    if (position === U.indptr[k + 1]) return;
    cursor[k] = position;
    nextAt[k] = firstAt[U.indices[position]];
    firstAt[U.indices[position]] = k;
  };

  for (let i = 0; i < n; i++) {
    const aii = field.get(diagonal, i);
    let pivot = field.realPart(aii) * (1 + rule.shift);
    let from = indptr[i];
    while (from < indptr[i + 1] && indices[from] <= i) from++;
    row.add(field.one, A, from, indptr[i + 1]);
    while (firstAt[i] >= 0) {
      const k = firstAt[i];
      firstAt[i] = nextAt[k];
      const entry = field.get(U.data, cursor[k]);
      const factor = field.mul(field.conj(entry), field.get(inversePivots, k));
      pivot -= field.realPart(field.mul(factor, entry));
      row.add(field.neg(factor), U, cursor[k] + 1, U.indptr[k + 1]);
      wait(k, cursor[k] + 1);
    }
    const last = row.length === 0;
    const kept = row.keepLargest(
      0,
      row.length,
      rule.dropTolerance * scales[i],
      rule.maxFill,
      scales,
    );
    for (let c = kept; c < row.length; c++) {
      const value = field.realPart(row.get(row.columns[c]));
      dropped[i] += value;
      dropped[row.columns[c]] += value;
    }
    row.appendTo(U, 0, kept);
    row.clear();
    U.indptr[i + 1] = U.count;
    wait(i, U.indptr[i]);

    pivot += rule.relaxation * dropped[i];
    const inverse = invertPivot(field, rule, A, i, aii, field.fromReal(pivot), last);
    if (inverse === undefined) return undefined;
    field.set(inversePivots, i, inverse);
  }
  const upper = U.finish();
  return { entries: addScaled(upper, field.one, adjoint(upper), field), inversePivots };
}

/** Entries that outgrow their row this far show unstable factors, and nothing is dropped any more. */
const LARGEST_GROWTH = 1e6;
/** Some rows take more work than others, so this fraction of the allowance is granted in advance. */
const HEAD_START = 0.05;

/** ILUT (Saad 1994), with column pivoting. Columns keep their old numbers until the end. */
export function thresholdLu<S>(
  field: Field<S>,
  A: Csr,
  rule: Elimination & Dropping,
): PivotedFactors | undefined {
  const { width } = field;
  const n = A.shape[0];
  const diagonal = diagonalOf(A);
  const LU = new RowList(n, width, 2 * A.indices.length);
  const upperStart = new Int32Array(n);
  const inversePivots = new Float64Array(width * n);
  /** The row sums of I + D⁻¹U: what an entry of L adds to a row sum of M. */
  const unitSums = new Float64Array(width * n);
  const columnOrder = naturalOrder(n);
  const positionOf = naturalOrder(n);
  const row = new WorkingRow(field, n);
  const waiting = new ColumnQueue(n);
  let swapped = false;
  const { mostUpdates = Infinity } = rule;
  let updatesLeft = HEAD_START * mostUpdates * A.indices.length;

  for (let i = 0; i < n; i++) {
    const given = A.data.subarray(width * A.indptr[i], width * A.indptr[i + 1]);
    const norm = normFromSquare(sumOfSquares(given), given);
    const threshold = rule.dropTolerance * norm;
    updatesLeft += (mostUpdates * A.indices.length) / n;
    row.add(field.one, A, A.indptr[i], A.indptr[i + 1]);
    const aii = field.get(diagonal, i);
    const isZero = field.abs(aii) === 0;
    row.set(i, isZero ? field.fromReal(rule.shift * norm) : field.scale(aii, 1 + rule.shift));
    let original = row.get(columnOrder[i]);
    let dropped = field.zero;

    for (let queued = 0; ;) {
      for (; queued < row.length; queued++) {
        if (positionOf[row.columns[queued]] < i) waiting.push(positionOf[row.columns[queued]]);
      }
      if (waiting.length === 0) break;
      const k = waiting.pop();
      const entry = row.get(columnOrder[k]);
      if (!(field.abs(entry) <= LARGEST_GROWTH * norm)) return undefined;
      if (field.abs(entry) > threshold) {
        const factor = field.neg(field.mul(entry, field.get(inversePivots, k)));
        row.add(factor, LU, upperStart[k], LU.indptr[k + 1]);
        if ((updatesLeft -= LU.indptr[k + 1] - upperStart[k]) < 0) return undefined;
      } else {
        dropped = field.add(dropped, entry);
        row.set(columnOrder[k], field.zero);
      }
    }

    const lower = row.moveToFront(0, row.length, (j) => positionOf[j] < i);
    const largest = rule.pivotThreshold > 0 ? row.largestFrom(lower) : -1;
    const current = columnOrder[i];
    if (
      largest >= 0 &&
      rule.pivotThreshold * field.abs(row.get(largest)) > field.abs(row.get(current))
    ) {
      columnOrder[positionOf[largest]] = current;
      positionOf[current] = positionOf[largest];
      columnOrder[i] = largest;
      positionOf[largest] = i;
      original = row.get(largest);
      swapped = true;
    }
    let pivot = row.get(columnOrder[i]);
    row.set(columnOrder[i], field.zero);

    const keptLower = row.keepLargest(0, lower, 0, rule.maxFill);
    const keptUpper = row.keepLargest(lower, row.length, threshold, rule.maxFill);
    row.appendTo(LU, 0, keptLower);
    upperStart[i] = LU.count;
    row.appendTo(LU, lower, keptUpper);
    LU.indptr[i + 1] = LU.count;

    if (rule.relaxation > 0) {
      for (let c = keptLower; c < lower; c++) {
        const j = row.columns[c];
        dropped = field.add(dropped, field.mul(row.get(j), field.get(unitSums, positionOf[j])));
      }
      dropped = field.add(dropped, row.sum(keptUpper, row.length));
      pivot = field.add(pivot, field.scale(dropped, rule.relaxation));
    }
    const inverse = invertPivot(field, rule, A, i, original, pivot, false);
    if (inverse === undefined) return undefined;
    field.set(inversePivots, i, inverse);
    field.set(unitSums, i, field.add(field.one, field.mul(inverse, row.sum(lower, keptUpper))));
    row.clear();
  }

  const entries = LU.finish();
  if (!swapped) return { entries, inversePivots };
  entries.indices.forEach((j, p) => (entries.indices[p] = positionOf[j]));
  return { entries: canonicalise(entries), inversePivots, columnOrder };
}

function sumOfSquares(x: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * x[i];
  return sum;
}
