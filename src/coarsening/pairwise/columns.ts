import { accumulate } from '../../core/accumulate.js';
import type { Csr } from '../../core/types.js';
import { medianBandwidth } from '../../sparse/partition/sampling.js';
import type { Workspace } from '../../runtime/workspace.js';

/** A permutation and its inverse. */
export interface Order {
  readonly rowAt: Int32Array;
  readonly placeOf: Int32Array;
}

/** Numbers the cells of a layered model column by column. Layers may lack some of their cells. */
export function orderByColumns(workspace: Workspace, A: Csr): Order {
  const [rowAt, placeOf] = [0, 1].map(() => workspace.uninitialised(Int32Array, A.shape[0]));
  const starts = new Int32Array(A.shape[0] + 1);
  findColumns(A, medianBandwidth(A), placeOf, starts);
  accumulate(starts);
  takePlaces(placeOf, starts, rowAt);
  return { rowAt, placeOf };
}

/** A row continues the column of its strongest link to the plane before, or lies in the next. */
function findColumns(
  { indptr, indices, data }: Csr,
  plane: number,
  columnOf: Int32Array,
  counts: Int32Array,
): void {
  for (let i = 0, column = 0; i < columnOf.length; i++, column++) {
    let strongest = 0;
    for (let p = indptr[i]; p < indptr[i + 1] && i - indices[p] > plane >> 1; p++) {
      if (Math.abs(data[p]) <= strongest) continue;
      strongest = Math.abs(data[p]);
      column = columnOf[indices[p]];
    }
    columnOf[i] = column;
    counts[column + 1]++;
  }
}

/** Overwrites the column of each row with the `next` place in that column. */
function takePlaces(columnOf: Int32Array, next: Int32Array, rowAt: Int32Array): void {
  for (let i = 0; i < columnOf.length; i++) rowAt[(columnOf[i] = next[columnOf[i]]++)] = i;
}
