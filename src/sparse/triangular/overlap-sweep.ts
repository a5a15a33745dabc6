import type { Kernel } from '../../runtime/kernel.js';
import { reachOf, stencilSweep } from '../formats/dia-kernels.js';
import type { StencilTriangle } from '../formats/dia-kernels.js';
import type { Workspace } from '../../runtime/workspace.js';

export type Sweep = (b: Float64Array, y: Float64Array) => void;

/** The error from ignoring a neighbouring part falls by about two thirds with each grid line or plane. */
export const OVERLAP_PLANES = 2;

/**
 * A parallel sweep ignores the couplings between its parts. This one then repeats the first planes of
 * each part with those couplings, which saves the iterations that the partition would cost.
 */
export function overlapSweep(
  workspace: Workspace,
  T: StencilTriangle,
  bounds: readonly number[],
): Sweep {
  const sweep = workspace.bind(stencilSweep, T, bounds);
  const thinnest = Math.min(...bounds.slice(1).map((end, t) => end - bounds[t]));
  const length = Math.min(OVERLAP_PLANES * reachOf(T), thinnest >> 1);
  const firsts = bounds.slice(1, -1).map((bound) => (T.lower ? bound : bound - length));
  // In thinner parts, one overlap reads what the next one writes.
  const areApart = length + reachOf(T) <= thinnest;
  const work = firsts.length * length * T.offsets.length;
  const redo = workspace.bind(
    overlapKernel,
    { ...T, coupled: true, firsts: workspace.toHeap(Int32Array.from(firsts)), length },
    areApart ? workspace.split(firsts.length, work) : firsts.length,
  );
  const overlaps = firsts.map((first) => ({ first, given: workspace.f64(length) }));
  return (b, y) => {
    // A sweep in place overwrites the right-hand side that the overlaps need again.
    const kept = b === y ? overlaps : [];
    for (const { first, given } of kept) given.set(b.subarray(first, first + length));
    sweep(b, y);
    for (const { first, given } of kept) y.set(given, first);
    redo(b, y);
  };
}

/** Sweeps `length` rows from each of the `firsts`. The range counts overlaps. */
const overlapKernel: Kernel<
  StencilTriangle & { readonly firsts: Int32Array; readonly length: number },
  Parameters<Sweep>
> = {
  plain(T, from, to, b, y) {
    for (const first of T.firsts.subarray(from, to)) {
      stencilSweep.plain(T, first, first + T.length, b, y);
    }
  },
  simd(k, T, from, to, b, y) {
    k.for(from, to, (overlap) => {
      const first = T.firsts.get(overlap);
      stencilSweep.simd(k, T, first, first.add(T.length), b, y);
    });
  },
};
