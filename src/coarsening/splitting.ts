import type { Csr, Pattern } from '../core/types.js';
import { sortRange } from '../core/sort.js';
import { filterEntries, transpose } from '../sparse/transform.js';

/** Coarse points have their number on the next level, and fine points −1. */
export interface Splitting {
  readonly coarseOf: Int32Array;
  readonly count: number;
}

const UNDECIDED = -2;
const FINE = -1;

/**
 * The first pass of Ruge and Stüben (1987). The point on which most others depend becomes coarse
 * and they become fine; a fine dependant counts twice, which makes the pattern spread evenly.
 */
export function split(A: Csr, strong: Uint8Array): Splitting {
  const n = A.shape[0];
  const S = filterEntries(A, (_, __, p) => strong[p] === 1);
  const dependants = transpose(S);
  const coarseOf = new Int32Array(n).fill(UNDECIDED);
  const queue = new BucketQueue(dependants);

  const makeFine = (j: number): void => {
    coarseOf[j] = FINE;
    queue.remove(j);
    for (let q = S.indptr[j]; q < S.indptr[j + 1]; q++) {
      if (coarseOf[S.indices[q]] === UNDECIDED) queue.change(S.indices[q], 1);
    }
  };
  for (let i = 0; i < n; i++) if (S.indptr[i] === S.indptr[i + 1]) makeFine(i);
  for (let i = queue.top(); i >= 0; i = queue.top()) {
    coarseOf[i] = 0;
    queue.remove(i);
    for (let p = dependants.indptr[i]; p < dependants.indptr[i + 1]; p++) {
      if (coarseOf[dependants.indices[p]] === UNDECIDED) makeFine(dependants.indices[p]);
    }
    for (let p = S.indptr[i]; p < S.indptr[i + 1]; p++) {
      if (coarseOf[S.indices[p]] === UNDECIDED) queue.change(S.indices[p], -1);
    }
  }

  let count = 0;
  for (let i = 0; i < n; i++) if (coarseOf[i] !== FINE) coarseOf[i] = count++;
  return { coarseOf, count };
}

/** Points by small integer priority, first in first out. Node n + k heads the ring of priority k. */
class BucketQueue {
  private readonly priority: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private highest = 0;

  /** Each point starts with the length of its row, and may gain or lose as much. */
  constructor({ shape: [n], indptr }: Pattern) {
    this.priority = new Int32Array(n).map((_, i) => indptr[i + 1] - indptr[i]);
    const longest = this.priority.reduce((a, b) => Math.max(a, b), 0);
    this.next = new Int32Array(n + 2 * longest + 1).map((_, node) => node);
    this.previous = this.next.slice();
    for (let i = 0; i < n; i++) this.#append(i);
  }

  /** A point of the highest priority, or −1 if none is left. */
  top(): number {
    const n = this.priority.length;
    while (this.highest >= 0 && this.next[n + this.highest] >= n) this.highest--;
    return this.highest < 0 ? -1 : this.next[n + this.highest];
  }

  remove(i: number): void {
    this.next[this.previous[i]] = this.next[i];
    this.previous[this.next[i]] = this.previous[i];
  }

  change(i: number, by: number): void {
    this.remove(i);
    this.priority[i] += by;
    this.#append(i);
  }

  #append(i: number): void {
    const head = this.priority.length + this.priority[i];
    const last = this.previous[head];
    this.next[last] = this.previous[head] = i;
    this.previous[i] = last;
    this.next[i] = head;
    this.highest = Math.max(this.highest, this.priority[i]);
  }
}

/**
 * The prolongation that copies coarse points and interpolates fine ones. `interpolate(i)` writes at
 * most `limit` distinct coarse points to `points`, the weight of each point j to `weights[j]`, and
 * returns their number.
 */
export function prolongation(
  { coarseOf, count }: Splitting,
  limit: number,
  interpolate: (i: number, points: Int32Array, weights: Float64Array) => number,
): Csr {
  const n = coarseOf.length;
  const indptr = new Int32Array(n + 1);
  const indices = new Int32Array(count + (n - count) * Math.min(limit, count));
  const data = new Float64Array(indices.length);
  const [points, weights] = [new Int32Array(count), new Float64Array(n)];
  let at = 0;
  for (let i = 0; i < n; i++) {
    let length = 1;
    if (coarseOf[i] === FINE) {
      length = interpolate(i, points, weights);
      sortRange(points, 0, length);
    } else {
      points[0] = i;
      weights[i] = 1;
    }
    for (let k = 0; k < length; k++) {
      indices[at] = coarseOf[points[k]];
      data[at++] = weights[points[k]];
    }
    indptr[i + 1] = at;
  }
  return { shape: [n, count], indptr, indices: indices.slice(0, at), data: data.slice(0, at) };
}
