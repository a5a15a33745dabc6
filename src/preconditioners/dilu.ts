// The diagonal incomplete factorisation, DILU (or DIC, if A is symmetric): M = (D + L) D⁻¹ (D + U)
// with the triangles of a real A itself. On five- and seven-point stencils it equals ILU(0).
import { REAL } from '../core/field.js';
import type { Csr } from '../core/types.js';
import type { Workspace } from '../runtime/workspace.js';
import { bindParts, holdCsr } from '../sparse/formats/csr-kernels.js';
import { likelyDiagonals } from '../sparse/formats/dia.js';
import type { Factors } from '../sparse/formats/matrix.js';
import { sweepBounds } from '../sparse/partition/boundaries.js';
import { entriesOf } from '../sparse/system.js';
import { positionOf } from '../sparse/transform.js';
import { diluKernel } from './incomplete/dilu-kernel.js';
import type { DiluData } from './incomplete/dilu-kernel.js';
import type { Elimination } from './incomplete/fixed-pattern.js';
import { inverseOf } from './incomplete/inverse.js';
import { invertPivot, soundRatio } from './incomplete/pivots.js';
import type { Preconditioner } from './preconditioner.js';

// A smoother must not overshoot, so it adds to its pivots a part of what M leaves out: of the fill,
// and of the couplings between parts that are swept in parallel. A modified factorisation, whose
// relaxation is +1, does the opposite.
const SMOOTHER_RELAXATION = -0.3;
const PART_COMPENSATION = 0.75;
const SMALLEST_PIVOT_RATIO = 1e-10;

/**
 * DILU as the library's own smoother. It never breaks down, and its sweeps run in single precision
 * and in parallel. If the method around it is `flexible`, the sweeps over a stencil overlap.
 */
export function dilu(flexible = false): Preconditioner {
  return {
    name: 'dilu',
    build(system) {
      const { workspace, symmetric, noise } = system;
      const entries = entriesOf(system, 'The automatic preconditioner');
      const bounds = sweepBounds(workspace, entries);
      const overlaps = flexible && bounds.length > 2 && !!likelyDiagonals(workspace, entries);
      const inverses = workspace.uninitialised(Float64Array, entries.shape[0]);
      workspace.withScope((scope) => {
        const data = {
          symmetric,
          safeguarded: true,
          noise: noise && scope.toHeap(noise),
          inverses,
        };
        const factor = bindDilu(scope, entries, data, bounds);
        factor(0, SMOOTHER_RELAXATION, 0, overlaps ? 0 : PART_COMPENSATION, SMALLEST_PIVOT_RATIO);
      });
      const packing = { symmetric, single: true, bounds, overlaps };
      const factors = { entries, inversePivots: inverses };
      return { ...inverseOf(system, factors, packing), flexible: overlaps };
    },
  };
}

/** Whether no fill can land on these diagonals except the main one, so that ILU(0) is DILU. */
export function changesOnlyDiagonal(offsets: readonly number[]): boolean {
  return offsets.every(
    (below) =>
      below >= 0 ||
      offsets.every((above) => above <= 0 || above === -below || !offsets.includes(below + above)),
  );
}

/** What `factorOnPattern` gives for a real A with such diagonals. */
export function factorDiagonal(
  workspace: Workspace,
  A: Csr,
  rule: Elimination,
): Factors | undefined {
  const { symmetric, relaxation, shift } = rule;
  const inverses = workspace.uninitialised(Float64Array, A.shape[0]);
  const succeeded = workspace.withScope((scope) => {
    const data = { symmetric, safeguarded: false, noise: undefined, inverses };
    const factor = bindDilu(scope, A, data, [0, A.shape[0]]);
    // The kernel stops after each row whose pivot is doubtful.
    for (let next = 0; (next = factor(next, relaxation, shift, 0, soundRatio(rule))) > 0;) {
      const i = next - 1;
      const diagonal = A.data[positionOf(A, i, i)] ?? 0;
      const isLast = A.indptr[i] === A.indptr[next] || A.indices[A.indptr[next] - 1] <= i;
      const inverse = invertPivot(REAL, rule, A, i, diagonal, inverses[i], isLast);
      if (inverse === undefined) return false;
      inverses[i] = inverse;
    }
    return true;
  });
  return succeeded ? { entries: A, inversePivots: inverses } : void workspace.release(inverses);
}

function bindDilu(
  scope: Workspace,
  A: Csr,
  given: Pick<DiluData, 'symmetric' | 'safeguarded' | 'noise' | 'inverses'>,
  bounds: readonly number[],
) {
  const cursors = scope.i32(given.symmetric ? 0 : A.shape[0]);
  const upperSums = scope.uninitialised(Float64Array, A.shape[0]);
  return bindParts(
    scope,
    diluKernel,
    { ...holdCsr(scope, A), ...given, cursors, upperSums },
    bounds,
  );
}
