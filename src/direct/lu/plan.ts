import type { Csr } from '../../core/types.js';
import { widthOf } from '../../sparse/assemble.js';
import { adjacency, naturalOrder, symmetricAdjacency } from '../../sparse/graph.js';
import type { Graph } from '../../sparse/graph.js';
import { maximumProductMatching } from '../../sparse/orderings/matching.js';
import type { FactorLimits } from '../../sparse/orderings/minimum-degree.js';
import { submatrix } from '../../sparse/transform.js';
import { planFronts } from '../analysis.js';
import type { FrontalPlan } from '../analysis.js';
import { MAX_FACTOR_SIZE, tooLarge, withinMemory } from '../factorisation.js';
import type { Cost } from '../factorisation.js';
import { coreOf, findSingletons } from './singletons.js';
import type { Singletons } from './singletons.js';

/** How to factor any matrix of one pattern, and what L and U cost if no pivot is delayed. */
export interface LuPlan extends FrontalPlan {
  /** If A has these, the rest of the plan is for its core. */
  readonly singletons?: Singletons;
  /** The rows in the order in which they face the columns, unless that is their own. */
  readonly rowOrder?: Int32Array;
}

/** Plans the factorisation of a square matrix. With `limits`, gives up early past them. */
export function analyseLu(A: Csr): LuPlan;
export function analyseLu(A: Csr, limits?: FactorLimits): LuPlan | undefined;
export function analyseLu(A: Csr, limits?: FactorLimits): LuPlan | undefined {
  const plan = withinMemory(A, () => {
    const singletons = findSingletons(A);
    const core = planWithin(singletons ? coreOf(A, singletons) : A, widthOf(A), limits);
    return core && { ...core, singletons };
  });
  if (!plan && !limits) throw tooLarge(A);
  return plan;
}

/** A plan that takes all of A as its core. */
export function withoutSingletons(A: Csr): LuPlan {
  const plan = planWithin(A, widthOf(A));
  if (!plan) throw tooLarge(A);
  return plan;
}

function planWithin(A: Csr, width: number, limits?: FactorLimits): LuPlan | undefined {
  const multiple = costOfLu({ entries: 1, flops: 1 }, width);
  const maxEntries =
    Math.min(limits?.maxEntries ?? Infinity, MAX_FACTOR_SIZE / width) / multiple.entries;
  const maxFlops = (limits?.maxFlops ?? Infinity) / multiple.flops;
  const { graph, rowOrder } = arrangeRows(A);
  const plan = planFronts(graph, { maxEntries, maxFlops }, multiple.flops);
  return plan && { ...plan, ...costOfLu(plan, width), rowOrder };
}

/** LU has two factors where Cholesky has one, and a complex product takes four real ones. */
export function costOfLu({ entries, flops }: Cost, width: number): Cost {
  return { entries: 2 * entries, flops: 2 * width * width * flops };
}

/**
 * Fronts hold the pattern of A + Aᵀ, so the rows should face their own unknowns. A matching finds
 * them if the equations come in another order. It is not used where it would make the pattern less
 * symmetric, as it does in a saddle-point matrix: pivoting copes with that at a lower cost.
 */
function arrangeRows(A: Csr): { graph: Graph; rowOrder?: Int32Array } {
  const symmetric = symmetricAdjacency(A);
  if (symmetric) return { graph: symmetric };
  const graph = adjacency(A);
  const rowOrder = maximumProductMatching(A)?.rowOf;
  if (!rowOrder?.some((row, j) => row !== j)) return { graph };
  const matched = adjacency(submatrix(A, rowOrder, naturalOrder(A.shape[0])));
  return matched.indices.length <= graph.indices.length ? { graph: matched, rowOrder } : { graph };
}
