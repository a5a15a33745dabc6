import { createRandom } from '../../core/random.js';
import type { Csr } from '../../core/types.js';
import { OWN_NOISE } from '../../dense/cholesky.js';
import type { UnpivotedLdl } from '../../dense/cholesky.js';
import type { Workspace } from '../../runtime/workspace.js';
import { checkSize } from '../factorisation.js';
import type { Factorisation } from '../factorisation.js';
import type { Fronts } from '../fronts.js';
import { BLOCK } from '../panels.js';
import { bindSolves } from '../substitution/solves.js';
import { bindTriangle } from '../substitution/triangle.js';
import type { FrontalData } from './frontal-data.js';
import { factorFronts } from './kernel.js';
import { layOut, listSlots } from './layout.js';
import type { Layout } from './layout.js';

/** Entries of L per call of the kernel. An engine swaps in optimised code only between calls. */
const BATCH = 20_000;
/** A product may pass the end of the last front by up to a group of four rows. */
const OVERHANG = 16;

/** Multifrontal LDLᵀ. `noise` is the rounding error in each row, and the probes carry `margin` times it. */
export function frontalCholesky(
  A: Csr,
  fronts: Fronts,
  noise: Float64Array,
  margin: number,
  parent: Workspace,
): UnpivotedLdl & Pick<Factorisation, 'applyMany'> {
  const layout = layOut(fronts);
  const bytes = bytesNeeded(A, layout);
  checkSize(bytes / 8);
  const workspace = parent.scopeWithRoom(bytes);
  const scratch = workspace.scope();
  const data = allocate(A, layout, workspace, scratch);
  const { valueStart, values, inverses, rows: index } = data;
  listSlots(fronts, layout, index);
  seedNoise(data, noise, margin);
  const factor = scratch.bind(factorFronts, data, 1);
  for (let first = 0, end = 0; first < fronts.count; first = end) {
    while (end < fronts.count && valueStart[end] - valueStart[first] < BATCH) end++;
    factor(first, end);
  }
  const { dropped, deficit } = findDropped(data, noise);
  const [from, to] = [0, 1].map(() => workspace.i32(inverses.length / 4));
  listPanels(data, from, to);
  scratch.close();

  const y = workspace.f64(inverses.length);
  const panels = { values, index, from, to, inverses, y };
  const L = bindTriangle(workspace, 1, layout.arrays.slotOf, panels);
  return { dropped, deficit, ...bindSolves(workspace, 1, L, L, y) };
}

/** A bound on all that `frontalCholesky` and its solves allocate. */
function bytesNeeded(A: Csr, { arrays, largest, stackSize }: Layout): number {
  const last = (starts: Int32Array): number => starts[starts.length - 1];
  const doubles = last(arrays.valueStart) + stackSize + BLOCK * largest;
  return (
    8 * doubles + 4 * last(arrays.rowStart) + 128 * last(arrays.slotStart) + 12 * A.data.length
  );
}

function allocate(
  A: Csr,
  { arrays, largest, stackSize }: Layout,
  workspace: Workspace,
  scratch: Workspace,
): FrontalData {
  const count = arrays.slotStart.length - 1;
  const slots = arrays.slotStart[count];
  const rows = workspace.i32(arrays.rowStart[count]);
  const inverses = workspace.f64(slots);
  const values = workspace.uninitialised(Float64Array, arrays.valueStart[count] + OVERHANG);
  const stack = scratch.uninitialised(Float64Array, stackSize + OVERHANG);
  const copies = Object.entries(arrays).map(([name, array]) => [name, scratch.toHeap(array)]);
  return {
    ...(Object.fromEntries(copies) as Layout['arrays']),
    indptr: scratch.toHeap(A.indptr),
    indices: scratch.toHeap(A.indices),
    entries: scratch.toHeap(A.data),
    unknownAt: scratch.i32(slots).fill(-1),
    rows,
    values,
    inverses,
    stack,
    stackOffset: (stack.byteOffset - values.byteOffset) / 8,
    pivots: scratch.f64(slots),
    probes: scratch.f64(4 * slots),
    local: scratch.i32(slots),
    relative: scratch.i32(largest),
    packed: scratch.uninitialised(Float64Array, Math.min(BLOCK, largest) * (largest + 3)),
  };
}

/** Fills the slots: each gets its unknown, its least pivot, and the probes of its rounding error. */
function seedNoise(
  { slotOf, unknownAt, probes, pivots }: FrontalData,
  noise: Float64Array,
  margin: number,
): void {
  const random = createRandom(1);
  for (let i = 0; i < slotOf.length; i++) {
    const slot = slotOf[i];
    const size = Math.sqrt(3 * margin * noise[i]) / 256;
    // Each byte of one random number is uniform on its own.
    const bits = 2 ** 32 * random();
    for (let c = 0; c < 4; c++) probes[4 * slot + c] = size * (((bits >>> (8 * c)) & 255) - 127.5);
    pivots[slot] = OWN_NOISE * noise[i];
    unknownAt[slot] = i;
  }
}

function findDropped(
  { slotOf, inverses, probes, pivots }: FrontalData,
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
