import type { Complex } from '../core/complex.js';
import { analyseLu } from '../direct/lu.js';
import { bicgstab } from '../krylov/bicgstab.js';
import { gmres } from '../krylov/gmres.js';
import { multigrid } from '../multilevel/multigrid.js';
import { direct, plannedLu } from '../preconditioners/direct.js';
import { ilu } from '../preconditioners/ilu.js';
import { NO_SPACE } from '../solver/stage.js';
import type { Situation, Stage } from '../solver/stage.js';
import { coarseGrid, gridCoarsening } from './grid-coarsening.js';
import { waveOf } from './mass.js';
import type { Match } from './mass.js';
import { shiftedBy } from './shifted-laplacian.js';
import { usableDepth, waveMultigrid } from './wave-multigrid.js';

/** Flops of a factorisation, per unknown, that take as long as one preconditioned iteration. */
const FLOPS_PER_ITERATION = 1000;
/** Set-up and the iterations that even long waves need, in iterations. */
const OVERHEAD = 20;
/** The entries of the largest factor that is tried unasked: 3 GB. */
const MAX_FACTOR = 1.5e8;

/** The automatic choice for A = K − mass. docs/helmholtz.md explains it. */
export function* chooseForWaves(
  { system, named }: Situation<Complex>,
  match: Match,
): Generator<Stage, void> {
  const wave = waveOf(system, match, 'solveHelmholtz');
  const { A, grid, resolution } = wave;
  const [n] = A.shape;
  const base: Stage = {
    method: gmres({ restart: 100 }),
    variant: { name: 'A-DEF2' },
    preconditioner: direct(),
    deflation: NO_SPACE,
    coarse: direct(),
  };
  if (named.preconditioner) return yield base;
  const factoredWithin = (iterations: number): Stage | undefined => {
    if (named.deflation || named.method?.symmetric) return undefined;
    const maxFlops = iterations * FLOPS_PER_ITERATION * n;
    const plan = analyseLu(A, { maxFlops, maxEntries: MAX_FACTOR });
    return plan && { ...base, preconditioner: plannedLu(plan) };
  };

  // A shifted Laplacian takes an iteration or so per radian of phase across the domain, and many
  // more where the waves cannot leave it.
  const across = resolution().worst * (grid ? Math.max(...grid) : Math.sqrt(n));
  const shifted = (OVERHEAD + across) * (wave.damping === 0 ? 10 : 1);
  const depth = grid ? usableDepth(grid, resolution()) : 0;
  const coarsest = grid ? gridFlops(coarseGrid(grid, depth)) / (FLOPS_PER_ITERATION * n) : 0;
  const suitsMultigrid = grid && depth > 0 && coarsest < shifted;
  if (suitsMultigrid) yield { ...base, preconditioner: waveMultigrid(match, grid), budget: 200 };
  if (suitsMultigrid || depth === 0) {
    const factored = factoredWithin(grid && !suitsMultigrid ? shifted : 10 * shifted);
    if (factored) return yield factored;
  }

  const coarsening = grid ? gridCoarsening({ grid }) : 'smoothed-aggregation';
  const cycle = multigrid({ coarsening, smoother: 'ilu0', damping: 1, sweeps: [0, 1] });
  const preconditioner = shiftedBy(match, cycle);
  yield { ...base, method: bicgstab(), preconditioner, budget: 5 * shifted };
  // The cycle itself may be what failed, so the last resort does without it.
  yield factoredWithin(Infinity) ?? { ...base, preconditioner: shiftedBy(match, ilu()) };
}

/** About what factoring a grid costs: the cube of its narrowest cut, for each cut of that size. */
function gridFlops(grid: readonly number[]): number {
  const [longest, ...others] = [...grid, 1].sort((a, b) => b - a);
  return (150 * others.reduce((a, b) => a * b) ** 3 * longest) / others[0];
}
