import { once } from '../core/once.js';
import type { LinearOperator } from '../core/types.js';
import { checkVector, toOutput } from '../core/validate.js';
import { galerkin } from '../multilevel/galerkin/galerkin.js';
import { REAL_ARITHMETIC } from '../sparse/arithmetic.js';
import { gmres } from '../krylov/gmres.js';
import { direct } from '../preconditioners/direct.js';
import { ic } from '../preconditioners/ic.js';
import { identity } from '../preconditioners/identity.js';
import { ilu } from '../preconditioners/ilu.js';
import type { Inverse } from '../preconditioners/preconditioner.js';
import { checkSpace } from '../coarsening/input.js';
import { basisToCsr } from '../coarsening/join.js';
import type { Space } from '../coarsening/space.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import { copyOf } from '../sparse/transform.js';
import { deflate } from '../multilevel/deflate.js';
import { workspaceFor } from '../runtime/workspace-for.js';
import { checkMatrix } from './engine.js';
import { takeIn } from './intake.js';
import { REAL_KIND, ownCopy } from './solve.js';

type Apply = (x: ArrayLike<number>, out?: Float64Array) => Float64Array;

/** The operators of deflation. Each returns its result, in `out` if that is given. */
export interface DeflationOperators {
  /** The number of columns of Z that are kept: zero and dependent ones are not. */
  readonly rank: number;
  /** The columns as the space gives them, dependent ones included. */
  readonly Z: CsrMatrix;
  /** ZᵀAZ. */
  readonly E: CsrMatrix;
  /** P = I − AQ. */
  readonly applyP: Apply;
  /** Pᵀ = I − QA. */
  readonly applyPT: Apply;
  /** Q = Z E⁻¹ Zᵀ, on the columns that are kept. */
  readonly applyQ: Apply;
}

/** Builds the second level by itself, for experiments and for solvers of your own. */
export function createDeflation(A: CsrMatrix | LinearOperator, space: Space): DeflationOperators {
  const size = checkMatrix(A, REAL_KIND);
  checkSpace('space', space);
  const stored = 'apply' in A ? undefined : A.data.length;
  const workspace = workspaceFor({ entries: stored, size, kernels: 'auto' });
  const { system, sign } = takeIn(REAL_ARITHMETIC, workspace, ownCopy(A), { method: gmres() });
  const { vectors, symmetric, entries } = system;

  // Few spaces look at M, so it is built only for those that do.
  const built = once(() => (!entries ? identity() : symmetric ? ic() : ilu()).build(system));
  const M: Inverse = { apply: (r, out) => built().apply(r, out), symmetric };
  const basis = space.build(system, M);
  const deflation = deflate(system, basis, undefined, direct(), true);
  const Z = once(() => CsrMatrix.adopt(copyOf(basisToCsr(basis, size))));
  const E = once(() => {
    const { data, ...pattern } = galerkin(system, Z(), Z()).E;
    return CsrMatrix.adopt({ ...pattern, data: data.map((value) => sign * value) });
  });

  const [v, image] = [vectors.create(), vectors.create()];
  const applying =
    (operation: () => unknown, result: Float64Array): Apply =>
    (x, out) => {
      checkVector('x', x, size);
      const y = toOutput(out, size);
      v.set(x);
      image.fill(0);
      operation();
      y.set(result);
      return y;
    };
  return {
    rank: deflation?.rank ?? 0,
    get Z() {
      return Z();
    },
    get E() {
      return E();
    },
    applyP: applying(() => deflation?.project(0, v, v), v),
    applyPT: applying(() => deflation?.correct(0, v, v), v),
    applyQ: applying(() => deflation?.addQ(sign, v, image), image),
  };
}
