import { isLabels } from '../coarsening/space.js';
import type { Columns } from '../coarsening/space.js';
import { once } from '../core/once.js';
import type { Csr } from '../core/types.js';
import type { System } from '../sparse/system.js';
import { adjoint } from '../sparse/transform.js';
import { prolongKernel, restrictKernel } from './label-kernels.js';

/** Columns that are whole vectors. */
export type DenseColumns = readonly Float64Array[];
export type AnyColumns = Columns | DenseColumns;

export function isDense(columns: AnyColumns): columns is DenseColumns {
  return Array.isArray(columns);
}

/** A matrix T with few columns, such as Z or AZ, as the link between two levels. */
export interface TransferOperator {
  /** coarse = Tᴴx. */
  restrict(x: Float64Array, coarse: Float64Array): void;
  /** x += sign · T · coarse. */
  prolong(sign: 1 | -1, coarse: Float64Array, x: Float64Array): void;
  /** The cost of either, in the units of `Inverse.work`. */
  readonly work: number;
}

/** The products of A with the right space Z and the left space Y, which is Z unless it is given. */
export interface Galerkin {
  /** YᴴAZ. It may lie in the workspace, and so must be copied by whoever outlives that. */
  readonly E: Csr;
  readonly Z: TransferOperator;
  readonly Y?: TransferOperator;
  /** AZ and AᴴY. Where one is missing, it is cheaper to apply its two factors in turn. */
  readonly AZ?: Pick<TransferOperator, 'prolong'>;
  readonly AY?: Pick<TransferOperator, 'restrict' | 'work'>;
  /** The cost of finding Z and forming these, in the units of `Inverse.work`. */
  readonly setupWork: number;
}

export function transferOperator<S>(system: System<S>, T: AnyColumns): TransferOperator {
  const { workspace, vectors } = system;
  const { size } = vectors;
  if (isDense(T)) {
    const columns = T.map((column) => workspace.toHeap(column));
    return {
      restrict: (x, coarse) => vectors.dots(columns, T.length, x, coarse),
      prolong: (sign, coarse, x) => vectors.accumulate(sign, columns, T.length, coarse, x),
      work: (size * T.length) / 2,
    };
  }
  if (!isLabels(T)) return sparseTransfer(system, T.indices.length, () => T);
  const Z = { labels: workspace.toHeap(T.labels), width: [vectors.field.width] as const };
  return {
    restrict: workspace.bind(restrictKernel, Z, workspace.split(size, size, T.count)),
    prolong: workspace.bind(prolongKernel, Z, workspace.split(size)),
    work: size,
  };
}

/** A sparse T. Each direction is formed and packed when it is first used. */
export function sparseTransfer<S>(
  { arithmetic, workspace }: System<S>,
  work: number,
  columns: () => Csr,
  rows = (): Csr => adjoint(columns()),
): TransferOperator {
  const down = once(() => arithmetic.matrix(workspace, rows()));
  const up = once(() => arithmetic.matrix(workspace, columns()));
  return {
    restrict: (x, coarse) => down().apply(x, coarse),
    prolong: (sign, coarse, x) => up().applyAdd(sign, coarse, x, x),
    work,
  };
}
