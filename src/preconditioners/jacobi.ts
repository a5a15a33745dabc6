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
      const A = entriesOf(system, "'jacobi'");
      const data = inverseDiagonal(arithmetic.field, A);
      const inverse = { ...identity(vectors.size), data };
      return {
        apply: arithmetic.matrix(workspace, inverse).apply,
        symmetric: system.symmetric || arithmetic.field.width === 1,
        work: data.length,
        setupWork: 2 * A.data.length,
        adjoint: () => arithmetic.matrix(workspace, adjoint(inverse)),
      };
    },
  };
}
