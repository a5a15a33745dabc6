import type { Graph } from '../sparse/graph.js';
import { compress } from '../sparse/orderings/compression.js';
import { eliminateByDegree } from '../sparse/orderings/minimum-degree.js';
import type { Elimination, FactorLimits } from '../sparse/orderings/minimum-degree.js';
import { dissect } from '../sparse/orderings/nested-dissection.js';
import { denseDegree } from '../sparse/orderings/quotient-graph.js';
import { estimateCholesky } from './estimate.js';
import type { Cost } from './factorisation.js';
import { buildFronts } from './fronts.js';
import type { Fronts } from './fronts.js';

export interface FrontalPlan extends Cost {
  readonly fronts: Fronts;
}

/**
 * Nested dissection takes longer than minimum degree, and on a large mesh saves from a third to
 * four fifths of the flops. These are the flops from which it pays, per edge and per vertex, and
 * for compiling its code.
 */
const DISSECTION_FLOPS = { perEdge: 1500, perVertex: 9000, fixed: 3e8 };
/** After minimum degree has run, it takes this many times those flops to pay for a second ordering. */
const SECOND_ORDERING = 4;
/** A mesh has at least this mean degree, and no degree above this many times the mean. */
const MESH = { meanDegree: 3.5, degreeRatio: 10 };

/**
 * Orders a graph and finds the fronts of its Cholesky factor, unless that exceeds the limits. The
 * factorisation that will run on them does `multiple` times the flops of that one.
 */
export function planFronts(
  original: Graph,
  limits: Required<FactorLimits>,
  multiple = 1,
): FrontalPlan | undefined {
  const graph = compress(original);
  const { perEdge, perVertex, fixed } = DISSECTION_FLOPS;
  const paying = (perEdge * graph.indices.length + perVertex * graph.size + fixed) / multiple;
  const mayPay = limits.maxFlops > paying && original.size ** 3 / 3 > paying;

  let best: Elimination | undefined;
  if (mayPay && isLikeMesh(graph) && estimateCholesky(graph, paying).flops > paying) {
    best = eliminateByDegree(graph, limits, dissect(graph));
  } else {
    // Dissection may yet bring a factor that is somewhat too large within the limits.
    const slack = mayPay ? 2 : 1;
    const { maxEntries, maxFlops } = limits;
    best = eliminateByDegree(graph, { maxEntries: slack * maxEntries, maxFlops: slack * maxFlops });
    if (best && best.flops > SECOND_ORDERING * paying) {
      best = eliminateByDegree(graph, { maxFlops: best.flops }, dissect(graph)) ?? best;
    }
  }
  if (!best || best.entries > limits.maxEntries || best.flops > limits.maxFlops) return undefined;
  return { entries: best.entries, flops: best.flops, fronts: buildFronts(graph, best) };
}

/** Minimum degree is the better ordering for networks with hubs or with many trees and chains. */
function isLikeMesh({ size, indptr, indices }: Graph): boolean {
  const mean = indices.length / size;
  for (let v = 0; v < size; v++) {
    const degree = indptr[v + 1] - indptr[v];
    if (degree > MESH.degreeRatio * mean && degree <= denseDegree(size)) return false;
  }
  return mean >= MESH.meanDegree;
}
