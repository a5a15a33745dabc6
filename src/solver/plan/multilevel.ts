import type { Space } from '../../coarsening/space.js';
import { NEARLY_M_MATRIX, NETWORK_EXPANSION, TREE_LIKE_DEGREE } from '../../core/thresholds.js';
import type { Csr } from '../../core/types.js';
import { cg } from '../../krylov/cg.js';
import { automaticMultilevel, automaticSpace, suitedScheme } from '../../multilevel/automatic.js';
import type { MultilevelParts } from '../../multilevel/automatic.js';
import { CLASSICAL, PLAIN, SMOOTHED, plainScheme } from '../../multilevel/schemes.js';
import type { Scheme } from '../../multilevel/schemes.js';
import { configureVariant } from '../../multilevel/variants.js';
import { approximateCholesky } from '../../preconditioners/approximate-cholesky.js';
import { dilu } from '../../preconditioners/dilu.js';
import { direct } from '../../preconditioners/direct.js';
import { automaticIc } from '../../preconditioners/ic.js';
import { findBlocks } from '../../sparse/formats/bsr.js';
import { sampleRows } from '../../sparse/properties/couplings.js';
import { expansion } from '../../sparse/properties/expansion.js';
import type { MatrixProperties } from '../../sparse/properties/properties.js';
import { iterationWork } from './cost-model.js';
import { bare } from './plan.js';
import type { Parts, Plan, Task } from './plan.js';
import { solidCandidates } from './solids.js';
import {
  ANISOTROPY,
  CLUSTERED_ROWS,
  CONSERVING_ROWS,
  DIAGONALLY_DOMINANT,
  EXACT_COARSE_SIZE,
  EXPECTED_ITERATIONS,
  FEW_POSITIVE_COUPLINGS,
  LAPLACIAN_RATIO,
  MILD_RATIO,
  STRONGLY_DOMINANT,
} from './thresholds.js';

/** The iterative plans for a matrix that is taken to be definite, cheapest first. */
export function definiteCandidates<S>(task: Task<S>): Plan[] {
  const { system, properties, named } = task;
  const { entries: A } = system;
  if (!A || !properties) return [{ ...bare(cg()), key: 'cg', expectedWork: 0 }];
  const solids = solidCandidates(task);
  if (solids.length > 0) return solids;
  const { positiveFraction, offDiagonalRatio } = properties;
  const { suited, unsuited, general } = EXPECTED_ITERATIONS;
  const blockSize = blockSizeOf(task, A, properties);
  const isReal = system.vectors.field.width === 1;
  const isEasy = offDiagonalRatio < STRONGLY_DOMINANT;
  const flexible = !named.method && !named.variant;
  // DILU is written for real matrices only.
  const suitsDilu = isReal && (isEasy || positiveFraction < NEARLY_M_MATRIX);
  const preconditioner = suitsDilu ? dilu(flexible) : automaticIc();
  // Shells, beams and nearly incompressible solids are slow with any plan that lacks their modes.
  const fewest = offDiagonalRatio < MILD_RATIO || system.nearNull ? 0 : general;
  const plan: Planner = (key, iterations, parts) => ({
    ...bare(cg()),
    preconditioner,
    ...parts,
    key,
    expectedWork: iterationWork(system, Math.max(iterations, fewest)),
  });
  const levels = (scheme: Scheme): MultilevelParts => ({
    ...automaticMultilevel(system, { positiveFraction, blockSize, scheme }),
    preconditioner,
  });

  const expected = isEasy || isLaplacian(properties) ? suited : unsuited;
  const hasSmoothConstants =
    !isEasy &&
    (blockSize > 1 ||
      positiveFraction < FEW_POSITIVE_COUPLINGS.symmetric ||
      (isReal && sampleRows(A).conserving >= CONSERVING_ROWS));
  const wantsLevels = named.variant ?? named.coarse ?? named.deflation;
  if (!hasSmoothConstants && !wantsLevels) {
    return [plan('one level', suited)];
  }
  const constrains =
    wantsLevels || named.preconditioner || (named.method && !named.method.definite);
  if (constrains || blockSize > 1 || system.nearNull || !isReal) {
    return [plan('aggregates', expected, aroundNamed(task, A, levels(PLAIN), blockSize))];
  }
  return scalarCandidates(task, A, properties, plan, levels);
}

/** Completes a plan that is expected to cost so many typical iterations. */
type Planner = (key: string, iterations: number, parts?: Partial<Parts>) => Plan;

/** The plans for a real problem with one unknown per node, whose smooth error is about constant. */
function scalarCandidates<S>(
  task: Task<S>,
  A: Csr,
  properties: MatrixProperties,
  plan: Planner,
  levels: (scheme: Scheme) => MultilevelParts,
): Plan[] {
  const { suited, mesh, unsuited, network, classical } = EXPECTED_ITERATIONS;
  const { conserving, clustered, degree } = sampleRows(A);
  const isGraph = isLaplacian(properties) && properties.offDiagonalRatio < DIAGONALLY_DOMINANT;
  const eliminating = (iterations: number): Plan =>
    plan('approximate Cholesky', iterations, { preconditioner: approximateCholesky() });
  const isTreeLike = degree < TREE_LIKE_DEGREE;
  if (isGraph && isTreeLike) return [eliminating(suited)];

  const growth = expansionOf(task, A);
  const scheme = suitedScheme(task.system, properties.positiveFraction, growth);
  const aggregates = (iterations: number, chosen = scheme): Plan =>
    plan(chosen.coarsening.name, iterations, levels(chosen));
  const oneLevel = plan('one level', suited);
  // Aggregates are slow on trees, which have hardly any fill.
  if (isTreeLike) return [aggregates(classical)];
  // Unless its weights differ widely, a network mixes so well that one level is the fastest.
  if (growth > NETWORK_EXPANSION) {
    const stronger = isGraph ? eliminating(network) : aggregates(unsuited);
    return conserving >= CONSERVING_ROWS && clustered > CLUSTERED_ROWS
      ? [stronger]
      : [oneLevel, stronger];
  }
  if (conserving < CONSERVING_ROWS) return [oneLevel, aggregates(mesh)];

  const variant = configureVariant({ name: 'MG' });
  const strongest = isGraph
    ? eliminating(network)
    : plan('classical', classical, { ...levels(CLASSICAL), variant });
  if (scheme === SMOOTHED) {
    const { positiveFraction, offDiagonalRatio } = properties;
    const isAnisotropic =
      degree < ANISOTROPY.degree &&
      (positiveFraction > ANISOTROPY.positiveFraction || offDiagonalRatio > ANISOTROPY.ratio);
    return [aggregates(isAnisotropic ? EXPECTED_ITERATIONS.general : mesh), strongest];
  }
  const first = aggregates(isLaplacian(properties) ? suited : mesh);
  return [first, isGraph ? aggregates(unsuited, SMOOTHED) : [], strongest].flat();
}

function isLaplacian({ positiveFraction, offDiagonalRatio }: MatrixProperties): boolean {
  return positiveFraction < NEARLY_M_MATRIX && offDiagonalRatio < LAPLACIAN_RATIO;
}

/** The `expansion` of the graph of A. It is saved, since a running solve asks for plans many times. */
export function expansionOf<S>({ memo }: Task<S>, A: Csr): number {
  if (!memo.has(expansion)) memo.set(expansion, expansion(A));
  return memo.get(expansion) as number;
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
  { deflation: space, coarse }: MultilevelParts,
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
