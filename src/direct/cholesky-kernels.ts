import type { Emitted, Emitter, Int, Ints, Kernel, Real, Reals } from '../runtime/kernel.js';
import {
  ACROSS,
  BLOCK,
  emitSubtractProduct,
  rowOf,
  subtractProduct,
} from '../sparse/triangular/panels.js';

/**
 * A multifrontal LDLᵀ factorisation. Pivots are numbered by slot: each front has a multiple of
 * four, the spare ones empty. A front is a lower triangle of panels. Its pivot columns lie where
 * they stay, in `values`, and the rest, its contribution to the parent, on the `stack`.
 */
export interface FrontalData {
  /** Per front, and one past the last: its first slot, its first row and its first value. */
  slotStart: Int32Array;
  rowStart: Int32Array;
  valueStart: Int32Array;
  stackStart: Int32Array;
  firstChild: Int32Array;
  sibling: Int32Array;
  /** The slots of each front's rows, ascending. */
  rows: Int32Array;
  /** The entries of A on the way in, and L on the way out. */
  values: Float64Array;
  stack: Float64Array;
  /** The index of stack[0] as seen from `values`, so that emitted code has one base for both. */
  stackOffset: number;
  /** Per slot, its noise level on the way in, and its pivot on the way out. */
  pivots: Float64Array;
  /** 1/pivot, or 0 for a pivot that is no larger than its noise. Its column of L is then zero. */
  inverses: Float64Array;
  /**
   * Four random vectors, of the size of the noise in each row, as one panel. They are eliminated
   * with the matrix, and so their squares add up to the noise that has reached each pivot.
   */
  probes: Float64Array;
  /** Scratch: the place of each slot in the present front, the same for a child's rows, and DLᵀ. */
  local: Int32Array;
  relative: Int32Array;
  W: Float64Array;
}

/** In a triangle with m rows, entry (i, j) is at columnAt(j, m) + 4i. */
export function columnAt(j: number, m: number): number {
  const first = j & ~3;
  return first * (m - 2 - (first >> 1)) + (j & 3);
}

function emitColumnAt(j: Int, m: Int): Int {
  const first = j.and(~3);
  return first.mul(m.sub(first.div(2)).sub(2)).add(j.and(3));
}

/** The doubles in the first `columns` of a triangle with m rows. */
export function triangleSize(columns: number, m: number): number {
  const padded = (columns + 3) & ~3;
  return padded * (m + 2 - padded / 2);
}

/** Factors the fronts [first, last), whose children are done. */
export const factorFronts: Kernel<FrontalData, [first: number, last: number]> = {
  plain(data, _from, _to, first, last) {
    const { slotStart, rowStart, values, stack, pivots, W } = data;
    for (let f = first; f < last; f++) {
      const slots = slotStart[f + 1] - slotStart[f];
      const m = rowStart[f + 1] - rowStart[f];
      const base = data.valueStart[f];
      const contribution = data.stackStart[f];
      stack.fill(0, contribution, contribution + triangleSize(m - slots, m - slots));
      addChildren(data, f, slots, m);
      for (let block = 0; block < slots; block += BLOCK) {
        const at = base + columnAt(block, m);
        for (let j = block; j < m; j += 4) {
          const depth = Math.min(j, block + BLOCK, slots) - block;
          for (let t = 0; t < depth; t++) {
            const column = base + columnAt(block + t, m) + 4 * j;
            const pivot = pivots[slotStart[f] + block + t];
            for (let c = 0; c < 4; c++) W[4 * t + c] = values[column + 4 * c] * pivot;
          }
          const panels = { at, count: depth >> 2, step: 4 * (m - block - 4), shrink: 16 };
          if (j < slots) {
            subtractProduct(values, base + columnAt(j, m), values, panels, W, j, m);
            if (j < block + BLOCK) eliminatePanel(data, base + columnAt(j, m), rowStart[f], j, m);
          } else {
            const target = contribution + columnAt(j - slots, m - slots) - 4 * slots;
            subtractProduct(stack, target, values, panels, W, j, m);
          }
        }
      }
    }
  },

  simd(k, data, _from, _to, first, last) {
    const { slotStart, rowStart, values, pivots, W } = data;
    k.for(first.toInt(), last.toInt(), (f) => {
      const slots = slotStart.get(f.add(1)).sub(slotStart.get(f));
      const m = rowStart.get(f.add(1)).sub(rowStart.get(f));
      const rows = data.rows.from(rowStart.get(f));
      const base = data.valueStart.get(f);
      const contribution = data.stackStart.get(f).add(data.stackOffset);
      const columnOf = (j: Int): Int =>
        j
          .lt(slots)
          .choose(
            base.add(emitColumnAt(j, m)),
            contribution.add(emitColumnAt(j.sub(slots), m.sub(slots))).sub(slots.mul(4)),
          );
      const padded = m.add(3).and(~3);
      const zero = k.real(0, 2);
      const clear = (p: Int): void => [0, 2].forEach((half) => values.set(p.add(half), zero));
      k.for(contribution, columnOf(padded).add(padded.mul(4)), clear, 4);
      k.for(0, m, (i) => data.local.set(rows.get(i), i));
      emitAddChildren(k, data, f, columnOf);

      const eliminateBlock = (block: Int): void => {
        const end = block.add(BLOCK).min(slots);
        const at = base.add(emitColumnAt(block, m));
        const step = m.sub(block).sub(4).mul(4);
        const D = pivots.from(slotStart.get(f).add(block));
        const updatePanel = (j: Int): void => {
          const count = j.min(end).sub(block).div(4);
          const [p, gap] = [k.int(at.add(j.mul(4))), k.int(step)];
          k.for(0, count, (t) => {
            emitScaledTranspose(values.from(p), D.from(t.mul(4)), W.from(t.mul(16)));
            p.set(p.add(gap));
            gap.set(gap.sub(16));
          });
          const panel = values.from(columnOf(j));
          const panels = { at, count, step, shrink: 16 };
          k.if(count, () => emitSubtractProduct(k, panel, values, panels, W, j, m));
          k.if(j.lt(end), () => emitEliminatePanel(k, data, panel, rows, j, m));
        };
        k.for(block, padded, updatePanel, 4);
      };
      k.for(0, slots.add(BLOCK - 1), eliminateBlock, BLOCK);
    });
  },
};

/** Adds the contributions of its children to the front f. */
function addChildren(data: FrontalData, f: number, slots: number, m: number): void {
  const { slotStart, rowStart, stackStart, rows, stack, local, relative } = data;
  for (let i = 0; i < m; i++) local[rows[rowStart[f] + i]] = i;
  for (let child = data.firstChild[f]; child >= 0; child = data.sibling[child]) {
    const first = rowStart[child] + slotStart[child + 1] - slotStart[child];
    const size = rowStart[child + 1] - first;
    for (let i = 0; i < size; i++) relative[i] = local[rows[first + i]];
    for (let j = 0; j < size; j++) {
      const source = stackStart[child] + columnAt(j, size);
      const isPivot = relative[j] < slots;
      const array = isPivot ? data.values : stack;
      const target = isPivot
        ? data.valueStart[f] + columnAt(relative[j], m)
        : stackStart[f] + columnAt(relative[j] - slots, m - slots) - 4 * slots;
      for (let i = j; i < size; i++) array[target + 4 * relative[i]] += stack[source + 4 * i];
    }
  }
}

function emitAddChildren(
  k: Emitter,
  data: Emitted<FrontalData>,
  f: Int,
  columnOf: (j: Int) => Int,
): void {
  const { slotStart, rowStart, values, relative } = data;
  const child = data.firstChild.get(f);
  const addChild = (): void => {
    const first = rowStart.get(child).add(slotStart.get(child.add(1)).sub(slotStart.get(child)));
    const size = rowStart.get(child.add(1)).sub(first);
    const contribution = data.stack.from(data.stackStart.get(child));
    k.for(0, size, (i) => relative.set(i, data.local.get(data.rows.get(first.add(i)))));
    let from = k.int(0);
    for (const width of [4, 1]) {
      const addColumns = (j: Int): void => {
        const source = contribution.from(emitColumnAt(j, size));
        const across = ACROSS.slice(0, width);
        const targets = across.map((c) => values.from(columnOf(relative.get(j.add(c)))));
        const addRow = (i: Int, columns: Reals[]): void => {
          const [row, at] = [source.from(i.mul(4)), relative.get(i).mul(4)];
          columns.forEach((target, c) => target.add(at, row.get(c)));
        };
        across.forEach((c) => addRow(j.add(c), targets.slice(0, c + 1)));
        k.for(j.add(width), size, (i) => addRow(i, targets));
      };
      from = k.for(from, size, addColumns, width);
    }
    child.set(data.sibling.get(child));
  };
  k.while(() => child.ge(0), addChild);
}

/** W = D·Tᵀ for a tile T of four rows. */
function emitScaledTranspose(tile: Reals, D: Reals, W: Reals): void {
  for (const c of [0, 2]) {
    const d = D.get(c, 2);
    for (const r of [0, 2]) {
      const [upper, lower] = [r, r + 1].map((row) => tile.get(4 * row + c, 2).mul(d));
      W.set(4 * c + r, upper.shuffle(0, 2, lower));
      W.set(4 * c + r + 4, upper.shuffle(1, 3, lower));
    }
  }
}

/** Eliminates the columns j to j + 3 of a front, in a panel that is otherwise up to date. */
function eliminatePanel(
  data: FrontalData,
  panel: number,
  first: number,
  j: number,
  m: number,
): void {
  const { rows, values, pivots, inverses, probes } = data;
  for (let c = 0; c < 4; c++) {
    const slot = rows[first + j + c];
    const z0 = probes[4 * slot];
    const z1 = probes[4 * slot + 1];
    const z2 = probes[4 * slot + 2];
    const z3 = probes[4 * slot + 3];
    const pivot = values[panel + 4 * (j + c) + c];
    const noise = Math.max(pivots[slot], z0 * z0 + z2 * z2 + (z1 * z1 + z3 * z3));
    const inverse = (inverses[slot] = pivot > noise ? 1 / pivot : 0);
    pivots[slot] = pivot;
    for (let i = j + c + 1; i < m; i++) {
      const row = panel + 4 * i;
      const entry = values[row + c];
      const l = (values[row + c] = entry * inverse);
      for (let t = c + 1; t < 4 && j + t <= i; t++) {
        values[row + t] -= entry * values[panel + 4 * (j + t) + c];
      }
      const z = 4 * rows[first + i];
      probes[z] -= l * z0;
      probes[z + 1] -= l * z1;
      probes[z + 2] -= l * z2;
      probes[z + 3] -= l * z3;
    }
  }
}

function emitEliminatePanel(
  k: Emitter,
  { pivots, inverses, probes }: Emitted<FrontalData>,
  panel: Reals,
  rows: Ints,
  j: Int,
  m: Int,
): void {
  const done: { multipliers: Real[]; inverse: Real; z: Real[] }[] = [];
  /** Eliminates the columns that are done from row i. */
  const reduce = (i: Int): { row: Reals; entries: Real[]; multipliers: Real[]; z: Real[] } => {
    const [row, probe] = [panel.from(i.mul(4)), probes.from(rows.get(i).mul(4))];
    const entries: Real[] = [];
    let z = rowOf(probe);
    const multipliers = done.map((column, c) => {
      entries[c] = column.multipliers.reduce((a, l, t) => a.sub(entries[t].mul(l)), row.get(c));
      const l = entries[c].mul(column.inverse);
      row.set(c, l);
      z = z.map((half, h) => half.sub(column.z[h].mul(l)));
      return l;
    });
    z.forEach((half, h) => probe.set(2 * h, half));
    return { row, entries, multipliers, z };
  };
  for (const c of ACROSS) {
    const { row, entries, multipliers, z } = reduce(j.add(c));
    const pivot = multipliers.reduce((a, l, t) => a.sub(entries[t].mul(l)), row.get(c));
    const slot = rows.get(j.add(c));
    const probed = z[0].mul(z[0]).add(z[1].mul(z[1])).total();
    const inverse = k.real(0);
    k.if(pivot.gt(probed).and(pivot.gt(pivots.get(slot))), () => inverse.set(k.real(1).div(pivot)));
    pivots.set(slot, pivot);
    inverses.set(slot, inverse);
    done.push({ multipliers, inverse, z });
  }
  k.for(j.add(4), m, reduce);
}
