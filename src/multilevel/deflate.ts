import type { System } from '../sparse/system.js';
import { direct } from '../preconditioners/direct.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import { basisToCsr } from '../coarsening/join.js';
import { orthonormalBasis } from '../dense/orthonormal-basis.js';
import type { Basis } from '../coarsening/space.js';
import { SPARSE, buildDeflation, deflateSparse } from './deflation.js';
import type { Deflation } from './deflation.js';
import { DENSE } from './galerkin/dense-columns.js';
import { extendDeflation } from './extend.js';
import { columnCount } from '../coarsening/space.js';

/** The second level for a right and a left basis of any make-up; nothing if Z has no columns. */
export function deflate<S>(
  system: System<S>,
  Z: Basis,
  Y: Basis | undefined,
  coarse: Preconditioner,
  safeguards: boolean,
): Deflation | undefined {
  if (columnCount(Z) === 0) return undefined;
  if (!Z.dense && !Y?.dense) return deflateSparse(system, Z, Y, coarse);
  const { vectors } = system;
  const given = Z.dense ?? [];
  if (Y || coarse.isUserCode) {
    // E must be the one that the user has in mind, column for column.
    if (!Z.sparse && !Y?.sparse) {
      return buildDeflation(system, DENSE, { Z: given, Y: Y && (Y.dense ?? []), coarse });
    }
    const whole = (basis: Basis) => basisToCsr(basis, vectors.size, vectors.field.width);
    return buildDeflation(system, SPARSE, { Z: whole(Z), Y: Y && whole(Y), coarse });
  }
  // E squares the condition number of Z, so nearly dependent columns are separated first.
  const dense = safeguards ? orthonormalBasis(vectors, given) : given;
  const first = deflateSparse(system, Z, undefined, coarse);
  if (first || dense.length === 0) return extendDeflation(system, first, dense);
  return buildDeflation(system, DENSE, {
    Z: dense,
    coarse: coarse.isAutomatic ? direct() : coarse,
  });
}
