import { accumulate } from '../../core/accumulate.js';
import type { Graph } from '../graph.js';

/** A graph whose vertex v stands for `weights[v]` unknowns. Neighbours come in any order. */
export interface WeightedGraph extends Graph {
  readonly weights: Int32Array;
}

/** Vertex v stands for the vertices `members[memberStart[v] … memberStart[v + 1])` of another graph. */
export interface CompressedGraph extends WeightedGraph {
  readonly members: Int32Array;
  readonly memberStart: Int32Array;
}

/** A smaller graph stays in the cache, and minimum degree breaks ties well in a mesh's own order. */
const RENUMBERED_FROM = 50_000;

/**
 * Prepares a graph with sorted neighbours for ordering. Indistinguishable vertices, such as the
 * displacements of one node, become one (Ashcraft 1995). A large graph is numbered breadth first, so
 * that neighbours lie close in memory however the mesh was numbered.
 */
export function compress(graph: Graph): CompressedGraph {
  const { leader, count, edges } = findIndistinguishable(graph);
  const number = new Int32Array(graph.size).fill(-1);
  const indptr = new Int32Array(count + 1);
  const indices = new Int32Array(edges);
  const queue = new Int32Array(count);
  const isRenumbered = count >= RENUMBERED_FROM;
  for (let k = 0, root = 0, queued = 0; k < count; k++) {
    while (queued < (isRenumbered ? k + 1 : count)) {
      while (number[root] >= 0 || leader[root] !== root) root++;
      queue[(number[root] = queued++)] = root;
    }
    let end = indptr[k];
    for (let p = graph.indptr[queue[k]], last = graph.indptr[queue[k] + 1]; p < last; p++) {
      const u = graph.indices[p];
      if (number[u] < 0) {
        if (leader[u] !== u) continue;
        queue[(number[u] = queued++)] = u;
      }
      indices[end++] = number[u];
    }
    indptr[k + 1] = end;
  }
  return {
    size: count,
    indptr,
    indices: indices.subarray(0, indptr[count]),
    ...listMembers(leader, number, count),
  };
}

/**
 * The leader of a vertex is the first of those that have the same neighbours, each counted as its
 * own neighbour. Also counts the leaders and their edges.
 */
function findIndistinguishable(graph: Graph): { leader: Int32Array; count: number; edges: number } {
  const { size, indptr, indices } = graph;
  const leader = new Int32Array(size);
  const hashes = new Int32Array(size);
  let count = 0;
  let edges = 0;
  for (let v = 0; v < size; v++) {
    const end = indptr[v + 1];
    let hash = v;
    for (let p = indptr[v]; p < end; p++) hash = (hash + indices[p]) | 0;
    hashes[v] = hash;
    leader[v] = v;
    for (let p = indptr[v]; p < end && indices[p] < leader[v]; p++) {
      if (hashes[indices[p]] === hash && areAlike(graph, indices[p], v)) leader[v] = indices[p];
    }
    if (leader[v] !== v) continue;
    count++;
    edges += end - indptr[v];
  }
  return { leader, count, edges };
}

/** Whether two adjacent vertices have the same neighbours, apart from each other. */
function areAlike({ indptr, indices }: Graph, u: number, v: number): boolean {
  const end = indptr[u + 1];
  if (end - indptr[u] !== indptr[v + 1] - indptr[v]) return false;
  for (let p = indptr[u], q = indptr[v]; p < end; p++) {
    if (indices[p] === v) continue;
    if (indices[q] === u) q++;
    if (indices[p] !== indices[q++]) return false;
  }
  return true;
}

function listMembers(
  leader: Int32Array,
  number: Int32Array,
  count: number,
): Record<'weights' | 'members' | 'memberStart', Int32Array> {
  const memberStart = new Int32Array(count + 1);
  for (let v = 0; v < leader.length; v++) memberStart[number[leader[v]] + 1]++;
  const members = new Int32Array(accumulate(memberStart));
  const weights = new Int32Array(count);
  for (let v = 0; v < leader.length; v++) {
    const own = number[leader[v]];
    members[memberStart[own] + weights[own]++] = v;
  }
  return { weights, members, memberStart };
}

/** The original vertices, in the order of the compressed ones that stand for them. */
export function expandOrder(
  { members, memberStart }: CompressedGraph,
  order: Int32Array,
): Int32Array {
  const expanded = new Int32Array(members.length);
  for (let k = 0, end = 0; k < order.length; k++) {
    for (let p = memberStart[order[k]]; p < memberStart[order[k] + 1]; p++)
      expanded[end++] = members[p];
  }
  return expanded;
}
