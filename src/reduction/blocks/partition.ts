import type { Csr, Operator } from '../../core/types.js';
import type { Workspace } from '../../runtime/workspace.js';
import { gatherKernel } from '../../sparse/gather-scatter.js';
import type { MatrixProperties } from '../../sparse/properties/properties.js';
import { summariseRows } from '../../sparse/properties/row-summary.js';
import { invertOrder } from '../../sparse/transform.js';

/** The unknowns of a 2 × 2 block matrix, each set ascending. The two may interleave in any way. */
export interface Partition {
  readonly first: Int32Array;
  readonly second: Int32Array;
}

export type BlockVector = readonly [first: Float64Array, second: Float64Array];

/**
 * The blocks of a saddle point [K G; B C]. The diagonal of K has the sign of most rows, and that of C
 * is zero or has the other sign. Nothing is returned if C is empty or larger than K.
 */
export function findSaddlePoint(
  workspace: Workspace,
  A: Csr,
  { positives, negatives, zeros }: MatrixProperties,
): Partition | undefined {
  const size = A.shape[0];
  const [most, fewest] = [Math.max(positives, negatives), Math.min(positives, negatives)];
  if (fewest + zeros === 0 || 2 * most < size) return undefined;
  const sign = positives >= negatives ? 1 : -1;
  return workspace.withScope((scope) => {
    const { diagonal } = summariseRows(scope, A);
    return partitionBy(size, (i) => !(sign * diagonal[i] > 0));
  });
}

/** Each bordering row costs two vectors and one more application of the inner preconditioner. */
export const MOST_BORDERS = 16;
/** A row is dense if it has this many times the mean number of entries. */
const DENSE_ROW = 30;

/** The blocks of a matrix with a few rows that are dense, or else a few constraints of any length. */
export function findBorder(
  workspace: Workspace,
  A: Csr,
  properties: MatrixProperties,
): Partition | undefined {
  const { shape, indptr, indices } = A;
  const constraints = findSaddlePoint(workspace, A, properties);
  const few = constraints && constraints.second.length <= MOST_BORDERS ? constraints.second : [];
  const isConstraint = new Set(few);
  const longest = (DENSE_ROW * indices.length) / shape[0];
  const border = partitionBy(
    shape[0],
    (i) => indptr[i + 1] - indptr[i] > longest || (few.length > 0 && isConstraint.has(i)),
  );
  const { length } = border.second;
  return length > 0 && length <= MOST_BORDERS ? border : undefined;
}

function partitionBy(size: number, isSecond: (i: number) => boolean): Partition {
  const [first, second] = [new Int32Array(size), new Int32Array(size)];
  let seconds = 0;
  for (let i = 0; i < size; i++) {
    if (isSecond(i)) second[seconds++] = i;
    else first[i - seconds] = i;
  }
  return { first: first.slice(0, size - seconds), second: second.slice(0, seconds) };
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
    workspace.bind(gatherKernel, { index, width: [1] }, workspace.chunks(size)),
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
