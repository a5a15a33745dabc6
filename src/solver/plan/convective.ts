import { MILD_SKEWNESS, NETWORK_EXPANSION } from '../../core/thresholds.js';
import { gmres } from '../../krylov/gmres.js';
import { automaticMultilevel, suitedScheme } from '../../multilevel/automatic.js';
import { PLAIN } from '../../multilevel/schemes.js';
import { dilu } from '../../preconditioners/dilu.js';
import { automaticIlut, ilu } from '../../preconditioners/ilu.js';
import { sampleRows, skewness } from '../../sparse/properties/couplings.js';
import type { System } from '../../sparse/system.js';
import { iterationWork } from './cost-model.js';
import { expansionOf, factorableSpace } from './multilevel.js';
import { bare } from './plan.js';
import type { Parts, Plan, Task } from './plan.js';
import {
  CONSERVING_ROWS,
  EXPECTED_ITERATIONS,
  FEW_POSITIVE_COUPLINGS,
  MILD_RATIO,
  STRONGLY_DOMINANT,
  THRESHOLD_LU,
} from './thresholds.js';

/** The plans for a real nonsymmetric matrix like that of convection and diffusion; none for any other. */
export function convectiveCandidates<S>(task: Task<S>): Plan[] {
  const { system, properties, named } = task;
  const { entries: A } = system;
  if (!A || !properties || properties.zeros > 0 || system.vectors.field.width > 1) return [];
  const { positiveFraction, offDiagonalRatio } = properties;
  const { suited, mesh, unsuited } = EXPECTED_ITERATIONS;
  const plan = (key: string, iterations: number, parts: Partial<Parts> = {}): Plan => ({
    ...bare(gmres({ restart: 15 })),
    preconditioner: dilu(),
    ...parts,
    key,
    expectedWork: iterationWork(system, iterations),
  });

  const isEasy = offDiagonalRatio < STRONGLY_DOMINANT;
  const isUpwind = positiveFraction < FEW_POSITIVE_COUPLINGS.nonsymmetric;
  const conserves = sampleRows(A).conserving >= CONSERVING_ROWS;
  const wantsLevels = named.variant ?? named.coarse;
  const oneLevel = plan('one level', suited);
  if (named.deflation || (isEasy && !wantsLevels)) return isUpwind || isEasy ? [oneLevel] : [];
  // Recursion makes the preconditioner vary, which not every method and variant survives.
  if (named.method || named.variant) {
    return isUpwind ? [plan('aggregates', suited, { deflation: factorableSpace(A) })] : [];
  }

  const growth = expansionOf(task, A);
  const scheme = named.coarse ? PLAIN : suitedScheme(system, positiveFraction, growth);
  const levels = automaticMultilevel(system, { positiveFraction, scheme });
  if (named.coarse) return isUpwind ? [plan('aggregates', suited, levels)] : [];
  if (isUpwind && growth > NETWORK_EXPANSION) {
    return [oneLevel, plan('aggregates', unsuited, levels)];
  }
  // Stabilised finite elements have large positive couplings, on which factors without fill may be
  // unstable. With some fill they follow the flow, but take several times as long to compute.
  const withoutFill =
    !isUpwind && offDiagonalRatio < MILD_RATIO
      ? [plan('ilu', mesh, { method: gmres({ restart: 30 }), preconditioner: ilu() })]
      : [];
  const withFill = thresholdCandidates(system);
  if (isUpwind || (conserves && skewness(A) < MILD_SKEWNESS)) {
    return [plan('aggregates', mesh, levels), ...withoutFill, ...withFill];
  }
  return conserves ? [...withoutFill, ...withFill] : [];
}

/** GMRES with ILUT, with less fill and with more. `extra` iterations are expected beyond the usual. */
export function thresholdCandidates<S>(system: System<S>, extra = 0): Plan[] {
  return THRESHOLD_LU.map(({ dropTolerance, iterations, workPerRow }) => ({
    ...bare(gmres({ restart: 30 })),
    preconditioner: automaticIlut(dropTolerance, iterations),
    key: `threshold LU ${dropTolerance}`,
    expectedWork:
      Math.max(iterationWork(system, iterations), workPerRow * system.vectors.size) +
      iterationWork(system, extra),
  }));
}
