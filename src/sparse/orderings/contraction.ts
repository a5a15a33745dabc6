import type { WeightedGraph } from './compression.js';

/** A graph that has come from contracting edges, or is about to. */
export interface ContractedGraph extends WeightedGraph {
  /** How many original edges each edge stands for. Missing means one. */
  readonly edgeWeights?: Int32Array;
}

/**
 * Vertices in a group: more on the finest level, which is the dearest to refine on. Groups give
 * separators as good as pairs do, in half as many levels.
 */
const GROUP_SIZE = { finest: 4, coarser: 3 };

/**
 * Joins each vertex with the free neighbours that it shares the heaviest edges with (after Karypis
 * and Kumar 1998). `labels` gives each vertex its number in the coarse graph.
 */
export function contract(graph: ContractedGraph): { coarse: ContractedGraph; labels: Int32Array } {
  const { labels, ring, count } = formGroups(graph);
  const { indptr: starts, indices: neighbours, edgeWeights: strengths } = graph;
  const indptr = new Int32Array(count + 1);
  const weights = new Int32Array(count);
  const indices = new Int32Array(neighbours.length);
  const edgeWeights = new Int32Array(neighbours.length);
  // Where each coarse vertex was last listed as a neighbour.
  const listedAt = new Int32Array(count).fill(-1);
  for (let first = 0, end = 0; first < graph.size; first++) {
    if (weights[labels[first]] > 0) continue;
    const own = labels[first];
    const start = end;
    for (let v = first; ; v = ring[v]) {
      weights[own] += graph.weights[v];
      for (let p = starts[v], last = starts[v + 1]; p < last; p++) {
        const u = labels[neighbours[p]];
        if (u === own) continue;
        if (listedAt[u] < start) indices[(listedAt[u] = end++)] = u;
        edgeWeights[listedAt[u]] += strengths ? strengths[p] : 1;
      }
      if (ring[v] === first) break;
    }
    indptr[own + 1] = end;
  }
  const used = indices.subarray(0, indptr[count]);
  return { coarse: { size: count, indptr, indices: used, weights, edgeWeights }, labels };
}

/** `ring` leads from each vertex to the next one of its group, and in the end back to it. */
function formGroups({ size, indptr, indices, weights, edgeWeights }: ContractedGraph): {
  labels: Int32Array;
  ring: Int32Array;
  count: number;
} {
  const labels = new Int32Array(size);
  const ring = new Int32Array(size).fill(-1);
  const groupSize = edgeWeights ? GROUP_SIZE.coarser : GROUP_SIZE.finest;
  let count = 0;
  for (let v = 0; v < size; v++) {
    if (ring[v] >= 0) continue;
    ring[v] = v;
    labels[v] = count++;
    for (let joined = 1; joined < groupSize; joined++) {
      let best = v;
      let highest = 0;
      for (let p = indptr[v], end = indptr[v + 1]; p < end; p++) {
        const u = indices[p];
        if (ring[u] >= 0) continue;
        // Dividing by the weight favours light partners, which keeps the coarse vertices alike.
        const rating = (edgeWeights ? edgeWeights[p] : 1) / weights[u];
        if (rating <= highest) continue;
        highest = rating;
        best = u;
      }
      if (best === v) break;
      ring[best] = ring[v];
      ring[v] = best;
      labels[best] = labels[v];
    }
  }
  return { labels, ring, count };
}
