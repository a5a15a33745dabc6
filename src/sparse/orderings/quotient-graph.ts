import { naturalOrder } from '../graph.js';
import type { WeightedGraph } from './compression.js';

export const NONE = -1;

/** In a graph of this size, a vertex with more neighbours is dense. */
export function denseDegree(size: number): number {
  return Math.max(16, 10 * Math.sqrt(size));
}

/**
 * A graph under elimination. An eliminated vertex becomes an element, which stands for the clique
 * of its neighbours. Variables with equal neighbourhoods merge into one of greater weight.
 */
export class QuotientGraph {
  /** The weight that is still to be eliminated, dense vertices aside. */
  remaining = 0;
  /** The weight of the vertices with so many neighbours that every step would scan them. They come last. */
  dense = 0;
  readonly order: Int32Array;
  /** Of a variable, a bound on its external degree; of an element, its weight. */
  readonly degree: Int32Array;
  /** The step at which an element was absorbed, which is never the first; otherwise 0. */
  readonly absorbedAt: Int32Array;
  /** Per variable, from `start`: its `elementCount` elements, then variables, `length` in all. */
  private readonly lists: Int32Array;
  /** Per element, from `start`: its `length` variables. */
  private members: Int32Array;
  private membersEnd = 0;
  private readonly start: Int32Array;
  private readonly length: Int32Array;
  private readonly elementCount: Int32Array;
  /** Unknowns that a variable stands for: 0 once it is gone, negated inside the new element. */
  private readonly weight: Int32Array;
  /** `stamp` + the weight of an element outside the new one; 0 for an absorbed element. */
  private readonly outside: Int32Array;
  private stamp = 2;
  /** Doubly linked lists of the variables of each degree, as far as their stage has come. */
  private readonly head: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private smallestDegree = 0;
  private queued = 0;
  private stage = 0;
  /** 1 for the vertices whose stage has come. */
  private readonly isOpen: Uint8Array;
  /** Buckets of variables that may be twins: a power of two, and few enough to stay in the cache. */
  private readonly hashHead: Int32Array;
  /** Links the vertices of one variable in a ring. */
  private readonly ring: Int32Array;
  private placed = 0;

  constructor(
    graph: WeightedGraph,
    private readonly stages: readonly Int32Array[],
  ) {
    const { size, indptr, indices, weights } = graph;
    const pool = new Int32Array(8 * size);
    const part = (k: number): Int32Array => pool.subarray(k * size, (k + 1) * size);
    this.start = indptr.slice();
    this.length = part(0);
    this.elementCount = part(1);
    this.weight = part(2);
    this.degree = part(3);
    this.outside = part(4).fill(1);
    this.next = part(5);
    this.previous = part(6);
    this.absorbedAt = part(7);
    this.lists = indices.slice();
    this.members = new Int32Array(indices.length + size);
    this.hashHead = new Int32Array(2 ** (32 - Math.clz32(Math.min(size, 2048)))).fill(NONE);
    this.ring = naturalOrder(size);
    this.order = new Int32Array(size);
    this.isOpen = new Uint8Array(size);

    const { length, degree, weight } = this;
    const sparse = denseDegree(size);
    for (let v = 0, last = size; v < size; v++) {
      length[v] = indptr[v + 1] - indptr[v];
      for (let p = indptr[v], end = indptr[v + 1]; p < end; p++) degree[v] += weights[indices[p]];
      if (length[v] <= sparse) {
        this.remaining += weight[v] = weights[v];
      } else {
        this.dense += weights[v];
        this.order[--last] = v;
      }
    }
    this.head = new Int32Array(this.remaining + this.dense).fill(NONE);
  }

  /** Turns a variable of least degree into an element, and returns it. */
  eliminateNext(step: number): number {
    const { head, outside } = this;
    while (this.queued === 0) this.#openNextStage();
    while (head[this.smallestDegree] === NONE) this.smallestDegree++;
    const pivot = head[this.smallestDegree];
    this.#dequeue(pivot);
    this.#place(pivot, this.weight[pivot]);
    if (this.stamp > 2 ** 30 - 2 * head.length) {
      for (let e = 0; e < outside.length; e++) outside[e] = Math.min(outside[e], 1);
      this.stamp = 2;
    }
    this.#formElement(pivot, step);
    const largest = this.#measureOverlaps(pivot);
    this.#updateVariables(pivot, step);
    this.stamp += largest + 1;
    this.#mergeTwins(pivot);
    this.#requeue(pivot);
    return pivot;
  }

  #openNextStage(): void {
    const { weight, degree, isOpen } = this;
    const vertices = this.stages[this.stage++];
    for (let k = 0; k < vertices.length; k++) {
      const v = vertices[k];
      isOpen[v] = 1;
      if (weight[v] > 0) this.#enqueue(v, degree[v]);
    }
  }

  #absorb(element: number, step: number): void {
    this.outside[element] = 0;
    this.absorbedAt[element] = step;
  }

  #place(variable: number, weight: number): void {
    let v = variable;
    do this.order[this.placed++] = v;
    while ((v = this.ring[v]) !== variable);
    this.remaining -= weight;
    this.weight[variable] = 0;
  }

  #enqueue(v: number, degree: number): void {
    this.degree[v] = degree;
    if (this.isOpen[v] === 0) return;
    this.queued++;
    const first = this.head[degree];
    this.next[v] = first;
    this.previous[v] = NONE;
    if (first !== NONE) this.previous[first] = v;
    this.head[degree] = v;
    if (degree < this.smallestDegree) this.smallestDegree = degree;
  }

  #dequeue(v: number): void {
    if (this.isOpen[v] === 0) return;
    this.queued--;
    const after = this.next[v];
    const before = this.previous[v];
    if (after !== NONE) this.previous[after] = before;
    if (before !== NONE) this.next[before] = after;
    else this.head[this.degree[v]] = after;
  }

  /** The new element is the union of the pivot's variables and elements, and absorbs the latter. */
  #formElement(pivot: number, step: number): void {
    if (this.membersEnd + this.order.length - this.placed > this.members.length) {
      const larger = new Int32Array(2 * this.members.length);
      larger.set(this.members);
      this.members = larger;
    }
    const { lists, members, start, length, weight } = this;
    const firstVariable = start[pivot] + this.elementCount[pivot];
    let end = this.membersEnd;
    for (let p = start[pivot]; p <= firstVariable; p++) {
      const isElement = p < firstVariable;
      const owner = isElement ? lists[p] : pivot;
      const source = isElement ? members : lists;
      if (isElement) this.#absorb(owner, step);
      for (
        let q = isElement ? start[owner] : p, last = start[owner] + length[owner];
        q < last;
        q++
      ) {
        const v = source[q];
        if (weight[v] <= 0) continue;
        weight[v] = -weight[v];
        members[end++] = v;
        this.#dequeue(v);
      }
    }
    start[pivot] = this.membersEnd;
    length[pivot] = end - this.membersEnd;
  }

  /** Finds |Lₑ \ Lₚ| for every element e that meets the new one. Returns a bound on them all. */
  #measureOverlaps(pivot: number): number {
    const { lists, members, start, elementCount, weight, degree, outside, stamp } = this;
    let largest = 0;
    for (let q = start[pivot], last = q + this.length[pivot]; q < last; q++) {
      const v = members[q];
      const inside = -weight[v];
      for (let p = start[v], end = p + elementCount[v]; p < end; p++) {
        const e = lists[p];
        if (outside[e] >= stamp) {
          outside[e] -= inside;
        } else if (outside[e] !== 0) {
          outside[e] = stamp + degree[e] - inside;
          if (degree[e] > largest) largest = degree[e];
        }
      }
    }
    return largest;
  }

  /** Prunes the list of each variable in the new element, sums its degree outside, and hashes it. */
  #updateVariables(pivot: number, step: number): void {
    const { lists, members, start, length, elementCount, weight, degree, outside, stamp } = this;
    const { hashHead, next, previous } = this;
    for (let q = start[pivot], last = q + length[pivot]; q < last; q++) {
      const v = members[q];
      const first = start[v];
      let kept = first;
      let external = 0;
      let hash = 0;
      let p = first;
      for (const end = first + elementCount[v]; p < end; p++) {
        const e = lists[p];
        if (outside[e] > stamp) {
          external += outside[e] - stamp;
          hash = (hash + e) | 0;
          lists[kept++] = e;
        } else {
          this.#absorb(e, step);
        }
      }
      const firstVariable = kept;
      for (const end = first + length[v]; p < end; p++) {
        const u = lists[p];
        if (weight[u] <= 0) continue;
        external += weight[u];
        hash = (hash + u) | 0;
        lists[kept++] = u;
      }
      if (kept === first) {
        // With no neighbour outside the new element, v goes with the pivot at no cost in fill.
        this.#place(v, -weight[v]);
        continue;
      }
      if (external < degree[v]) degree[v] = external;
      // There is room for the new element: the pivot, or an element of it, has left the list.
      lists[kept] = lists[firstVariable];
      lists[firstVariable] = lists[first];
      lists[first] = pivot;
      elementCount[v] = firstVariable - first + 1;
      length[v] = kept - first + 1;
      // Off the degree lists, v has its links free to hold its bucket and its place there.
      const bucket = hash & (hashHead.length - 1);
      previous[v] = bucket;
      next[v] = hashHead[bucket];
      hashHead[bucket] = v;
    }
  }

  /** Merges the variables of the new element that have the same list. */
  #mergeTwins(pivot: number): void {
    const { lists, members, start, length, weight, outside, hashHead, next, ring } = this;
    for (let q = start[pivot], last = q + length[pivot]; q < last; q++) {
      if (weight[members[q]] === 0) continue;
      const bucket = this.previous[members[q]];
      let v = hashHead[bucket];
      hashHead[bucket] = NONE;
      for (; v !== NONE && next[v] !== NONE; v = next[v]) {
        const stamp = this.stamp++;
        for (let p = start[v] + 1, end = start[v] + length[v]; p < end; p++) {
          outside[lists[p]] = stamp;
        }
        for (let before = v, u = next[v]; u !== NONE; u = next[u]) {
          let p = start[u] + 1;
          const end = start[u] + length[u];
          if (length[u] === length[v]) while (p < end && outside[lists[p]] === stamp) p++;
          if (length[u] !== length[v] || p < end) {
            before = u;
            continue;
          }
          weight[v] += weight[u];
          weight[u] = 0;
          const after = ring[v];
          ring[v] = ring[u];
          ring[u] = after;
          next[before] = next[u];
        }
      }
    }
  }

  /** Puts the surviving variables of the new element back on the degree lists. */
  #requeue(pivot: number): void {
    const { members, start, length, weight, degree } = this;
    const first = start[pivot];
    let end = first;
    let clique = 0;
    for (let q = first, last = first + length[pivot]; q < last; q++) {
      const v = members[q];
      if (weight[v] === 0) continue;
      clique += weight[v] = -weight[v];
      members[end++] = v;
    }
    for (let q = first; q < end; q++) {
      const v = members[q];
      this.#enqueue(v, Math.min(degree[v] + clique, this.remaining) - weight[v]);
    }
    length[pivot] = end - first;
    degree[pivot] = clique;
    this.membersEnd = end;
  }
}
