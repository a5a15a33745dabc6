import type { Emitted, Emitter, Int, Reals } from '../../runtime/kernel.js';
import { ACROSS, setRow } from '../panels.js';
import { columnAt, emitColumnAt, triangleSize } from './frontal-data.js';
import type { Front, FrontalData } from './frontal-data.js';

/** Sets a front to the sum of its entries of A and the contributions of its children. */
export function assemble(data: FrontalData, front: Front<number>): void {
  const { indptr, indices, entries, slotOf, values, stack, local } = data;
  const { f, slots, m, columnOf } = front;
  values.fill(0, data.valueStart[f], data.valueStart[f + 1]);
  stack.fill(0, data.stackStart[f], data.stackStart[f] + triangleSize(m - slots, m - slots));
  for (let i = 0; i < m; i++) local[data.rows[data.rowStart[f] + i]] = i;
  for (let j = 0; j < slots; j++) {
    const own = data.slotStart[f] + j;
    const unknown = data.unknownAt[own];
    if (unknown < 0) break;
    for (let p = indptr[unknown], column = columnOf(j); p < indptr[unknown + 1]; p++) {
      const slot = slotOf[indices[p]];
      if (slot >= own) values[column + 4 * local[slot]] = entries[p];
    }
  }
  for (let child = data.firstChild[f]; child >= 0; child = data.sibling[child]) {
    addChild(data, front, child);
  }
}

function addChild(data: FrontalData, { slots, columnOf }: Front<number>, child: number): void {
  const { slotStart, rowStart, rows, stack, local, relative } = data;
  const first = rowStart[child] + slotStart[child + 1] - slotStart[child];
  const size = rowStart[child + 1] - first;
  for (let i = 0; i < size; i++) relative[i] = local[rows[first + i]];
  for (let j = 0; j < size; j++) {
    const source = data.stackStart[child] + columnAt(j, size);
    const array = relative[j] < slots ? data.values : stack;
    const target = columnOf(relative[j]);
    for (let i = j; i < size; i++) array[target + 4 * relative[i]] += stack[source + 4 * i];
  }
}

/** {@link assemble}. */
export function emitAssemble(k: Emitter, data: Emitted<FrontalData>, front: Front<Int>): void {
  const { indptr, indices, entries, slotOf, values, local } = data;
  const { f, slots, m, columnOf } = front;
  const zero = k.real(0, 2);
  const clear = (p: Int): void => setRow(values.from(p), 0, [zero, zero]);
  const padded = m.add(3).and(~3);
  k.for(data.valueStart.get(f), data.valueStart.get(f.add(1)), clear, 4);
  k.for(columnOf(slots).add(slots.mul(4)), columnOf(padded).add(padded.mul(4)), clear, 4);
  const rows = data.rows.from(data.rowStart.get(f));
  k.for(0, m, (i) => local.set(rows.get(i), i));

  const spare = data.valueStart.get(f.add(1));
  k.for(0, slots, (j) => {
    const own = rows.get(j);
    const unknown = data.unknownAt.get(own);
    const column = columnOf(j);
    const scatter = (p: Int): void => {
      const slot = slotOf.get(indices.get(p));
      // A branch would be unpredictable, so the other triangle goes where the next front will be.
      values.set(slot.ge(own).choose(column.add(local.get(slot).mul(4)), spare), entries.get(p));
    };
    k.if(unknown.ge(0), () => k.for(indptr.get(unknown), indptr.get(unknown.add(1)), scatter));
  });

  const child = data.firstChild.get(f);
  const next = (): void => {
    emitAddChild(k, data, front, child);
    child.set(data.sibling.get(child));
  };
  k.while(() => child.ge(0), next);
}

function emitAddChild(
  k: Emitter,
  data: Emitted<FrontalData>,
  { columnOf }: Front<Int>,
  child: Int,
): void {
  const { slotStart, rowStart, values, relative } = data;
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
}
