import { REAL } from '../core/field.js';
import type { Field } from '../core/field.js';
import type { Csr, Operator } from '../core/types.js';
import type { Workspace } from '../runtime/workspace.js';
import { bsrMatrix } from './formats/bsr-kernels.js';
import { findBlocks, packBsr } from './formats/bsr.js';
import { stencilProduct } from './formats/dia-kernels.js';
import { withRuns } from './formats/dia-runs.js';
import { packStencil } from './formats/dia.js';
import { bindRealProduct } from './formats/matrix.js';
import type { Factors, Matrix, Packing } from './formats/matrix.js';
import { UNSCALED } from './formats/scaling.js';
import { suitsOneTriangle, symmetricMatrix } from './formats/symmetric.js';
import { packFactors } from './triangular/sweeps.js';
import { realVectors } from './vector-space.js';
import type { VectorSpace } from './vector-space.js';

/** The kernels for one kind of scalar. Code that uses no others serves real and complex alike. */
export interface Arithmetic<S> {
  readonly field: Field<S>;
  /** Wraps entries in the class that users know such matrices by, if that is not CsrMatrix. */
  readonly publicMatrix?: (entries: Csr) => Csr;
  vectors(workspace: Workspace, size: number): VectorSpace<S>;
  /** Any matrix, square or not. It may keep the arrays of A, which must then not change. */
  matrix(workspace: Workspace, A: Csr, packing?: Packing): Matrix;
  /** M⁻¹, by a forward and a backward sweep. */
  factors(workspace: Workspace, factors: Factors, packing?: Packing): Operator;
}

export const REAL_ARITHMETIC: Arithmetic<number> = {
  field: REAL,
  vectors: realVectors,
  factors: packFactors,

  matrix(workspace, A, { symmetric = false, single = false } = {}) {
    const [rows, columns] = A.shape;
    const packing = { ...UNSCALED, keep: () => true, mirrored: symmetric, single };
    const stencil = workspace.heap && packStencil(workspace, A, packing);
    if (stencil) {
      const bounds = workspace.split(rows, A.indices.length);
      return bindRealProduct(
        workspace,
        stencilProduct,
        withRuns(workspace, stencil, bounds),
        bounds,
      );
    }
    if (symmetric && !single && suitsOneTriangle(workspace, A))
      return symmetricMatrix(workspace, A);
    const block = workspace.heap ? findBlocks(A, rows === columns) : ([1, 1] as const);
    return bsrMatrix(workspace, packBsr(workspace, A, block, { single }));
  },
};
