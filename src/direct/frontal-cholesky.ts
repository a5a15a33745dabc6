import { fillRandom } from '../core/random.js';
import type { Csr } from '../core/types.js';
import { OWN_NOISE } from '../dense/cholesky.js';
import type { UnpivotedLdl } from '../dense/cholesky.js';
import { columnAt, factorFronts } from './cholesky-kernels.js';
import type { FrontalData } from './cholesky-kernels.js';
import { BACKWARD, FORWARD, substitute } from '../sparse/triangular/substitution.js';
import type { Workspace } from '../runtime/workspace.js';
import { layOut } from './cholesky-layout.js';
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
