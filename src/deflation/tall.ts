import { once } from '../core/once.js';
import type { Csr } from '../core/types.js';
import { prolongKernel, restrictKernel } from '../kernels/labels.js';
import type { System, Tall } from '../kernels/system.js';
import { isLabels } from '../spaces/space.js';
import type { Labels } from '../spaces/space.js';
import { adjoint } from '../sparse/transform.js';

/** Sparse columns: piecewise constant, or any. */
export type Columns = Labels | Csr;

export function countOf(columns: Columns): number {
  return isLabels(columns) ? columns.count : columns.shape[1];
}

export function tall<S>(system: System<S>, T: Columns): Tall {
  const { workspace, vectors } = system;
  const { size } = vectors;
  if (isLabels(T)) {
    const Z = { labels: workspace.hold(T.labels), width: [vectors.field.width] as const };
    return {
      restrict: workspace.bind(restrictKernel, Z, workspace.split(size, size, T.count)),
      prolong: workspace.bind(prolongKernel, Z, workspace.pieces(size)),
    };
  }
  return sparseTall(system, () => T);
}

/** A sparse T. Each direction is formed and packed when it is first used. */
export function sparseTall<S>(
  { arithmetic, workspace }: System<S>,
  columns: () => Csr,
  rows = (): Csr => adjoint(columns()),
): Tall {
  const down = once(() => arithmetic.matrix(workspace, rows()));
  const up = once(() => arithmetic.matrix(workspace, columns()));
  return {
    restrict: (x, coarse) => down().apply(x, coarse),
    prolong: (sign, coarse, x) => up().applyAdd(sign, coarse, x, x),
  };
}
