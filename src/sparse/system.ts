import { TwoLevelError } from '../core/errors.js';
import type { Csr, Operator } from '../core/types.js';
import type { Arithmetic } from './arithmetic.js';
import type { Matrix } from './formats/matrix.js';
import type { VectorSpace } from './vector-space.js';
import type { Workspace } from '../runtime/workspace.js';

/** Vectors that A maps to almost zero, and the groups of unknowns that must stay together. */
export interface NearNullSpace {
  /** Unknowns per node, numbered consecutively. */
  readonly blockSize: number;
  /** With none listed, the modes are a constant for each unknown of a node. */
  readonly modes: readonly Float64Array[];
}

/** What a coarse matrix inherits from the level above it. */
export interface Hints {
  /** Missing where the unknowns are plain scalars. */
  readonly nearNull?: NearNullSpace;
  /** The rounding error that forming each row may have left in it: a smaller pivot is zero. */
  readonly noise?: Float64Array;
}

/** A square matrix ready to compute with: what preconditioners and spaces are built against. */
export interface System<S> extends Hints {
  readonly arithmetic: Arithmetic<S>;
  readonly workspace: Workspace;
  readonly vectors: VectorSpace<S>;
  readonly A: Matrix;
  /** Missing for a matrix-free operator. */
  readonly entries: Csr | undefined;
  /** A equals its adjoint: symmetric if real, Hermitian if complex. */
  readonly symmetric: boolean;
}

export function createSystem<S>(
  arithmetic: Arithmetic<S>,
  workspace: Workspace,
  entries: Csr,
  symmetric: boolean,
  hints: Hints = {},
): System<S> {
  let A: Matrix | undefined;
  return {
    ...hints,
    arithmetic,
    workspace,
    vectors: arithmetic.vectors(workspace, entries.shape[0]),
    // Packed on first use: a system that is only factored never needs it.
    get A() {
      return (A ??= arithmetic.matrix(workspace, entries, { symmetric }));
    },
    entries,
    symmetric,
  };
}

/** The same system, allocating from a scope of its workspace. A itself stays where it is. */
export function within<S>(system: System<S>, workspace: Workspace): System<S> {
  const length = system.arithmetic.field.width * system.vectors.size;
  const vectors = { ...system.vectors, workspace, create: () => workspace.f64(length) };
  return changed(system, { workspace, vectors });
}

/** The same system with another near-null space. */
export function withNearNull<S>(system: System<S>, nearNull?: NearNullSpace): System<S> {
  return changed(system, { nearNull });
}

/** A copy with some changes. Spreading the system would pack A, which may never be needed. */
function changed<S>(system: System<S>, changes: Partial<System<S>>): System<S> {
  const { arithmetic, workspace, vectors, entries, symmetric, nearNull, noise } = system;
  return {
    ...{ arithmetic, workspace, vectors, entries, symmetric, nearNull, noise, ...changes },
    get A() {
      return system.A;
    },
  };
}

/** An operator's product is taken to cost as much as this many entries per row. */
const OPERATOR_ROW_WORK = 10;

/** The cost of a product with A, in the units of `Inverse.work`. */
export function productWork<S>({ entries, vectors }: System<S>): number {
  return entries ? entries.data.length : OPERATOR_ROW_WORK * vectors.size;
}

/** Gives any square operator the fused products of a packed matrix. */
export function asMatrix<S>(operator: Operator, vectors: VectorSpace<S>): Matrix {
  const { field } = vectors;
  let image: Float64Array | undefined;
  return {
    apply: (x, out) => operator.apply(x, out),
    applyAdd(alpha, x, y, out) {
      operator.apply(x, (image ??= vectors.create()));
      vectors.combine(field.fromReal(alpha), image, field.one, y, out);
    },
    applyDot(x, out) {
      operator.apply(x, out);
      return field.realPart(vectors.dot(x, out));
    },
  };
}

/** The entries of A, which `what` cannot do without. */
export function entriesOf<S>({ entries }: System<S>, what: string): Csr {
  if (entries) return entries;
  throw new TwoLevelError(
    'needs-entries',
    `${what} needs the entries of A, but A is a matrix-free operator. Pass a CsrMatrix, or choose something that only applies A.`,
  );
}
