import type { Field } from '../core/field.js';
import type { Csr } from '../core/types.js';
import { checkInteger, checkOptions } from '../core/validate.js';
import { entriesOf } from '../sparse/system.js';
import { naturalOrder } from '../sparse/graph.js';
import { adjoint } from '../sparse/transform.js';
import { countNodes } from './incomplete/patterns.js';
import { allocateEntries } from './incomplete/row-list.js';
import type { Preconditioner } from './preconditioner.js';
import { SmallBlock } from './small-block.js';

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
        adjoint: () => arithmetic.matrix(workspace, adjoint(Minv)),
      };
    },
  };
}

function invertBlocks<S>(field: Field<S>, A: Csr, side: number): Csr {
  const n = countNodes(A, side) * side;
  const [indices, data] = allocateEntries(n * side, field.width);
  const unknowns = naturalOrder(n);
  const block = new SmallBlock(field, side);
  const column = new Float64Array(field.width * side);
  for (let first = 0; first < n; first += side) {
    block.factor(A, unknowns, first, first + side);
    for (let c = 0; c < side; c++) {
      block.inverseColumn(c, column);
      for (let r = 0; r < side; r++) {
        indices[(first + r) * side + c] = first + c;
        field.set(data, (first + r) * side + c, field.get(column, r));
      }
    }
  }
  return { shape: A.shape, indptr: naturalOrder(n + 1).map((i) => i * side), indices, data };
}
