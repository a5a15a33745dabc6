import type { Csr, Operator } from '../../core/types.js';
import type { Workspace } from '../../runtime/workspace.js';
import { gatherKernel } from '../../sparse/gather-scatter.js';
import type { MatrixProperties } from '../../sparse/properties/properties.js';
import { summariseRows } from '../../sparse/properties/row-summary.js';
import { invertOrder, positionOf } from '../../sparse/transform.js';

/** The unknowns of a 2 × 2 block matrix, each set ascending. The two may interleave in any way. */
export interface Partition {
  readonly first: Int32Array;
  readonly second: Int32Array;
}

export type BlockVector = readonly [first: Float64Array, second: Float64Array];

/**
 * The size of C if A is a saddle point [K G; B C], and otherwise zero. The diagonal of K has the sign
 * of most rows, and that of C is zero or has the other sign.
 */
export function constraintCount(
  size: number,
  { positives, negatives, zeros }: MatrixProperties,
): number {
  const [most, fewest] = [Math.max(positives, negatives), Math.min(positives, negatives)];
  return fewest + zeros > 0 && 2 * most >= size ? size - most : 0;
}

/** The unknowns of K and of C, for a saddle point. */
export function saddlePartition(workspace: Workspace, A: Csr): Partition {
  return workspace.withScope((scope) => {
    const { diagonal, counts } = summariseRows(scope, A);
    const sign = counts.positives >= counts.negatives ? 1 : -1;
    const second: number[] = [];
    for (let i = 0; i < diagonal.length; i++) if (!(sign * diagonal[i] > 0)) second.push(i);
    return partitionFrom(diagonal.length, second);
  });
}

/** Each bordering row costs two vectors and one more application of the inner preconditioner. */
export const MOST_BORDERS = 16;
/** A row is dense if it has this many times the mean number of entries. */
const DENSE_ROW = 30;

/**
 * The dense rows of A if there are only a few, and otherwise none. The hub of a network does not count:
 * its couplings all oppose its diagonal, as in any other row, and it needs no special treatment.
 */
export function denseRows(A: Csr): number[] {
  const { shape, indptr, indices, data } = A;
  const longest = (DENSE_ROW * indices.length) / shape[0];
  const isHub = (i: number): boolean => {
    const sign = Math.sign(data[positionOf(A, i, i)] ?? 0);
    return data.subarray(indptr[i], indptr[i + 1]).filter((a) => sign * a > 0).length === 1;
  };
  const rows: number[] = [];
  for (let i = 0; i < shape[0]; i++) if (indptr[i + 1] - indptr[i] > longest) rows.push(i);
  return rows.length <= MOST_BORDERS && !rows.every(isHub) ? rows : [];
}

/** The partition whose second set is the given ascending list. */
export function partitionFrom(size: number, second: readonly number[]): Partition {
  const first = new Int32Array(size - second.length);
  for (let i = 0, s = 0; i < size; i++) {
    if (s < second.length && second[s] === i) s++;
    else first[i - s] = i;
  }
  return { first, second: Int32Array.from(second) };
}

/** An operator on whole vectors from one on their two parts, which may overwrite its input. */
export function onBlocks(
  workspace: Workspace,
  { first, second }: Partition,
  apply: (r: BlockVector, out: BlockVector) => void,
): Operator {
  const size = first.length + second.length;
  const order = workspace.i32(size);
  order.set(first);
  order.set(second, first.length);
  const [split, join] = [order, workspace.toHeap(invertOrder(order))].map((index) =>
    workspace.bind(gatherKernel, { index, width: [1] }, workspace.split(size)),
  );
  const [input, output] = [workspace.f64(size), workspace.f64(size)];
  const [inputParts, outputParts] = [input, output].map((x): BlockVector => [
    x.subarray(0, first.length),
    x.subarray(first.length),
  ]);
  return {
    apply(r, out) {
      split(r, input);
      apply(inputParts, outputParts);
      join(output, out);
    },
  };
}
