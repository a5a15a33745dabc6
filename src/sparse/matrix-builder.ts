import { REAL } from '../core/field.js';
import type { Csr, Pattern } from '../core/types.js';
import { checkLength, checkVector, isArrayLike, notFinite } from '../core/validate.js';
import { CsrMatrix } from './csr-matrix.js';
import { checkIndex, checkShape } from './input.js';
import type { Indices } from './input.js';
import { KnownEntries } from './known-entries.js';
import { addScaled } from './products/products.js';
import { RowLists } from './row-lists.js';
import { compact, copyOf } from './transform.js';

/** Assembles a matrix entry by entry or element by element. Contributions to one place add up. */
export class MatrixBuilder {
  readonly #shape: [number, number];
  /** The entries that existed at the last `reset`. */
  #known: KnownEntries | undefined;
  /** All other entries. */
  #fresh: RowLists | undefined;
  /** The pattern of the last `build`, and how many fresh entries it covers. */
  #built: { pattern: Pattern; freshEntries: number } | undefined;
  /** Values added since the last `reset`. */
  #contributions = 0;
  // The arguments of `addBlock` are checked and copied here before any of them is added.
  #rows: Int32Array = new Int32Array(0);
  #cols: Int32Array = new Int32Array(0);
  #values = new Float64Array(0);

  /** An empty matrix, square unless `columns` is given. */
  constructor(rows: number, columns: number = rows) {
    this.#shape = checkShape([rows, columns]);
  }

  /** A[row, col] += value. */
  add(row: number, col: number, value: number): this {
    const i = checkIndex('row', row, this.#shape[0]);
    const j = checkIndex('col', col, this.#shape[1]);
    if (!Number.isFinite(value)) throw notFinite(`The value for A[${row},${col}]`, value);
    if (!this.#known?.add(this.#contributions, i, j, value)) this.#freshEntries().add(i, j, value);
    this.#contributions++;
    return this;
  }

  /**
   * A[rows[i], cols[j]] += block[i][j]. The block is an array of rows, or one array with the rows
   * end to end. A call that throws adds nothing.
   */
  addBlock(
    rows: Indices,
    cols: Indices,
    block: ArrayLike<number> | ArrayLike<ArrayLike<number>>,
  ): this {
    checkLength('rows', rows);
    checkLength('cols', cols);
    const height = rows.length;
    const width = cols.length;
    this.#rows = copyIndices('An entry of rows', rows, this.#shape[0], this.#rows);
    this.#cols = copyIndices('An entry of cols', cols, this.#shape[1], this.#cols);
    if (this.#values.length < height * width) this.#values = new Float64Array(height * width);
    copyBlock(block, height, width, this.#values);
    if (this.#known) this.#addToKnown(this.#known, height, width);
    else this.#addToFresh(height, width);
    this.#contributions += height * width;
    return this;
  }

  /** The matrix so far. The builder can go on being used. */
  build(): CsrMatrix {
    const A = this.#entries();
    if (this.#fresh) {
      const pattern = { shape: A.shape, indptr: A.indptr.slice(), indices: A.indices.slice() };
      this.#built = { pattern, freshEntries: this.#fresh.count };
    }
    return CsrMatrix.adopt(A);
  }

  /**
   * Zeroes the values and keeps the pattern, which makes assembling again several times faster.
   * Entries that then get no contribution stay as zeros, and new entries may still be added.
   */
  reset(): this {
    if (this.#fresh) {
      const built = this.#built?.freshEntries === this.#fresh.count ? this.#built : undefined;
      this.#known = new KnownEntries(built?.pattern ?? this.#entries());
      this.#fresh = this.#built = undefined;
    }
    this.#known?.restart(this.#contributions);
    this.#contributions = 0;
    return this;
  }

  #freshEntries(): RowLists {
    return (this.#fresh ??= new RowLists(this.#shape));
  }

  /** All entries, in new arrays. */
  #entries(): Csr {
    const known = this.#known;
    if (!known) return this.#freshEntries().toCsr();
    return this.#fresh ? compact(addScaled(known, 1, this.#fresh.toCsr(), REAL)) : copyOf(known);
  }

  #addToFresh(height: number, width: number): void {
    const fresh = this.#freshEntries();
    for (let i = 0, k = 0; i < height; i++) {
      const row = this.#rows[i];
      for (let j = 0; j < width; j++) fresh.add(row, this.#cols[j], this.#values[k++]);
    }
  }

  #addToKnown(known: KnownEntries, height: number, width: number): void {
    const cols = this.#cols;
    const values = this.#values;
    const first = this.#contributions;
    for (let i = 0, k = 0; i < height; i++) {
      const row = this.#rows[i];
      for (let j = 0; j < width; j++, k++) {
        if (known.add(first + k, row, cols[j], values[k])) continue;
        this.#freshEntries().add(row, cols[j], values[k]);
      }
    }
  }
}

/** A checked copy of the indices. It reuses `buffer` if that is long enough. */
function copyIndices(name: string, given: Indices, size: number, buffer: Int32Array): Int32Array {
  const copy = given.length > buffer.length ? new Int32Array(given.length) : buffer;
  for (let k = 0; k < given.length; k++) copy[k] = checkIndex(name, given[k], size);
  return copy;
}

function copyBlock(block: unknown, height: number, width: number, out: Float64Array): void {
  if (!isArrayLike(block) || !isArrayLike(block[0])) {
    if (copyFinite(block, height * width, out, 0)) return;
    return checkVector('block', block, height * width, `for ${height} rows of ${width}`);
  }
  checkLength('block', block, height, 'a row for each entry of rows');
  for (let i = 0; i < height; i++) {
    if (copyFinite(block[i], width, out, i * width)) continue;
    checkVector(`block[${i}]`, block[i], width, 'one for each entry of cols');
  }
}

/**
 * Copies `values` and returns true if they are `length` finite numbers. The full check runs only
 * after a failure, because building its message would cost more than the copy.
 */
function copyFinite(values: unknown, length: number, out: Float64Array, start: number): boolean {
  if (!isArrayLike(values) || values.length !== length) return false;
  for (let k = 0; k < length; k++) {
    const value = values[k] as number;
    if (!Number.isFinite(value)) return false;
    out[start + k] = value;
  }
  return true;
}
