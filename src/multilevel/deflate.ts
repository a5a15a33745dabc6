import { basisToCsr } from '../coarsening/join.js';
import { columnCount, countOf } from '../coarsening/space.js';
import type { Basis, Columns } from '../coarsening/space.js';
import { orthonormalBasis } from '../dense/orthonormal-basis.js';
import { direct } from '../preconditioners/direct.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import type { System } from '../sparse/system.js';
import { buildDeflation } from './deflation.js';
import type { Deflation } from './deflation.js';
import { extendDeflation } from './extend.js';

const NO_COLUMNS: Columns = { labels: new Int32Array(0), count: 0 };

/** The second level for a right and a left basis of any make-up; nothing if Z has no columns. */
export function deflate<S>(
  system: System<S>,
  Z: Basis,
  Y: Basis | undefined,
  coarse: Preconditioner,
  safeguards: boolean,
): Deflation | undefined {
  if (columnCount(Z) === 0) return undefined;
  const { vectors } = system;
  const { sparse = NO_COLUMNS, dense: given = [], nearNull } = Z;
  if (Y || (Z.dense && coarse.isUserCode)) {
    // E must be the one that the user has in mind, column for column.
    const columnsOf = (basis: Basis) => {
      if (!Z.dense && !Y?.dense) return basis.sparse ?? NO_COLUMNS;
      if (!Z.sparse && !Y?.sparse) return basis.dense ?? [];
      return basisToCsr(basis, vectors.size, vectors.field.width);
    };
    return buildDeflation(system, { Z: columnsOf(Z), Y: Y && columnsOf(Y) }, coarse);
  }
  // E squares the condition number of Z, so nearly dependent columns are separated first.
  const dense = safeguards && given.length > 0 ? orthonormalBasis(vectors, given) : given;
  if (countOf(sparse) > 0) {
    return extendDeflation(system, buildDeflation(system, { Z: sparse, nearNull }, coarse), dense);
  }
  if (dense.length === 0) return undefined;
  return buildDeflation(system, { Z: dense }, coarse.isAutomatic ? direct() : coarse);
}
