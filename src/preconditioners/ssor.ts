import { checkNumber, checkOptions } from '../core/validate.js';
import { entriesOf } from '../sparse/system.js';
import { inverseDiagonal } from './diagonal.js';
import { inverseOf } from './incomplete/inverse.js';
import type { Preconditioner } from './preconditioner.js';

export interface SsorOptions {
  /** The relaxation factor, between 0 and 2. The default, 1, is symmetric Gauss-Seidel. */
  omega?: number;
}

/** Symmetric successive over-relaxation: M = (D/ω + L) (D/ω)⁻¹ (D/ω + U) / (2 − ω). */
export function ssor(options: SsorOptions = {}): Preconditioner {
  checkOptions('ssor', options, ['omega']);
  const omega = checkNumber('omega', options.omega ?? 1, { above: 0, below: 2 });
  return {
    name: 'ssor',
    build(system) {
      const A = entriesOf(system, "'ssor'");
      const { shape, indptr, indices } = A;
      const entries =
        omega === 1 ? A : { shape, indptr, indices, data: A.data.map((a) => a / (2 - omega)) };
      const inversePivots = inverseDiagonal(system.arithmetic.field, entries, omega);
      return inverseOf(system, { entries, inversePivots }, { symmetric: system.symmetric });
    },
  };
}
