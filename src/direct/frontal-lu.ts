import type { Field } from '../core/field.js';
import type { Csr } from '../core/types.js';
import type { Workspace } from '../runtime/workspace.js';
import { invertOrder, transpose } from '../sparse/transform.js';
import type { Fronts } from './fronts.js';
import { LuStore } from './lu-store.js';
import { SquareFront } from './square-front.js';

/** What a front leaves for its parent: a square block, whose first `delayed` found no pivot. */
interface Contribution {
  parent: number;
  size: number;
  delayed: number;
  /** Where the store lists its rows and columns. */
  listedAt: number;
  /** Where its panels start on the stack, and how many doubles of the first one are not its own. */
  stackAt: number;
  skipped: number;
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
  workspace: Workspace,
): LuStore<S> {
  const { parent, order, pivotStart, rest, restStart, restEnd } = fronts;
  const { width } = field;
  const store = new LuStore(field, fronts, workspace);
  const scratch = workspace.scope();
  const front = new SquareFront(field, noise, scratch);
  const { rows, columns } = front;
  const transposed = transpose(A);
  const position = invertOrder(order);
  // Entry (i, j) of A belongs at rowAt[i] + columnAt[j] in the front.
  const [rowAt, columnAt, targets] = [0, 1, 2].map(() => new Int32Array(order.length));
  const waiting: Contribution[] = [];
  let stack = new Float64Array(0);
  let top = 0;

  /** Adds the entries in row v of M from position `first` on. */
  const addEntries = (M: Csr, v: number, first: number, at: number, across: Int32Array): void => {
    const { indptr, indices, data } = M;
    const { values } = front;
    for (let p = indptr[v]; p < indptr[v + 1]; p++) {
      if (position[indices[p]] < first) continue;
      for (let c = 0; c < width; c++) values[at + across[indices[p]] + c] = data[width * p + c];
    }
  };

  const addContribution = ({ size, listedAt, stackAt, skipped }: Contribution): void => {
    const { values } = front;
    const source = stack;
    for (let i = 0; i < size; i++) targets[i] = rowAt[store.rows[listedAt + i]];
    // Doubles of the panels that lie outside the block go to the front's spare panel.
    const targetOf = (double: number): number =>
      double < 0 || double >= width * size
        ? front.spare
        : columnAt[store.columns[listedAt + (double >> (width - 1))]] + (double & (width - 1));
    for (let double = -skipped, p = stackAt; double < width * size; double += 4) {
      const t0 = targetOf(double);
      const t1 = targetOf(double + 1);
      const t2 = targetOf(double + 2);
      const t3 = targetOf(double + 3);
      for (let i = 0; i < size; i++, p += 4) {
        const row = targets[i];
        values[t0 + row] += source[p];
        values[t1 + row] += source[p + 1];
        values[t2 + row] += source[p + 2];
        values[t3 + row] += source[p + 3];
      }
    }
  };

  const pushContribution = (first: number): void => {
    const { values, m } = front;
    const needed = top + (m - first) * (width * (m - first) + 8);
    if (needed > stack.length) {
      const larger = new Float64Array(2 * needed);
      larger.set(stack.subarray(0, top));
      stack = larger;
    }
    const target = stack;
    let q = top;
    for (let panel = front.columnAt(first) & ~3; panel < front.spare; panel += 4 * m) {
      for (let p = panel + 4 * first, end = panel + 4 * m; p < end; p += 4, q += 4) {
        target[q] = values[p];
        target[q + 1] = values[p + 1];
        target[q + 2] = values[p + 2];
        target[q + 3] = values[p + 3];
      }
    }
    top = q;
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
    for (let p = restStart[f]; p < restEnd[f]; p++, m++) rows[m] = columns[m] = order[rest[p]];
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
      const child = waiting.pop() as Contribution;
      addContribution(child);
      top = child.stackAt;
    }

    const done = front.eliminate(summed);
    const first = parent[f] < 0 ? m : front.setAsideNoise(done, summed);
    const listedAt = store.add(front, done) + first;
    if (first === m) continue;
    waiting.push({
      parent: parent[f],
      size: m - first,
      delayed: summed - first,
      listedAt,
      stackAt: top,
      skipped: (width * first) & 3,
    });
    pushContribution(first);
  }
  scratch.close();
  return store;
}
