import { basisToCsr } from '../coarsening/join.js';
import type { Space } from '../coarsening/space.js';
import { once } from '../core/once.js';
import type { LinearOperator } from '../core/types.js';
import { checkOptions } from '../core/validate.js';
import { deflate } from '../multilevel/deflate.js';
import { galerkin } from '../multilevel/galerkin/galerkin.js';
import { ic } from '../preconditioners/ic.js';
import { identity } from '../preconditioners/identity.js';
import { ilu } from '../preconditioners/ilu.js';
import type { Inverse } from '../preconditioners/preconditioner.js';
import { readPreconditioner } from '../preconditioners/user.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import { copyOf } from '../sparse/transform.js';
import { coarseSolvers } from './names.js';
import type { SolverOptions } from './options.js';
import { DEFAULT_TOLERANCE, readSpace } from './settings.js';
import { exposing, standalone } from './standalone.js';
import type { Apply } from './standalone.js';

export interface DeflationOptions {
  /** The solver for E, as in `solve`. An inexact one gives inexact P and Q. Default `'direct'`. */
  coarse?: SolverOptions['coarse'];
}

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
export function createDeflation(
  A: CsrMatrix | LinearOperator,
  space: Space | ((A: CsrMatrix) => Space),
  options: DeflationOptions = {},
): DeflationOperators {
  checkOptions('createDeflation', options, ['coarse']);
  const { coarse: given = 'auto' } = options;
  const solvers = coarseSolvers(DEFAULT_TOLERANCE);
  const coarse = readPreconditioner('coarse', given === 'auto' ? 'direct' : given, solvers);
  const vectorsOfZ = readSpace('space', space);
  const { system, sign } = standalone(A, { deflation: vectorsOfZ, coarse });
  const { vectors, symmetric, entries } = system;

  // Few spaces look at M, so it is built only for those that do.
  const built = once(() => (!entries ? identity() : symmetric ? ic() : ilu()).build(system));
  const M: Inverse = { apply: (r, out) => built().apply(r, out), symmetric };
  const basis = vectorsOfZ.build(system, M);
  const deflation = deflate(system, basis, undefined, coarse, true);
  const Z = once(() => CsrMatrix.adopt(copyOf(basisToCsr(basis, vectors.size))));
  const E = once(() => {
    const { data, ...pattern } = galerkin(system, Z(), Z()).E;
    return CsrMatrix.adopt({ ...pattern, data: data.map((value) => sign * value) });
  });

  const applying = exposing(system);
  return {
    rank: deflation?.rank ?? 0,
    get Z() {
      return Z();
    },
    get E() {
      return E();
    },
    applyP: applying((v) => {
      deflation?.project(0, v, v);
      return v;
    }),
    applyPT: applying((v) => {
      deflation?.correct(0, v, v);
      return v;
    }),
    applyQ: applying((v, sum) => {
      deflation?.addQ(sign, v, sum);
      return sum;
    }),
  };
}
