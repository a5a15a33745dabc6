import { entriesOf } from '../sparse/system.js';
import { diagonalKernel } from '../sparse/vector-space.js';
import { diagonalOf } from '../sparse/transform.js';
import type { Preconditioner } from './preconditioner.js';

/**
 * A positive diagonal M for a Hermitian A that is indefinite, as MINRES needs. It is |diag(A)|,
 * except in the rows of constraints: for [K Bᵀ; B −C] they take the diagonal of C + B·diag(K)⁻¹·Bᵀ.
 * The result does not depend on the units of the unknowns.
 */
export function absoluteDiagonal(): Preconditioner {
  return {
    name: 'absolute diagonal',
    build(system) {
      const { workspace } = system;
      const A = entriesOf(system, 'The automatic preconditioner');
      const { indptr, indices, data } = A;
      const { field } = system.vectors;
      const { width } = field;
      const diagonal = diagonalOf(A).filter((_, at) => at % width === 0);
      const inverse = workspace.f64(width * diagonal.length);
      for (let i = 0; i < diagonal.length; i++) {
        let size = Math.abs(diagonal[i]);
        let largest = 0;
        for (let p = indptr[i]; p < indptr[i + 1] && diagonal[i] <= 0; p++) {
          const pivot = diagonal[indices[p]];
          const entry = field.abs(field.get(data, p));
          if (pivot > 0 || (pivot < 0 && diagonal[i] === 0)) {
            size += (entry / Math.abs(pivot)) * entry;
          }
          largest = Math.max(largest, entry);
        }
        if (size + largest > 0) inverse.fill(1 / (size || largest), width * i, width * (i + 1));
      }
      const scale = workspace.bind(diagonalKernel, {}, workspace.split(inverse.length));
      return {
        apply: (r, out) => scale(inverse, r, out),
        symmetric: true,
        work: inverse.length,
        setupWork: 2 * data.length,
      };
    },
  };
}
