import type { Csr } from '../../core/types.js';

/** The connected components of the graph of A. Each is known by one of its rows, its root. */
export class Components {
  private readonly parent: Int32Array;

  /** At first each row is a component by itself. */
  constructor(private readonly A: Csr) {
    this.parent = new Int32Array(A.shape[0]);
    for (let i = 0; i < this.parent.length; i++) this.parent[i] = i;
  }

  /** Joins the rows that an entry larger than `least` couples, and returns each row's root. */
  join(least = 0): Int32Array {
    const { parent } = this;
    const { indptr, indices, data } = this.A;
    const isComplex = data.length > indices.length;
    for (let i = 0; i < parent.length; i++) {
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const size = isComplex ? Math.abs(data[2 * p]) + Math.abs(data[2 * p + 1]) : data[p];
        if (!(Math.abs(size) > least) || parent[i] === parent[indices[p]]) continue;
        const first = this.#rootOf(i);
        const second = this.#rootOf(indices[p]);
        parent[Math.max(first, second)] = Math.min(first, second);
      }
    }
    // A parent never comes after its child, so one ascending pass leads every row to its root.
    for (let i = 0; i < parent.length; i++) parent[i] = parent[parent[i]];
    return parent;
  }

  #rootOf(row: number): number {
    const { parent } = this;
    while (parent[row] !== row) row = parent[row] = parent[parent[row]];
    return row;
  }
}

/** What the row sums prove about the independent parts of A. */
export interface Parts {
  /** The root of each row's part. */
  readonly roots: Int32Array;
  /** The parts in which every row sums to zero, so that a constant is a null vector. */
  readonly floating: readonly number[];
  /** The parts that are neither floating nor known to be nonsingular. */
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
    if (!(findings[i] & NONZERO_SUM)) floating.push(i);
    else if (findings[i] !== (NONZERO_SUM | STRICTLY_DOMINANT)) undecided.push(i);
  }
  return { roots, floating, undecided };
}
