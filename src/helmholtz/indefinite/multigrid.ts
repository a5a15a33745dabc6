import { fillRandom } from '../../core/random.js';
import type { Csr, Operator } from '../../core/types.js';
import { checkBoolean, checkChoice, checkInteger } from '../../core/validate.js';
import { checkNumber, checkOptions } from '../../core/validate.js';
import { entriesOf } from '../../sparse/system.js';
import type { System } from '../../sparse/system.js';
import { createCycle } from '../../multilevel/cycles.js';
import { buildHierarchy } from '../../multilevel/hierarchy.js';
import type { SmoothedLevel } from '../../multilevel/hierarchy.js';
import { direct } from '../../preconditioners/direct.js';
import type { Inverse, Preconditioner } from '../../preconditioners/preconditioner.js';
import { minimising } from './correction.js';
import { fitted, improved, injection, splitByMagnitude } from './interpolation.js';
import { normalChebyshev } from './smoother.js';

export interface IndefiniteMultigridOptions {
  /**
   * `'least-squares'` (the default) fits smoothed random vectors and then improves the fit;
   * `'ideal'` is a sparse approximation of −A_ff⁻¹A_fc.
   */
  interpolation?: 'least-squares' | 'ideal';
  /** For `'least-squares'`, how far the fit is improved, from 0 to 1: the thesis's τ. Default 1. */
  share?: number;
  /** For `'ideal'`, the entries added on either side of each in its pattern: m. Default 0. */
  widening?: number;
  /** Build the interpolation from AᴴA in place of A. Default: with more than two levels. */
  normalEquations?: boolean;
  /** The residual-minimising coarse correction (the default), or the classical one. */
  correction?: 'minimal' | 'galerkin';
  /** The degree in AᴴA of the polynomial that damps the error. Default 3. */
  degree?: number;
  /** Smoothing steps before and after each coarse correction: ν. Default 2. */
  sweeps?: number;
  /** The most levels. The last is factored. Each is denser than the one above. Default 2. */
  maxLevels?: number;
}

const TEST_VECTORS = 15;
const COARSEST_SIZE = 20;

/**
 * Algebraic multigrid for real or complex indefinite matrices, from their entries alone: Richefort
 * (2024), Development of an algebraic multigrid solver for the indefinite Helmholtz equation.
 */
export function indefiniteMultigrid(options: IndefiniteMultigridOptions = {}): Preconditioner {
  const settings = readSettings(options);
  const { sweeps, maxLevels, correction } = settings;
  return {
    name: 'indefiniteMultigrid',
    build(system) {
      // Coarsening a level needs the smoother of that level. So the smoother is built during
      // coarsening, and handed to the hierarchy afterwards.
      let smoother: Inverse;
      const hierarchy = buildHierarchy(system, {
        coarsening: {
          name: settings.interpolation,
          coarsen(level) {
            const coarsened = coarsenIndefinite(level, settings);
            smoother = coarsened.smoother;
            return coarsened;
          },
        },
        smoother: { name: 'normal Chebyshev', build: () => smoother },
        coarsest: direct(),
        coarsestSize: COARSEST_SIZE,
        maxLevels,
      });
      if (correction === 'galerkin') return createCycle(hierarchy, { sweeps: [sweeps, sweeps] });

      const corrections: { reset(): void }[] = [];
      const minimal = <S>(level: SmoothedLevel<S>, plain: Operator): Operator => {
        const damp = damping(level.fine, level.smoother, sweeps);
        const own = minimising(level.fine, {
          apply(r, w) {
            plain.apply(r, w);
            damp(w);
          },
        });
        corrections.push(own);
        return own;
      };
      return {
        ...createCycle(hierarchy, { sweeps: [sweeps, sweeps], correction: minimal }),
        reset: () => corrections.forEach(({ reset }) => reset()),
      };
    },
  };
}

type Settings = Required<IndefiniteMultigridOptions>;

export function readSettings(options: IndefiniteMultigridOptions): Settings {
  const cycle = ['correction', 'degree', 'sweeps', 'maxLevels'];
  const transfer = ['interpolation', 'share', 'widening', 'normalEquations'];
  checkOptions('indefiniteMultigrid', options, [...transfer, ...cycle]);
  const { interpolation = 'least-squares', correction = 'minimal', maxLevels = 2 } = options;
  return {
    interpolation: checkChoice('interpolation', interpolation, ['least-squares', 'ideal']),
    share: checkNumber('share', options.share ?? 1, { min: 0, max: 1 }),
    widening: checkInteger('widening', options.widening ?? 0),
    normalEquations: checkBoolean('normalEquations', options.normalEquations ?? maxLevels > 2),
    correction: checkChoice('correction', correction, ['minimal', 'galerkin']),
    degree: checkInteger('degree', options.degree ?? 3, 1),
    sweeps: checkInteger('sweeps', options.sweeps ?? 2, 1),
    maxLevels: checkInteger('maxLevels', maxLevels, 1),
  };
}

/** The interpolation of one level, and the smoother for what it leaves out. */
export function coarsenIndefinite<S>(
  level: System<S>,
  { interpolation, share, widening, normalEquations, degree, sweeps }: Settings,
): { P: Csr; smoother: Inverse } {
  const A = entriesOf(level, 'indefiniteMultigrid');
  const { vectors } = level;
  const { field } = vectors;
  const splitting = splitByMagnitude(A, field);
  const smoother = normalChebyshev(level, degree, 1 - splitting.count / vectors.size);
  if (interpolation === 'ideal') {
    const RT = injection(splitting, field);
    return { smoother, P: improved(A, splitting, RT, { widening }, normalEquations, field) };
  }
  const damp = damping(level, smoother, sweeps);
  const tests = Array.from({ length: TEST_VECTORS }, (_, l) =>
    fillRandom(vectors.create(), 100 + l),
  );
  tests.forEach(damp);
  const RT = fitted(A, splitting, tests, field);
  vectors.workspace.release(...tests);
  return { smoother, P: improved(A, splitting, RT, { share }, normalEquations, field) };
}

/** w ← q(AᴴA)^ν·w: what ν smoothing steps leave of an error w. */
function damping<S>({ A, vectors }: System<S>, M: Operator, sweeps: number) {
  const [image, step] = [vectors.create(), vectors.create()];
  return (w: Float64Array): void => {
    for (let sweep = 0; sweep < sweeps; sweep++) {
      A.apply(w, image);
      M.apply(image, step);
      vectors.axpy(vectors.field.fromReal(-1), step, w);
    }
  };
}
