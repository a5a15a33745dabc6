import type { Csr } from '../../core/types.js';
import type { Emitted, Emitter, Int, Kernel, Operand } from '../../runtime/kernel.js';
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
