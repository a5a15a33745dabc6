import type { Int, Kernel, Real } from '../../runtime/kernel.js';
import {
  ACROSS,
  BLOCK,
  emitSubtractProduct,
  emitTimesI,
  rowOf,
  setRow,
  subtractProduct,
} from '../panels.js';
import type { Packing } from '../panels.js';

/*
 * The dense work on a square front with m rows, whose panel t starts at 4mt. Complex fronts use the
 * real product: a row w of U enters it twice, as w and as i·w, to meet the real and the imaginary
 * parts of L (the "1m" method of Van Zee, 2020).
 */

/** The multipliers of a block of pivots, row after row. The gap keeps rows in different cache sets. */
export const ROWS: Packing = { row: BLOCK + 8, column: 1 };

export interface FrontData {
  complex: boolean;
  front: Float64Array;
  /** The columns of L that the later panels have yet to see. */
  packed: Float64Array;
  /** Scratch for their rows of U in one panel. */
  W: Float64Array;
  /** What an entry of 1 in the pivot column leaves in its row, then 0 in that column and 1 elsewhere. */
  weights: Float64Array;
  /** Entry (i, j) of a contribution goes to targets[i] + targets[size + j], for the double j. */
  targets: Int32Array;
}

/** The largest modulus, in the 1-norm, among the scalars at from, from + 4, … before `to`. */
export const largestEntry: Kernel<FrontData, [from: number, to: number]> = {
  plain({ front, complex }, _from, _to, from, to) {
    let largest = 0;
    for (let at = from; at < to; at += 4) {
      const size = Math.abs(front[at]) + (complex ? Math.abs(front[at + 1]) : 0);
      if (size > largest) largest = size;
    }
    return largest;
  },

  simd(k, { front, complex }, _from, _to, from, to) {
    const largest = k.real(0, 2);
    const visit = (at: Int): void => {
      const parts = (complex ? front.get(at, 2) : front.splat(at)).abs();
      largest.set(largest.max(complex ? parts.add(parts.shuffle(1, 0)) : parts));
    };
    k.for(from.toInt(), to.toInt().add(3), visit, 4);
    return largest.lane(0);
  },
};

/**
 * Turns the entries at column + 4i, for i in [first, m), into multipliers, and updates the rest of
 * their panel. The panel's rows are packed from the double `depth` on.
 */
export const eliminateColumn: Kernel<
  FrontData,
  [column: number, first: number, m: number, depth: number]
> = {
  plain({ front, packed, weights: w, complex }, _from, _to, column, first, m, depth) {
    for (let i = first; i < m; i++) {
      const row = (column & ~3) + 4 * i;
      const re = front[column + 4 * i];
      const im = complex ? front[column + 4 * i + 1] : 0;
      for (let c = 0; c < 4; c++) {
        const value = front[row + c] * w[4 + c] + re * w[c] + (c & 1 ? im : -im) * w[c ^ 1];
        front[row + c] = packed[ROWS.row * i + depth + c] = value;
      }
    }
  },

  simd(k, { front, packed, weights, complex }, _from, _to, ...operands) {
    const [column, first, m, depth] = operands.map((operand) => operand.toInt());
    const [w, kept] = [rowOf(weights), rowOf(weights, 4)];
    const turned = complex ? w.map((half) => emitTimesI(k, half)) : [];
    const entry = front.from(column.add(first.mul(4))).cursor();
    const row = front.from(column.and(~3).add(first.mul(4))).cursor();
    const copy = packed.from(first.mul(ROWS.row).add(depth)).cursor();
    k.for(first, m, () => {
      const re = entry.splat(0);
      let halves = rowOf(row).map((half, h) => half.mul(kept[h]).add(re.mul(w[h])));
      if (complex) halves = halves.map((half, h) => half.add(entry.splat(1).mul(turned[h])));
      setRow(row, 0, halves);
      setRow(copy, 0, halves);
      entry.advance(4);
      row.advance(4);
      copy.advance(ROWS.row);
    });
  },
};

/**
 * Applies the packed pivots [first, last) to the panels [from, to): a triangular solve in the pivot
 * rows, and a product below them. Both go by groups of four rows.
 */
export const applyPivots: Kernel<
  FrontData,
  [m: number, first: number, last: number, from: number, to: number]
> = {
  plain({ front, packed, W, complex }, _from, _to, m, first, last, from, to) {
    for (let panel = 4 * m * from; panel < 4 * m * to; panel += 4 * m) {
      for (let i = first, w = 0; i < m; i++) {
        const row = panel + 4 * i;
        subtractProduct(front, row, packed, ROWS.row * i, ROWS, W, 0, w >> 2, 1);
        if (i >= last) continue;
        for (let c = 0; c < 4; c++) W[w++] = front[row + c];
        if (complex) for (let c = 0; c < 4; c++) W[w++] = (c & 1 ? 1 : -1) * front[row + (c ^ 1)];
      }
    }
  },

  simd(k, { front, packed, W, complex }, _from, _to, ...operands) {
    const [m, first, last, from, to] = operands.map((operand) => operand.toInt());
    k.for(from, to, (t) => {
      const panel = front.from(t.mul(m).mul(4));
      const depth = k.int(0);
      const subtract = (i: Int, seen: Int, height: number): void => {
        const P = packed.from(i.mul(ROWS.row).add(seen));
        emitSubtractProduct(
          k,
          panel.from(i.mul(4)),
          P,
          ROWS,
          W.from(seen.mul(4)),
          depth.sub(seen),
          height,
        );
      };
      const group = (top: Int): void => {
        const seen = k.int(0);
        k.if(top.add(4).le(m), () => {
          subtract(top, seen, 4);
          seen.set(depth);
        });
        const finishRow = (i: Int): void => {
          subtract(i, seen, 1);
          k.if(i.lt(last), () => {
            const row = rowOf(panel.from(i.mul(4)));
            for (const halves of complex ? [row, row.map((z) => emitTimesI(k, z))] : [row]) {
              setRow(W.from(depth.mul(4)), 0, halves);
              depth.set(depth.add(1));
            }
          });
        };
        k.if(top.lt(last).or(top.add(4).gt(m)), () => k.for(top, top.add(4).min(m), finishRow));
      };
      k.for(first, m.add(3), group, 4);
    });
  },
};

/** Adds a contribution, of `size` rows and `panels` panels from front[source] on, to the front. */
export const addContribution: Kernel<FrontData, [source: number, size: number, panels: number]> = {
  plain({ front, targets }, _from, _to, source, size, panels) {
    for (let j = 0; j < 4 * panels; j++) {
      const [column, target] = [source + (j & ~3) * size + (j & 3), targets[size + j]];
      for (let i = 0; i < size; i++) front[target + targets[i]] += front[column + 4 * i];
    }
  },

  simd(k, { front, targets }, _from, _to, ...operands) {
    const [source, size, panels] = operands.map((operand) => operand.toInt());
    const row = front.from(source).cursor();
    k.for(0, panels, (t) => {
      const columns = ACROSS.map((c) => front.from(targets.get(size.add(t.mul(4)).add(c))));
      k.for(0, size, (i) => {
        const at = targets.get(i);
        columns.forEach((column, c) => column.add(at, row.get(c)));
        row.advance(4);
      });
    });
  },
};

/**
 * Copies the rows [from, to) of the panel whose pivots start at `first` to L, and the same columns
 * of its pivot rows to Uᵀ, divided by the pivots. Both are written from `at` on.
 */
export const storeRows: Kernel<
  { complex: boolean; L: Float64Array; U: Float64Array; D: Float64Array },
  [front: Float64Array, m: number, first: number, from: number, to: number, at: number]
> = {
  plain({ complex, L, U, D }, _from, _to, front, m, first, from, to, at) {
    const width = complex ? 2 : 1;
    for (let i = from; i < to; i++, at += 4) {
      const column = ((width * i) & ~3) * m + ((width * i) & 3) + 4 * first;
      for (let c = 0; c < 4; c++) {
        L[at + c] = front[width * first * m + 4 * i + c];
        const entry = column + 2 * (c & 2);
        U[at + c] = complex
          ? front[entry] * D[c] + (c & 1 ? 1 : -1) * front[entry + 1] * D[c ^ 1]
          : front[column + 4 * c] * D[c];
      }
    }
  },

  simd(k, { complex, L, U, D }, _from, _to, front, ...operands) {
    const [m, first, from, to, at] = operands.map((operand) => operand.toInt());
    const width = complex ? 2 : 1;
    const d = rowOf(D);
    const turned = complex ? d.map((half) => emitTimesI(k, half)) : [];
    const panel = front.from(first.mul(width).mul(m));
    const [lower, upper] = [L, U].map((factor) => factor.from(at).cursor());
    k.for(from, to, (i) => {
      const double = i.mul(width);
      const column = front.from(double.and(~3).mul(m).add(double.and(3)).add(first.mul(4)));
      const scaled = (h: number): Real =>
        complex
          ? column
              .splat(4 * h)
              .mul(d[h])
              .add(column.splat(4 * h + 1).mul(turned[h]))
          : k.pair(column.get(8 * h), column.get(8 * h + 4)).mul(d[h]);
      setRow(lower, 0, rowOf(panel.from(i.mul(4))));
      setRow(upper, 0, [0, 1].map(scaled));
      lower.advance(4);
      upper.advance(4);
    });
  },
};
