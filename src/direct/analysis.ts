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
 * Nested dissection takes longer than minimum degree, and on a large mesh saves from a third to four
 * fifths of the flops. These are the flops from which it pays, per edge and per vertex: in place of
 * minimum degree, and after it. The fixed part is for the time in which its code is not yet compiled.
 */
const DISSECTION_FLOPS = {
  instead: { perEdge: 1200, perVertex: 7000, fixed: 5e8 },
  after: { perEdge: 4000, perVertex: 24_000, fixed: 1e9 },
};
/** Dissection seldom beats minimum degree on a network, so there the stakes must be this much higher. */
const NETWORK_ODDS = 10;
/** Up to this many vertices, minimum degree is quick, and is tried first whatever the estimate. */
const QUICKLY_ORDERED = 30_000;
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
  const [instead, after] = [DISSECTION_FLOPS.instead, DISSECTION_FLOPS.after].map(
    ({ perEdge, perVertex, fixed }) =>
      (perEdge * graph.indices.length + perVertex * graph.size + fixed) / multiple,
  );
  const { maxFlops } = limits;
  const isCostlyMesh = (): boolean =>
    maxFlops > instead && isLikeMesh(graph) && estimateCholesky(graph, instead).flops > instead;

  let best: Elimination | undefined;
  if (graph.size > QUICKLY_ORDERED && isCostlyMesh()) {
    best = eliminateByDegree(graph, limits, dissect(graph));
  } else {
    best = eliminateByDegree(graph, limits);
    // Where minimum degree has passed the limits, dissection may yet keep them.
    const mayGain = best
      ? best.flops > (isLikeMesh(graph) ? 1 : NETWORK_ODDS) * after
      : isCostlyMesh();
    if (mayGain) {
      best =
        eliminateByDegree(
          graph,
          { ...limits, maxFlops: best?.flops ?? maxFlops },
          dissect(graph),
        ) ?? best;
    }
  }
  if (!best) return undefined;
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
