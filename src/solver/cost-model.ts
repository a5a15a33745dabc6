import type { Csr } from '../core/types.js';
import type { FactorLimits } from '../sparse/orderings/minimum-degree.js';

// The figures that the automatic choices share. docs/automatic-choice.md explains them.

/** Below this ratio of off-diagonal weight to diagonal, one level converges in a few steps. */
export const STRONGLY_DOMINANT = 0.9;
/** Above this many unknowns, the analysis alone costs more than a second level that suits A. */
export const SMALL = 5000;
/** Up to this many, a factorisation costs too little to look for anything cheaper. */
export const TINY = 500;

/** What a factorisation gets done in the time that one iteration spends on one entry of A. */
const PER_ITERATION = { flops: 60, entries: 0.2 };
const MOST_FACTOR_ENTRIES = 3e8;
/** The largest E to factor where the coarse solve must be exact. */
const EXACT_COARSE_SIZE = 8000;

/** The largest factorisation that costs no more than so many iterations. */
export function factorWorth(A: Csr, iterations: number): FactorLimits {
  const work = iterations * A.indices.length;
  return {
    maxFlops: 1e6 + PER_ITERATION.flops * work,
    maxEntries: Math.min(5e4 + PER_ITERATION.entries * work, MOST_FACTOR_ENTRIES),
  };
}

/** The size of aggregates whose E can be factored. */
export function sizeForExactCoarse(unknowns: number): number {
  return Math.max(16, Math.ceil(unknowns / EXACT_COARSE_SIZE));
}
