import { factorPartition } from '../sparse/partition/boundaries.js';
import { entriesOf } from '../sparse/system.js';
import { findBlockSize } from '../sparse/formats/triangle.js';
import { factorise } from './incomplete/factorisation.js';
import { readSettings } from './incomplete/settings.js';
import type { FactorisationOptions } from './incomplete/settings.js';
import type { Preconditioner } from './preconditioner.js';

export type IcOptions = FactorisationOptions;

/**
 * Incomplete Cholesky, for a symmetric or Hermitian definite A. The default is IC(0) in the given
 * ordering (Meijerink and van der Vorst 1977). With `dropTolerance` τ, an entry uᵢⱼ is dropped if
 * |uᵢⱼ| ≤ τ·√(aᵢᵢaⱼⱼ). On a breakdown the diagonal is shifted, and the result reports the shift.
 *
 * @example
 * solve(A, b, { preconditioner: ic({ level: 1, ordering: 'rcm' }) });
 */
export function ic(options: IcOptions = {}): Preconditioner {
  const settings = readSettings('ic', options);
  return {
    name: settings.name,
    build: (system) => factorise(system, settings),
  };
}

/**
 * IC(0) as the library runs it by its own choice, where no count has to match the literature: in
 * single precision, with the blocks of each node kept whole, and in an order that suits the threads.
 */
export function automaticIc(): Preconditioner {
  return {
    name: 'ic0',
    build(system) {
      const A = entriesOf(system, 'Incomplete Cholesky');
      const packing = { single: true, ...factorPartition(system.workspace, A) };
      return factorise(system, { ...readSettings('ic', {}), blockSize: findBlockSize(A), packing });
    },
  };
}
