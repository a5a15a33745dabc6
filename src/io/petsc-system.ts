import { checkOptions, invalid, toVector } from '../core/validate.js';
import type { Csr } from '../core/types.js';
import { galerkin } from '../multilevel/galerkin/galerkin.js';
import { coarseNoise } from '../multilevel/galerkin/rounding.js';
import { factorCholesky } from '../direct/cholesky.js';
import { factorLu } from '../direct/lu.js';
import { REAL_ARITHMETIC } from '../sparse/arithmetic.js';
import type { System } from '../sparse/system.js';
import { gmres } from '../krylov/gmres.js';
import { sizeForExactCoarse } from '../solver/plan/multilevel.js';
import { createDeflation } from '../solver/create-deflation.js';
import { workspaceFor } from '../runtime/workspace-for.js';
import { analyse } from '../solver/analysis.js';
import { aggregates } from '../spaces/aggregates.js';
import type { Space } from '../coarsening/space.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import { naturalOrder } from '../sparse/graph.js';
import { copyOf, submatrix } from '../sparse/transform.js';
import { concatenate } from './bytes.js';
import { withinMemory } from './detect.js';
import { petscMatrix, petscVector } from './formats/petsc.js';

export interface PetscSystemOptions {
  /** The vectors Z. Default: aggregates, few enough for E to be factored. */
  deflation?: Space;
}

/**
 * A, b and Z in one PETSc binary file, for the runner that the package ships. PETSc factors E
 * without looking for zero pivots, so columns of Z that make it singular are left out; and it
 * needs a positive diagonal, so a system with a negative one is written as −Ax = −b.
 */
export function encodePetscSystem(
  A: CsrMatrix,
  b: ArrayLike<number>,
  options: PetscSystemOptions = {},
): Uint8Array {
  checkOptions('encodePetscSystem', options, ['deflation']);
  if (!(A instanceof CsrMatrix)) throw invalid('A', A, 'a CsrMatrix');
  const [size] = A.shape;
  const right = toVector('b', b, size);
  const { Z, rank } = createDeflation(A, options.deflation ?? factorableAggregates(size));
  const workspace = workspaceFor({ entries: A.data.length, size, kernels: 'auto' });
  const { system, sign } = analyse(REAL_ARITHMETIC, workspace, copyOf(A), { method: gmres() });
  const signed = (values: Float64Array): Float64Array => values.map((value) => sign * value);
  return withinMemory(() =>
    concatenate([
      ...petscMatrix({ ...A, data: signed(A.data) }),
      ...petscVector(signed(right), 1),
      ...petscMatrix(rank === Z.shape[1] ? Z : independentColumns(system, Z)),
    ]),
  );
}

/** Aggregates for a method of just two levels, whose E is solved directly. */
export function factorableAggregates(unknowns: number): Space {
  return aggregates({ size: sizeForExactCoarse(unknowns) });
}

function independentColumns(system: System<number>, Z: Csr): Csr {
  const { E } = galerkin(system, Z, Z);
  const options = { negligible: coarseNoise(system, Z) };
  const factor = system.symmetric
    ? factorCholesky(E, system.workspace, options)
    : factorLu(E, system.arithmetic, system.workspace, options);
  const dropped = new Set(factor.dropped);
  return submatrix(
    Z,
    naturalOrder(Z.shape[0]),
    naturalOrder(Z.shape[1]).filter((j) => !dropped.has(j)),
  );
}
