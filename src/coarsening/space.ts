import type { Csr } from '../core/types.js';
import type { NearNullSpace, System } from '../sparse/system.js';
import type { Inverse } from '../preconditioners/preconditioner.js';

/** A description of the deflation vectors Z. The solver builds it against A. */
export interface Space {
  readonly name: string;
  /** A type brand that is never set, so that one kind of part cannot be passed as another. */
  readonly role?: 'space';
  /** @internal It calls the user's code, which is to see A exactly as they gave it. */
  readonly isUserCode?: true;
  /** @internal Its E is again a matrix that can be coarsened, so the coarse solve may recurse. */
  readonly isCoarsenable?: true;
  /** @internal `M` is the first-level preconditioner. */
  build<S>(system: System<S>, M: Inverse): Basis;
}

/** Piecewise-constant columns: Z[i, labels[i]] = 1. A negative label leaves its row empty. */
export interface Labels {
  readonly labels: Int32Array;
  readonly count: number;
}

/** Sparse columns: piecewise constant, or any. */
export type Columns = Labels | Csr;

/**
 * The columns of Z: the sparse ones, then the dense ones. Values are scalars of the system's
 * field. Columns may be zero or depend on each other. Sparse ones may lie in the system's workspace.
 */
export interface Basis {
  readonly sparse?: Columns;
  readonly dense?: readonly Float64Array[];
  /** Vectors of the user's that the space itself left out as dependent. */
  readonly dropped?: number;
  /** What coarsening E further needs to know, if its unknowns are not plain scalars. */
  readonly nearNull?: NearNullSpace;
}

export function isLabels(sparse: Columns): sparse is Labels {
  return 'labels' in sparse;
}

export function countOf(columns: Columns): number {
  return isLabels(columns) ? columns.count : columns.shape[1];
}

export function columnCount({ sparse, dense = [] }: Basis): number {
  return (sparse ? countOf(sparse) : 0) + dense.length;
}

/** A prolongator as deflation vectors. */
export function basisOf({ P, nearNull }: { P: Columns; nearNull?: NearNullSpace }): Basis {
  return { sparse: P, nearNull };
}

/** Sparse columns as a matrix, with `width` numbers per scalar. */
export function toCsr(sparse: Columns, width = 1): Csr {
  if (!isLabels(sparse)) return sparse;
  const { labels, count } = sparse;
  const indptr = new Int32Array(labels.length + 1);
  for (let i = 0; i < labels.length; i++) indptr[i + 1] = indptr[i] + (labels[i] < 0 ? 0 : 1);
  const indices = labels.filter((label) => label >= 0);
  const data = new Float64Array(width * indices.length);
  for (let p = 0; p < data.length; p += width) data[p] = 1;
  return { shape: [labels.length, count], indptr, indices, data };
}
