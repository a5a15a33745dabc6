import type { Csr } from '../../core/types.js';
import type { Int, Kernel } from '../../runtime/kernel.js';
import { Workspace } from '../../runtime/workspace.js';
import { eachEntry, holdCsr } from '../../sparse/formats/csr-kernels.js';
import type { CsrArrays } from '../../sparse/formats/csr-kernels.js';
import { naturalOrder } from '../../sparse/graph.js';

/** The connected components of the graph of A. Each is known by one of its rows, its root. */
export class Components {
  count: number;
  private readonly parent: Int32Array;
  private readonly merge: (least: number, parent: Int32Array) => number;

  /** At first each row is a component by itself. */
  constructor(A: Csr, workspace = Workspace.plain()) {
    this.count = A.shape[0];
    this.parent = workspace.toHeap(naturalOrder(this.count));
    const isComplex = A.data.length > A.indices.length;
    this.merge = workspace.bind(mergeKernel, { ...holdCsr(workspace, A), isComplex }, this.count);
  }

  /** Joins the rows that an entry larger than `least` couples, and returns each row's root. */
  join(least = 0): Int32Array {
    this.count -= this.merge(least, this.parent);
    return this.parent;
  }
}

/** Union-find with path halving. Returns the number of unions. */
const mergeKernel: Kernel<CsrArrays & { isComplex: boolean }, [least: number, parent: Int32Array]> =
  {
    plain({ indptr, indices, data, isComplex }, _, n, least, parent) {
      let unions = 0;
      for (let i = 0; i < n; i++) {
        for (let p = indptr[i]; p < indptr[i + 1]; p++) {
          const size = isComplex ? Math.abs(data[2 * p]) + Math.abs(data[2 * p + 1]) : data[p];
          if (!(Math.abs(size) > least) || parent[i] === parent[indices[p]]) continue;
          const first = rootOf(parent, i);
          const second = rootOf(parent, indices[p]);
          parent[Math.max(first, second)] = Math.min(first, second);
          if (first !== second) unions++;
        }
      }
      // A parent never comes after its child, so one ascending pass leads every row to its root.
      for (let i = 0; i < n; i++) parent[i] = parent[parent[i]];
      return unions;
    },
    simd(k, A, _, n, least, parent) {
      const unions = k.int(0);
      const emitRoot = (start: Int): Int => {
        const row = k.int(start);
        const halve = (): void => {
          parent.set(row, parent.get(parent.get(row)));
          row.set(parent.get(row));
        };
        k.while(() => parent.get(row).ne(row), halve);
        return row;
      };
      k.for(0, n, (i) =>
        eachEntry(k, A, i, (p, j) => {
          const size = A.isComplex ? A.data.get(p.mul(2), 2).abs().total() : A.data.get(p).abs();
          k.if([parent.get(i).ne(parent.get(j)), size.gt(least)], () => {
            const [first, second] = [emitRoot(i), emitRoot(j)];
            parent.set(first.max(second), first.min(second));
            unions.set(unions.add(first.ne(second)));
          });
        }),
      );
      k.for(0, n, (i) => parent.set(i, parent.get(parent.get(i))));
      return unions;
    },
  };

function rootOf(parent: Int32Array, row: number): number {
  while (parent[row] !== row) row = parent[row] = parent[parent[row]];
  return row;
}

/** What the row sums prove about the independent parts of A. */
export interface Parts {
  /** The root of each row's part. */
  readonly roots: Int32Array;
  /** The parts in which every row sums to zero, so that a constant is a null vector. */
  readonly floating: readonly number[];
  /** The parts that may have other null vectors than a constant, as a free elastic body has. */
  readonly undecided: readonly number[];
}

/** The rounding of a row's sum, per square root of its length and relative to its magnitudes. */
const SUM_ROUNDING = 2 * Number.EPSILON;
/** A diagonal that exceeds the rest of its row by this fraction does so beyond any rounding. */
const CLEAR_EXCESS = 1e3 * Number.EPSILON;

const [NONZERO_SUM, NOT_DOMINANT, STRICTLY_DOMINANT] = [1, 2, 4];

/**
 * A connected part is nonsingular if it is diagonally dominant, and strictly so in one row (Taussky
 * 1949). That holds however weak its couplings are, which no computed pivot can show.
 */
export function classifyParts(A: Csr): Parts {
  const { indptr, indices, data } = A;
  const width = data.length > indices.length ? 2 : 1;
  const roots = new Components(A).join();
  const findings = new Uint8Array(roots.length);
  for (let i = 0; i < roots.length; i++) {
    let [real, imaginary, total, diagonal] = [0, 0, 0, 0];
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      const im = width === 2 ? data[2 * p + 1] : 0;
      const size = im === 0 ? Math.abs(data[width * p]) : Math.hypot(data[2 * p], im);
      real += data[width * p];
      imaginary += im;
      total += size;
      if (indices[p] === i) diagonal = size;
    }
    const rounding = SUM_ROUNDING * Math.sqrt(indptr[i + 1] - indptr[i]) * total;
    const excess = diagonal - (total - diagonal);
    if (Math.abs(real) + Math.abs(imaginary) > rounding) findings[roots[i]] |= NONZERO_SUM;
    if (excess < -rounding) findings[roots[i]] |= NOT_DOMINANT;
    if (excess > CLEAR_EXCESS * total) findings[roots[i]] |= STRICTLY_DOMINANT;
  }

  const [floating, undecided]: number[][] = [[], []];
  for (let i = 0; i < roots.length; i++) {
    if (roots[i] !== i) continue;
    const isFloating = !(findings[i] & NONZERO_SUM);
    if (isFloating) floating.push(i);
    const isSettled = isFloating || findings[i] & STRICTLY_DOMINANT;
    if (findings[i] & NOT_DOMINANT || !isSettled) undecided.push(i);
  }
  return { roots, floating, undecided };
}

/** Subtracts from a real vector its mean on each floating part. */
export function removeMeans({ roots, floating }: Parts, v: Float64Array): void {
  if (floating.length === 0) return;
  const [sums, counts, means] = [0, 1, 2].map(() => new Float64Array(v.length));
  for (let i = 0; i < v.length; i++) {
    sums[roots[i]] += v[i];
    counts[roots[i]]++;
  }
  for (const root of floating) means[root] = sums[root] / counts[root];
  for (let i = 0; i < v.length; i++) v[i] -= means[roots[i]];
}
