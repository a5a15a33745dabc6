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
  readonly modes: readonly Float64Array[];
  // The code that general modes need comes with them, so a bundle without them does not hold it.
  /** Restricts the modes to groups of nodes. */
  readonly localise?: (
    groups: { readonly labels: Int32Array; readonly count: number },
    space: NearNullSpace,
    workspace: Workspace,
  ) => { sparse: Csr; coarse: NearNullSpace };
  /** The products of a real A with the Z that `localise` has made. */
  readonly galerkin?: <S>(system: System<S>, A: Csr, Z: Csr) => Galerkin;
  /** The smoother for a real symmetric matrix that is such a product. */
  readonly smoother?: <S>(system: System<S>) => Operator & { readonly symmetric: boolean };
}

/** A matrix T with few columns, such as Z or AZ, as the link between two levels. */
export interface TransferOperator {
  /** coarse = Tᴴx. */
  restrict(x: Float64Array, coarse: Float64Array): void;
  /** x += sign · T · coarse. */
  prolong(sign: 1 | -1, coarse: Float64Array, x: Float64Array): void;
}

/** The products of A with the right space Z and the left space Y, which is Z unless it is given. */
export interface Galerkin {
  /** YᴴAZ. It may lie in the workspace, and so must be copied by whoever outlives that. */
  readonly E: Csr;
  readonly Z: TransferOperator;
  readonly Y?: TransferOperator;
  /** AZ and AᴴY. Where one is missing, it is cheaper to apply its two factors in turn. */
  readonly AZ?: Pick<TransferOperator, 'prolong'>;
  readonly AY?: Pick<TransferOperator, 'restrict'>;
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
  const { arithmetic, entries, symmetric, nearNull, noise } = system;
  const length = arithmetic.field.width * system.vectors.size;
  return {
    arithmetic,
    workspace,
    vectors: { ...system.vectors, workspace, create: () => workspace.f64(length) },
    get A() {
      return system.A;
    },
    entries,
    symmetric,
    nearNull,
    noise,
  };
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
