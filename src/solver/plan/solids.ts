import { rigidModes } from '../../coarsening/near-null.js';
import { correctPositions, recoverPositions } from '../../coarsening/solids/positions.js';
import type { Solid } from '../../coarsening/solids/positions.js';
import { groundedShare, solidDimension } from '../../coarsening/solids/recognise.js';
import { extendToSlidingNodes, stopAtSupports } from '../../coarsening/solids/supports.js';
import type { Space } from '../../coarsening/space.js';
import { cg } from '../../krylov/cg.js';
import { automaticSpace } from '../../multilevel/automatic.js';
import { directOrRecursive, recursiveCycle } from '../../multilevel/recursive.js';
import { PLAIN, SMOOTHED } from '../../multilevel/schemes.js';
import { automaticIc } from '../../preconditioners/ic.js';
import type { Preconditioner } from '../../preconditioners/preconditioner.js';
import { entriesOf, productWork, withNearNull } from '../../sparse/system.js';
import { iterationWork } from './cost-model.js';
import { bare } from './plan.js';
import type { Plan, Task } from './plan.js';
import { SOLIDS } from './thresholds.js';

/** The plans for an elastic body that comes without coordinates; none for any other matrix. */
export function solidCandidates<S>({ system, named, memo }: Task<S>): Plan[] {
  const { entries: A, nearNull, vectors } = system;
  const isOpen = Object.values(named).every((part) => part === named.method && part.definite);
  if (!A || nearNull || vectors.field.width > 1 || !isOpen) return [];
  const dimension = solidDimension(A);
  if (!dimension || groundedShare(A, dimension) > SOLIDS.grounded) return [];

  const plan = (key: keyof typeof SOLIDS.iterations, find: FindPositions): Plan => ({
    ...bare(cg()),
    preconditioner: automaticIc(),
    deflation: rigidAggregates(dimension, (solid) => {
      // The positions are kept as the start for the second plan, and for later values of A.
      const positions = find(solid);
      memo.set(recoverPositions, positions);
      return positions;
    }),
    coarse: directOrRecursive(A.indices.length),
    key: `${key} positions`,
    expectedWork: iterationWork(system, SOLIDS.iterations[key]),
    lacksCoordinates: true,
  });
  const known = (): Float64Array | undefined =>
    memo.get(recoverPositions) as Float64Array | undefined;
  const first = plan('recovered', (solid) => recoverPositions(solid, known()));
  const rough = known();
  return rough ? [first, plan('corrected', (solid) => correctPositions(solid, rough))] : [first];
}

/** Only with a fixed symmetric cycle does CG get rid of the small eigenvalue of each stiff inclusion. */
const SYMMETRIC_CYCLE: Preconditioner = {
  name: 'symmetric cycle',
  build: (system) =>
    recursiveCycle(system, productWork(system), { ...SMOOTHED, sweeps: [1, 1], krylovFraction: 0 }),
};

type FindPositions = (solid: Solid) => Float64Array | undefined;

/** Aggregates with the rigid-body modes of the positions, or with translations if none are found. */
function rigidAggregates(dimension: number, find: FindPositions): Space {
  const aggregates = automaticSpace(PLAIN, dimension);
  return {
    ...aggregates,
    build(system, M) {
      const { workspace } = system;
      const A = entriesOf(system, 'The coarse space of a solid');
      const positions = find({ workspace, A, dimension, cycle: SYMMETRIC_CYCLE });
      if (!positions) return aggregates.build(system, M);
      const modes = rigidModes(positions, dimension);
      stopAtSupports(workspace, A, modes);
      extendToSlidingNodes(workspace, A, modes);
      return aggregates.build(withNearNull(system, modes), M);
    },
  };
}
