import type { Space } from '../../coarsening/space.js';
import type { Csr } from '../../core/types.js';
import { cg } from '../../krylov/cg.js';
import { gmres } from '../../krylov/gmres.js';
import { automaticAggregates } from '../../multilevel/automatic.js';
import { directOrRecursive } from '../../multilevel/recursive.js';
import { dilu } from '../../preconditioners/dilu.js';
import { direct } from '../../preconditioners/direct.js';
import { automaticIc } from '../../preconditioners/ic.js';
import { findBlocks } from '../../sparse/formats/bsr.js';
import type { MatrixProperties } from '../../sparse/properties/properties.js';
import { iterationWork } from './cost-model.js';
import { bare } from './plan.js';
import type { Parts, Plan, Task } from './plan.js';
import {
  EXACT_COARSE_SIZE,
  EXPECTED_ITERATIONS,
  FEW_POSITIVE_COUPLINGS,
  LAPLACIAN,
  STRONGLY_DOMINANT,
} from './thresholds.js';

/** The iterative plans for a matrix that is taken to be definite. */
export function definiteCandidates<S>({ system, properties, named }: Task<S>): Plan[] {
  const { entries: A } = system;
  if (!A || !properties) return [{ ...bare(cg()), key: 'cg', expectedWork: 0 }];
  const hasNegativeCouplings = properties.positiveFraction < LAPLACIAN.positiveFraction;
  const isEasy = properties.offDiagonalRatio < STRONGLY_DOMINANT;
  const isSuited =
    isEasy || (hasNegativeCouplings && properties.offDiagonalRatio < LAPLACIAN.offDiagonalRatio);
  const usesDilu = hasNegativeCouplings || isEasy;
  return [
    {
      ...bare(cg()),
      preconditioner: usesDilu ? dilu(!named.method && !named.variant) : automaticIc(),
      ...secondLevel(A, properties, named, system.nearNull?.blockSize),
      key: 'aggregates',
      expectedWork: iterationWork(system, EXPECTED_ITERATIONS[isSuited ? 'suited' : 'unsuited']),
    },
  ];
}

/** The plans for a nonsymmetric matrix that is close to an M-matrix; none for any other. */
export function convectiveCandidates<S>({ system, properties, named }: Task<S>): Plan[] {
  const { entries: A } = system;
  if (!A || !properties || properties.zeros > 0) return [];
  if (properties.positiveFraction >= FEW_POSITIVE_COUPLINGS.nonsymmetric) return [];
  const isEasy = properties.offDiagonalRatio < STRONGLY_DOMINANT;
  const oneLevel: Plan = {
    ...bare(gmres({ restart: 15 })),
    preconditioner: dilu(),
    key: 'convective aggregates',
    expectedWork: iterationWork(system, EXPECTED_ITERATIONS.suited),
  };
  if (named.deflation || (isEasy && !named.variant && !named.coarse)) return [oneLevel];
  // Recursion makes the preconditioner vary, which not every method and variant survives.
  if (named.method || named.variant) return [{ ...oneLevel, deflation: factorableSpace(A) }];
  const coarse = directOrRecursive(A.indices.length);
  return [{ ...oneLevel, deflation: automaticAggregates(), coarse }];
}

/** The size of aggregates whose E can be factored. */
export function sizeForExactCoarse(unknowns: number): number {
  return Math.max(16, Math.ceil(unknowns / EXACT_COARSE_SIZE));
}

/** Aggregates that are large enough for an exact coarse solve. */
export function factorableSpace(A: Csr): Space {
  return automaticAggregates(1, sizeForExactCoarse(A.shape[0]));
}

/** Aggregates, where they can pay or the user has asked for a two-level variant. */
function secondLevel(
  A: Csr,
  { positiveFraction, offDiagonalRatio }: MatrixProperties,
  { variant, preconditioner, deflation, method, coarse }: Partial<Parts>,
  knownBlockSize: number | undefined,
): Partial<Parts> {
  const isScalar =
    positiveFraction < LAPLACIAN.positiveFraction || A.data.length > A.indices.length;
  const blockSize = knownBlockSize ?? (isScalar ? 1 : findBlocks(A, true)[0]);
  const isUseful =
    offDiagonalRatio >= STRONGLY_DOMINANT &&
    (blockSize > 1 || positiveFraction < FEW_POSITIVE_COUPLINGS.symmetric);
  if (!isUseful && !variant && !coarse && !deflation) return {};

  // Recursion makes the preconditioner vary, and needs M to be on the scale of A.
  const mayRecurse =
    (variant?.toleratesInexactCoarse ?? true) &&
    !preconditioner?.isUnscaled &&
    (!deflation || deflation.isCoarsenable) &&
    (!method || method.definite);
  const size = mayRecurse ? undefined : sizeForExactCoarse(A.shape[0]);
  return {
    deflation: unlessMultilevel(automaticAggregates(blockSize, size)),
    coarse: mayRecurse ? directOrRecursive(A.indices.length) : direct(),
  };
}

/** A preconditioner that is exact or has levels of its own needs no second level. */
function unlessMultilevel(space: Space): Space {
  return { ...space, build: (system, M) => (M.levels || M.isExact ? {} : space.build(system, M)) };
}
