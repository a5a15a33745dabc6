import type { Complex } from '../core/complex.js';
import { bicgstab } from '../krylov/bicgstab.js';
import { gmres } from '../krylov/gmres.js';
import { multigrid } from '../multilevel/multigrid.js';
import { ilu } from '../preconditioners/ilu.js';
import { iterationWork } from '../solver/plan/cost-model.js';
import { bare } from '../solver/plan/plan.js';
import type { Plan, Task } from '../solver/plan/plan.js';
import { EXPECTED_ITERATIONS, WAVES } from '../solver/plan/thresholds.js';
import { coarseGrid, gridCoarsening } from './grid-coarsening.js';
import { waveOf } from './mass.js';
import type { Match } from './mass.js';
import { shiftedBy } from './shifted-laplacian.js';
import { usableDepth, waveMultigrid } from './wave-multigrid.js';

/** The iterative plans for A = K − mass. docs/helmholtz.md explains them. */
export function waveCandidates({ system, named }: Task<Complex>, match: Match): Plan[] {
  const { A, grid, resolution, damping } = waveOf(system, match, 'solveHelmholtz');
  const [n] = A.shape;
  const plan = (key: string, iterations: number): Plan => ({
    ...bare(gmres({ restart: 100 })),
    key,
    expectedWork: iterationWork(system, iterations),
  });
  if (named.preconditioner) return [plan('named', 0)];

  // A shifted Laplacian takes an iteration or so per radian of phase across the domain.
  const across = resolution().worst * (grid ? Math.max(...grid) : Math.sqrt(n));
  const shifted = (WAVES.overhead + across) * (damping === 0 ? WAVES.trapped : 1);
  const coarsening = grid ? gridCoarsening({ grid }) : 'smoothed-aggregation';
  const cycle = multigrid({ coarsening, smoother: 'ilu0', damping: 1, sweeps: [0, 1] });
  const plans: Plan[] = [
    {
      ...plan('shifted Laplacian', grid ? shifted : WAVES.withoutGrid * shifted),
      method: bicgstab(),
      preconditioner: shiftedBy(match, cycle),
    },
    // The cycle itself may be what failed, so the last resort does without it.
    {
      ...plan('shifted ILU', EXPECTED_ITERATIONS.lastResort),
      preconditioner: shiftedBy(match, ilu()),
    },
  ];

  const depth = grid ? usableDepth(grid, resolution()) : 0;
  if (!grid || depth === 0) return plans;
  const coarsest = gridFlops(coarseGrid(grid, depth)) / (WAVES.flopsPerIteration * n);
  if (coarsest >= shifted) return plans;
  const preconditioner = waveMultigrid(match, grid);
  // The expected work is given as 0, so that factoring A is never preferred. This plan factors only
  // a coarser grid, which always costs less.
  return [{ ...plan('wave multigrid', 0), preconditioner }, ...plans];
}

/**
 * Estimates the flops of factoring a grid: the cube of the size of its smallest separator, times
 * the number of such separators along the longest axis.
 */
function gridFlops(grid: readonly number[]): number {
  const [longest, ...others] = [...grid, 1].sort((a, b) => b - a);
  return (150 * others.reduce((a, b) => a * b) ** 3 * longest) / others[0];
}
