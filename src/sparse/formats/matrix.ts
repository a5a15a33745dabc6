import type { Csr, Operator } from '../../core/types.js';
import type { Emitted, Int, Kernel, Real, Reals } from '../../runtime/kernel.js';
import type { Bsr } from './bsr.js';
import type { Workspace } from '../../runtime/workspace.js';

type Vector = Float64Array;

/** A matrix packed for its kernels, with the two fused products that iterations need. */
export interface Matrix extends Operator {
  /** out = y + α·A·x. `out` may be y. */
  applyAdd(alpha: number, x: Vector, y: Vector, out: Vector): void;
  /** out = A·x, and returns the real part of xᴴAx. */
  applyDot(x: Vector, out: Vector): number;
  /** out = |A|·|x|. Only real matrices with entries have it; `absoluteProduct` serves all. */
  applyAbsolute?(x: Vector, out: Vector): void;
  /** Its storage, if that is in rows. */
  readonly rows?: Bsr;
}

/** M = (D + L) D⁻¹ (D + U): the form of SSOR and of every incomplete factorisation. */
export interface Factors {
  /** L below the diagonal and U above it. Its diagonal is not read. */
  readonly entries: Csr;
  /** D⁻¹. */
  readonly inversePivots: Float64Array;
}

export interface Packing {
  /** The matrix equals its adjoint, so one triangle is enough. */
  readonly symmetric?: boolean;
  /** Single precision is enough. Factors are scaled to suit; a matrix must be in range itself. */
  readonly single?: boolean;
  /** For factors: solve the rows between these bounds in parallel, ignoring the couplings between them. */
  readonly bounds?: readonly number[];
  /** For incomplete Cholesky: two threads eliminate these two halves towards the middle. */
  readonly twisted?: readonly number[];
  /** For a stencil: the parts overlap, which makes up for most of those couplings but leaves M not quite symmetric. */
  readonly overlaps?: boolean;
}

/** What a product kernel does with each entry of A·x: one mode for each method of a {@link Matrix}. */
export interface Product {
  readonly mode: 'set' | 'add' | 'dot' | 'absolute';
}
export type ProductOperands = [alpha: number, x: Vector, y: Vector, out: Vector];

export function bindProduct<Data extends object>(
  workspace: Workspace,
  kernel: Kernel<Data & Product, ProductOperands>,
  data: Data,
  range: readonly number[],
): Matrix {
  const [set, add, dot] = (['set', 'add', 'dot'] as const).map((mode) =>
    workspace.bind(kernel, { ...data, mode }, range),
  );
  return {
    apply: (x, out) => set(1, x, x, out),
    applyAdd: add,
    applyDot: (x, out) => dot(1, x, x, out),
  };
}

/** The same for a real kernel, which also has the mode 'absolute'. */
export function bindRealProduct<Data extends object>(
  workspace: Workspace,
  kernel: Kernel<Data & Product, ProductOperands>,
  data: Data,
  range: readonly number[],
): Matrix {
  const absolute = workspace.bind(kernel, { ...data, mode: 'absolute' }, range);
  return {
    ...bindProduct(workspace, kernel, data, range),
    applyAbsolute: (x, out) => absolute(1, x, x, out),
  };
}

/** Emits one term of a row's sum: entry·x, or its magnitude in the mode 'absolute'. */
export function productTerm(A: object, entry: Real, x: Real): Real {
  return 'mode' in A && A.mode === 'absolute' ? entry.mul(x).abs() : entry.mul(x);
}

/** The end of every emitted product: stores (A·x)[i] as the mode asks, and adds to `dot`. */
export function storeProduct(
  { mode }: Emitted<Product>,
  [alpha, x, y, out]: readonly [Real, Reals, Reals, Reals],
  i: Int,
  sum: Real,
  dot: Real,
): void {
  out.set(i, mode === 'add' ? y.get(i, sum.lanes).add(alpha.mul(sum)) : sum);
  if (mode !== 'dot') return;
  const term = x.get(i, sum.lanes).mul(sum);
  // A single term fills both lanes of the sum.
  dot.set(dot.add(sum.lanes === 2 ? term : term.mul(0.5)));
}
