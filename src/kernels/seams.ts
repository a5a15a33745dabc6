import { reachOf, stencilSweep } from './stencil-kernels.js';
import type { StencilTriangle } from './stencil-kernels.js';
import type { Workspace } from './workspace.js';

export type Sweep = (b: Float64Array, y: Float64Array) => void;

/** What a part misses of its neighbour fades by about two thirds with each grid line or plane. */
export const MENDED_PLANES = 2;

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
  const thinnest = Math.min(...bounds.slice(1).map((end, t) => end - bounds[t]));
  const seams = bounds.slice(1, -1).map((cut) => {
    const length = Math.min(MENDED_PLANES * reachOf(T), thinnest >> 1);
    const first = T.lower ? cut : cut - length;
    const redo = workspace.bind(stencilSweep, { ...T, linked: true }, [first, first + length]);
    return { first, redo, given: workspace.f64(length) };
  });
  return (b, y) => {
    // A sweep in place overwrites the right-hand side that the seams need again.
    const kept = b === y ? seams : [];
    for (const { first, given } of kept) given.set(b.subarray(first, first + given.length));
    sweep(b, y);
    for (const { first, given } of kept) y.set(given, first);
    for (const { redo } of seams) redo(b, y);
  };
}
