import type { Csr } from '../core/types.js';
import type { NearNullSpace, System } from '../sparse/system.js';
import type { Columns } from './space.js';

/** How a level reaches the next. Values are scalars of the system's field. */
export interface Transfer {
  /** The prolongator. With no columns, it leaves the whole level to the smoother. */
  readonly P: Columns;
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
  /** @internal Returns nothing if this level is to be the coarsest. The finest has depth 0. */
  coarsen<S>(level: System<S>, depth: number): Transfer | undefined;
}
