import type { Csr } from '../core/types.js';
import type { NearNullSpace, System } from '../sparse/system.js';
import { widen } from './input.js';

/** How a level reaches the next. Values are scalars of the system's field. */
export interface Transfer {
  /** The prolongation. With no columns, it leaves the whole level to the smoother. */
  readonly P: Csr;
  /** The restriction, if it is not Pᴴ. */
  readonly R?: Csr;
  /** The coarse matrix, if it is not the Galerkin product R·A·P. */
  readonly coarse?: Csr;
  /** The blocks and near-null vectors of the coarse unknowns. */
  readonly nearNull?: NearNullSpace;
}

/** A way to choose coarser levels, with its settings. */
export interface Coarsening {
  readonly name: string;
  /** A type brand that is never set, so that one kind of part cannot be passed as another. */
  readonly role?: 'coarsening';
  /** @internal Nothing makes this level the coarsest. The finest has depth 0. */
  coarsen<S>(level: System<S>, depth: number): Transfer | undefined;
}

/** A real matrix with the scalars of the level. */
export function inFieldOf<S>({ vectors }: System<S>, { shape, indptr, indices, data }: Csr): Csr {
  return { shape, indptr, indices, data: widen(data, vectors.field.width) };
}
