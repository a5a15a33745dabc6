import { factorise } from './incomplete/factorisation.js';
import { readSettings } from './incomplete/settings.js';
import type { FactorisationOptions } from './incomplete/settings.js';
import type { Preconditioner } from './preconditioner.js';

export interface IluOptions extends FactorisationOptions {
  /**
   * With `dropTolerance` or `maxFill`: swaps columns where the pivot is below this fraction of the
   * largest entry of its row. From 0 (never, the default) to 1 (partial pivoting). Try 0.1.
   */
  pivotThreshold?: number;
}

/**
 * Incomplete LU, for any square A. The default is ILU(0) in the given ordering. With
 * `dropTolerance` τ it is ILUT (Saad 1994), which drops entries of row i up to τ·‖aᵢ‖₂.
 *
 * @example
 * solve(A, b, { preconditioner: ilu({ dropTolerance: 1e-3, pivotThreshold: 0.1 }) });
 */
export function ilu(options: IluOptions = {}): Preconditioner {
  const settings = readSettings('ilu', options);
  return {
    name: settings.name,
    build: (system) => factorise(system, settings),
  };
}

/**
 * ILUT as the library's own choice. Unstable factors grow until hardly anything is dropped, and then
 * cost more than a complete LU. So more than `mostUpdates` multiply-adds per entry of A count as a
 * breakdown, after which A is shifted.
 */
export function automaticIlut(dropTolerance: number, mostUpdates: number): Preconditioner {
  const settings = readSettings('ilu', { dropTolerance });
  const dropping = settings.dropping && { ...settings.dropping, mostUpdates };
  return { name: settings.name, build: (system) => factorise(system, { ...settings, dropping }) };
}
