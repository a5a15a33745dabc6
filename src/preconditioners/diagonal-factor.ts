import { bindParts, holdCsr } from '../kernels/setup/parts.js';
import { pivotsKernel } from '../kernels/setup/pivots.js';
import { likelyDiagonals } from '../kernels/stencil.js';
import { entriesOf } from '../kernels/system.js';
import { inverseOf } from './incomplete/inverse.js';
import type { Preconditioner } from './preconditioner.js';

/** The share of a link between two threads' rows that goes to the pivot, if it is left out. */
const CUT_SHARE = 0.75;

/**
 * An incomplete factorisation that changes only the diagonal: M = (D + L) D⁻¹ (D + U) with the
 * triangles of a real A. On five- and seven-point stencils it is a relaxed IC(0) or ILU(0). It is
 * the library's own smoother, so it runs in single precision and on all threads.
 *
 * If the method around it `mayVary`, the cuts between threads are mended where A is a stencil.
 */
export function diagonalFactor(mayVary = false): Preconditioner {
  return {
    name: 'diagonal factorisation',
    build(system) {
      const { workspace, symmetric, noise } = system;
      const entries = entriesOf(system, 'The automatic preconditioner');
      const size = entries.shape[0];
      const bounds = workspace.team?.tools.sweepBounds(workspace, entries) ?? [0, size];
      const mended = mayVary && bounds.length > 2 && !!likelyDiagonals(workspace, entries);
      const inversePivots = workspace.blank(Float64Array, size);
      workspace.briefly((scope) => {
        const data = {
          ...holdCsr(scope, entries),
          symmetric,
          cursors: scope.i32(symmetric ? 0 : size),
          noise: noise && scope.hold(noise),
          above: scope.blank(Float64Array, size),
        };
        bindParts(scope, pivotsKernel, data, bounds)(mended ? 0 : CUT_SHARE, inversePivots);
      });
      const packing = { symmetric, single: true, bounds, mended };
      return { ...inverseOf(system, { entries, inversePivots }, packing), flexible: mended };
    },
  };
}
