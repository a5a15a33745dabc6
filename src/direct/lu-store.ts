import type { Field } from '../core/field.js';
import type { substitute } from '../sparse/triangular/substitution.js';
import type { Workspace } from '../runtime/workspace.js';
import { checkGrowth } from './analysis.js';
import type { Fronts } from './fronts.js';
import type { SquareFront } from './square-front.js';
import { bindSweeps } from './sweeps.js';

/** L, which meets the rows of A, or Uᵀ, which meets its columns. Both are unit lower triangular. */
export interface Side {
  /** Where in y each row or column has its pivot; past all pivots if it has none. */
  readonly slotOf: Int32Array;
  readonly sweep: (sweeps: number) => void;
}

export interface Ldu {
  readonly lower: Side;
  readonly upper: Side;
  readonly inverses: Float64Array;
  /** The vector that the sweeps work on. */
  readonly y: Float64Array;
}

/** Collects A = LDU front by front. Delayed pivots make it outgrow the plan. */
export class LuStore<S> {
  /** The rows and the columns of all fronts so far, end to end. */
  rows: Int32Array;
  columns: Int32Array;
  private listed = 0;
  private L: Float64Array;
  private U: Float64Array;
  private length = 0;
  private inverses: Float64Array;
  private readonly from: number[] = [];
  private readonly to: number[] = [];
  private readonly rowSlot: Int32Array;
  private readonly columnSlot: Int32Array;

  constructor(
    private readonly field: Field<S>,
    { count, order, pivotStart, restStart, restEnd }: Fronts,
    private readonly workspace: Workspace,
  ) {
    let listed = 0;
    let length = 0;
    let slots = 0;
    for (let f = 0; f < count; f++) {
      const pivots = pivotStart[f + 1] - pivotStart[f];
      const m = pivots + restEnd[f] - restStart[f];
      listed += m;
      length += this.#sizeOf(pivots, m);
      slots += field.width * pivots + 3;
    }
    // Memory that is never touched costs nothing, and growing means copying.
    const generous = (size: number): number => size + (size >> 3) + 64;
    this.rows = workspace.i32(generous(listed));
    this.columns = workspace.i32(generous(listed));
    this.L = workspace.f64(generous(length));
    this.U = workspace.f64(generous(length));
    this.inverses = workspace.f64(generous(slots));
    this.rowSlot = new Int32Array(order.length).fill(-1);
    this.columnSlot = this.rowSlot.slice();
  }

  /** Takes the first `pivots` columns and rows of the front. Returns where its rows are listed. */
  add(front: SquareFront<S>, pivots: number): number {
    const { field, listed } = this;
    const { width } = field;
    const { m, values } = front;
    const across = 4 / width;
    this.#reserve(m, this.#sizeOf(pivots, m), width * pivots + 3);
    const { inverses } = this;
    for (let i = 0; i < m; i++) {
      this.rows[listed + i] = front.rows[i];
      this.columns[listed + i] = front.columns[i];
    }
    for (let first = 0; first < pivots; first += across) {
      const end = Math.min(first + across, pivots);
      const slot = 4 * this.from.length;
      for (let j = first; j < end; j++) {
        const own = slot + width * (j - first);
        this.rowSlot[front.rows[j]] = this.columnSlot[front.columns[j]] = own;
        const pivot = field.get(values, (front.columnAt(j) + 4 * j) / width);
        field.set(inverses, own / width, field.div(field.one, pivot));
      }
      // The square block has its full size even in a last panel with fewer pivots.
      this.#copyRows(front, first, end, first, end, this.length);
      this.#copyRows(front, first, end, end, m, this.length + 4 * across);
      this.from.push(listed + end);
      this.to.push(listed + m);
      this.length += 4 * (across + m - end);
    }
    this.listed += m;
    return listed;
  }

  finish(kernel: typeof substitute): Ldu {
    const { workspace, field, inverses } = this;
    const panels = this.from.length;
    const from = workspace.toHeap(new Int32Array(this.from));
    const to = workspace.toHeap(new Int32Array(this.to));
    const y = workspace.f64(4 * panels + 4);
    // What has no pivot gets one spare slot per side: one side writes there, the other reads zeros.
    const side = (
      values: Float64Array,
      index: Int32Array,
      slotOf: Int32Array,
      spare: number,
    ): Side => {
      for (let i = 0; i < slotOf.length; i++) if (slotOf[i] < 0) slotOf[i] = spare;
      for (let q = 0; q < this.listed; q++) index[q] = slotOf[index[q]];
      const data = { values, index, from, to, inverses, y };
      return { slotOf, sweep: bindSweeps(workspace, kernel, field.width, data) };
    };
    return {
      lower: side(this.L, this.rows, this.rowSlot, 4 * panels),
      upper: side(this.U, this.columns, this.columnSlot, 4 * panels + 2),
      inverses,
      y,
    };
  }

  /** Writes rows [from, to) of the newest panel, which has the pivots [first, end), from `at` on. */
  #copyRows(
    front: SquareFront<S>,
    first: number,
    end: number,
    from: number,
    to: number,
    at: number,
  ): void {
    const { L, U, inverses } = this;
    const { values, m } = front;
    const { width } = this.field;
    const used = width * (end - first);
    const panel = width * first * m;
    const slot = 4 * this.from.length;
    const d0 = inverses[slot];
    const d1 = inverses[slot + 1];
    const d2 = inverses[slot + 2];
    const d3 = inverses[slot + 3];
    for (let i = from; i < to; i++, at += 4) {
      const row = panel + 4 * i;
      for (let c = 0; c < used; c++) L[at + c] = values[row + c];
      const column = front.columnAt(i) + 4 * first;
      if (width === 1) {
        U[at] = values[column] * d0;
        U[at + 1] = values[column + 4] * d1;
        U[at + 2] = values[column + 8] * d2;
        U[at + 3] = values[column + 12] * d3;
      } else {
        U[at] = values[column] * d0 - values[column + 1] * d1;
        U[at + 1] = values[column] * d1 + values[column + 1] * d0;
        U[at + 2] = values[column + 4] * d2 - values[column + 5] * d3;
        U[at + 3] = values[column + 4] * d3 + values[column + 5] * d2;
      }
    }
  }

  /** A bound on the doubles that a front adds to each factor. */
  #sizeOf(pivots: number, m: number): number {
    const across = 4 / this.field.width;
    const panels = Math.ceil(pivots / across);
    return 4 * across + panels * (4 * m - 2 * across * (panels - 1));
  }

  #reserve(rows: number, doubles: number, slots: number): void {
    checkGrowth(this.length + doubles);
    const { i32, f64 } = this.workspace;
    this.rows = this.#grown(this.rows, this.listed + rows, i32);
    this.columns = this.#grown(this.columns, this.listed + rows, i32);
    this.L = this.#grown(this.L, this.length + doubles, f64);
    this.U = this.#grown(this.U, this.length + doubles, f64);
    this.inverses = this.#grown(this.inverses, 4 * this.from.length + slots + 1, f64);
  }

  #grown<T extends Int32Array | Float64Array>(
    array: T,
    needed: number,
    create: (length: number) => T,
  ): T {
    if (needed <= array.length) return array;
    const larger = create(needed + (needed >> 1));
    larger.set(array);
    this.workspace.release(array);
    return larger;
  }
}
