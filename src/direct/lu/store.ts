import type { Field } from '../../core/field.js';
import type { Workspace } from '../../runtime/workspace.js';
import { checkSize } from '../factorisation.js';
import { bindTriangle } from '../substitution/triangle.js';
import type { Triangle } from '../substitution/triangle.js';
import { storeRows } from './kernels.js';
import { storedSize } from './room.js';
import type { Room } from './room.js';
import type { SquareFront } from './square-front.js';

export interface Ldu {
  /** L meets the rows of A, and Uᵀ its columns. One without a pivot has its slot past all others. */
  readonly lower: Triangle;
  readonly upper: Triangle;
  readonly inverses: Float64Array;
  /** The vector that the sweeps work on. */
  readonly y: Float64Array;
  readonly workspace: Workspace;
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
  /** The inverse pivots of the newest panel. */
  private readonly D: Float64Array;
  private storeRows;
  private readonly from: number[] = [];
  private readonly to: number[] = [];
  private readonly rowSlot: Int32Array;
  private readonly columnSlot: Int32Array;

  constructor(
    private readonly field: Field<S>,
    size: number,
    room: Room['store'],
    private readonly workspace: Workspace,
  ) {
    this.rows = workspace.i32(room.rows);
    this.columns = workspace.i32(room.rows);
    this.L = workspace.uninitialised(Float64Array, room.doubles);
    this.U = workspace.uninitialised(Float64Array, room.doubles);
    this.inverses = workspace.f64(room.slots);
    this.D = workspace.f64(4);
    this.storeRows = this.#bind();
    this.rowSlot = new Int32Array(size).fill(-1);
    this.columnSlot = this.rowSlot.slice();
  }

  /** Takes the first `pivots` columns and rows of the front. Returns where its rows are listed. */
  add(front: SquareFront<S>, pivots: number): number {
    const { field, listed } = this;
    const { width } = field;
    const { m, values } = front;
    const across = 4 / width;
    this.#reserve(m, storedSize(pivots, m, width), width * pivots + 3);
    const { inverses, L, U, D } = this;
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
      for (let c = 0; c < 4; c++) D[c] = inverses[slot + c];
      if (end === first + across) {
        this.storeRows(values, m, first, first, m, this.length);
      } else {
        // The square block has its full size even in a last panel with fewer pivots.
        const below = this.length + 4 * across;
        for (let p = this.length; p < below; p++) L[p] = U[p] = 0;
        this.storeRows(values, m, first, first, end, this.length);
        this.storeRows(values, m, first, end, m, below);
      }
      this.from.push(listed + end);
      this.to.push(listed + m);
      this.length += 4 * (across + m - end);
    }
    this.listed += m;
    return listed;
  }

  finish(): Ldu {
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
    ): Triangle => {
      for (let i = 0; i < slotOf.length; i++) if (slotOf[i] < 0) slotOf[i] = spare;
      for (let q = 0; q < this.listed; q++) index[q] = slotOf[index[q]];
      const data = { values, index, from, to, inverses, y };
      return bindTriangle(workspace, field.width, slotOf, data);
    };
    return {
      lower: side(this.L, this.rows, this.rowSlot, 4 * panels),
      upper: side(this.U, this.columns, this.columnSlot, 4 * panels + 2),
      inverses,
      y,
      workspace,
    };
  }

  #bind() {
    const { L, U, D } = this;
    return this.workspace.bind(storeRows, { complex: this.field.width === 2, L, U, D }, 1);
  }

  #reserve(rows: number, doubles: number, slots: number): void {
    checkSize(this.length + doubles);
    const { i32, f64 } = this.workspace;
    this.rows = this.#grown(this.rows, this.listed + rows, i32);
    this.columns = this.#grown(this.columns, this.listed + rows, i32);
    if (this.length + doubles > this.L.length) {
      this.L = this.#grown(this.L, this.length + doubles, f64);
      this.U = this.#grown(this.U, this.length + doubles, f64);
      this.storeRows = this.#bind();
    }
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
