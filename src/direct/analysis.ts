import { TwoLevelError } from '../core/errors.js';
import type { Pattern } from '../core/types.js';
import type { Workspace } from '../runtime/workspace.js';
import { adjacency } from '../sparse/graph.js';
import { eliminateByDegree } from '../sparse/orderings/minimum-degree.js';
import type { FactorLimits } from '../sparse/orderings/minimum-degree.js';
import { dissectionStages } from '../sparse/orderings/nested-dissection.js';
import { buildFronts } from './fronts.js';
import type { Fronts } from './fronts.js';

/** Doubles in the factors of one matrix: 4 GB. */
export const MAX_FACTOR_SIZE = 500_000_000;

/** What a factorisation will cost. */
export interface Cost {
  /** Entries of the factors, without the zeros that dense blocks add. */
  readonly entries: number;
  /** Real floating-point operations to compute them. */
  readonly flops: number;
}

export interface FrontalPlan extends Cost {
  readonly fronts: Fronts;
}

/** Flops of a factorisation from which it pays to try nested dissection, which may halve them. */
const DISSECTION_FLOPS = { perUnknown: 25_000, perEntry: 800 };

/**
 * Orders A + Aᵀ and finds the fronts of its Cholesky factor, unless that exceeds the limits. The
 * factorisation that will run on them does `work` times the flops of that one.
 */
export function planFronts(
  A: Pattern,
  { maxEntries, maxFlops }: Required<FactorLimits>,
  work = 1,
): FrontalPlan | undefined {
  const graph = adjacency(A);
  const { perUnknown, perEntry } = DISSECTION_FLOPS;
  const worthDissecting = (perUnknown * graph.size + perEntry * graph.indices.length) / work;
  // Dissection may yet bring a factor that is somewhat too large within the limits.
  const slack = 2 * maxFlops > worthDissecting ? 2 : 1;
  let best = eliminateByDegree(graph, {
    maxEntries: slack * maxEntries,
    maxFlops: slack * maxFlops,
  });
  if (best && best.flops > worthDissecting) {
    best = eliminateByDegree(graph, { maxFlops: best.flops }, dissectionStages(graph)) ?? best;
  }
  if (!best || best.entries > maxEntries || best.flops > maxFlops) return;
  return { entries: best.entries, flops: best.flops, fronts: buildFronts(graph, best) };
}

export function tooLarge({ shape }: Pattern): TwoLevelError {
  return new TwoLevelError(
    'too-large',
    `The factors of a matrix with ${shape[0]} rows do not fit in memory (the limit is 4 GB). Use an iterative solver for it, or fewer deflation vectors.`,
  );
}

/** Runs `task`. If memory is refused, gives back what the task took, and says so in our terms. */
export function withinMemory<T>(A: Pattern, task: () => T, scope?: Workspace): T {
  try {
    return task();
  } catch (error) {
    scope?.close();
    throw error instanceof RangeError ? tooLarge(A) : error;
  }
}

/** Delayed pivots can carry a factorisation past the limit that its plan kept. */
export function checkGrowth(doubles: number): void {
  if (doubles > MAX_FACTOR_SIZE) throw new RangeError('The factors have outgrown their limit.');
}
