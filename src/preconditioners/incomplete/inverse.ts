import { TwoLevelError } from '../../core/errors.js';
import type { Field } from '../../core/field.js';
import type { Csr, Operator } from '../../core/types.js';
import { gatherKernel } from '../../sparse/gather-scatter.js';
import type { Factors, Packing } from '../../sparse/formats/matrix.js';
import type { System } from '../../sparse/system.js';
import { naturalOrder } from '../../sparse/graph.js';
import { adjoint, invertOrder } from '../../sparse/transform.js';
import type { Inverse } from '../preconditioner.js';

/**
 * The shift that follows a breakdown, for factors without fill. Smaller ones seldom succeed, and then
 * leave tiny pivots that cost more iterations than the larger shift does.
 */
export const FIRST_SHIFT = 0.016;
const LARGEST_SHIFT = 1e12;

export interface Shifts {
  readonly name: string;
  /** The shift to try first. */
  readonly shift: number;
  /** The factors keep fill. A smaller shift then does them harm, and each attempt costs more. */
  readonly filled?: boolean;
}

/** Factors A + α·diag(A) for growing α, until `attempt` does not break down (Manteuffel 1980). */
export function withShift<T>(
  { name, shift, filled }: Shifts,
  attempt: (shift: number) => T | undefined,
): [result: T, shift: number] {
  const [first, growth] = filled ? [1e-3, 4] : [FIRST_SHIFT, 2];
  for (; shift <= LARGEST_SHIFT; shift = Math.max(first, growth * shift)) {
    const result = attempt(shift);
    if (result !== undefined) return [result, shift];
  }
  throw new TwoLevelError(
    'not-positive-definite',
    `${name} breaks down at every shift of the diagonal: A is far from definite. Use ilu({ dropTolerance, pivotThreshold }), or leave the preconditioner to the solver.`,
  );
}

/** Each row of a sweep waits for the one before it, for about as long as this many entries take. */
const SWEEP_WORK_PER_ROW = 3;
/** Finding the pivots and packing the two triangles take as long as about so many products. */
const PACKING_PRODUCTS = 7;

/** The work of sweeps over factors with the entries of F, and of building them by `eliminating`. */
export function workOf(F: Csr, eliminating = 0): Pick<Inverse, 'work' | 'setupWork'> {
  const work = F.data.length + SWEEP_WORK_PER_ROW * F.shape[0];
  return { work, setupWork: PACKING_PRODUCTS * F.data.length + eliminating };
}

/** The multiply-adds of an elimination that yields F, if its rows are about equally long. */
export function eliminationSteps(F: Csr): number {
  return (F.data.length * F.indices.length) / Math.max(1, 4 * F.shape[0]);
}

/** M⁻¹ for M = (D + L) D⁻¹ (D + U). `eliminating` is the work that went into L and U. */
export function inverseOf<S>(
  system: System<S>,
  factors: Factors,
  packing: Packing,
  eliminating = 0,
): Inverse {
  const { arithmetic, workspace } = system;
  const { apply } = arithmetic.factors(workspace, factors, packing);
  const inverse = {
    apply,
    symmetric: !!packing.symmetric,
    ...workOf(factors.entries, eliminating),
  };
  if (packing.symmetric) return inverse;
  const adjoint = (): Operator =>
    arithmetic.factors(workspace, adjointOf(arithmetic.field, factors), packing);
  return { ...inverse, adjoint };
}

function adjointOf<S>({ width }: Field<S>, { entries, inversePivots }: Factors): Factors {
  return {
    entries: adjoint(entries),
    inversePivots: inversePivots.map((value, i) => (i % width === 0 ? value : -value)),
  };
}

/** The inverse for A, from one for A[rows, columns]. */
export function reordered<S>(
  { workspace, vectors }: System<S>,
  inverse: Inverse,
  rows: Int32Array | undefined = naturalOrder(vectors.size),
  columns: Int32Array,
): Inverse {
  const width = [vectors.field.width] as const;
  const [r, z] = [vectors.create(), vectors.create()];
  const between = (before: Int32Array, inner: Operator, after: Int32Array): Operator => {
    const [permute, restore] = [before, invertOrder(after)].map((index) =>
      workspace.bind(
        gatherKernel,
        { index: workspace.toHeap(index), width },
        workspace.split(index.length),
      ),
    );
    return {
      apply(x, out) {
        permute(x, r);
        inner.apply(r, z);
        restore(z, out);
      },
    };
  };
  const { adjoint } = inverse;
  return {
    ...inverse,
    ...between(rows, inverse, columns),
    ...(adjoint && { adjoint: () => between(columns, adjoint(), rows) }),
  };
}
