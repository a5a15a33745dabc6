import type { Space } from '../../coarsening/space.js';
import { NEARLY_M_MATRIX, NETWORK_EXPANSION } from '../../core/thresholds.js';
import type { Csr } from '../../core/types.js';
import { cg } from '../../krylov/cg.js';
import { automaticMultilevel, automaticSpace, suitedScheme } from '../../multilevel/automatic.js';
import { CLASSICAL, PLAIN, plainScheme } from '../../multilevel/schemes.js';
import type { Scheme } from '../../multilevel/schemes.js';
import { configureVariant } from '../../multilevel/variants.js';
import { approximateCholesky } from '../../preconditioners/approximate-cholesky.js';
import { dilu } from '../../preconditioners/dilu.js';
import { direct } from '../../preconditioners/direct.js';
import { automaticIc } from '../../preconditioners/ic.js';
import { findBlocks } from '../../sparse/formats/bsr.js';
import { conservingFraction } from '../../sparse/properties/couplings.js';
import { expansion } from '../../sparse/properties/expansion.js';
import type { MatrixProperties } from '../../sparse/properties/properties.js';
import { iterationWork } from './cost-model.js';
import { bare } from './plan.js';
import type { Parts, Plan, Task } from './plan.js';
import {
  CONSERVING_ROWS,
  DIAGONALLY_DOMINANT,
  EXACT_COARSE_SIZE,
  EXPECTED_ITERATIONS,
  FEW_POSITIVE_COUPLINGS,
  LAPLACIAN_RATIO,
  MILD_RATIO,
  STRONGLY_DOMINANT,
  TREE_LIKE_DEGREE,
} from './thresholds.js';

/** The iterative plans for a matrix that is taken to be definite, cheapest first. */
export function definiteCandidates<S>(task: Task<S>): Plan[] {
  const { system, properties, named } = task;
  const { entries: A } = system;
  if (!A || !properties) return [{ ...bare(cg()), key: 'cg', expectedWork: 0 }];
  const { positiveFraction, offDiagonalRatio } = properties;
  const { suited, mesh, unsuited, network, classical } = EXPECTED_ITERATIONS;
  const plan = (key: string, iterations: number, parts: Partial<Parts>): Plan => ({
    ...bare(cg()),
    ...parts,
    key,
    expectedWork: iterationWork(system, iterations),
  });

  const isEasy = offDiagonalRatio < STRONGLY_DOMINANT;
  const isMMatrix = positiveFraction < NEARLY_M_MATRIX;
  const blockSize = blockSizeOf(task, A, properties);
  const flexible = !named.method && !named.variant;
  const levels = (scheme?: Scheme): Partial<Parts> => ({
    ...automaticMultilevel(system, { positiveFraction, blockSize, flexible, scheme }),
    ...(isEasy && { preconditioner: dilu(flexible) }),
  });
  const firstLevel = { preconditioner: isMMatrix || isEasy ? dilu(flexible) : automaticIc() };
  const isLaplacian = isMMatrix && offDiagonalRatio < LAPLACIAN_RATIO;
  const expected = isEasy || isLaplacian ? suited : unsuited;
  const isReal = system.vectors.field.width === 1;
  const conserves = !isEasy && isReal && conservingFraction(A) >= CONSERVING_ROWS;
  const mayAggregate =
    conserves ||
    (!isEasy && (blockSize > 1 || positiveFraction < FEW_POSITIVE_COUPLINGS.symmetric));

  const wantsLevels = named.variant ?? named.coarse ?? named.deflation;
  if (wantsLevels || named.preconditioner || blockSize > 1 || system.nearNull || !isReal) {
    const parts = wantsLevels || mayAggregate ? aroundNamed(task, A, levels(PLAIN), blockSize) : {};
    return [plan('aggregates', expected, { ...parts, ...firstLevel })];
  }

  const oneLevel = (iterations: number): Plan => plan('one level', iterations, firstLevel);
  if (!mayAggregate) return [oneLevel(offDiagonalRatio < MILD_RATIO ? suited : unsuited)];
  const isGraph = isLaplacian && offDiagonalRatio < DIAGONALLY_DOMINANT;
  const eliminating = (iterations: number): Plan =>
    plan('approximate Cholesky', iterations, { preconditioner: approximateCholesky() });
  const degree = A.indices.length / A.shape[0] - 1;
  if (isGraph && degree < TREE_LIKE_DEGREE) return [eliminating(suited)];
  // Unless its weights differ widely, a network mixes so well that one level is the fastest.
  if (expansion(A) > NETWORK_EXPANSION) {
    return [
      oneLevel(suited),
      isGraph ? eliminating(network) : plan('aggregates', unsuited, levels()),
    ];
  }

  const variant = configureVariant({ name: 'MG' });
  const strongest = isGraph
    ? eliminating(network)
    : plan('classical', classical, { ...levels(CLASSICAL), variant });
  const scheme = suitedScheme(system);
  const aggregates = levels(scheme);
  const first = scheme === PLAIN ? expected : mesh;
  if (conserves) return [plan('aggregates', first, aggregates), strongest];
  return [
    oneLevel(offDiagonalRatio < MILD_RATIO ? suited : unsuited),
    plan('aggregates', unsuited, aggregates),
  ];
}

/** The size of aggregates whose E can be factored. */
export function sizeForExactCoarse(unknowns: number): number {
  return Math.max(16, Math.ceil(unknowns / EXACT_COARSE_SIZE));
}

/** Aggregates that are large enough for an exact coarse solve. */
export function factorableSpace(A: Csr, blockSize = 1): Space {
  return automaticSpace(plainScheme(sizeForExactCoarse(A.shape[0])), blockSize);
}

/** Unknowns per node. The signs of a matrix without positive couplings say all that matters. */
function blockSizeOf<S>({ system }: Task<S>, A: Csr, properties: MatrixProperties): number {
  if (system.nearNull) return system.nearNull.blockSize;
  const isScalar = properties.positiveFraction < NEARLY_M_MATRIX || system.vectors.field.width > 1;
  return isScalar ? 1 : findBlocks(A, true)[0];
}

/** The second level that suits the parts that the user has named. */
function aroundNamed<S>(
  { named }: Task<S>,
  A: Csr,
  { deflation: space = factorableSpace(A), coarse }: Partial<Parts>,
  blockSize: number,
): Partial<Parts> {
  const { variant, preconditioner, deflation, method } = named;
  // Recursion makes the preconditioner vary, and needs M to be on the scale of A.
  const mayRecurse =
    (variant?.toleratesInexactCoarse ?? true) &&
    !preconditioner?.isUnscaled &&
    (!deflation || deflation.isCoarsenable) &&
    (!method || method.definite);
  if (mayRecurse) return { deflation: unlessMultilevel(space), coarse };
  return { deflation: unlessMultilevel(factorableSpace(A, blockSize)), coarse: direct() };
}

/** A preconditioner that is exact or has levels of its own needs no second level. */
function unlessMultilevel(space: Space): Space {
  return { ...space, build: (system, M) => (M.levels || M.isExact ? {} : space.build(system, M)) };
}
