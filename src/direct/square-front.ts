import type { Field } from '../core/field.js';
import { applyPivots } from './lu-kernels.js';
import { BLOCK } from '../sparse/triangular/panels.js';
import type { Workspace } from '../runtime/workspace.js';
import { checkGrowth } from './analysis.js';

/** A pivot is at least this fraction of the largest entry in its column. */
const THRESHOLD = 0.03;
/** The diagonal entry is taken, to spare an interchange, if it has this fraction of the best one. */
const DIAGONAL_PREFERENCE = 0.5;

/**
 * The dense matrix that a multifrontal LU is working on, as panels of m rows. Only its first rows
 * and columns are fully summed, and pivots must come from those.
 */
export class SquareFront<S> {
  m = 0;
  values: Float64Array;
  /** Which row and which column of A each of its own stands for. */
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  /** Where a spare panel starts, after the others. It lets an elimination be undone. */
  spare = 0;
  private panels = 0;
  private readonly width: number;
  private readonly applyPivots;
  /** What an entry of 1 in the pivot column leaves in its row of the panel. */
  private readonly weights = new Float64Array(4);

  /** `noise` has the size up to which each column of A counts as zero. */
  constructor(
    private readonly field: Field<S>,
    private readonly noise: Float64Array,
    private readonly workspace: Workspace,
  ) {
    this.width = field.width;
    this.values = workspace.f64(0);
    this.rows = new Int32Array(noise.length);
    this.columns = new Int32Array(noise.length);
    const W = workspace.f64(4 * BLOCK + 16);
    this.applyPivots = workspace.bind(applyPivots, { W, complex: field.width === 2 }, 1);
  }

  /** Starts again with zeros. */
  reset(m: number): void {
    this.m = m;
    this.panels = (this.width * m + 3) >> 2;
    this.spare = 4 * m * this.panels;
    const size = this.spare + 4 * m + 12;
    if (size <= this.values.length) {
      this.values.fill(0, 0, size);
    } else {
      checkGrowth(size);
      this.workspace.release(this.values);
      this.values = this.workspace.f64(size + (size >> 2));
    }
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
  eliminate(summed: number): number {
    const { values, m, panels, spare, width } = this;
    const across = 4 / width;
    let candidates = summed;
    let done = 0;
    // Panels to the right of the current one have seen only the first `applied` pivots.
    let applied = 0;
    let panel = 0;
    const catchUp = (from: number): void => {
      if (done > applied && from < panels) this.applyPivots(values, m, applied, done, from, panels);
      applied = done;
    };
    while (done < candidates) {
      if (done > applied) this.applyPivots(values, m, applied, done, panel, panel + 1);
      const start = 4 * m * panel;
      values.copyWithin(spare, start, start + 4 * m);
      const end = Math.min(done + across, candidates);
      let j = done;
      while (j < end && this.#choosePivot(j, summed)) this.#eliminateInPanel(j++);
      if (j < end) {
        values.copyWithin(start, spare, spare + 4 * m);
        catchUp(panel + 1);
        this.#swapColumns(j, --candidates);
        if (done === candidates) return done;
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
    let largest = 0;
    for (let at = column + 4 * from, end = column + 4 * to; at < end; at += 4) {
      const size = this.#size(at);
      if (size > largest) largest = size;
    }
    return largest;
  }

  /** Brings a stable pivot for column j to the diagonal, if there is one. */
  #choosePivot(j: number, summed: number): boolean {
    const column = this.columnAt(j);
    const best = this.#largest(column, j, summed);
    const largest = Math.max(best, this.#largest(column, summed, this.m));
    if (!(largest > this.noise[this.columns[j]] && best >= THRESHOLD * largest)) return false;
    if (this.#size(column + 4 * j) < Math.max(DIAGONAL_PREFERENCE * best, THRESHOLD * largest)) {
      let i = j;
      while (this.#size(column + 4 * i) !== best) i++;
      this.#swapRows(i, j);
    }
    return true;
  }

  /** Turns column j into multipliers, and updates the later columns of its panel. */
  #eliminateInPanel(j: number): void {
    const { field, values, weights, width, m } = this;
    const column = this.columnAt(j);
    const offset = column & 3;
    const panel = column - offset;
    const pivotAt = (column + 4 * j) / width;
    const inverse = field.div(field.one, field.get(values, pivotAt));
    for (let c = 0, own = offset / width; c < 4 / width; c++) {
      const ratio = field.mul(field.get(values, pivotAt + c - own), inverse);
      field.set(weights, c, c < own ? field.zero : c === own ? inverse : field.neg(ratio));
    }
    const w0 = weights[0];
    const w1 = weights[1];
    const w2 = weights[2];
    const w3 = weights[3];
    for (let row = panel + 4 * j + 4, end = panel + 4 * m; row < end; row += 4) {
      const re = values[row + offset];
      values[row + offset] = 0;
      if (width === 2) {
        const im = values[row + offset + 1];
        values[row + offset + 1] = 0;
        values[row] -= im * w1;
        values[row + 1] += im * w0;
        values[row + 2] -= im * w3;
        values[row + 3] += im * w2;
      }
      values[row] += re * w0;
      values[row + 1] += re * w1;
      values[row + 2] += re * w2;
      values[row + 3] += re * w3;
    }
  }

  #swapRows(a: number, b: number): void {
    const { values, m } = this;
    swap(this.rows, a, b);
    for (let panel = 0; panel <= this.spare; panel += 4 * m) {
      for (let c = 0; c < 4; c++) swap(values, panel + 4 * a + c, panel + 4 * b + c);
    }
  }

  #swapColumns(a: number, b: number): void {
    const [first, second] = [this.columnAt(a), this.columnAt(b)];
    swap(this.columns, a, b);
    for (let row = 0; row < 4 * this.m; row += 4) {
      for (let c = row; c < row + this.width; c++) swap(this.values, first + c, second + c);
    }
  }
}

function swap(array: Float64Array | Int32Array, a: number, b: number): void {
  const held = array[a];
  array[a] = array[b];
  array[b] = held;
}
