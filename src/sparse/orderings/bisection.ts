import type { Graph } from '../graph.js';
import { MinHeap } from './min-heap.js';
import { LEFT, OUTSIDE, RIGHT, SEPARATOR, cutBand } from './minimum-cut.js';

const MAX_PASSES = 8;
/** A pass ends after this many moves without a gain, per vertex of the separator and at most. */
const PATIENCE = { perVertex: 1.5, most: 400 };

/** A cut is penalised if one side has less than this fraction of the weight. */
const LEAST_SIDE = 0.28;
/** The band of a minimum cut takes from each side this multiple of the separator, and at most this fraction. */
const BAND = { multiple: 3, fraction: 0.3 };
/** A minimum cut saves more time than it takes if the separator's cube is this large per edge of it. */
const CUBE_PER_EDGE = 12_000;

/** Smaller is better: a light separator between heavy sides. */
function cutCost(left: number, right: number, separator: number): number {
  const imbalance = Math.max(1, (LEAST_SIDE * (left + right)) / Math.min(left, right));
  return left > 0 && right > 0 ? (imbalance * separator) / (left * right) : Infinity;
}

/** A piece of a graph, split into two sides that only a separator connects. */
export class Bisection {
  /** The vertices of the piece are `vertices[0 … count)`, and all others are `OUTSIDE`. */
  readonly vertices: Int32Array;
  count = 0;
  private readonly weights: Int32Array;
  private readonly side: Uint8Array;
  /** The total weight in each of the states. */
  private readonly totals = new Int32Array(4);
  private separator: number[] = [];
  /** By how much the separator would grow if this vertex of it joined the growing side. */
  private readonly loss: Float64Array;
  private readonly candidates: MinHeap;
  private readonly queue: Int32Array;

  constructor(private readonly graph: Graph) {
    this.vertices = new Int32Array(graph.size);
    this.weights = new Int32Array(graph.size);
    this.side = new Uint8Array(graph.size);
    this.loss = new Float64Array(graph.size);
    this.candidates = new MinHeap(this.loss);
    this.queue = new Int32Array(graph.size);
  }

  get cost(): number {
    const { totals } = this;
    return cutCost(totals[LEFT], totals[RIGHT], totals[SEPARATOR]);
  }

  get separatorWeight(): number {
    return this.totals[SEPARATOR];
  }

  /** Makes these vertices the piece. `weights` has one for every vertex of the graph. */
  include(vertices: Int32Array, weights: Int32Array): void {
    this.vertices.set(vertices);
    this.count = vertices.length;
    for (let k = 0; k < vertices.length; k++) this.weights[vertices[k]] = weights[vertices[k]];
  }

  /** Makes the piece cover that of a finer graph, whose vertex v belongs to `labels[v]` here. */
  cover(fine: Bisection, labels: Int32Array): void {
    const { vertices, weights } = this;
    for (let k = 0; k < fine.count; k++) {
      const v = labels[fine.vertices[k]];
      if (weights[v] === 0) vertices[this.count++] = v;
      weights[v] += fine.weights[fine.vertices[k]];
    }
  }

  parts(): Record<'left' | 'right' | 'separator', Int32Array> {
    const { vertices, count, side } = this;
    const sides = new Int32Array(count);
    let [leftEnd, rightStart] = [0, count];
    for (let k = 0; k < count; k++) {
      const v = vertices[k];
      if (side[v] === LEFT) sides[leftEnd++] = v;
      else if (side[v] === RIGHT) sides[--rightStart] = v;
    }
    return {
      left: sides.subarray(0, leftEnd),
      right: sides.subarray(rightStart).reverse(),
      separator: Int32Array.from(this.separator),
    };
  }

  /** Empties the piece. */
  clear(): void {
    const { vertices, weights, side } = this;
    for (let k = 0; k < this.count; k++) weights[vertices[k]] = side[vertices[k]] = OUTSIDE;
    this.count = 0;
  }

  /** The state of each vertex, in the order of `vertices`. */
  save(): Uint8Array {
    const states = new Uint8Array(this.count);
    for (let k = 0; k < this.count; k++) states[k] = this.side[this.vertices[k]];
    return states;
  }

  restore(states: Uint8Array): void {
    for (let k = 0; k < this.count; k++) this.side[this.vertices[k]] = states[k];
    this.#recount();
  }

  /** Takes the states from the piece of a coarser graph, where v belongs to `labels[v]`. */
  project({ side: coarse }: Bisection, labels: Int32Array): void {
    const { vertices, side } = this;
    for (let k = 0; k < this.count; k++) side[vertices[k]] = coarse[labels[vertices[k]]];
    this.#recount();
  }

  /**
   * Grows the left side breadth first from a seed, with the search's frontier as the separator, and
   * stops where that cuts best. Returns the last vertex that it reached, which is far from the seed.
   */
  grow(seed: number): number {
    const { indptr, indices } = this.graph;
    const { vertices, count, weights, side, queue } = this;
    let right = 0;
    for (let k = 0; k < count; k++) {
      side[vertices[k]] = RIGHT;
      right += weights[vertices[k]];
    }
    let [left, frontier, least, bestHead, bestTail] = [0, 0, Infinity, 0, 0];
    for (let head = 0, tail = 0, next = 0; head < count;) {
      if (head === tail) {
        while (side[seed] !== RIGHT) seed = vertices[next++];
        side[(queue[tail++] = seed)] = SEPARATOR;
        right -= weights[seed];
        frontier += weights[seed];
      }
      const v = queue[head++];
      for (let p = indptr[v], end = indptr[v + 1]; p < end; p++) {
        const u = indices[p];
        if (side[u] !== RIGHT) continue;
        side[(queue[tail++] = u)] = SEPARATOR;
        right -= weights[u];
        frontier += weights[u];
      }
      frontier -= weights[v];
      left += weights[v];
      const cost = cutCost(left, right, frontier);
      if (cost < least) {
        least = cost;
        bestHead = head;
        bestTail = tail;
      }
    }
    for (let k = 0; k < count; k++) {
      side[queue[k]] = k < bestHead ? LEFT : k < bestTail ? SEPARATOR : RIGHT;
    }
    this.#recount();
    return queue[count - 1];
  }

  /** Lowers the cost by passes that push the separator to one side and the other in turn. */
  refine(): void {
    let growing = this.totals[LEFT] < this.totals[RIGHT] ? LEFT : RIGHT;
    for (let pass = 0, idle = 0; pass < MAX_PASSES && idle < 2; pass++) {
      idle = this.#push(growing) ? 0 : idle + 1;
      growing = LEFT + RIGHT - growing;
    }
  }

  /** Replaces a large separator by the lightest one near it, which single moves seldom reach. */
  straighten(): void {
    const { indptr, indices } = this.graph;
    const { weights, side, totals, cost } = this;
    const edges = this.separator.reduce((sum, v) => sum + indptr[v + 1] - indptr[v], 0);
    if (totals[SEPARATOR] ** 3 <= CUBE_PER_EDGE * edges) return;
    const room = totals.map((total) =>
      Math.min(BAND.multiple * totals[SEPARATOR], BAND.fraction * total),
    );
    const band = [...this.separator];
    const place = new Int32Array(side.length);
    band.forEach((v, k) => (place[v] = k + 1));
    for (let k = 0; k < band.length; k++) {
      for (let p = indptr[band[k]], end = indptr[band[k] + 1]; p < end; p++) {
        const u = indices[p];
        if (place[u] > 0 || room[side[u]] <= 0) continue;
        room[side[u]] -= weights[u];
        place[u] = band.push(u);
      }
    }
    const states = this.save();
    cutBand({ ...this.graph, weights }, band, place, side);
    this.#recount();
    if (this.cost > cost) this.restore(states);
  }

  /**
   * One pass of Fiduccia and Mattheyses (1982): a vertex of the separator joins the growing side,
   * and its neighbours on the other side take its place. The cheapest move is made even if it loses,
   * and the best state seen is kept. Says whether that is a new one.
   */
  #push(growing: number): boolean {
    const { indptr, indices } = this.graph;
    const { side, candidates, separator } = this;
    const shrinking = LEFT + RIGHT - growing;
    const patience = Math.min(PATIENCE.most, PATIENCE.perVertex * separator.length);
    const moved: number[] = [];
    for (const v of separator) this.#admit(v, shrinking, 0);
    let least = this.cost;
    let kept = 0;
    while (candidates.size > 0 && moved.length - kept < patience) {
      const v = candidates.pop();
      this.#move(v, growing);
      moved.push(v);
      for (let p = indptr[v], end = indptr[v + 1]; p < end; p++) {
        const u = indices[p];
        if (side[u] !== shrinking) continue;
        this.#move(u, SEPARATOR);
        this.#admit(u, shrinking, this.weights[u]);
        moved.push(u);
      }
      if (this.cost >= least) continue;
      least = this.cost;
      kept = moved.length;
    }
    candidates.clear();
    for (let k = moved.length - 1; k >= kept; k--) {
      this.#move(moved[k], side[moved[k]] === growing ? SEPARATOR : shrinking);
    }
    if (kept === 0) return false;
    this.separator = separator.concat(moved.slice(0, kept)).filter((v) => side[v] === SEPARATOR);
    return true;
  }

  /** Makes v a candidate. If it has just left the shrinking side, that side has `lost` its weight. */
  #admit(v: number, shrinking: number, lost: number): void {
    const { indptr, indices } = this.graph;
    const { side, weights, loss, candidates } = this;
    let sum = -weights[v];
    for (let p = indptr[v], end = indptr[v + 1]; p < end; p++) {
      const u = indices[p];
      if (side[u] === shrinking) {
        sum += weights[u];
      } else if (lost > 0 && side[u] === SEPARATOR) {
        loss[u] -= lost;
        candidates.lower(u);
      }
    }
    loss[v] = sum;
    candidates.lower(v);
  }

  #move(v: number, state: number): void {
    this.totals[this.side[v]] -= this.weights[v];
    this.totals[(this.side[v] = state)] += this.weights[v];
  }

  #recount(): void {
    const { vertices, weights, side, totals } = this;
    totals.fill(0);
    this.separator = [];
    for (let k = 0; k < this.count; k++) {
      const v = vertices[k];
      totals[side[v]] += weights[v];
      if (side[v] === SEPARATOR) this.separator.push(v);
    }
  }
}
