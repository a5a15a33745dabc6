import { checkNumber, checkOptions } from '../core/validate.js';
import { entriesOf } from '../sparse/system.js';
import { filterEntries } from '../sparse/transform.js';
import { inverseDiagonal } from './diagonal.js';
import { inverseOf } from './incomplete/inverse.js';
import type { Preconditioner } from './preconditioner.js';

export interface GaussSeidelOptions {
  /** The relaxation factor of SOR, between 0 and 2. Default: 1. */
  omega?: number;
}

/**
 * One forward sweep: M = D/ω + L. It is not symmetric, but a multigrid cycle for a symmetric A
 * sweeps backwards on the way up, and so is.
 */
export function gaussSeidel(options: GaussSeidelOptions = {}): Preconditioner {
  checkOptions('gaussSeidel', options, ['omega']);
  const omega = checkNumber('omega', options.omega ?? 1, { above: 0, below: 2 });
  return {
    name: 'gauss-seidel',
    build(system) {
      const A = entriesOf(system, 'Gauss-Seidel');
      const entries = filterEntries(A, (i, j) => j <= i);
      const inversePivots = inverseDiagonal(system.arithmetic.field, A, omega);
      return inverseOf(system, { entries, inversePivots }, {});
    },
  };
}
