import { triangleSize } from './cholesky-kernels.js';
import type { FrontalData } from './cholesky-kernels.js';
import { BLOCK } from '../sparse/triangular/panels.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Fronts } from './fronts.js';

/** Gives each unknown its slot, and each front its place in the factor and on the stack. */
export function layOut(
  fronts: Fronts,
  workspace: Workspace,
  scratch: Workspace,
): { data: FrontalData; slotOf: Int32Array } {
  const { count } = fronts;
  const [slotStart, rowStart, valueStart, stackStart, firstChild, sibling] = [0, 1, 2, 3, 4, 5].map(
    () => scratch.i32(count + 1),
  );
  const slotOf = new Int32Array(fronts.order.length);
  const largest = numberSlots(fronts, slotOf, slotStart, rowStart, valueStart);
  const rows = workspace.i32(rowStart[count]);
  listSlots(fronts, slotOf, slotStart, rows);

  const slots = slotStart[count];
  // The last tile of a front is read whole, even where the front ends sooner.
  const values = workspace.f64(valueStart[count] + 16);
  const inverses = workspace.f64(slots);
  const stack = scratch.uninitialised(
    Float64Array,
    stackFronts(fronts, stackStart, firstChild, sibling),
  );
  const data = {
    slotStart,
    rowStart,
    valueStart,
    stackStart,
    firstChild,
    sibling,
    rows,
    values,
    inverses,
    stack,
    stackOffset: (stack.byteOffset - values.byteOffset) / 8,
    pivots: scratch.f64(slots),
    probes: scratch.f64(4 * slots),
    local: scratch.i32(slots),
    relative: scratch.i32(largest),
    W: scratch.f64(4 * BLOCK),
  };
  return { data, slotOf };
}

/** Returns the number of rows in the largest front. */
function numberSlots(
  { count, order, pivotStart, restStart, restEnd }: Fronts,
  slotOf: Int32Array,
  slotStart: Int32Array,
  rowStart: Int32Array,
  valueStart: Int32Array,
): number {
  let largest = 0;
  for (let f = 0; f < count; f++) {
    const slots = (pivotStart[f + 1] - pivotStart[f] + 3) & ~3;
    const m = slots + restEnd[f] - restStart[f];
    for (let k = pivotStart[f]; k < pivotStart[f + 1]; k++) {
      slotOf[order[k]] = slotStart[f] + k - pivotStart[f];
    }
    slotStart[f + 1] = slotStart[f] + slots;
    rowStart[f + 1] = rowStart[f] + m;
    valueStart[f + 1] = valueStart[f] + triangleSize(slots, m);
    largest = Math.max(largest, m);
  }
  return largest;
}

/** The rows of a front are its own slots, and then those of its rest. */
function listSlots(
  { count, order, rest, restStart, restEnd }: Fronts,
  slotOf: Int32Array,
  slotStart: Int32Array,
  rows: Int32Array,
): void {
  for (let f = 0, q = 0; f < count; f++) {
    for (let slot = slotStart[f]; slot < slotStart[f + 1]; slot++) rows[q++] = slot;
    for (let p = restStart[f]; p < restEnd[f]; p++) rows[q++] = slotOf[order[rest[p]]];
  }
}

/** Links the children of each front, and places its contribution. Returns the size of the stack. */
function stackFronts(
  { count, parent, restStart, restEnd }: Fronts,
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
    const size = restEnd[f] - restStart[f];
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
