import type { Field } from '../../core/field.js';
import type { Csr } from '../../core/types.js';
import { sortRange } from '../../core/sort.js';
import type { RowList } from './row-list.js';

/** A sparse row that fills in: dense values, and a list of the columns in use. Ranges are of that list. */
export class WorkingRow<S> {
  readonly columns: Int32Array;
  length = 0;
  private readonly values: Float64Array;
  private readonly listed: Uint8Array;
  private readonly sizes: Float64Array;

  constructor(
    private readonly field: Field<S>,
    size: number,
  ) {
    this.columns = new Int32Array(size);
    this.values = new Float64Array(field.width * size);
    this.listed = new Uint8Array(size);
    this.sizes = new Float64Array(size);
  }

  get(j: number): S {
    return this.field.get(this.values, j);
  }

  set(j: number, value: S): void {
    this.#list(j);
    this.field.set(this.values, j, value);
  }

  /** Adds `factor` times the entries [from, to) of a matrix. */
  add(factor: S, { indices, data }: Pick<Csr, 'indices' | 'data'>, from: number, to: number): void {
    for (let p = from; p < to; p++) this.#list(indices[p]);
    this.field.scatter(factor, data, indices, from, to, this.values);
  }

  sum(from: number, to: number): S {
    let sum = this.field.zero;
    for (let c = from; c < to; c++) sum = this.field.add(sum, this.get(this.columns[c]));
    return sum;
  }

  /** The column of the largest entry from this place in the list on, or −1. */
  largestFrom(from: number): number {
    let column = -1;
    for (let c = from, largest = 0; c < this.length; c++) {
      const size = this.field.abs(this.get(this.columns[c]));
      if (size <= largest) continue;
      largest = size;
      column = this.columns[c];
    }
    return column;
  }

  /** Moves the columns that `chosen` accepts to the front of the range, and returns their end. */
  moveToFront(from: number, to: number, chosen: (j: number) => boolean): number {
    const { columns } = this;
    let end = from;
    for (let c = from; c < to; c++) {
      const j = columns[c];
      if (!chosen(j)) continue;
      columns[c] = columns[end];
      columns[end++] = j;
    }
    return end;
  }

  /** The same for the `limit` largest entries above `threshold`, in the units that `scales` gives. */
  keepLargest(
    from: number,
    to: number,
    threshold: number,
    limit: number,
    scales?: Float64Array,
  ): number {
    const { columns, sizes } = this;
    let end = from;
    for (let c = from; c < to; c++) {
      const j = columns[c];
      const size = this.field.abs(this.get(j)) / (scales ? scales[j] : 1);
      if (!(size > threshold)) continue;
      sizes[j] = size;
      columns[c] = columns[end];
      columns[end++] = j;
    }
    if (end - from <= limit) return end;
    columns.subarray(from, end).sort((a, b) => sizes[b] - sizes[a] || a - b);
    return from + limit;
  }

  /** Appends the entries of the range to `rows`, in the order of their columns. */
  appendTo(rows: RowList, from: number, to: number): void {
    const { columns } = this;
    sortRange(columns, from, to);
    rows.reserve(to - from);
    for (let c = from; c < to; c++) {
      rows.indices[rows.count] = columns[c];
      this.field.set(rows.data, rows.count++, this.get(columns[c]));
    }
  }

  clear(): void {
    for (let c = 0; c < this.length; c++) {
      this.listed[this.columns[c]] = 0;
      this.field.set(this.values, this.columns[c], this.field.zero);
    }
    this.length = 0;
  }

  #list(j: number): void {
    if (this.listed[j] === 1) return;
    this.listed[j] = 1;
    this.columns[this.length++] = j;
  }
}
