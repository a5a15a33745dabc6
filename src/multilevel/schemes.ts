import { coarsenByAggregation, pairwise } from '../coarsening/aggregation.js';
import type { Coarsening } from '../coarsening/coarsening.js';
import { rugeStuben } from '../coarsening/ruge-stuben.js';
import { jacobiSmoothing } from '../coarsening/smoothed-aggregation.js';
import { standard } from '../coarsening/standard-aggregation.js';
import { KRYLOV_FRACTION, STRENGTH } from '../core/thresholds.js';
import { productWork } from '../sparse/system.js';

/** How the library coarsens by its own choice, with the cycle that suits those coarse spaces. */
export interface Scheme {
  readonly coarsening: Coarsening;
  /** Smoothing steps before and after the coarse correction, on the levels below the finest. */
  readonly sweeps: readonly [before: number, after: number];
  /** A level with at most this fraction of the entries above it gets two Krylov steps. */
  readonly krylovFraction: number;
}

/** Pairwise aggregates of up to `size` nodes, in a K-cycle. They are the cheapest to set up. */
export function plainScheme(size?: number): Scheme {
  return {
    coarsening: {
      name: 'aggregates',
      coarsen: (level) => coarsenByAggregation(level, pairwise(size)),
    },
    sweeps: [1, 0],
    krylovFraction: KRYLOV_FRACTION,
  };
}

export const PLAIN: Scheme = plainScheme();

export const SMOOTHED: Scheme = {
  coarsening: {
    name: 'smoothed aggregates',
    coarsen(level) {
      const { most, timesRowLength, least } = STRENGTH;
      const rowLength = productWork(level) / level.vectors.size;
      const theta = Math.min(most, Math.max(least, timesRowLength / rowLength));
      return coarsenByAggregation(level, standard(theta), jacobiSmoothing(most));
    },
  },
  sweeps: [1, 0],
  krylovFraction: KRYLOV_FRACTION,
};

/**
 * Classical interpolation in a symmetric V-cycle. It costs the most, and copes best with rough media
 * and anisotropy. A symmetric cycle also lets CG remove the few eigenvalues that bad elements leave.
 */
export const CLASSICAL: Scheme = {
  coarsening: { ...rugeStuben(), name: 'classical interpolation' },
  sweeps: [1, 1],
  krylovFraction: 0,
};
