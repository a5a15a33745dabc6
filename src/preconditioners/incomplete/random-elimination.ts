import type { Csr } from '../../core/types.js';
import type { Workspace } from '../../runtime/workspace.js';

/** LDLᵀ by columns. Column c eliminates the unknown `order[c]`, and holds the entries of −L. */
export interface Columns {
  readonly order: Int32Array;
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  readonly values: Float64Array;
  readonly inversePivots: Float64Array;
}

/** A sweep that eliminates less than this fraction of the nodes left raises the bound on degrees. */
const FEW_ELIMINATED = 0.2;
/** A row sum below this fraction of the diagonal entry is rounding error. */
const ROUNDING = 8 * Number.EPSILON;

/**
 * Gaussian elimination on a weighted graph, with nodes of low degree first. Eliminating a node joins
 * all its neighbours to each other. Here a random tree on them, with the same expected weights, takes
 * the place of that clique, so the graph never gains edges. The result lies in the workspace.
 */
export function eliminateRandomly(workspace: Workspace, A: Csr, random: () => number): Columns {
  const [n] = A.shape;
  const scratch = workspace.scope();
  const graph = new Multigraph(workspace, scratch, A, random);
  const left = scratch.i32(n);
  for (let i = 0; i < n; i++) left[i] = i;
  // Up to two neighbours, the tree is the clique.
  for (let count = n, bound = 2; count > 0;) {
    const kept = graph.eliminateUpTo(bound, left, count);
    if (count - kept < FEW_ELIMINATED * count) bound += 1 + (bound >> 2);
    count = kept;
  }
  scratch.close();
  const { order, starts, rows, values, inversePivots } = graph;
  return { order, starts, rows, values, inversePivots };
}

/**
 * Edge e consists of the half-edges 2e and 2e + 1, each in the linked list of one of its ends. Two
 * nodes may be joined by several edges. An edge of weight zero has been deleted.
 */
class Multigraph implements Columns {
  readonly order: Int32Array;
  readonly starts: Int32Array;
  rows: Int32Array;
  values: Float64Array;
  readonly inversePivots: Float64Array;
  private eliminated = 0;

  private readonly first: Int32Array;
  private readonly degree: Int32Array;
  /** For half-edge h, the node that it leads to at 2h, and the next in its list at 2h + 1. */
  private readonly halves: Int32Array;
  private readonly weights: Float64Array;
  /** The row sums: the weight that ties each node to the ground. */
  private readonly ground: Float64Array;
  private readonly diagonal: Float64Array;

  /** Scratch for one node: a half-edge to each neighbour and its weight, and by neighbour its place + 1. */
  private readonly star: Int32Array;
  private readonly starWeights: Float64Array;
  private readonly placeOf: Int32Array;
  private readonly cumulative: Float64Array;

  constructor(
    private readonly home: Workspace,
    scratch: Workspace,
    A: Csr,
    private readonly random: () => number,
  ) {
    const [n] = A.shape;
    const entries = A.indices.length;
    [this.order, this.starts, this.inversePivots] = [home.i32(n), home.i32(n + 1), home.f64(n)];
    // Most of this room is never touched, and so costs nothing.
    this.rows = home.uninitialised(Int32Array, 2 * entries);
    this.values = home.uninitialised(Float64Array, 2 * entries);
    this.halves = scratch.uninitialised(Int32Array, 4 * entries);
    this.weights = scratch.uninitialised(Float64Array, entries);
    this.star = scratch.uninitialised(Int32Array, n);
    this.starWeights = scratch.uninitialised(Float64Array, n);
    this.cumulative = scratch.uninitialised(Float64Array, n);
    [this.degree, this.placeOf, this.first] = [
      scratch.i32(n),
      scratch.i32(n),
      scratch.i32(n).fill(-1),
    ];
    [this.ground, this.diagonal] = [scratch.f64(n), scratch.f64(n)];
    this.#addEdges(A);
  }

  /** Eliminates those of the first `count` nodes that have a low degree. Lists and counts the rest. */
  eliminateUpTo(bound: number, nodes: Int32Array, count: number): number {
    let kept = 0;
    for (let c = 0; c < count; c++) {
      if (this.degree[nodes[c]] > bound) nodes[kept++] = nodes[c];
      else this.#eliminate(nodes[c]);
    }
    return kept;
  }

  /** Positive entries off the diagonal are left out, which only makes M stiffer. */
  #addEdges({ shape, indptr, indices, data }: Csr): void {
    const { halves, weights, ground, diagonal } = this;
    for (let i = 0, edge = 0; i < shape[0]; i++) {
      let sum = 0;
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const j = indices[p];
        if (j === i) diagonal[i] = data[p];
        else if (data[p] < 0) sum += data[p];
        if (j >= i || data[p] >= 0) continue;
        halves[4 * edge] = j;
        halves[4 * edge + 2] = i;
        this.#link(i, 2 * edge);
        this.#link(j, 2 * edge + 1);
        weights[edge++] = -data[p];
      }
      ground[i] = diagonal[i] + sum > ROUNDING * diagonal[i] ? diagonal[i] + sum : 0;
    }
  }

  #link(node: number, half: number): void {
    this.halves[2 * half + 1] = this.first[node];
    this.first[node] = half;
    this.degree[node]++;
  }

  #eliminate(i: number): void {
    const { halves, weights, ground, star, starWeights, cumulative } = this;
    const count = this.#gatherStar(i);
    const column = this.eliminated++;
    const start = this.starts[column];
    if (start + count > this.rows.length) this.#enlarge();
    // Sums from the heavy end do not cancel, as differences of sums from the light end would.
    let total = 0;
    for (let t = count - 1; t >= 0; t--) cumulative[t] = total += starWeights[t];
    const pivot = total + ground[i];
    this.order[column] = i;
    this.starts[column + 1] = start + count;
    // The last node of a floating part has no pivot. Any positive one keeps M definite.
    this.inversePivots[column] = pivot > 0 ? 1 / pivot : this.diagonal[i] && 1 / this.diagonal[i];

    for (let t = 0; t < count; t++) {
      const half = star[t];
      const j = halves[2 * half];
      const fraction = starWeights[t] / pivot;
      this.rows[start + t] = j;
      this.values[start + t] = fraction;
      ground[j] += fraction * ground[i];
      this.placeOf[j] = 0;
      if (t + 1 === count) {
        weights[half >> 1] = 0;
        this.degree[j]--;
        break;
      }
      // The edge from j to i now leads to a heavier neighbour, drawn in proportion to its weight.
      const partner = halves[2 * star[this.#draw(t + 1, count)]];
      weights[half >> 1] = fraction * cumulative[t + 1];
      halves[2 * (half ^ 1)] = partner;
      this.#link(partner, half);
    }
  }

  /** Merges the parallel edges of node i, and lists the rest in `star`, lightest first. */
  #gatherStar(i: number): number {
    const { halves, weights, star, starWeights, placeOf } = this;
    let count = 0;
    for (let half = this.first[i]; half >= 0; half = halves[2 * half + 1]) {
      const weight = weights[half >> 1];
      if (weight === 0) continue;
      const j = halves[2 * half];
      if (placeOf[j] === 0) {
        star[count] = half;
        starWeights[count] = weight;
        placeOf[j] = ++count;
      } else {
        starWeights[placeOf[j] - 1] += weight;
        weights[half >> 1] = 0;
        this.degree[j]--;
      }
    }
    sortByKey(starWeights, star, count);
    return count;
  }

  /** A place of the star in [from, to), by bisection. */
  #draw(from: number, to: number): number {
    const target = this.random() * this.cumulative[from];
    while (to - from > 1) {
      const middle = (from + to) >> 1;
      if (this.cumulative[middle] > target) from = middle;
      else to = middle;
    }
    return from;
  }

  #enlarge(): void {
    const { rows, values } = this;
    this.rows = this.home.uninitialised(Int32Array, 2 * rows.length);
    this.values = this.home.uninitialised(Float64Array, 2 * rows.length);
    this.rows.set(rows);
    this.values.set(values);
    this.home.release(rows, values);
  }
}

/** Shell's sort of the first `count` keys and their items. For a short list it is plain insertion. */
function sortByKey(keys: Float64Array, items: Int32Array, count: number): void {
  let gap = 1;
  while (9 * gap < count) gap = 3 * gap + 1;
  for (; gap > 0; gap = (gap / 3) | 0) {
    for (let t = gap; t < count; t++) {
      const key = keys[t];
      const item = items[t];
      let at = t;
      for (; at >= gap && keys[at - gap] > key; at -= gap) {
        keys[at] = keys[at - gap];
        items[at] = items[at - gap];
      }
      keys[at] = key;
      items[at] = item;
    }
  }
}
