import { recursive } from '../multilevel/recursive.js';
import { direct } from '../preconditioners/direct.js';
import { iterative } from '../preconditioners/iterative.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';

export type CoarseName = 'direct' | 'iterative' | 'recursive';

/** The coarse solvers by name, for an outer solve to the given tolerance. */
export const coarseSolvers = (tolerance: number): Record<CoarseName, () => Preconditioner> => ({
  direct,
  // Tang and Vuik (2007) find that the inner solve must be a hundred times as accurate.
  iterative: () => iterative({ tolerance: Math.min(tolerance, 1) / 100 }),
  recursive: () => recursive(),
});
