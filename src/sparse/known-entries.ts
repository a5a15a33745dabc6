import type { Csr, Pattern } from '../core/types.js';
import { positionOf } from './transform.js';

/** The most contributions to remember for each stored entry. Linear tetrahedra make about six. */
const REMEMBERED_PER_ENTRY = 16;

/**
 * A matrix that is assembled again in a fixed pattern. Programs visit their elements in the same
 * order each time, so the k-th contribution first tries the place that the k-th one had last time.
 */
export class KnownEntries implements Csr {
  readonly shape: Pattern['shape'];
  readonly indptr: Int32Array;
  readonly indices: Int32Array;
  readonly data: Float64Array;
  /**
   * The offset within its row at which each contribution was added last time. A wrong guess costs
   * only a search.
   */
  #offsets = new Uint16Array(0);
  #latest = 0;

  constructor({ shape, indptr, indices }: Pattern) {
    [this.shape, this.indptr, this.indices] = [shape, indptr, indices];
    this.data = new Float64Array(indices.length);
  }

  /** Contribution k: A[row, column] += value. Returns false if that entry is not in the pattern. */
  add(k: number, row: number, column: number, value: number): boolean {
    const { indptr, indices } = this;
    const offsets = this.#offsets;
    const start = indptr[row];
    const end = indptr[row + 1];
    let p = start + (k < offsets.length ? offsets[k] : 0);
    if (p >= end || indices[p] !== column) {
      // The unknowns of one node are neighbours in the row, so the next position is a good guess too.
      p = this.#latest + 1;
      if (p < start || p >= end || indices[p] !== column) p = positionOf(this, row, column);
      if (p < 0) return false;
      if (k < offsets.length) offsets[k] = p - start;
    }
    this.#latest = p;
    this.data[p] += value;
    return true;
  }

  /** Zeroes the values, before an assembly of about so many contributions. */
  restart(contributions: number): void {
    this.data.fill(0);
    const remembered = Math.min(contributions, REMEMBERED_PER_ENTRY * this.indices.length);
    if (remembered > this.#offsets.length) this.#offsets = new Uint16Array(remembered);
  }
}
