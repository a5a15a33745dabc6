import type { Field } from '../core/field.js';
import type { Csr } from '../core/types.js';
import { checkInteger, checkOptions } from '../core/validate.js';
import { entriesOf } from '../sparse/system.js';
import { naturalOrder } from '../sparse/graph.js';
import { adjoint } from '../sparse/transform.js';
import { countNodes } from './incomplete/patterns.js';
import { allocateEntries } from './incomplete/row-list.js';
import { DENSE_WORK } from './preconditioner.js';
import type { Preconditioner } from './preconditioner.js';
import { DenseLu } from '../dense/lu.js';

export interface BlockJacobiOptions {
  /** The number of consecutive unknowns in each block, from 1 to 64: 3 for 3D elasticity. */
  blockSize: number;
}

/**
 * Jacobi by nodes: M holds the small dense blocks on the diagonal of A. For large blocks, use
 * `schwarz`.
 *
 * @example
 * solve(A, b, { preconditioner: blockJacobi({ blockSize: 3 }) });
 */
export function blockJacobi(options: BlockJacobiOptions): Preconditioner {
  checkOptions('blockJacobi', options, ['blockSize']);
  const blockSize = checkInteger('blockSize', options.blockSize, 1, 64);
  return {
    name: 'block-jacobi',
    build(system) {
      const { arithmetic, workspace, symmetric } = system;
      const Minv = invertBlocks(arithmetic.field, entriesOf(system, 'Block Jacobi'), blockSize);
      return {
        apply: arithmetic.matrix(workspace, Minv).apply,
        symmetric,
        work: Minv.data.length,
        setupWork: DENSE_WORK * blockSize * Minv.data.length,
        adjoint: () => arithmetic.matrix(workspace, adjoint(Minv)),
      };
    },
  };
}

function invertBlocks<S>(field: Field<S>, A: Csr, blockSize: number): Csr {
  const n = countNodes(A, blockSize) * blockSize;
  const [indices, data] = allocateEntries(n * blockSize, field.width);
  const unknowns = naturalOrder(n);
  const block = new DenseLu(field, blockSize);
  const column = new Float64Array(field.width * blockSize);
  for (let first = 0; first < n; first += blockSize) {
    block.factorSubmatrix(A, unknowns, first, first + blockSize);
    for (let c = 0; c < blockSize; c++) {
      block.inverseColumn(c, column);
      for (let r = 0; r < blockSize; r++) {
        indices[(first + r) * blockSize + c] = first + c;
        field.set(data, (first + r) * blockSize + c, field.get(column, r));
      }
    }
  }
  return { shape: A.shape, indptr: naturalOrder(n + 1).map((i) => i * blockSize), indices, data };
}
