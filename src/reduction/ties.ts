import { accumulate } from '../core/accumulate.js';
import type { Csr } from '../core/types.js';
import type { Workspace } from '../runtime/workspace.js';
import { canonicalise } from '../sparse/assemble.js';
import { ROUNDING } from '../sparse/properties/row-summary.js';
import { ratioOf } from './constraints.js';
import type { Constraint } from './constraints.js';
import { allUpTo } from './extract.js';

/**
 * Each unknown as a multiple of the root of its tree. The factors by `coefficient` form the matrix T
 * of the substitution x = Ty. Those by `action` form S, and Sᵀ sums the equations of a tree so that
 * its multipliers cancel. For a symmetric A, S is T.
 */
export interface Roots extends Record<'coefficient' | 'action', Float64Array> {
  readonly rootOf: Int32Array;
}

/** The factors are zero in a tree whose root is fixed. */
export function findRoots(size: number, forest: readonly Constraint[]): Roots {
  const rootOf = allUpTo(size);
  const [coefficient, action] = [0, 1].map(() => new Float64Array(size).fill(1));
  for (const constraint of forest) {
    const { unknown } = constraint;
    const parent = constraint.tiedTo?.unknown ?? unknown;
    rootOf[unknown] = rootOf[parent];
    coefficient[unknown] = ratioOf(constraint, 'coefficient') * coefficient[parent];
    action[unknown] = ratioOf(constraint, 'action') * action[parent];
  }
  return { rootOf, coefficient, action };
}

/** Whether the substitution cancels the row and the column of a constraint within one tree. */
export function isImplied(constraint: Constraint, roots: Roots): boolean {
  const { unknown, tiedTo } = constraint;
  return (['coefficient', 'action'] as const).every((side) => {
    const own = constraint[side] * roots[side][unknown];
    const other = tiedTo ? tiedTo[side] * roots[side][tiedTo.unknown] : 0;
    return Math.abs(own + other) <= ROUNDING * Math.abs(own);
  });
}

/** SᵀAT, in the numbering of A: the row and the column of each unknown are added to its root's. */
export function mergeIntoRoots(workspace: Workspace, A: Csr, roots: Roots): Csr {
  const { rootOf, coefficient, action } = roots;
  const indptr = workspace.i32(rootOf.length + 1);
  for (let i = 0; i < rootOf.length; i++) indptr[rootOf[i] + 1] += A.indptr[i + 1] - A.indptr[i];
  const indices = workspace.uninitialised(Int32Array, accumulate(indptr));
  const data = workspace.uninitialised(Float64Array, indices.length);
  const cursors = indptr.slice();
  for (let i = 0; i < rootOf.length; i++) {
    let q = cursors[rootOf[i]];
    for (let p = A.indptr[i], end = A.indptr[i + 1]; p < end; p++, q++) {
      const j = A.indices[p];
      indices[q] = rootOf[j];
      data[q] = action[i] * A.data[p] * coefficient[j];
    }
    cursors[rootOf[i]] = q;
  }
  return canonicalise({ shape: A.shape, indptr, indices, data });
}
