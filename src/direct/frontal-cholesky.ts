import { fillRandom } from '../core/random.js';
import type { Csr } from '../core/types.js';
import { OWN_NOISE } from '../dense/cholesky.js';
import type { UnpivotedLdl } from '../dense/cholesky.js';
import { columnAt, factorFronts, triangleSize } from '../kernels/cholesky-fronts.js';
import type { FrontalData } from '../kernels/cholesky-fronts.js';
import { BLOCK } from '../kernels/panels.js';
import { BACKWARD, FORWARD, substitute } from '../kernels/substitution.js';
import type { Workspace } from '../kernels/workspace.js';
import type { Fronts } from './fronts.js';
import { bindSweeps } from './sweeps.js';

/** Entries of L per call of the kernel: A is still in the cache, and V8 can swap in better code. */
const BATCH = 20_000;

/** Multifrontal LDLᵀ. `noise` is the rounding error in each row. */
export function frontalCholesky(
  A: Csr,
  fronts: Fronts,
  noise: Float64Array,
  workspace: Workspace,
): UnpivotedLdl {
  const scratch = workspace.scope();
  const { data, slotOf } = layOut(fronts, workspace, scratch);
  const { valueStart, values, inverses, rows: index } = data;
  seedNoise(data, slotOf, noise);
  const factor = scratch.bind(factorFronts, data, 1);
  for (let first = 0, end; first < fronts.count; first = end) {
    for (end = first; end < fronts.count && valueStart[end] - valueStart[first] < BATCH; end++) {
      scatterEntries(A, fronts, slotOf, data, end);
    }
    factor(first, end);
  }
  const { dropped, deficit } = findDropped(data, slotOf, noise);
  const [from, to] = [0, 1].map(() => workspace.i32(inverses.length / 4));
  listPanels(data, from, to);
  scratch.close();

  const y = workspace.f64(inverses.length);
  const sweep = bindSweeps(workspace, substitute, 1, { values, index, from, to, inverses, y });
  const apply = (b: Float64Array, x: Float64Array): void => {
    intoSlots(b, slotOf, y.fill(0));
    sweep(FORWARD | BACKWARD);
    outOfSlots(y, slotOf, x);
  };
  return { dropped, deficit, apply };
}

function intoSlots(b: Float64Array, slotOf: Int32Array, y: Float64Array): void {
  for (let i = 0; i < slotOf.length; i++) y[slotOf[i]] = b[i];
}

function outOfSlots(y: Float64Array, slotOf: Int32Array, x: Float64Array): void {
  for (let i = 0; i < slotOf.length; i++) x[i] = y[slotOf[i]];
}

/** Starts the probes that follow the rounding errors, and sets the least pivot of each row. */
function seedNoise({ probes, pivots }: FrontalData, slotOf: Int32Array, noise: Float64Array): void {
  const random = fillRandom(new Float64Array(4 * slotOf.length), 1, -0.5, 0.5);
  for (let i = 0; i < slotOf.length; i++) {
    const size = Math.sqrt(3 * noise[i]);
    for (let c = 0; c < 4; c++) probes[4 * slotOf[i] + c] = size * random[4 * i + c];
    pivots[slotOf[i]] = OWN_NOISE * noise[i];
  }
}

function findDropped(
  { inverses, probes, pivots }: FrontalData,
  slotOf: Int32Array,
  noise: Float64Array,
): Omit<UnpivotedLdl, 'apply'> {
  const dropped: number[] = [];
  let deficit = 0;
  for (let i = 0; i < slotOf.length; i++) {
    const slot = slotOf[i];
    if (inverses[slot] !== 0) continue;
    dropped.push(i);
    const probed = Math.hypot(...probes.subarray(4 * slot, 4 * slot + 4)) ** 2;
    deficit = Math.max(deficit, -pivots[slot] / Math.max(OWN_NOISE * noise[i], probed) || 0);
  }
  return { dropped, deficit };
}

/** The rows below panel p, four columns of the factor, are `rows[from[p] … to[p])`. */
function listPanels({ slotStart, rowStart }: FrontalData, from: Int32Array, to: Int32Array): void {
  for (let f = 0, p = 0; p < from.length; p++) {
    while (4 * p >= slotStart[f + 1]) f++;
    from[p] = rowStart[f] + 4 * (p + 1) - slotStart[f];
    to[p] = rowStart[f + 1];
  }
}

/** Gives each unknown its slot, and each front its place in the factor and on the stack. */
function layOut(
  { count, parent, order, pivotStart, rest, restStart, restEnd }: Fronts,
  workspace: Workspace,
  scratch: Workspace,
): { data: FrontalData; slotOf: Int32Array } {
  const tables = scratch.i32(6 * (count + 1));
  const [slotStart, rowStart, valueStart, stackStart, firstChild, sibling] = [0, 1, 2, 3, 4, 5].map(
    (t) => tables.subarray(t * (count + 1), (t + 1) * (count + 1)),
  );
  const slotOf = new Int32Array(order.length);
  const slotAt = new Int32Array(order.length);
  let largest = 0;
  for (let f = 0; f < count; f++) {
    const slots = (pivotStart[f + 1] - pivotStart[f] + 3) & ~3;
    const m = slots + restEnd[f] - restStart[f];
    for (let k = pivotStart[f]; k < pivotStart[f + 1]; k++) {
      slotOf[order[k]] = slotAt[k] = slotStart[f] + k - pivotStart[f];
    }
    slotStart[f + 1] = slotStart[f] + slots;
    rowStart[f + 1] = rowStart[f] + m;
    valueStart[f + 1] = valueStart[f] + triangleSize(slots, m);
    largest = Math.max(largest, m);
  }
  const rows = workspace.i32(rowStart[count]);
  for (let f = 0, q = 0; f < count; f++) {
    for (let slot = slotStart[f]; slot < slotStart[f + 1]; slot++) rows[q++] = slot;
    for (let p = restStart[f]; p < restEnd[f]; p++) rows[q++] = slotAt[rest[p]];
  }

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

  const slots = slotStart[count];
  // The last tile of a front is read whole, even where the front ends sooner.
  const values = workspace.f64(valueStart[count] + 16);
  const inverses = workspace.f64(slots);
  const stack = scratch.blank(Float64Array, peak[0] + peak[1]);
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

/** Puts the entries of A that belong to the pivot columns of front f in their places. */
function scatterEntries(
  { indptr, indices, data: entries }: Csr,
  { order, pivotStart }: Fronts,
  slotOf: Int32Array,
  { rowStart, valueStart, rows, values, local }: FrontalData,
  f: number,
): void {
  const first = rowStart[f];
  const m = rowStart[f + 1] - first;
  const spare = values.length - 1;
  for (let i = 0; i < m; i++) local[rows[first + i]] = i;
  for (let k = pivotStart[f]; k < pivotStart[f + 1]; k++) {
    const own = slotOf[order[k]];
    const column = valueStart[f] + columnAt(k - pivotStart[f], m);
    for (let p = indptr[order[k]], end = indptr[order[k] + 1]; p < end; p++) {
      const slot = slotOf[indices[p]];
      // The other triangle goes to the spare end of `values`: a branch here is unpredictable.
      const isLower = (own - 1 - slot) >> 31;
      values[spare + ((column + 4 * local[slot] - spare) & isLower)] = entries[p];
    }
  }
}
