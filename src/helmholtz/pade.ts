import { COMPLEX } from '../core/complex.js';
import type { Complex } from '../core/complex.js';
import type { Operator } from '../core/types.js';
import { checkInteger, checkNumber, checkOptions } from '../core/validate.js';
import { readShiftedOptions } from './shifted-laplacian.js';
import type { ShiftedOptions, WavePreconditioner } from './shifted-laplacian.js';
import { complexSystem, shiftedSystem, waveOf } from './mass.js';

export interface PadeLaplacianOptions extends ShiftedOptions {
  /** ℓ. Each application solves with 2ℓ shifted Laplacians. Default 4. */
  order?: number;
  /** The rotation θ of the branch cut. Default: π/2, with the sign that suits A. */
  angle?: number;
}

/** r₀ + Σ rⱼ/(z − qⱼ). */
export interface PartialFractions {
  readonly constant: Complex;
  readonly terms: readonly { readonly residue: Complex; readonly pole: Complex }[];
}

/**
 * The Padé approximant of (1 + z)^(−1/2), with its branch cut turned by θ: [ℓ−1/ℓ] if `count` is
 * 2ℓ, and [ℓ/ℓ] if it is 2ℓ + 1. It is the midpoint rule, on `count` points, for the integral of
 * 1/(π(sin²φ + (1 + z)cos²φ)) from 0 to π, so no ill-conditioned Hankel system is needed.
 */
export function padeApproximant(count: number, theta: number): PartialFractions {
  const polar = (radius: number, angle: number): Complex => ({
    re: radius * Math.cos(angle),
    im: radius * Math.sin(angle),
  });
  return {
    constant: polar((count % 2) / count, -theta / 2),
    terms: Array.from({ length: Math.floor(count / 2) }, (_, j) => {
      const phi = ((2 * j + 1) * Math.PI) / (2 * count);
      return {
        residue: polar(2 / (count * Math.cos(phi) ** 2), theta / 2),
        pole: COMPLEX.sub(polar(-(Math.tan(phi) ** 2), theta), COMPLEX.one),
      };
    }),
  };
}

/**
 * Zangré, Paré and Sawadogo (2025), Generalized shifted Laplace preconditioner. A⁻¹ is the square
 * of an inverse square root, and each root is a Padé sum of shifted Laplacians: (30) to (32).
 */
export function padeLaplacian(options: PadeLaplacianOptions): WavePreconditioner {
  checkOptions('padeLaplacian', options, ['mass', 'order', 'angle', 'inverse']);
  const { match, inverse } = readShiftedOptions(options);
  const order = checkInteger('order', options.order ?? 4, 1, 64);
  const { angle } = options;
  if (angle !== undefined) checkNumber('angle', angle, { above: -Math.PI, below: Math.PI });
  return {
    name: `padeLaplacian(${order})`,
    isNonsymmetric: true,
    wave: { match, sign: Math.sign(angle ?? 0) },
    build(given) {
      const system = complexSystem(given, 'padeLaplacian');
      const { arithmetic, workspace, vectors } = system;
      const wave = waveOf(system, match, 'padeLaplacian');
      const theta = angle ?? ((wave.damping || 1) * Math.PI) / 2;
      const mass = arithmetic.matrix(workspace, wave.mass);
      const [term, middle] = [vectors.create(), vectors.create()];
      let flexible = false;
      const [P1, P2] = [2 * order, 2 * order + 1].map((count): Operator & PartialFractions => {
        const fractions = padeApproximant(count, theta);
        const inverses = fractions.terms.map(({ pole }) =>
          inverse.build(shiftedSystem(system, wave, COMPLEX.neg(pole))),
        );
        flexible ||= inverses.some((M) => M.flexible);
        return {
          ...fractions,
          apply(x, sum) {
            sum.fill(0);
            for (let j = 0; j < order; j++) {
              inverses[j].apply(x, term);
              vectors.axpy(fractions.terms[j].residue, term, sum);
            }
          },
        };
      });
      return {
        symmetric: false,
        flexible,
        apply(r, out) {
          P2.apply(r, out);
          vectors.scale(P2.constant, r, middle);
          mass.applyAdd(-1, out, middle, middle);
          P1.apply(middle, out);
        },
      };
    },
  };
}
