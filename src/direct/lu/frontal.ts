import type { Field } from '../../core/field.js';
import type { Csr } from '../../core/types.js';
import type { Workspace } from '../../runtime/workspace.js';
import { invertOrder, transpose } from '../../sparse/transform.js';
import type { Fronts } from '../fronts.js';
import { roomFor } from './room.js';
import { LuStore } from './store.js';
import type { Ldu } from './store.js';
import { SquareFront } from './square-front.js';
import type { Stacked } from './square-front.js';

/** What a front leaves for its parent: a block whose first `delayed` rows and columns found no pivot. */
interface Contribution {
  parent: number;
  block: Stacked;
  delayed: number;
  /** Where the store lists its rows and columns. */
  listedAt: number;
}

/**
 * Multifrontal LU on the pattern of A + Aᵀ (Duff and Reid 1984), with threshold pivoting. A column
 * without a stable pivot is delayed to the parent front; at a root, it is dropped.
 */
export function frontalLu<S>(
  A: Csr,
  field: Field<S>,
  fronts: Fronts,
  noise: Float64Array,
  home: Workspace,
): Ldu {
  const { parent, order, pivotStart, rest, restStart } = fronts;
  const { width } = field;
  const room = roomFor(fronts, width);
  const workspace = home.scopeWithRoom(room.bytes);
  const store = new LuStore(field, order.length, room.store, workspace);
  const scratch = workspace.scope();
  const front = new SquareFront(field, noise, scratch, room.front);
  const { rows, columns } = front;
  const transposed = transpose(A);
  const position = invertOrder(order);
  // Entry (i, j) of A belongs at rowAt[i] + columnAt[j] in the front.
  const [rowAt, columnAt] = [0, 1].map(() => new Int32Array(order.length));
  const waiting: Contribution[] = [];

  /** Adds the entries in row v of M from position `first` on. */
  const addEntries = (M: Csr, v: number, first: number, at: number, across: Int32Array): void => {
    const { indptr, indices, data } = M;
    const { values } = front;
    for (let p = indptr[v]; p < indptr[v + 1]; p++) {
      if (position[indices[p]] < first) continue;
      for (let c = 0; c < width; c++) values[at + across[indices[p]] + c] = data[width * p + c];
    }
  };

  for (let f = 0; f < fronts.count; f++) {
    let m = 0;
    for (let k = pivotStart[f]; k < pivotStart[f + 1]; k++, m++) rows[m] = columns[m] = order[k];
    let firstChild = waiting.length;
    while (firstChild > 0 && waiting[firstChild - 1].parent === f) {
      const { listedAt, delayed } = waiting[--firstChild];
      for (let p = listedAt; p < listedAt + delayed; p++, m++) {
        rows[m] = store.rows[p];
        columns[m] = store.columns[p];
      }
    }
    const summed = m;
    for (let p = restStart[f]; p < restStart[f + 1]; p++, m++) rows[m] = columns[m] = rest[p];
    front.reset(m);
    for (let i = 0; i < m; i++) {
      rowAt[rows[i]] = 4 * i;
      columnAt[columns[i]] = front.columnAt(i);
    }
    for (let k = pivotStart[f]; k < pivotStart[f + 1]; k++) {
      addEntries(A, order[k], k, rowAt[order[k]], columnAt);
      addEntries(transposed, order[k], k + 1, columnAt[order[k]], rowAt);
    }
    while (waiting.length > firstChild) {
      const { block, listedAt } = waiting.pop() as Contribution;
      front.addStacked(
        block,
        (i) => rowAt[store.rows[listedAt + i]],
        (j) => columnAt[store.columns[listedAt + j]],
      );
    }

    const done = front.eliminate(summed, parent[f] < 0);
    const first = parent[f] < 0 ? m : front.setAsideNoise(done, summed);
    const listedAt = store.add(front, done) + first;
    if (first === m) continue;
    waiting.push({
      parent: parent[f],
      block: front.push(first),
      delayed: summed - first,
      listedAt,
    });
  }
  scratch.close();
  return store.finish();
}
