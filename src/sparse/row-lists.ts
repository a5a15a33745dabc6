import { TwoLevelError } from '../core/errors.js';
import type { Csr } from '../core/types.js';
import { canonicalise } from './assemble.js';

/** Entries per chunk. With the link to the previous chunk, their columns fill four integers. */
const CHUNK = 3;
const LINK = 3;
/** A page holds 2¹² places, 40 kB. Pages are never copied, so growth leaves no garbage. */
const PAGE_BITS = 12;
const IN_PAGE = 2 ** PAGE_BITS - 1;

/**
 * Each contribution allows this many steps of searching for existing entries. Finite elements need
 * far fewer. Without a limit, a row that couples to every unknown would make assembly take
 * quadratic time.
 */
const STEPS_PER_CONTRIBUTION = 32;

/**
 * A matrix whose pattern is still growing. Each row is a linked list of small chunks, and a
 * contribution to an entry that exists is added in place, so memory follows the entries of the
 * finished matrix and not the far more numerous contributions.
 *
 * An entry is known by its place, 4 · chunk + position in the chunk.
 */
export class RowLists {
  readonly #columnPages: Int32Array[] = [];
  readonly #valuePages: Float64Array[] = [];
  #places = 0;
  /** For each row: its length, and the place of its newest entry. */
  readonly #rows: Int32Array;
  /** For each column: 1 + the row that last indexed it, and the place of the entry in that row. */
  readonly #index: Int32Array;
  /** The row whose entries are all in the index. */
  #indexedRow = -1;
  #stepsInHand = 0;
  /** The number of stored entries. */
  count = 0;

  constructor(private readonly shape: readonly [number, number]) {
    this.#rows = new Int32Array(2 * shape[0]);
    this.#index = new Int32Array(2 * shape[1]);
  }

  add(row: number, column: number, value: number): void {
    const index = this.#index;
    this.#stepsInHand += STEPS_PER_CONTRIBUTION;
    if (index[2 * column] !== row + 1 && row !== this.#indexedRow) this.#indexRow(row);
    if (index[2 * column] !== row + 1) return this.#append(row, column, value);
    const place = index[2 * column + 1];
    this.#valuePages[place >> PAGE_BITS][valueSlot(place)] += value;
  }

  toCsr(): Csr {
    const { shape, count } = this;
    const indptr = new Int32Array(shape[0] + 1);
    const indices = new Int32Array(count);
    const data = new Float64Array(count);
    for (let i = 0; i < shape[0]; i++) {
      indptr[i + 1] = indptr[i] + this.#rows[2 * i];
      for (let p = indptr[i + 1] - 1, place = this.#rows[2 * i + 1]; p >= indptr[i]; p--) {
        const columns = this.#columnPages[place >> PAGE_BITS];
        indices[p] = columns[place & IN_PAGE];
        data[p] = this.#valuePages[place >> PAGE_BITS][valueSlot(place)];
        place = previous(columns, place);
      }
    }
    return canonicalise({ shape, indptr, indices, data });
  }

  /** A row that is too long to index gets duplicate entries, which `toCsr` sums. */
  #indexRow(row: number): void {
    const index = this.#index;
    const length = this.#rows[2 * row];
    this.#indexedRow = -1;
    if (length > this.#stepsInHand) return;
    this.#stepsInHand -= length;
    this.#indexedRow = row;
    for (let k = 0, place = this.#rows[2 * row + 1]; k < length; k++) {
      const columns = this.#columnPages[place >> PAGE_BITS];
      const column = columns[place & IN_PAGE];
      index[2 * column] = row + 1;
      index[2 * column + 1] = place;
      place = previous(columns, place);
    }
  }

  #append(row: number, column: number, value: number): void {
    const newest = this.#rows[2 * row + 1];
    const place = this.#rows[2 * row]++ % CHUNK === 0 ? this.#newChunk(newest) : newest + 1;
    this.#columnPages[place >> PAGE_BITS][place & IN_PAGE] = column;
    this.#valuePages[place >> PAGE_BITS][valueSlot(place)] = value;
    this.#rows[2 * row + 1] = this.#index[2 * column + 1] = place;
    this.#index[2 * column] = row + 1;
    this.count++;
  }

  /** Returns the first place of a chunk that follows the entry at `newest`. */
  #newChunk(newest: number): number {
    const place = this.#places;
    if ((place & IN_PAGE) === 0) this.#newPage();
    this.#places += CHUNK + 1;
    this.#columnPages[place >> PAGE_BITS][(place & IN_PAGE) + LINK] = newest;
    return place;
  }

  #newPage(): void {
    const places = 2 ** PAGE_BITS;
    if (this.#places + places >= 2 ** 31) {
      throw new TwoLevelError(
        'too-large',
        `The builder is full, with ${this.count} entries. Solve a smaller system.`,
      );
    }
    this.#columnPages.push(new Int32Array(places));
    this.#valuePages.push(new Float64Array((places / (CHUNK + 1)) * CHUNK));
  }
}

/**
 * The position of an entry's value. Values are packed more tightly than columns, since their chunks
 * hold no link.
 */
function valueSlot(place: number): number {
  return (place & IN_PAGE) - ((place & IN_PAGE) >> 2);
}

/** The place of the entry that the row received before the one at `place`. */
function previous(columns: Int32Array, place: number): number {
  return (place & 3) === 0 ? columns[(place & IN_PAGE) + LINK] : place - 1;
}
