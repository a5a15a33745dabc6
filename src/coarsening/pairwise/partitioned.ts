import type { Csr } from '../../core/types.js';
import { isHeldBackByLines, pairingBounds } from '../../sparse/partition/boundaries.js';
import type { Kernel } from '../../runtime/kernel.js';
import type { Workspace } from '../../runtime/workspace.js';
import { orderByColumns } from './columns.js';
import type { Order } from './columns.js';
import type { Groups } from './pairing-kernel.js';
import { eachEntry, splitRows } from '../../sparse/formats/csr-kernels.js';
import type { CsrArrays } from '../../sparse/formats/csr-kernels.js';

type Pairing = CsrArrays & Groups;

/** What the threads pair, in which parts, and how its labels become those of A. */
export type SharedPairing = [
  pairing: Pairing,
  bounds: number[],
  restore?: (labels: Int32Array) => void,
];

/**
 * Shares the pairing of A among the threads. Flat cells cannot be cut between their layers, so a
 * copy is numbered column by column and cut between those: unless some are `grouped` already.
 */
export function sharePairing(
  workspace: Workspace,
  A: Csr,
  pairing: Pairing,
  grouped: number,
): SharedPairing {
  const ownBounds = pairingBounds(workspace, A);
  const mayGain = grouped === 0 && isHeldBackByLines(workspace, A, ownBounds.length - 1);
  if (!mayGain) return [pairing, ownBounds];

  const scope = workspace.scope();
  const order = orderByColumns(scope, A);
  const renumbered = renumber(scope, A, pairing, order);
  const bounds = pairingBounds(scope, { ...renumbered, shape: A.shape });
  if (bounds.length > ownBounds.length) {
    // Pairing has no more use for `next` by then.
    return [renumbered, bounds, (labels) => gather(labels, order.placeOf, pairing.next)];
  }
  scope.close();
  return [pairing, ownBounds];
}

/** x[i] = x[places[i]]. */
function gather(x: Int32Array, places: Int32Array, scratch: Int32Array): void {
  scratch.set(x);
  for (let i = 0; i < x.length; i++) x[i] = scratch[places[i]];
}

/** Single unknowns are their own roots and rings in any order. The rows are left unsorted. */
function renumber(workspace: Workspace, A: Csr, pairing: Pairing, order: Order): Pairing {
  const [n, entries] = [A.shape[0], A.indices.length];
  const [indptr, indices, marks] = [n + 1, entries, n].map((length) =>
    workspace.uninitialised(Int32Array, length),
  );
  const [data, weights] = [entries, n].map((length) =>
    workspace.uninitialised(Float64Array, length),
  );
  addUpLengths(A.indptr, order.rowAt, indptr);
  const copy = workspace.bind(renumberKernel, { ...pairing, ...order }, splitRows(workspace, A));
  copy(indptr, indices, data, weights, marks);
  return { ...pairing, indptr, indices, data, weights, marks };
}

function addUpLengths(indptr: Int32Array, rowAt: Int32Array, starts: Int32Array): void {
  starts[0] = 0;
  for (let k = 0; k < rowAt.length; k++) {
    starts[k + 1] = starts[k] + indptr[rowAt[k] + 1] - indptr[rowAt[k]];
  }
}

const renumberKernel: Kernel<
  Pairing & Order,
  [
    starts: Int32Array,
    indices: Int32Array,
    data: Float64Array,
    weights: Float64Array,
    marks: Int32Array,
  ]
> = {
  plain(A, from, to, starts, indices, data, weights, marks) {
    for (let row = from; row < to; row++) {
      const i = A.rowAt[row];
      weights[row] = A.weights[i];
      marks[row] = A.marks[i];
      for (let p = A.indptr[i], q = starts[row]; p < A.indptr[i + 1]; p++, q++) {
        indices[q] = A.placeOf[A.indices[p]];
        data[q] = A.data[p];
      }
    }
  },
  simd(k, A, from, to, starts, indices, data, weights, marks) {
    k.for(from, to, (row) => {
      const i = A.rowAt.get(row);
      weights.set(row, A.weights.get(i));
      marks.set(row, A.marks.get(i));
      const shift = starts.get(row).sub(A.indptr.get(i));
      eachEntry(k, A, i, (p, j) => {
        indices.set(p.add(shift), A.placeOf.get(j));
        data.set(p.add(shift), A.data.get(p));
      });
    });
  },
};
