import type { Csr } from '../core/types.js';
import { splitRows } from './setup/parts.js';
import { reachOf, stencilSweep } from './stencil-kernels.js';
import type { StencilTriangle } from './stencil-kernels.js';
import { likelyDiagonals } from './stencil.js';
import type { Workspace } from './workspace.js';

export type Sweep = (b: Float64Array, y: Float64Array) => void;

/** What a part misses of its neighbour fades by about two thirds with each grid line or plane. */
const PLANES = 2;

/**
 * The parts of a parallel sweep. On a grid, each is thick enough for both of its faces to be mended:
 * thinner ones can triple the iterations where the layers are strongly linked.
 */
export function sweepBounds(workspace: Workspace, A: Csr): number[] {
  // Longer links wrap around a periodic grid.
  const steps = likelyDiagonals(workspace, A)?.filter((offset) => 2 * offset <= A.shape[0]) ?? [];
  return splitRows(workspace, A, 2 * PLANES * Math.max(1, ...steps));
}

/**
 * A parallel sweep ignores what links its parts. This one then does the first planes of each part
 * again with those links, which saves the iterations that the cuts would cost.
 */
export function mendedSweep(
  workspace: Workspace,
  T: StencilTriangle,
  bounds: readonly number[],
): Sweep {
  const sweep = workspace.bind(stencilSweep, T, bounds);
  const seams = bounds.slice(1, -1).map((cut) => {
    const length = Math.min(PLANES * reachOf(T), bounds[1] >> 1);
    const first = T.lower ? cut : cut - length;
    const redo = workspace.bind(stencilSweep, { ...T, linked: true }, [first, first + length]);
    return { first, redo, given: workspace.f64(length) };
  });
  return (b, y) => {
    for (const { first, given } of seams) given.set(b.subarray(first, first + given.length));
    sweep(b, y);
    for (const { first, given, redo } of seams) {
      y.set(given, first);
      redo(y, y);
    }
  };
}
