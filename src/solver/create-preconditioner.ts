import type { LinearOperator, Operator } from '../core/types.js';
import { PRECONDITIONERS } from '../preconditioners/names.js';
import type { PreconditionerName } from '../preconditioners/names.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import { readPreconditioner } from '../preconditioners/user.js';
import type { PreconditionerFunction } from '../preconditioners/user.js';
import type { CsrMatrix } from '../sparse/csr-matrix.js';
import { exposing, standalone } from './standalone.js';
import type { Apply } from './standalone.js';

/**
 * Builds a preconditioner by itself, for experiments and for solvers of your own. Its `apply` gives
 * M⁻¹r, and it can be passed wherever an operator is taken.
 *
 * @example
 * const z = createPreconditioner(A, 'ic0').apply(r);
 */
export function createPreconditioner(
  A: CsrMatrix | LinearOperator,
  preconditioner: PreconditionerName | Preconditioner | Operator | PreconditionerFunction,
): { readonly apply: Apply } {
  const named = readPreconditioner('preconditioner', preconditioner, PRECONDITIONERS);
  const { system, sign } = standalone(A, { preconditioner: named });
  const M = named.build(system);
  const apply = exposing(system)((r, z) => {
    M.apply(r, z);
    // The system holds −A where A has a negative diagonal.
    if (sign < 0 && !named.isUnscaled) system.vectors.scale(-1, z, z);
    return z;
  });
  return { apply };
}
