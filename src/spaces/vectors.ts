import { TwoLevelError } from '../core/errors.js';
import type { Csr } from '../core/types.js';
import { checkVector } from '../core/validate.js';
import { widthOf } from '../sparse/assemble.js';
import type { ComplexCsrMatrix } from '../sparse/complex-csr-matrix.js';
import type { CsrMatrix } from '../sparse/csr-matrix.js';
import { copyOf } from '../sparse/transform.js';
import { hasCsrArrays, readMatrixInput } from '../sparse/matrix-input.js';
import { checkUnknowns, fitColumns, inFieldOf, readColumns } from '../coarsening/input.js';
import type { Space } from '../coarsening/space.js';

/**
 * Your own Z, exactly as given: a list of dense columns, or a sparse matrix with a row per unknown.
 * A complex system takes real columns or interleaved complex ones.
 */
export function vectors(
  columns: ArrayLike<ArrayLike<number>> | CsrMatrix | ComplexCsrMatrix,
): Space {
  if (hasCsrArrays(columns)) return sparseColumns(copyOf(readMatrixInput(columns, undefined, 'Z')));
  const dense = readColumns('columns', columns);
  return { name: 'vectors', build: (system) => ({ dense: fitColumns('columns', dense, system) }) };
}

function sparseColumns(Z: Csr): Space {
  checkVector('Z.data', Z.data);
  const [rows] = Z.shape;
  return {
    name: 'vectors',
    build(system) {
      checkUnknowns(
        system,
        rows,
        `Z has ${rows} rows`,
        'Pass a row per unknown and a column per vector.',
      );
      if (widthOf(Z) === 1) return { sparse: inFieldOf(system, Z) };
      if (system.vectors.field.width === 2) return { sparse: Z };
      throw new TwoLevelError('invalid-argument', 'Z is complex, but A is real. Pass a CsrMatrix.');
    },
  };
}
