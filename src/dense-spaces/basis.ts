import type { System } from '../kernels/system.js';
import { direct } from '../preconditioners/direct.js';
import { USER } from '../preconditioners/preconditioner.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import { basisToCsr } from '../spaces/join.js';
import { orthonormalBasis } from '../spaces/orthonormal-basis.js';
import type { Basis } from '../spaces/space.js';
import { SPARSE, buildDeflation, deflateSparse } from '../deflation/deflation.js';
import type { AnyBasis, Deflation } from '../deflation/deflation.js';
import { DENSE } from './columns.js';
import { extendDeflation } from './extend.js';

export type DenseBasis = Basis & Required<Pick<AnyBasis, 'dense' | 'deflate'>>;

/** A basis with dense columns, and the code that they need. */
export function denseBasis(dense: readonly Float64Array[], rest: Basis = {}): DenseBasis {
  return { ...rest, dense, deflate: deflateAny };
}

/** The second level for bases of any make-up. */
function deflateAny<S>(
  system: System<S>,
  Z: Basis,
  Y: Basis | undefined,
  coarse: Preconditioner,
  safeguards: boolean,
): Deflation | undefined {
  const { vectors } = system;
  const given = Z.dense ?? [];
  if (Y || coarse.name === USER) {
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
    coarse: coarse.name === 'auto' ? direct() : coarse,
  });
}
