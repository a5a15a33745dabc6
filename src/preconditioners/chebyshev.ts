import { checkInteger, checkLength, checkNumber, checkOptions, pick } from '../core/validate.js';
import { PRECONDITIONERS } from './names.js';
import type { PreconditionerName } from './names.js';
import type { Preconditioner } from './preconditioner.js';
import { LANCZOS_STEPS, spectralRadius } from './spectral-radius.js';

export interface ChebyshevOptions {
  /** Steps of the iteration: the degree of the polynomial that damps the error. Default: 2. */
  degree?: number;
  /** The M whose iteration is accelerated. Default: Jacobi. */
  preconditioner?: PreconditionerName | Preconditioner;
  /**
   * The eigenvalues of M⁻¹A to damp. None may exceed the sum of the two ends. Default: the top of
   * the spectrum, as a smoother needs, from an estimate λ of its end down to λ/(degree + 1)².
   */
  interval?: readonly [lowest: number, highest: number];
}

/** The estimate of the largest eigenvalue is too low, and the polynomial grows fast beyond it. */
const MARGIN = 1.1;

/**
 * A fixed number of Chebyshev steps from a zero start (Saad 2003, Algorithm 12.1). It needs no
 * inner products and no triangular solves, so all of it runs on SIMD lanes and threads.
 */
export function chebyshev(options: ChebyshevOptions = {}): Preconditioner {
  checkOptions('chebyshev', options, ['degree', 'preconditioner', 'interval']);
  const degree = checkInteger('degree', options.degree ?? 2, 1);
  const { preconditioner = 'jacobi' } = options;
  const inner = pick('preconditioner', preconditioner, PRECONDITIONERS, 'build');
  const given = options.interval === undefined ? undefined : readInterval(options.interval);
  return {
    name: `chebyshev(${degree})`,
    build(system) {
      const { A, vectors } = system;
      const { fromReal, one } = vectors.field;
      const M = inner.build(system);
      const highest = given?.[1] ?? MARGIN * spectralRadius(system, M);
      const lowest = given?.[0] ?? highest / (degree + 1) ** 2;
      const theta = (highest + lowest) / 2;
      const delta = (highest - lowest) / 2;
      const productWork = system.entries?.data.length ?? 0;
      const stepWork = (M.work ?? 0) + productWork + 2 * vectors.size;
      const [r, z, d] = [vectors.create(), vectors.create(), vectors.create()];
      return {
        symmetric: M.symmetric && system.symmetric,
        flexible: M.flexible,
        shift: M.shift,
        work: degree * stepWork - productWork,
        setupWork: (M.setupWork ?? 0) + (given ? 0 : LANCZOS_STEPS * stepWork),
        apply(b, x) {
          M.apply(b, x);
          vectors.scale(fromReal(1 / theta), x, x);
          let rho = delta / theta;
          for (let step = 1; step < degree; step++) {
            A.applyAdd(-1, x, b, r);
            M.apply(r, z);
            const next = 1 / ((2 * theta) / delta - rho);
            // The first update was x itself.
            const last = step === 1 ? x : d;
            vectors.combine(fromReal(next * rho), last, fromReal((2 * next) / delta), z, d);
            vectors.axpy(one, d, x);
            rho = next;
          }
        },
      };
    },
  };
}

function readInterval(interval: unknown): [number, number] {
  checkLength('interval', interval, 2, 'the lowest and the highest eigenvalue');
  const lowest = checkNumber('interval[0]', interval[0], { above: 0 });
  return [lowest, checkNumber('interval[1]', interval[1], { above: lowest })];
}
