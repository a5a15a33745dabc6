import type { Csr } from '../../core/types.js';
import type { Emitted, Emitter, Int, Ints, Kernel, Operand } from '../../runtime/kernel.js';
import type { Workspace } from '../../runtime/workspace.js';

// Set-up kernels read a matrix in CSR, and run once.

export type CsrArrays = Pick<Csr, 'indptr' | 'indices' | 'data'>;

export function holdCsr(workspace: Workspace, A: Csr): CsrArrays {
  const { indptr, indices, data } = A;
  return {
    indptr: workspace.toHeap(indptr),
    indices: workspace.toHeap(indices),
    data: workspace.toHeap(data),
  };
}

/** Bounds that divide the rows of A among the threads. */
export function splitRows(workspace: Workspace, { shape, indices }: Csr, least?: number): number[] {
  return workspace.split(shape[0], indices.length, 0, least);
}

/** For a kernel that needs scratch space of its own: its range is the number of its part. */
export interface Parts {
  /** Part t covers [bounds[t], bounds[t + 1]). */
  readonly bounds: Int32Array;
}

export function bindParts<Data extends object, Operands extends Operand[]>(
  workspace: Workspace,
  kernel: Kernel<Data & Parts, Operands>,
  data: Data,
  bounds: readonly number[],
): (...operands: Operands) => number {
  const held = workspace.toHeap(Int32Array.from(bounds));
  return workspace.bind(kernel, { ...data, bounds: held }, [...bounds.keys()]);
}

/** Visits the position and the column of each entry of the rows [i, i + rows). */
export function eachEntry(
  k: Emitter,
  { indptr, indices }: Emitted<CsrArrays>,
  i: Int,
  visit: (p: Int, j: Int) => void,
  rows = 1,
): void {
  k.for(indptr.get(i), indptr.get(i.add(rows)), (p) => visit(p, indices.get(p)));
}

/** Rows that are fetched together. The processor can wait for about this many cache lines at once. */
const BATCH = 32;

/**
 * Visits the places [from, to) of a list of scattered rows, where −1 stands for none. A loop over each
 * row would wait for memory once per row, so the rows of a batch are first asked for all at once.
 */
export function inFetchedBatches(
  k: Emitter,
  { indptr, indices, data }: Emitted<CsrArrays>,
  rows: Ints,
  from: Int,
  to: Int,
  readsValues: boolean,
  visit: (place: Int) => void,
): void {
  const batch = (first: Int): void => {
    const end = first.add(BATCH).min(to);
    k.for(first, end, (place) => {
      const i = rows.get(place).max(0);
      const ends = [indptr.get(i), indptr.get(i.add(1)).sub(1)];
      // A load may trap, so it is never dropped.
      for (const p of ends)
        for (const array of readsValues ? [indices, data] : [indices]) array.get(p);
    });
    k.for(first, end, visit);
  };
  k.for(from, to.add(BATCH - 1), batch, BATCH);
}
