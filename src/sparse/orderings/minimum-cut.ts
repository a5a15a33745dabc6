import { accumulate } from '../../core/accumulate.js';
import type { WeightedGraph } from './compression.js';

/** On which side of a cut a vertex lies. Vertices outside the piece that is being cut have none. */
export const OUTSIDE = 0;
export const LEFT = 1;
export const RIGHT = 2;
export const SEPARATOR = 3;

const UNLIMITED = 2 ** 30;

/**
 * The residual network of a flow through vertices. Vertex k of the band is the arc from node 2k to
 * node 2k + 1, with its weight as capacity.
 */
interface Network {
  /** The arcs that leave node a are [start[a], start[a + 1]). */
  readonly start: Int32Array;
  readonly target: Int32Array;
  readonly capacity: Int32Array;
  readonly reverse: Int32Array;
  /** The nodes that touch the left side, and those that touch the right side. */
  readonly sources: readonly number[];
  readonly sinks: readonly number[];
}

/**
 * Moves a separator to the lightest one within a band of vertices that contains it, by a maximum
 * flow from the left side to the right (Ashcraft and Liu 1998). `place` gives one more than the
 * position of each vertex in `band`, and 0 for the others.
 */
export function cutBand(
  graph: WeightedGraph,
  band: readonly number[],
  place: Int32Array,
  side: Uint8Array,
): void {
  const network = buildNetwork(graph, band, place, side);
  const distance = new Int32Array(2 * band.length);
  const queue = new Int32Array(2 * band.length);
  do measureDistances(network, distance, queue);
  while (augment(network, distance, queue));
  // The nodes that can still send flow to a sink lie to the right of the cut.
  band.forEach(
    (v, k) => (side[v] = distance[2 * k] ? RIGHT : distance[2 * k + 1] ? SEPARATOR : LEFT),
  );
}

function buildNetwork(
  { indptr, indices, weights }: WeightedGraph,
  band: readonly number[],
  place: Int32Array,
  side: Uint8Array,
): Network {
  const start = new Int32Array(2 * band.length + 1);
  const [sources, sinks]: number[][] = [[], []];
  for (let k = 0; k < band.length; k++) {
    let arcs = 1;
    let touched = 0;
    for (let p = indptr[band[k]], end = indptr[band[k] + 1]; p < end; p++) {
      if (place[indices[p]] > 0) arcs++;
      else touched |= side[indices[p]];
    }
    start[2 * k + 1] = start[2 * k + 2] = arcs;
    if (touched & LEFT) sources.push(2 * k);
    if (touched & RIGHT) sinks.push(2 * k + 1);
  }
  const count = accumulate(start);
  const [target, capacity, reverse] = [0, 1, 2].map(() => new Int32Array(count));
  const next = start.slice();
  const addArc = (from: number, to: number, limit: number): void => {
    const forward = next[from]++;
    const backward = next[to]++;
    target[forward] = to;
    target[backward] = from;
    capacity[forward] = limit;
    reverse[forward] = backward;
    reverse[backward] = forward;
  };
  for (let k = 0; k < band.length; k++) {
    addArc(2 * k, 2 * k + 1, weights[band[k]]);
    for (let p = indptr[band[k]], end = indptr[band[k] + 1]; p < end; p++) {
      if (place[indices[p]] > 0) addArc(2 * k + 1, 2 * (place[indices[p]] - 1), UNLIMITED);
    }
  }
  return { start, target, capacity, reverse, sources, sinks };
}

/** The nodes on a shortest path from each node to a sink, or 0 if there is no such path. */
function measureDistances(network: Network, distance: Int32Array, queue: Int32Array): void {
  const { start, target, capacity, reverse, sinks } = network;
  distance.fill(0);
  let tail = 0;
  for (const sink of sinks) distance[(queue[tail++] = sink)] = 1;
  for (let head = 0; head < tail; head++) {
    const node = queue[head];
    for (let arc = start[node], end = start[node + 1]; arc < end; arc++) {
      const other = target[arc];
      if (distance[other] === 0 && capacity[reverse[arc]] > 0) {
        distance[(queue[tail++] = other)] = distance[node] + 1;
      }
    }
  }
}

/**
 * Sends flow from every source along paths of falling distance, until none is left (Dinic 1970).
 * Says whether there was any. `path` is scratch.
 */
function augment(network: Network, distance: Int32Array, path: Int32Array): boolean {
  const { start, target, capacity, reverse, sources } = network;
  const current = start.slice();
  let hasSent = false;
  for (const source of sources) {
    for (let node = source, length = 0; distance[source] > 0;) {
      if (distance[node] === 1) {
        let flow = UNLIMITED;
        for (let k = 0; k < length; k++) flow = Math.min(flow, capacity[path[k]]);
        while (length > 0) {
          capacity[path[--length]] -= flow;
          capacity[reverse[path[length]]] += flow;
        }
        hasSent = true;
        node = source;
        continue;
      }
      const end = start[node + 1];
      let arc = current[node];
      while (arc < end && !(capacity[arc] > 0 && distance[target[arc]] === distance[node] - 1))
        arc++;
      current[node] = arc;
      if (arc < end) {
        node = target[(path[length++] = arc)];
      } else {
        distance[node] = 0;
        if (length > 0) node = target[reverse[path[--length]]];
      }
    }
  }
  return hasSent;
}
