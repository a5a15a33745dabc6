import { once } from '../core/once.js';
import type { Csr } from '../core/types.js';
import { prolongKernel, restrictKernel } from './label-kernels.js';
import type { System, TransferOperator } from '../sparse/system.js';
import { isLabels } from '../coarsening/space.js';
import type { Labels } from '../coarsening/space.js';
import { adjoint } from '../sparse/transform.js';

/** Sparse columns: piecewise constant, or any. */
export type Columns = Labels | Csr;

export function countOf(columns: Columns): number {
  return isLabels(columns) ? columns.count : columns.shape[1];
}

export function transferOperator<S>(system: System<S>, T: Columns): TransferOperator {
  const { workspace, vectors } = system;
  const { size } = vectors;
  if (isLabels(T)) {
    const Z = { labels: workspace.toHeap(T.labels), width: [vectors.field.width] as const };
    return {
      restrict: workspace.bind(restrictKernel, Z, workspace.split(size, size, T.count)),
      prolong: workspace.bind(prolongKernel, Z, workspace.chunks(size)),
    };
  }
  return sparseTransfer(system, () => T);
}

/** A sparse T. Each direction is formed and packed when it is first used. */
export function sparseTransfer<S>(
  { arithmetic, workspace }: System<S>,
  columns: () => Csr,
  rows = (): Csr => adjoint(columns()),
): TransferOperator {
  const down = once(() => arithmetic.matrix(workspace, rows()));
  const up = once(() => arithmetic.matrix(workspace, columns()));
  return {
    restrict: (x, coarse) => down().apply(x, coarse),
    prolong: (sign, coarse, x) => up().applyAdd(sign, coarse, x, x),
  };
}
