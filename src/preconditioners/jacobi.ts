import { entriesOf } from '../sparse/system.js';
import { adjoint, identity } from '../sparse/transform.js';
import { inverseDiagonal } from './diagonal.js';
import type { Preconditioner } from './preconditioner.js';

/** M = diag(A). */
export function jacobi(): Preconditioner {
  return {
    name: 'jacobi',
    build(system) {
      const { arithmetic, workspace, vectors } = system;
      const data = inverseDiagonal(arithmetic.field, entriesOf(system, "'jacobi'"));
      const inverse = { ...identity(vectors.size), data };
      return {
        apply: arithmetic.matrix(workspace, inverse).apply,
        symmetric: system.symmetric || arithmetic.field.width === 1,
        adjoint: () => arithmetic.matrix(workspace, adjoint(inverse)),
      };
    },
  };
}
