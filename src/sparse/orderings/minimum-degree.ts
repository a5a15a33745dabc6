import { naturalOrder } from '../graph.js';
import type { Graph } from '../graph.js';
import { compress, expandOrder } from './compression.js';
import type { WeightedGraph } from './compression.js';
import { NONE, QuotientGraph } from './quotient-graph.js';

/** Bounds on a Cholesky factor L, past which an analysis gives up. */
export interface FactorLimits {
  /** Entries of L. */
  readonly maxEntries?: number;
  /** Floating-point operations to compute it: the sum of its squared column lengths. */
  readonly maxFlops?: number;
}

/** A symbolic elimination. Each step removes a group of vertices and leaves a clique behind. */
export interface Elimination {
  /** The vertices as they are eliminated. */
  readonly order: Int32Array;
  /** Per step, the weight of the vertices that it removes. */
  readonly pivots: Int32Array;
  /** Per step, the weight of its clique: exact, or a bound if the graph has dense rows. */
  readonly cliques: Int32Array;
  /** Per step, the later step that takes over its clique, or −1. */
  readonly parent: Int32Array;
  readonly entries: number;
  readonly flops: number;
}

/** A fill-reducing order by approximate minimum degree: order[k] is eliminated k-th. */
export function minimumDegree(graph: Graph): Int32Array {
  const compressed = compress(graph);
  return expandOrder(compressed, (eliminateByDegree(compressed) as Elimination).order);
}

/**
 * Approximate minimum degree (Amestoy, Davis and Duff 1996). With `stages`, a vertex waits for
 * those of earlier stages. Gives up as soon as the factor is sure to exceed the limits.
 */
export function eliminateByDegree(
  graph: WeightedGraph,
  { maxEntries = Infinity, maxFlops = Infinity }: FactorLimits = {},
  stages: readonly Int32Array[] = [naturalOrder(graph.size)],
): Elimination | undefined {
  specimen ??= new QuotientGraph(NO_GRAPH, []);
  const quotient = new QuotientGraph(graph, stages);
  const { order, absorbedAt, dense } = quotient;
  const pivots = new Int32Array(graph.size);
  const cliques = new Int32Array(graph.size);
  const parent = new Int32Array(graph.size);
  let entries = 0;
  let flops = 0;
  let steps = 0;
  for (; quotient.remaining > 0; steps++) {
    const before = quotient.remaining;
    const pivot = (parent[steps] = quotient.eliminateNext(steps));
    const clique = (cliques[steps] = quotient.degree[pivot] + dense);
    pivots[steps] = before - quotient.remaining;
    for (let length = clique + pivots[steps]; length > clique; length--) {
      entries += length;
      flops += length * length;
    }
    // The clique will be a dense block of L, whatever happens next.
    const square = clique * clique;
    if (entries + square / 2 > maxEntries || flops + (square * clique) / 3 > maxFlops) return;
  }
  for (let step = 0; step < steps; step++) {
    parent[step] = absorbedAt[parent[step]] || (dense > 0 ? steps : NONE);
  }
  if (dense > 0) {
    pivots[steps] = dense;
    parent[steps++] = NONE;
    entries += (dense * (dense + 1)) / 2;
    flops += (dense * (dense + 1) * (2 * dense + 1)) / 6;
    if (entries > maxEntries || flops > maxFlops) return;
  }
  return { order, pivots, cliques, parent: parent.subarray(0, steps), entries, flops };
}

const NO_GRAPH: WeightedGraph = {
  size: 0,
  indptr: new Int32Array(1),
  indices: new Int32Array(0),
  weights: new Int32Array(0),
};

/** V8 throws away the optimised code of a class whenever it collects the last instance. */
let specimen: QuotientGraph | undefined;
