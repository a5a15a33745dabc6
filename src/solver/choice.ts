import type { Csr } from '../core/types.js';
import { directOrRecursive } from '../multilevel/recursive.js';
import { analyseCholesky } from '../direct/cholesky.js';
import { findBlocks } from '../sparse/formats/bsr.js';
import { cg } from '../krylov/cg.js';
import { dilu } from '../preconditioners/dilu.js';
import { direct, plannedDirect } from '../preconditioners/direct.js';
import { automaticIc } from '../preconditioners/ic.js';
import { identity } from '../preconditioners/identity.js';
import { USER } from '../preconditioners/preconditioner.js';
import { automaticAggregates } from '../multilevel/automatic.js';
import type { Space } from '../coarsening/space.js';
import type { MatrixProperties } from '../sparse/properties/properties.js';
import { chooseGeneral } from './choice-general.js';
import { SMALL, STRONGLY_DOMINANT, TINY, factorWorth, sizeForExactCoarse } from './cost-model.js';
import { NO_SPACE } from './stage.js';
import type { Situation, Stage } from './stage.js';

/** The automatic choice for real systems. docs/automatic-choice.md explains its figures. */
export function* choose(
  situation: Situation<number>,
  isOneOff = false,
): Generator<Stage | undefined, void> {
  const { system, facts, named } = situation;
  const mayBeDefinite = system.symmetric && !facts?.zeros && !(facts?.negatives && facts.positives);
  const namesCg = named.method?.name === 'cg';
  if (mayBeDefinite || namesCg) {
    for (const stage of chooseDefinite(situation, isOneOff)) {
      yield stage;
      if (situation.indefinite) break;
    }
    if (!situation.indefinite || namesCg) return;
  }
  yield* chooseGeneral(situation);
}

/** The iterations to expect where aggregates suit A, elsewhere, and at the very worst. */
const EXPECTED = { suited: 8, unsuited: 40, atWorst: 100_000 };
/** Up to this ratio, and this share of weight with the sign of the diagonal, A is like a Laplacian. */
const LAPLACIAN = { offDiagonalRatio: 1.5, positiveFraction: 0.05 };
/** Up to this ratio, IC(0) may well be done before a factorisation. Shells and beams lie far above. */
const MILD_DOMINANCE = 10;
/** Up to this share, constants still describe the smooth error. */
const FEW_WRONG_SIGNS = 0.25;
/** The variants with a term Q, which repairs what an inexact coarse solve leaves. */
const TOLERANT_VARIANTS = ['A-DEF2', 'A-DEF1', 'AD', 'BNN', 'MG', 'ROM'];

function* chooseDefinite(
  situation: Situation<number>,
  isOneOff: boolean,
): Generator<Stage | undefined, void> {
  const { system, facts, named } = situation;
  const { entries: A } = system;
  const base: Stage = {
    method: cg(),
    variant: { name: 'A-DEF2' },
    preconditioner: identity(),
    deflation: NO_SPACE,
    coarse: direct(),
  };
  if (!A || !facts) return yield base;

  /** A factorisation, if it costs no more than so many iterations. */
  const factored = (iterations: number): Stage | undefined => {
    const plan = analyseCholesky(A, factorWorth(A, iterations));
    return plan && { ...base, preconditioner: plannedDirect({ pattern: A, plan }) };
  };
  const mayFactor = !named.preconditioner && !named.variant && !named.coarse;
  const hasFewWrongSigns = facts.positiveFraction < LAPLACIAN.positiveFraction;
  const isSuited = hasFewWrongSigns && facts.offDiagonalRatio < LAPLACIAN.offDiagonalRatio;
  const isEasy = facts.offDiagonalRatio < STRONGLY_DOMINANT;
  const [size] = A.shape;
  // A solver that is kept will use its factor again. A single solve tries iterating first.
  const isMild = isOneOff && !hasFewWrongSigns && facts.offDiagonalRatio < MILD_DOMINANCE;
  const mayPay = size <= (isEasy || isMild ? TINY : isSuited ? SMALL : Infinity);
  const atOnce = mayFactor && !named.deflation && mayPay;
  const first = atOnce && factored(isSuited ? EXPECTED.suited : EXPECTED.unsuited);
  if (first) yield first;

  yield {
    ...base,
    preconditioner:
      hasFewWrongSigns || isEasy ? dilu(!named.method && !named.variant) : automaticIc(),
    ...secondLevel(A, facts, named, isMild && mayFactor && size <= SMALL),
    budget: mayFactor && !first ? 100 : undefined,
  };
  while (mayFactor && !first) {
    const stage = factored(Math.min(situation.remaining, EXPECTED.atWorst));
    if (stage || situation.remaining === Infinity) return stage ? yield stage : undefined;
    yield undefined;
  }
}

/** Aggregates, where they can pay or the user has asked for a two-level variant. */
function secondLevel(
  A: Csr,
  facts: MatrixProperties,
  named: Partial<Stage>,
  isTooSmall: boolean,
): Partial<Stage> {
  const { variant, preconditioner, deflation, method, coarse } = named;
  const [blockSize] =
    facts.positiveFraction < LAPLACIAN.positiveFraction ? [1] : findBlocks(A, true);
  const isUseful =
    facts.offDiagonalRatio >= STRONGLY_DOMINANT &&
    (blockSize > 1 || facts.positiveFraction < FEW_WRONG_SIGNS);
  if ((!isUseful || isTooSmall) && !variant && !coarse && !deflation) return {};

  // Recursion makes the preconditioner vary, and needs M to be on the scale of A.
  const mayRecurse =
    TOLERANT_VARIANTS.includes(variant?.name ?? 'A-DEF2') &&
    !['none', USER].includes(preconditioner?.name ?? '') &&
    (deflation?.name ?? 'aggregates') === 'aggregates' &&
    (method?.name ?? 'cg') === 'cg';
  const size = mayRecurse ? undefined : sizeForExactCoarse(A.shape[0]);
  return {
    deflation: unlessMultilevel(automaticAggregates(blockSize, size)),
    coarse: mayRecurse ? directOrRecursive(A.indices.length) : direct(),
  };
}

/** A preconditioner that is exact or has levels of its own needs no second level. */
function unlessMultilevel(space: Space): Space {
  return {
    ...space,
    build: (system, M) => (M.levels || M.rank !== undefined ? {} : space.build(system, M)),
  };
}
