import type { Preconditioner } from './preconditioner.js';

/** M = I. */
export function identity(): Preconditioner {
  return {
    name: 'none',
    isUnscaled: true,
    build: ({ vectors }) => ({
      apply: vectors.copy,
      symmetric: true,
      work: vectors.size,
      setupWork: 0,
    }),
  };
}
