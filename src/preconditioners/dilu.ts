import { bindParts, holdCsr } from '../sparse/formats/csr-kernels.js';
import { pivotsKernel } from './incomplete/dilu-kernel.js';
import { likelyDiagonals } from '../sparse/formats/dia.js';
import { entriesOf } from '../sparse/system.js';
import { inverseOf } from './incomplete/inverse.js';
import type { Preconditioner } from './preconditioner.js';
import { sweepBounds } from '../sparse/partition/boundaries.js';

/** The share of a link between two threads' rows that goes to the pivot, if it is left out. */
const CUT_SHARE = 0.75;

/**
 * An incomplete factorisation that changes only the diagonal: M = (D + L) D⁻¹ (D + U) with the
 * triangles of a real A. On five- and seven-point stencils it is a relaxed IC(0) or ILU(0). It is
 * the library's own smoother, so it runs in single precision and on all threads.
 *
 * If the method around it `mayVary`, the cuts between threads are mended where A is a stencil.
 */
export function dilu(mayVary = false): Preconditioner {
  return {
    name: 'dilu',
    build(system) {
      const { workspace, symmetric, noise } = system;
      const entries = entriesOf(system, 'The automatic preconditioner');
      const size = entries.shape[0];
      const bounds = sweepBounds(workspace, entries);
      const mended = mayVary && bounds.length > 2 && !!likelyDiagonals(workspace, entries);
      const inversePivots = workspace.uninitialised(Float64Array, size);
      workspace.withScope((scope) => {
        const data = {
          ...holdCsr(scope, entries),
          symmetric,
          cursors: scope.i32(symmetric ? 0 : size),
          noise: noise && scope.toHeap(noise),
          above: scope.uninitialised(Float64Array, size),
        };
        bindParts(scope, pivotsKernel, data, bounds)(mended ? 0 : CUT_SHARE, inversePivots);
      });
      const packing = { symmetric, single: true, bounds, mended };
      return { ...inverseOf(system, { entries, inversePivots }, packing), flexible: mended };
    },
  };
}
