import { TwoLevelError } from '../core/errors.js';
import { checkChoice, checkInteger, checkLength, checkNumber } from '../core/validate.js';
import { checkOptions, invalid, isArrayLike, pick } from '../core/validate.js';
import { withNearNull } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { chebyshev } from '../preconditioners/chebyshev.js';
import { gaussSeidel } from '../preconditioners/gauss-seidel.js';
import { ic } from '../preconditioners/ic.js';
import { ilu } from '../preconditioners/ilu.js';
import { jacobi } from '../preconditioners/jacobi.js';
import { PRECONDITIONERS } from '../preconditioners/names.js';
import type { PreconditionerName } from '../preconditioners/names.js';
import type { Inverse, Preconditioner } from '../preconditioners/preconditioner.js';
import { spectralRadius } from '../preconditioners/spectral-radius.js';
import { ssor } from '../preconditioners/ssor.js';
import type { Points } from '../coarsening/input.js';
import { readNearNull } from '../coarsening/near-null.js';
import { adaptiveCoarsening } from '../coarsening/adaptive.js';
import type { Coarsening } from '../coarsening/coarsening.js';
import { CYCLES, createCycle } from './cycles.js';
import { buildHierarchy } from './hierarchy.js';
import { rugeStuben } from '../coarsening/ruge-stuben.js';
import { smoothedAggregation } from '../coarsening/smoothed-aggregation.js';

const COARSENINGS = {
  'smoothed-aggregation': smoothedAggregation,
  'ruge-stuben': rugeStuben,
  adaptive: adaptiveCoarsening,
};
import { readPreconditioner } from '../preconditioners/user.js';
import type { PreconditionerFunction } from '../preconditioners/user.js';

const SMOOTHERS = { chebyshev, jacobi, 'gauss-seidel': gaussSeidel, ssor, ic0: ic, ilu0: ilu };
/** These converge on every definite matrix as they are. */
const UNDAMPED: readonly unknown[] = [undefined, 'chebyshev', 'gauss-seidel', 'ssor'];

export interface MultigridOptions {
  /** A name, or a configured coarsening. Default: `'smoothed-aggregation'`. */
  coarsening?: keyof typeof COARSENINGS | Coarsening;
  /** Default: `'V'`. */
  cycle?: (typeof CYCLES)[number];
  /** A name, or any configured preconditioner. Default: Chebyshev if A is symmetric, else SSOR. */
  smoother?: keyof typeof SMOOTHERS | Preconditioner | PreconditionerFunction;
  /** Smoothing steps on either side of the coarse correction, or before and after it. Default: 1. */
  sweeps?: number | readonly [before: number, after: number];
  /** The ω of a smoothing step, x += ωM⁻¹(b − Ax). Default: min(1, 1.5/ρ(M⁻¹A)) on each level. */
  damping?: number;
  /** The nodes of an elastic body. Its rigid-body modes become `nearNull`. */
  coordinates?: Points['coordinates'];
  /** 2 or 3, if `coordinates` are interleaved. */
  dimension?: number;
  /** Real vectors that A maps to almost zero. Default: a constant for each unknown of a node. */
  nearNull?: readonly ArrayLike<number>[];
  /** Unknowns per node, numbered consecutively. Default: `dimension`, or 1. */
  blockSize?: number;
  /** The solver of the coarsest level. Default: sparse Cholesky or LU. */
  coarse?: PreconditionerName | Preconditioner;
  /** A level of at most this many unknowns is the coarsest. Default: 400. */
  coarsestSize?: number;
  /** The largest number of levels, the finest and the coarsest included. Default: 30. */
  maxLevels?: number;
}

const OPTIONS = [
  ...['coarsening', 'cycle', 'smoother', 'sweeps', 'damping', 'coordinates', 'dimension'],
  ...['nearNull', 'blockSize', 'coarse', 'coarsestSize', 'maxLevels'],
];

/** One cycle of algebraic multigrid, as a preconditioner or as a coarse solver. */
export function multigrid(options: MultigridOptions = {}): Preconditioner {
  checkOptions('multigrid', options, OPTIONS);
  const { coarsening = 'smoothed-aggregation', coarse = 'direct' } = options;
  const smoother =
    options.smoother === undefined
      ? undefined
      : readPreconditioner('smoother', options.smoother, SMOOTHERS);
  const cycle = checkChoice('cycle', options.cycle ?? 'V', CYCLES);
  const sweeps = readSweeps(options.sweeps ?? 1);
  if (options.nearNull !== undefined && (options.coordinates ?? options.dimension) !== undefined) {
    throw new TwoLevelError(
      'invalid-argument',
      'multigrid got both coordinates and nearNull. Pass only one of them.',
    );
  }
  const nearNullOf = readNearNull(options);
  const automatic = UNDAMPED.includes(options.smoother) ? 1 : convergentDamping;
  const { damping } = options;
  const settings = {
    coarsening: pick<Coarsening>('coarsening', coarsening, COARSENINGS, 'coarsen'),
    damping: damping === undefined ? automatic : checkNumber('damping', damping, { above: 0 }),
    coarsest: pick('coarse', coarse, PRECONDITIONERS, 'build'),
    coarsestSize: checkInteger('coarsestSize', options.coarsestSize ?? 400),
    maxLevels: checkInteger('maxLevels', options.maxLevels ?? 30, 1),
  };
  return {
    name: `multigrid(${settings.coarsening.name}, ${cycle})`,
    build(system) {
      const hierarchy = buildHierarchy(withNearNull(system, nearNullOf(system)), {
        ...settings,
        smoother: smoother ?? (system.symmetric ? chebyshev() : ssor()),
      });
      return createCycle(hierarchy, { cycle, sweeps });
    },
  };
}

/** A smoother with ωρ(M⁻¹A) > 2 diverges, and makes the cycle indefinite. */
function convergentDamping<S>(level: System<S>, M: Inverse): number {
  return Math.min(1, 1.5 / spectralRadius(level, M));
}

function readSweeps(sweeps: unknown): [number, number] {
  if (!isArrayLike(sweeps)) return readSweeps([checkInteger('sweeps', sweeps, 1), sweeps]);
  checkLength('sweeps', sweeps, 2, 'the steps before and after the coarse correction');
  const [before, after] = [0, 1].map((k) => checkInteger(`sweeps[${k}]`, sweeps[k]));
  if (before + after === 0) throw invalid('sweeps', sweeps, 'at least one step of smoothing');
  return [before, after];
}
