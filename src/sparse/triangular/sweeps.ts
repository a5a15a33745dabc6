// Every layout holds M = (I + LD⁻¹) D (I + D⁻¹U). Its triangles have no units, so they fit single
// precision at any scale of A, and a sweep waits for one multiplication per row, not two.
import type { Operator } from '../../core/types.js';
import type { Workspace } from '../../runtime/workspace.js';
import { packCoo } from '../formats/coo.js';
import { stencilSweep } from '../formats/dia-kernels.js';
import { packStencil, selectDiagonals } from '../formats/dia.js';
import type { Stencil } from '../formats/dia.js';
import type { Factors, Packing } from '../formats/matrix.js';
import { findBlockSize, packTriangle } from '../formats/triangle.js';
import type { Triangle } from '../formats/triangle.js';
import { scaleKernel } from '../vector-space.js';
import { cooSweeps } from './coo-sweeps.js';
import { overlapSweep } from './overlap-sweep.js';
import type { Sweep } from './overlap-sweep.js';
import { columnSweep, rowSweep } from './sweep-kernels.js';
import { naturalSchedule } from './twisted.js';
import type { Schedule } from './twisted.js';

/** M⁻¹ for real factors, in the layout that suits them. */
export function packFactors(
  workspace: Workspace,
  factors: Factors,
  packing: Packing = {},
): Operator {
  const held = { ...factors, inversePivots: workspace.toHeap(factors.inversePivots) };
  return workspace.sharing(
    factors.entries,
    () => byDiagonals(workspace, held, packing) ?? byEntries(workspace, held, packing),
  );
}

/** M⁻¹ from two upper triangles of blocks: the transpose of LD⁻¹, and D⁻¹U. They may be the same. */
export function blockSweeps(
  workspace: Workspace,
  [transposedLower, upper]: readonly Triangle[],
  inversePivots: Float64Array,
  schedule: Schedule,
): Operator {
  const copy = workspace.bind(scaleKernel, {}, workspace.split(inversePivots.length));
  const forward = schedule(workspace, columnSweep, transposedLower);
  const backward = schedule(workspace, rowSweep, { ...upper, lower: false, inversePivots }, true);
  return inTurn([(b, y) => copy(1, b, y) + forward(y), backward]);
}

function byEntries(workspace: Workspace, factors: Factors, packing: Packing): Operator {
  const { entries, inversePivots } = factors;
  const { single, symmetric } = packing;
  const blockSize = workspace.heap ? findBlockSize(entries) : 1;
  const bounds = (packing.bounds ?? [0, entries.shape[0]]).map((i) => Math.floor(i / blockSize));
  const select = (region: 'lower' | 'upper') =>
    ({
      region,
      bounds,
      scales: region === 'lower' ? 'columns' : 'rows',
      scale: inversePivots,
    }) as const;
  if (blockSize === 1) {
    const U = packCoo(workspace, entries, { ...select('upper'), single });
    const L = symmetric ? U : packCoo(workspace, entries, { ...select('lower'), single });
    return cooSweeps(workspace, [L, U], inversePivots, bounds);
  }
  const triangle = (region: 'lower' | 'upper'): Triangle =>
    packTriangle(workspace, entries, blockSize, select(region), single);
  const upper = triangle('upper');
  if (symmetric)
    return blockSweeps(workspace, [upper, upper], inversePivots, naturalSchedule(bounds));
  return inTurn(
    [triangle('lower'), upper].map((T) =>
      workspace.bind(rowSweep, { ...T, lower: T !== upper, inversePivots }, bounds),
    ),
  );
}

function byDiagonals(
  workspace: Workspace,
  { entries, inversePivots }: Factors,
  { symmetric = false, single = false, bounds, overlaps }: Packing,
): Operator | undefined {
  const triangle = (side: -1 | 1): Stencil | undefined =>
    packStencil(workspace, entries, {
      keep: (offset) => side * offset > 0,
      mirrored: symmetric,
      single,
      scales: side > 0 ? 'rows' : 'columns',
      scale: inversePivots,
    });
  const above = workspace.heap && triangle(1);
  const below = symmetric ? above : above && triangle(-1);
  if (!above || !below) return undefined;
  const sweeps = [true, false].map((lower) => {
    const T = selectDiagonals(lower ? below : above, (offset) => offset < 0 === lower);
    const data = { ...T, lower, inversePivots };
    if (overlaps && bounds) return overlapSweep(workspace, data, bounds);
    return workspace.bind(stencilSweep, data, bounds ?? T.size);
  });
  return inTurn(sweeps);
}

export function inTurn([forward, backward]: readonly Sweep[]): Operator {
  return {
    apply(r, out) {
      forward(r, out);
      backward(out, out);
    },
  };
}
