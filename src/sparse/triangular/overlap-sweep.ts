import type { Kernel } from '../../runtime/kernel.js';
import { reachOf, stencilSweep } from '../formats/dia-kernels.js';
import type { StencilTriangle } from '../formats/dia-kernels.js';
import type { Workspace } from '../../runtime/workspace.js';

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
  const length = Math.min(MENDED_PLANES * reachOf(T), thinnest >> 1);
  const firsts = bounds.slice(1, -1).map((cut) => (T.lower ? cut : cut - length));
  // In thinner parts, one seam reads what the next writes.
  const areApart = length + reachOf(T) <= thinnest;
  const work = firsts.length * length * T.offsets.length;
  const redo = workspace.bind(
    seamsKernel,
    { ...T, linked: true, firsts: workspace.toHeap(Int32Array.from(firsts)), length },
    areApart ? workspace.split(firsts.length, work) : firsts.length,
  );
  const seams = firsts.map((first) => ({ first, given: workspace.f64(length) }));
  return (b, y) => {
    // A sweep in place overwrites the right-hand side that the seams need again.
    const kept = b === y ? seams : [];
    for (const { first, given } of kept) given.set(b.subarray(first, first + length));
    sweep(b, y);
    for (const { first, given } of kept) y.set(given, first);
    redo(b, y);
  };
}

/** Sweeps `length` rows from each of the `firsts`. The range counts seams. */
const seamsKernel: Kernel<
  StencilTriangle & { readonly firsts: Int32Array; readonly length: number },
  Parameters<Sweep>
> = {
  plain(T, from, to, b, y) {
    for (const first of T.firsts.subarray(from, to)) {
      stencilSweep.plain(T, first, first + T.length, b, y);
    }
  },
  simd(k, T, from, to, b, y) {
    k.for(from, to, (seam) => {
      const first = T.firsts.get(seam);
      stencilSweep.simd(k, T, first, first.add(T.length), b, y);
    });
  },
};
