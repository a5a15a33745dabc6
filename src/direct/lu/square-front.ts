import type { Field } from '../../core/field.js';
import type { Workspace } from '../../runtime/workspace.js';
import { checkSize } from '../factorisation.js';
import { BLOCK } from '../panels.js';
import { ROWS, addContribution, applyPivots, eliminateColumn, largestEntry } from './kernels.js';
import type { FrontData } from './kernels.js';

/** A pivot is at least this fraction of the largest entry in its column. */
const THRESHOLD = 0.03;
/** The diagonal entry is taken, to spare an interchange, if it has this fraction of the best one. */
const DIAGONAL_PREFERENCE = 0.5;
/**
 * A column that is nowhere larger than this takes a pivot off the diagonal only at the very end. It
 * belongs to a nearly floating part, and an earlier interchange would hide which part that is.
 */
const FAINT = 1e-4;

type FrontKernels = ReturnType<typeof bindKernels>;

/** A square block that a front has left on the stack. */
export interface Stacked {
  readonly size: number;
  readonly panels: number;
  /** The doubles in a row of the first panel that lie to the left of the block. */
  readonly skipped: number;
}

/**
 * The dense matrix that a multifrontal LU is working on, as panels of m rows. Only its first rows
 * and columns are fully summed, and pivots must come from those. The contributions that wait for
 * their parents are stacked at the other end of the same array.
 */
export class SquareFront<S> {
  m = 0;
  /** Which row and which column of A each of its own stands for. */
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  /** Where a spare panel starts, after the others. It lets an elimination be undone. */
  private spare = 0;
  private panels = 0;
  private readonly width: number;
  /** The doubles on the stack. */
  private stacked = 0;
  private data: FrontData;
  private kernels: FrontKernels;

  /**
   * `noise` has the size up to which each column of A counts as zero. The arrays start with the given
   * `room`, and grow if delayed pivots need more.
   */
  constructor(
    private readonly field: Field<S>,
    private readonly noise: Float64Array,
    private readonly workspace: Workspace,
    room: { readonly rows: number; readonly doubles: number },
  ) {
    this.width = field.width;
    this.rows = new Int32Array(noise.length);
    this.columns = new Int32Array(noise.length);
    this.data = this.#allocate(room.rows, room.doubles);
    this.kernels = bindKernels(workspace, this.data);
  }

  get values(): Float64Array {
    return this.data.front;
  }

  /** Starts again with zeros. */
  reset(m: number): void {
    this.m = m;
    this.panels = (this.width * m + 3) >> 2;
    this.spare = 4 * m * this.panels;
    const size = this.spare + 4 * m + 12;
    // Its contribution must fit between the front and the stack.
    const needed = 2 * size + this.stacked;
    const { front, packed, W, weights, targets } = this.data;
    if (needed > front.length || ROWS.row * m > packed.length) {
      checkSize(needed);
      const doubles = Math.max(front.length, needed + (needed >> 1));
      this.data = this.#allocate(Math.max(packed.length / ROWS.row, 2 * m), doubles);
      this.values.set(front.subarray(front.length - this.stacked), doubles - this.stacked);
      this.workspace.release(front, packed, W, weights, targets);
      this.kernels = bindKernels(this.workspace, this.data);
    }
    this.values.fill(0, 0, size);
  }

  /** Moves the rows and columns from `first` on to the stack. */
  push(first: number): Stacked {
    const { values, m, width } = this;
    const block = {
      size: m - first,
      panels: this.panels - ((width * first) >> 2),
      skipped: (width * first) & 3,
    };
    this.stacked += 4 * block.size * block.panels;
    let target = values.length - this.stacked;
    for (let panel = this.columnAt(first) & ~3; panel < this.spare; panel += 4 * m) {
      values.copyWithin(target, panel + 4 * first, panel + 4 * m);
      target += 4 * block.size;
    }
    return block;
  }

  /** Takes the top block off the stack, and adds its entry (i, j) at rowAt(i) + columnAt(j). */
  addStacked(
    { size, panels, skipped }: Stacked,
    rowAt: (i: number) => number,
    columnAt: (j: number) => number,
  ): void {
    const { targets, front } = this.data;
    const { width } = this;
    for (let i = 0; i < size; i++) targets[i] = rowAt(i);
    for (let t = 0; t < 4 * panels; t++) {
      const double = t - skipped;
      // Doubles of the panels that lie outside the block go to the spare panel.
      const isInside = double >= 0 && double < width * size;
      targets[size + t] = isInside
        ? columnAt(double >> (width - 1)) + (double & (width - 1))
        : this.spare;
    }
    this.kernels.addContribution(front.length - this.stacked, size, panels);
    this.stacked -= 4 * size * panels;
  }

  /** Entry (i, j) is at columnAt(j) + 4i. */
  columnAt(j: number): number {
    const double = this.width * j;
    return (double & ~3) * this.m + (double & 3);
  }

  /**
   * Eliminates as many of the first `summed` columns as have a stable pivot, and returns how many.
   * They end up first, with L below the diagonal and U on and above it; the others follow.
   */
  eliminate(summed: number, isRoot: boolean): number {
    const { values, m, panels, spare, width } = this;
    const { applyPivots } = this.kernels;
    const across = 4 / width;
    let candidates = summed;
    let done = 0;
    let faint = FAINT;
    // Panels to the right of the current one have seen only the first `applied` pivots.
    let applied = 0;
    let panel = 0;
    const catchUp = (from: number): void => {
      if (done > applied && from < panels) applyPivots(m, applied, done, from, panels);
      applied = done;
    };
    for (;;) {
      if (isRoot && faint > 0 && done + across > candidates) [faint, candidates] = [0, summed];
      if (done === candidates) break;
      if (done > applied) applyPivots(m, applied, done, panel, panel + 1);
      const start = 4 * m * panel;
      values.copyWithin(spare, start, start + 4 * m);
      const end = Math.min(done + across, candidates);
      let j = done;
      while (j < end && this.#choosePivot(j, summed, faint))
        this.#eliminateInPanel(j++, width * (done - applied));
      if (j < end) {
        values.copyWithin(start, spare, spare + 4 * m);
        catchUp(panel + 1);
        this.#swapColumns(j, --candidates);
      } else {
        done = end;
        panel++;
        if (width * (done - applied) >= BLOCK) catchUp(panel);
      }
    }
    catchUp(panel);
    return done;
  }

  /**
   * Among the rows and columns [first, summed), pairs those that are nothing but noise and moves
   * them to the start, so that they need not be handed on. Returns where the others begin.
   */
  setAsideNoise(first: number, summed: number): number {
    for (let j = first; j < summed; j++) {
      const noise = this.noise[this.columns[j]];
      if (this.#largest(this.columnAt(j), first, this.m) > noise) continue;
      for (let i = first; i < summed; i++) {
        let t = first;
        while (t < this.m && this.#size(this.columnAt(t) + 4 * i) <= noise) t++;
        if (t < this.m) continue;
        this.#swapRows(i, first);
        this.#swapColumns(j, first++);
        break;
      }
    }
    return first;
  }

  #size(at: number): number {
    const { values } = this;
    return Math.abs(values[at]) + (this.width === 2 ? Math.abs(values[at + 1]) : 0);
  }

  #largest(column: number, from: number, to: number): number {
    return this.kernels.largestEntry(column + 4 * from, column + 4 * to);
  }

  /** Brings a stable pivot for column j to the diagonal, if there is one. */
  #choosePivot(j: number, summed: number, faint: number): boolean {
    const column = this.columnAt(j);
    const largest = this.#largest(column, j, this.m);
    if (!(largest > this.noise[this.columns[j]])) return false;
    const diagonal = this.#size(column + 4 * j);
    if (diagonal >= DIAGONAL_PREFERENCE * largest) return true;
    const best = this.#largest(column, j, summed);
    if (best < THRESHOLD * largest || largest < faint) return false;
    if (diagonal < Math.max(DIAGONAL_PREFERENCE * best, THRESHOLD * largest)) {
      let i = j;
      while (this.#size(column + 4 * i) !== best) i++;
      this.#swapRows(i, j);
    }
    return true;
  }

  /** Turns column j into multipliers, and updates the later columns of its panel. */
  #eliminateInPanel(j: number, depth: number): void {
    const { field, values, width, m } = this;
    const { weights } = this.data;
    const column = this.columnAt(j);
    const offset = column & 3;
    const pivotAt = (column + 4 * j) / width;
    const inverse = field.div(field.one, field.get(values, pivotAt));
    for (let c = 0, own = offset / width; c < 4 / width; c++) {
      const ratio = field.mul(field.get(values, pivotAt + c - own), inverse);
      field.set(weights, c, c < own ? field.zero : c === own ? inverse : field.neg(ratio));
    }
    for (let c = 0; c < 4; c++) weights[4 + c] = c < offset || c >= offset + width ? 1 : 0;
    this.kernels.eliminateColumn(column, j + 1, m, depth);
  }

  #swapRows(a: number, b: number): void {
    const { values, m } = this;
    swap(this.rows, a, b);
    for (let panel = 0; panel <= this.spare; panel += 4 * m) {
      for (let c = 0; c < 4; c++) swap(values, panel + 4 * a + c, panel + 4 * b + c);
    }
    const columns = Math.min(BLOCK, this.width * m);
    for (let c = 0; c < columns; c++) swap(this.data.packed, ROWS.row * a + c, ROWS.row * b + c);
  }

  #swapColumns(a: number, b: number): void {
    const [first, second] = [this.columnAt(a), this.columnAt(b)];
    swap(this.columns, a, b);
    for (let row = 0; row < 4 * this.m; row += 4) {
      for (let c = row; c < row + this.width; c++) swap(this.values, first + c, second + c);
    }
  }

  #allocate(rows: number, doubles: number): FrontData {
    const { workspace } = this;
    return {
      complex: this.width === 2,
      front: workspace.uninitialised(Float64Array, doubles),
      packed: workspace.uninitialised(Float64Array, ROWS.row * rows),
      W: workspace.f64(4 * BLOCK),
      weights: workspace.f64(8),
      targets: workspace.i32(3 * rows + 8),
    };
  }
}

function bindKernels(workspace: Workspace, data: FrontData) {
  return {
    largestEntry: workspace.bind(largestEntry, data, 1),
    eliminateColumn: workspace.bind(eliminateColumn, data, 1),
    applyPivots: workspace.bind(applyPivots, data, 1),
    addContribution: workspace.bind(addContribution, data, 1),
  };
}

function swap(array: Float64Array | Int32Array, a: number, b: number): void {
  const held = array[a];
  array[a] = array[b];
  array[b] = held;
}
