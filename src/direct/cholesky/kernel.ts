import type { Emitted, Emitter, Int, Ints, Kernel, Real, Reals } from '../../runtime/kernel.js';
import { ACROSS, BLOCK, emitSubtractProduct, rowOf, setRow, subtractProduct } from '../panels.js';
import type { Packing } from '../panels.js';
import { assemble, emitAssemble } from './assembly.js';
import { columnAt, emitColumnAt } from './frontal-data.js';
import type { FrontalData } from './frontal-data.js';

const TRANSPOSED_PANELS: Packing = { row: 1, column: 4 };

/**
 * Factors the fronts [first, last), whose children are done. Each block of pivots updates the panels
 * to its right from left to right, and its own panels are eliminated as soon as they are up to date.
 * Products cover whole groups of four rows: past the end of a panel they subtract zeros.
 */
export const factorFronts: Kernel<FrontalData, [first: number, last: number]> = {
  plain(data, _from, _to, first, last) {
    const { slotStart, rowStart, values, stack, packed } = data;
    for (let f = first; f < last; f++) {
      const slots = slotStart[f + 1] - slotStart[f];
      const m = rowStart[f + 1] - rowStart[f];
      const columnOf = (j: number): number =>
        j < slots
          ? data.valueStart[f] + columnAt(j, m)
          : data.stackStart[f] + columnAt(j - slots, m - slots) - 4 * slots;
      assemble(data, { f, slots, m, columnOf });
      for (let block = 0; block < slots; block += BLOCK) {
        const width = Math.min(BLOCK, slots - block);
        for (let j = block; j < m; j += 4) {
          const [C, panel] = [j < slots ? values : stack, columnOf(j)];
          const depth = Math.min(j - block, width);
          for (let i = j; i < m && depth > 0; i += 4) {
            const height = Math.min(4, m - i);
            subtractProduct(
              C,
              panel + 4 * i,
              packed,
              width * i,
              TRANSPOSED_PANELS,
              packed,
              width * j,
              depth,
              height,
            );
          }
          if (depth < width) eliminatePanel(data, panel, rowStart[f], j, m, width, depth);
        }
      }
    }
  },

  simd(k, data, _from, _to, first, last) {
    const { slotStart, rowStart, values, packed } = data;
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
      emitAssemble(k, data, { f, slots, m, columnOf });

      const padded = m.add(3).and(~3);
      const eliminateBlock = (block: Int): void => {
        const width = slots.sub(block).min(BLOCK);
        const packedAt = (i: Int): Reals => packed.from(i.mul(width));
        k.for(padded.sub(4).mul(width), padded.mul(width), (p) => packed.set(p, k.real(0, 2)), 2);
        const updatePanel = (j: Int): void => {
          const [panel, W] = [values.from(columnOf(j)), packedAt(j)];
          const depth = j.sub(block).min(width);
          const update = (i: Int): void =>
            emitSubtractProduct(
              k,
              panel.from(i.mul(4)),
              packedAt(i),
              TRANSPOSED_PANELS,
              W,
              depth,
              4,
            );
          k.if(depth, () => k.for(j, padded, update, 4));
          k.if(depth.lt(width), () => emitEliminatePanel(k, data, panel, rows, j, m, width, depth));
        };
        k.for(block, padded, updatePanel, 4);
      };
      k.for(0, slots.add(BLOCK - 1), eliminateBlock, BLOCK);
    });
  },
};

/**
 * Eliminates the columns j to j + 3 of a front, in a panel that is otherwise up to date. They are
 * packed as the columns from `depth` on of a block of `width`.
 */
function eliminatePanel(
  { rows, values, pivots, inverses, probes, packed }: FrontalData,
  panel: number,
  first: number,
  j: number,
  m: number,
  width: number,
  depth: number,
): void {
  for (let c = 0; c < 4; c++) {
    const slot = rows[first + j + c];
    const z0 = probes[4 * slot];
    const z1 = probes[4 * slot + 1];
    const z2 = probes[4 * slot + 2];
    const z3 = probes[4 * slot + 3];
    const pivot = values[panel + 4 * (j + c) + c];
    const noise = Math.max(pivots[slot], z0 * z0 + z2 * z2 + (z1 * z1 + z3 * z3));
    const inverse = (inverses[slot] = pivot > noise ? 1 / pivot : 0);
    const root = Math.sqrt(inverse);
    pivots[slot] = pivot;
    for (let i = j + c + 1; i < m; i++) {
      const row = panel + 4 * i;
      const entry = values[row + c];
      const l = (values[row + c] = entry * inverse);
      packed[width * (i & ~3) + 4 * (depth + c) + (i & 3)] = entry * root;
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
  { pivots, inverses, probes, packed }: Emitted<FrontalData>,
  panel: Reals,
  rows: Ints,
  j: Int,
  m: Int,
  width: Int,
  depth: Int,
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
    setRow(probe, 0, z);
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
  const roots = done.map(({ inverse }) => inverse.sqrt());
  const columns = packed.from(depth.mul(4));
  k.for(j.add(4), m, (i) => {
    const target = columns.from(i.and(~3).mul(width).add(i.and(3)));
    reduce(i).entries.forEach((entry, c) => target.set(4 * c, entry.mul(roots[c])));
  });
}
