import type { Csr } from '../../core/types.js';
import { widthOf } from '../assemble.js';
import { MinHeap } from './min-heap.js';

/**
 * One entry in each row and each column of a square matrix. After scaling row i by `rowScale[i]`
 * and column j by `columnScale[j]`, these entries have modulus 1, and no other entry is larger.
 */
export interface Matching {
  /** Row i is matched with column `columnOf[i]`, and column j with row `rowOf[j]`. */
  readonly columnOf: Int32Array;
  readonly rowOf: Int32Array;
  readonly rowScale: Float64Array;
  readonly columnScale: Float64Array;
}

const UNMATCHED = -1;

/** Costs that differ by less than this are equal but for the rounding of their logarithms. */
const TIE = 1e-12;

/**
 * The matching whose entries have the largest product (Duff and Koster 2001, the product form of
 * MC64), or nothing if A is structurally singular. Where a row's diagonal entry is as good as its
 * others, the row starts there, so a matrix that is in order already tends to stay so.
 */
export function maximumProductMatching(A: Csr): Matching | undefined {
  const problem = assignmentProblem(A);
  if (!problem) return;
  const { columnOf, rowOf, u, v } = problem;
  matchGreedily(problem, true);
  matchGreedily(problem, false);
  let augment: ((root: number) => boolean) | undefined;
  for (let i = columnOf.indexOf(UNMATCHED); i >= 0; i = columnOf.indexOf(UNMATCHED, i)) {
    augment ??= shortestPathSearch(problem);
    if (!augment(i)) return;
  }
  // Only the sums uᵢ + vⱼ matter. Centring the two keeps both scalings far from overflow.
  const shift = (midrange(v) - midrange(u)) / 2;
  for (let i = 0; i < u.length; i++) {
    u[i] = Math.exp(u[i] + shift);
    v[i] = Math.exp(v[i] - shift);
  }
  return { columnOf, rowOf, rowScale: u, columnScale: v };
}

/**
 * Minimise the sum of the costs −log|aᵢⱼ| over a matching. The dual variables keep every reduced
 * cost cᵢⱼ − uᵢ − vⱼ nonnegative, and those of the matched entries zero.
 */
interface Assignment {
  readonly indptr: Int32Array;
  readonly indices: Int32Array;
  readonly cost: Float64Array;
  readonly u: Float64Array;
  readonly v: Float64Array;
  readonly columnOf: Int32Array;
  readonly rowOf: Int32Array;
}

/** The costs and feasible dual variables, or nothing if a row or a column is all zero. */
function assignmentProblem(A: Csr): Assignment | undefined {
  const { indptr, indices, data } = A;
  const n = A.shape[0];
  const isComplex = widthOf(A) === 2;
  const cost = new Float64Array(indptr[n]);
  const u = new Float64Array(n);
  const v = new Float64Array(n).fill(Infinity);
  for (let i = 0; i < n; i++) {
    let least = Infinity;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      cost[p] = -Math.log(isComplex ? Math.hypot(data[2 * p], data[2 * p + 1]) : Math.abs(data[p]));
      if (cost[p] < least) least = cost[p];
    }
    if (!Number.isFinite(least)) return;
    u[i] = least;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      if (cost[p] - least < v[indices[p]]) v[indices[p]] = cost[p] - least;
    }
  }
  if (v.includes(Infinity)) return;
  const columnOf = new Int32Array(n).fill(UNMATCHED);
  return { indptr, indices, cost, u, v, columnOf, rowOf: columnOf.slice() };
}

/** Gives each unmatched row a free column of zero reduced cost, if it has one. */
function matchGreedily(
  { indptr, indices, cost, u, v, columnOf, rowOf }: Assignment,
  diagonalOnly: boolean,
): void {
  for (let i = 0; i < u.length; i++) {
    for (let p = indptr[i]; p < indptr[i + 1] && columnOf[i] === UNMATCHED; p++) {
      const j = indices[p];
      if (diagonalOnly && j !== i) continue;
      if (rowOf[j] !== UNMATCHED || !(cost[p] - u[i] - v[j] <= TIE)) continue;
      columnOf[i] = j;
      rowOf[j] = i;
    }
  }
}

/**
 * Returns a function that matches one more row along the cheapest alternating path to a free
 * column (Dijkstra's search on the reduced costs), and says whether there was such a path.
 */
function shortestPathSearch(problem: Assignment): (root: number) => boolean {
  const { indptr, indices, cost, u, v, columnOf, rowOf } = problem;
  const n = u.length;
  const distance = new Float64Array(n).fill(Infinity);
  const cameFrom = new Int32Array(n);
  const reached = new Int32Array(n);
  const frontier = new MinHeap(distance);

  return (root) => {
    let count = 0;
    let end = UNMATCHED;
    let shortest = Infinity;
    for (let i = root, behind = 0; ;) {
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const j = indices[p];
        const reduced = cost[p] - u[i] - v[j];
        const length = reduced <= TIE ? behind : behind + reduced;
        if (!(length < shortest && length < distance[j])) continue;
        if (distance[j] === Infinity) reached[count++] = j;
        distance[j] = length;
        cameFrom[j] = i;
        if (rowOf[j] !== UNMATCHED) {
          frontier.lower(j);
        } else {
          end = j;
          shortest = length;
        }
      }
      if (frontier.size === 0 || distance[frontier.first] >= shortest) break;
      behind = distance[frontier.first];
      i = rowOf[frontier.pop()];
    }
    frontier.clear();
    if (end === UNMATCHED) return false;

    u[root] += shortest;
    for (let k = 0; k < count; k++) {
      const j = reached[k];
      if (distance[j] < shortest) {
        u[rowOf[j]] += shortest - distance[j];
        v[j] -= shortest - distance[j];
      }
      distance[j] = Infinity;
    }
    for (let j = end; j !== UNMATCHED;) {
      const i = (rowOf[j] = cameFrom[j]);
      const freed = columnOf[i];
      columnOf[i] = j;
      j = freed;
    }
    return true;
  };
}

function midrange(values: Float64Array): number {
  let [least, most] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    least = Math.min(least, values[i]);
    most = Math.max(most, values[i]);
  }
  return (least + most) / 2;
}
