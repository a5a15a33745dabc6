import type { Fronts } from '../fronts.js';
import { triangleSize } from './frontal-data.js';

/** The slot of each unknown, and the place of each front in the factor and on the stack. */
export interface Layout {
  readonly arrays: Record<
    'slotOf' | 'slotStart' | 'rowStart' | 'valueStart' | 'stackStart' | 'firstChild' | 'sibling',
    Int32Array
  >;
  /** The number of rows in the largest front. */
  readonly largest: number;
  readonly stackSize: number;
}

export function layOut(fronts: Fronts): Layout {
  const { count, order, pivotStart, restStart } = fronts;
  const [slotStart, rowStart, valueStart, stackStart, firstChild, sibling] = [0, 1, 2, 3, 4, 5].map(
    () => new Int32Array(count + 1),
  );
  const slotOf = new Int32Array(order.length);
  let largest = 0;
  for (let f = 0; f < count; f++) {
    const slots = (pivotStart[f + 1] - pivotStart[f] + 3) & ~3;
    const m = slots + restStart[f + 1] - restStart[f];
    for (let k = pivotStart[f]; k < pivotStart[f + 1]; k++) {
      slotOf[order[k]] = slotStart[f] + k - pivotStart[f];
    }
    slotStart[f + 1] = slotStart[f] + slots;
    rowStart[f + 1] = rowStart[f] + m;
    valueStart[f + 1] = valueStart[f] + triangleSize(slots, m);
    largest = Math.max(largest, m);
  }
  return {
    arrays: { slotOf, slotStart, rowStart, valueStart, stackStart, firstChild, sibling },
    largest,
    stackSize: stackFronts(fronts, stackStart, firstChild, sibling),
  };
}

/** The rows of a front are its own slots, and then those of its rest. */
export function listSlots(
  { count, rest, restStart }: Fronts,
  { arrays: { slotOf, slotStart } }: Layout,
  rows: Int32Array,
): void {
  for (let f = 0, q = 0; f < count; f++) {
    for (let slot = slotStart[f]; slot < slotStart[f + 1]; slot++) rows[q++] = slot;
    for (let p = restStart[f]; p < restStart[f + 1]; p++) rows[q++] = slotOf[rest[p]];
  }
}

/** Links the children of each front, and places its contribution. Returns the size of the stack. */
function stackFronts(
  { count, parent, restStart }: Fronts,
  stackStart: Int32Array,
  firstChild: Int32Array,
  sibling: Int32Array,
): number {
  // Generations alternate between two stacks, so a front never lies on top of its children.
  const side = new Uint8Array(count);
  for (let f = count - 1; f >= 0; f--) if (parent[f] >= 0) side[f] = 1 - side[parent[f]];
  const top = [0, 0];
  const peak = [0, 0];
  firstChild.fill(-1);
  for (let f = 0; f < count; f++) {
    const size = restStart[f + 1] - restStart[f];
    stackStart[f] = top[side[f]];
    top[side[f]] += triangleSize(size, size);
    peak[side[f]] = Math.max(peak[side[f]], top[side[f]]);
    for (let child = firstChild[f]; child >= 0; child = sibling[child]) {
      top[side[child]] = stackStart[child];
    }
    if (parent[f] < 0) continue;
    sibling[f] = firstChild[parent[f]];
    firstChild[parent[f]] = f;
  }
  for (let f = 0; f < count; f++) stackStart[f] += side[f] * peak[0];
  return peak[0] + peak[1];
}
