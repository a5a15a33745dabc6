import type { Csr } from '../core/types.js';
import { directOrRecursive } from '../multilevel/recursive.js';
import { analyseLu } from '../direct/lu.js';
import { gmres } from '../krylov/gmres.js';
import { idr } from '../krylov/idr.js';
import { minres } from '../krylov/minres.js';
import { absoluteDiagonal } from '../preconditioners/absolute-diagonal.js';
import { dilu } from '../preconditioners/dilu.js';
import { direct, plannedLu } from '../preconditioners/direct.js';
import { identity } from '../preconditioners/identity.js';
import { ilu } from '../preconditioners/ilu.js';
import { jacobi } from '../preconditioners/jacobi.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import { automaticAggregates } from '../multilevel/automatic.js';
import type { MatrixProperties } from '../sparse/properties/properties.js';
import { SMALL, STRONGLY_DOMINANT, factorWorth, sizeForExactCoarse } from './cost-model.js';
import { NO_SPACE } from './stage.js';
import type { Situation, Stage } from './stage.js';

/** A step of MINRES with a diagonal M, as a share of such an iteration. */
const MINRES_STEP = 0.25;
/** The iterations to expect of a first stage, those that condemn a stage, and the very worst. */
const EXPECTED = { atFirst: 150, hopeless: 1000, atWorst: 20_000 };
/** Up to this many unknowns, a matrix that aggregates do not suit is factored first. */
const MEDIUM = 20_000;
/** Up to this share of weight with the sign of the diagonal, constants still describe smooth error. */
const FEW_WRONG_SIGNS = 0.15;

/** The automatic choice for nonsymmetric and for indefinite matrices: see docs/nonsymmetric.md. */
export function* chooseGeneral<S>(situation: Situation<S>): Generator<Stage | undefined, void> {
  const { system, facts, named } = situation;
  const { entries: A, symmetric } = system;
  const wantsLevels = named.variant !== undefined || named.coarse !== undefined;
  const base: Stage = {
    method: gmres(),
    variant: { name: 'A-DEF2' },
    preconditioner: identity(),
    deflation: A && wantsLevels ? coarseAggregates(A) : NO_SPACE,
    coarse: direct(),
  };
  if (named.preconditioner || !A || !facts) {
    if (symmetric && !named.preconditioner) return yield { ...base, method: minres() };
    return yield* named.method ? [base] : strongerMethods(base);
  }

  // MINRES cannot use the inverse of an indefinite A.
  const mayFactor = !named.method?.symmetric && !wantsLevels;
  const affordableLu = mayFactor ? luWithin(A) : () => undefined;
  const isMMatrix = !symmetric && facts.zeros === 0 && facts.positiveFraction < FEW_WRONG_SIGNS;
  // Nothing preconditions an indefinite matrix reliably, so there a factorisation pays at any size.
  const mayPay = symmetric || A.shape[0] <= (isMMatrix ? SMALL : MEDIUM);
  if (mayPay && facts.offDiagonalRatio >= STRONGLY_DOMINANT && !named.method && !named.deflation) {
    const preconditioner = affordableLu(EXPECTED.atFirst);
    if (preconditioner) return yield { ...base, preconditioner };
  }

  const usesMinres = symmetric && (named.method?.symmetric ?? true);
  // Where the user's choice may leave the preconditioner indefinite or nonsymmetric, MINRES fails.
  const defeatsMinres =
    named.coarse || ['AD', 'A-DEF1', 'ROM', 'SROM', 'MG'].includes(named.variant?.name ?? '');
  const stages = usesMinres
    ? [
        {
          method: defeatsMinres ? gmres({ restart: 200 }) : minres(),
          preconditioner: absoluteDiagonal(),
        },
      ]
    : [
        ...(isMMatrix ? [forMMatrix(A, facts, named)] : []),
        { method: idr(), preconditioner: ilu() },
      ];
  const stepCost = usesMinres ? MINRES_STEP : 1;
  for (const stage of stages) {
    yield { ...base, ...stage, budget: EXPECTED.atFirst };
    const isLast = stage === stages.at(-1);
    const most = isLast ? EXPECTED.atWorst : EXPECTED.hopeless;
    for (;;) {
      const preconditioner = affordableLu(Math.min(stepCost * situation.remaining, most));
      if (preconditioner) return yield { ...base, preconditioner };
      if (situation.remaining >= (isLast && usesMinres ? Infinity : most)) break;
      yield undefined;
    }
  }
  // Incomplete factors can be unstable. Without them, GMRES at least never loses ground.
  if (!usesMinres) yield { ...base, method: gmres({ restart: 100 }), preconditioner: jacobi() };
}

/** A function that gives sparse LU if that costs no more than so many iterations. */
function luWithin(A: Csr): (iterations: number) => Preconditioner | undefined {
  let refused = 0;
  return (iterations) => {
    // An analysis that has failed is repeated only for a limit that is well above.
    const isWorthAsking =
      iterations > refused && iterations >= Math.min(2 * refused, EXPECTED.atWorst);
    if (!isWorthAsking) return undefined;
    const plan = analyseLu(A, factorWorth(A, iterations));
    refused = iterations;
    return plan && plannedLu(plan);
  };
}

/** The two-level method of the definite case, with GMRES in place of CG. */
function forMMatrix(
  A: Csr,
  { offDiagonalRatio }: MatrixProperties,
  named: Partial<Stage>,
): Partial<Stage> {
  const oneLevel = { method: gmres({ restart: 15 }), preconditioner: dilu() };
  if (offDiagonalRatio < STRONGLY_DOMINANT || named.deflation) return oneLevel;
  // Recursion makes the preconditioner vary, which not every method and variant survives.
  if (named.method || named.variant) return { ...oneLevel, deflation: coarseAggregates(A) };
  return {
    ...oneLevel,
    deflation: automaticAggregates(),
    coarse: directOrRecursive(A.indices.length),
  };
}

function coarseAggregates(A: Csr): Stage['deflation'] {
  return automaticAggregates(1, sizeForExactCoarse(A.shape[0]));
}

/** With the preconditioner fixed, what is left to try is a method that restarts less. */
function strongerMethods(base: Stage): Stage[] {
  return [
    { ...base, budget: 300 },
    { ...base, method: idr(), budget: 3000 },
    { ...base, method: gmres({ restart: 200 }) },
  ];
}
