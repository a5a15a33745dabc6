import { recursive } from '../multilevel/recursive.js';
import { direct } from '../preconditioners/direct.js';
import { iterative } from '../preconditioners/iterative.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';

export type CoarseName = 'direct' | 'iterative' | 'recursive';
export const COARSE_SOLVERS: Record<CoarseName, (tolerance: number) => Preconditioner> = {
  direct,
  // Tang and Vuik (2007) find that the inner solve must be a hundred times as accurate.
  iterative: (tolerance) => iterative({ tolerance: Math.min(tolerance, 1) / 100 }),
  recursive: () => recursive(),
};
