import { gmres } from '../../krylov/gmres.js';
import { idr } from '../../krylov/idr.js';
import type { Method } from '../../krylov/method.js';
import { minres } from '../../krylov/minres.js';
import { absoluteDiagonal } from '../../preconditioners/absolute-diagonal.js';
import { ilu } from '../../preconditioners/ilu.js';
import { jacobi } from '../../preconditioners/jacobi.js';
import type { Preconditioner } from '../../preconditioners/preconditioner.js';
import { bordered, isBordered } from '../../reduction/blocks/bordered.js';
import { constraintCount } from '../../reduction/blocks/partition.js';
import { saddlePoint } from '../../reduction/blocks/saddle-point.js';
import { hasMirroredPattern } from '../../sparse/properties/couplings.js';
import { iterationWork } from './cost-model.js';
import { convectiveCandidates, thresholdCandidates } from './convective.js';
import { factorableSpace } from './multilevel.js';
import { NO_SPACE, bare } from './plan.js';
import type { Plan, Task } from './plan.js';
import { BLOCKS, EXPECTED_ITERATIONS, STRONGLY_DOMINANT } from './thresholds.js';

/** The iterative plans for a nonsymmetric or an indefinite matrix. */
export function generalCandidates<S>(task: Task<S>): Plan[] {
  const { system, properties, named } = task;
  const { entries: A, symmetric } = system;
  const { suited, general, lastResort } = EXPECTED_ITERATIONS;
  const wantsLevels = named.variant !== undefined || named.coarse !== undefined;
  const deflation = A && wantsLevels ? factorableSpace(A) : NO_SPACE;
  const plan = (key: string, method: Method, iterations: number): Plan => ({
    ...bare(method),
    deflation,
    key,
    expectedWork: iterationWork(system, iterations),
  });

  if (named.preconditioner || !A || !properties) {
    if (symmetric && !named.preconditioner) return [plan('minres', minres(), general)];
    const restarted = plan('gmres', gmres(), general);
    if (named.method) return [restarted];
    // With the preconditioner fixed, what is left to try is a method that restarts less.
    const longer = plan('long gmres', gmres({ restart: 200 }), lastResort);
    return [restarted, plan('idr', idr(), 2 * general), longer];
  }

  const blocks = blockCandidates(task);
  // One level needs many more steps where the structure calls for a block preconditioner.
  const unsuited = blocks.length > 0 ? BLOCKS.iterationsWithout : general;
  const iterations = properties.offDiagonalRatio < STRONGLY_DOMINANT ? suited : unsuited;
  if (symmetric && (named.method?.symmetric ?? true)) {
    // MINRES fails where the user's choice may leave the preconditioner indefinite or nonsymmetric.
    const suitsMinres = !named.coarse && (named.variant?.suitsMinres ?? true);
    const method = suitsMinres ? minres() : gmres({ restart: 200 });
    return [
      ...blocks,
      { ...plan('minres', method, iterations), preconditioner: absoluteDiagonal() },
    ];
  }
  return [
    ...blocks,
    ...(symmetric ? [] : convectiveCandidates(task)),
    { ...plan('ilu', idr(), unsuited), preconditioner: ilu() },
    // Fill helps where ILU(0) is weak. The keys are those of the convective plans, so none is repeated.
    ...thresholdCandidates(system, unsuited).map((withFill) => ({ ...withFill, deflation })),
    // Incomplete factors can be unstable. Without them, GMRES at least never loses ground.
    { ...plan('jacobi', gmres({ restart: 100 }), lastResort), preconditioner: jacobi() },
  ];
}

/** The plans for a real saddle point or bordered matrix; none for any other, or if a part is named. */
function blockCandidates<S>(task: Task<S>): Plan[] {
  const { system, named } = task;
  const { entries: A, vectors } = system;
  const isOpen = Object.values(named).every((part) => part === undefined);
  const preconditioner = isOpen && vectors.field.width === 1 && blockPreconditioner(task);
  if (!A || !preconditioner) return [];
  const [shortest, longest] = BLOCKS.restart;
  const short = Math.max(
    shortest,
    Math.min(longest, Math.round(A.indices.length / vectors.size / 2)),
  );
  const plan = (key: string, restart: number, iterations: number): Plan => ({
    ...bare(gmres({ restart })),
    preconditioner,
    key,
    expectedWork: iterationWork(system, iterations),
  });
  return [
    plan('blocks', short, BLOCKS.iterations),
    plan('blocks with long gmres', BLOCKS.longRestart, BLOCKS.iterationsIfSlow),
  ];
}

function blockPreconditioner<S>({ system, properties }: Task<S>): Preconditioner | undefined {
  const { entries: A } = system;
  if (!A || !properties) return undefined;
  if (isBordered(A, properties)) return bordered();
  // Without a symmetric pattern, mixed signs on the diagonal come from the order of the equations.
  const isSaddle = constraintCount(A.shape[0], properties) > 0 && hasMirroredPattern(A);
  return isSaddle ? saddlePoint() : undefined;
}
