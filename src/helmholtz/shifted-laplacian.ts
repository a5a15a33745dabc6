import { checkOptions, pick, toVector } from '../core/validate.js';
import { PRECONDITIONERS } from '../preconditioners/names.js';
import type { PreconditionerName } from '../preconditioners/names.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import { complexSystem, readMass, shiftedSystem, waveOf } from './mass.js';
import type { Mass, Match } from './mass.js';

export interface ShiftedOptions {
  /** The k²·M of A = K − k²·M. */
  mass: Mass;
  /** How to solve with a shifted matrix: `multigrid(…)` or `ilu(…)`, say. Default: exactly. */
  inverse?: PreconditionerName | Preconditioner;
}

export interface ShiftedLaplacianOptions extends ShiftedOptions {
  /** [β₁, β₂] of K − (β₁ + iβ₂)·mass. Default: [1, ±0.5], with the sign that damps as A does. */
  shift?: readonly [number, number];
}

/**
 * A preconditioner that knows the mass term of A. The solver uses that to warn of a coarse mesh or
 * of a shift with the wrong sign.
 */
export interface WavePreconditioner extends Preconditioner {
  /** @internal `sign` is that of the imaginary shift that the user chose, or 0. */
  readonly wave: { readonly match: Match; readonly sign: number };
}

/**
 * M = K − (β₁ + iβ₂)·k²M: the same waves, but damped, so that multigrid and incomplete factors work.
 * Erlangga, Oosterlee and Vuik (2006), A novel multigrid based preconditioner for heterogeneous
 * Helmholtz problems.
 */
export function shiftedLaplacian(options: ShiftedLaplacianOptions): WavePreconditioner {
  checkOptions('shiftedLaplacian', options, ['mass', 'shift', 'inverse']);
  const { match, inverse } = readShiftedOptions(options);
  const shift = options.shift === undefined ? [] : toVector('shift', options.shift, 2, 'β₁ and β₂');
  return shiftedBy(match, inverse, [...shift]);
}

export function shiftedBy(
  match: Match,
  inverse: Preconditioner,
  shift: readonly number[] = [],
): WavePreconditioner {
  return {
    name: `shiftedLaplacian(${inverse.name})`,
    isNonsymmetric: true,
    wave: { match, sign: Math.sign(shift[1] ?? 0) },
    build(given) {
      const system = complexSystem(given, 'shiftedLaplacian');
      const wave = waveOf(system, match, 'shiftedLaplacian');
      const [re = 1, im = 0.5 * (wave.damping || 1)] = shift;
      const M = inverse.build(shiftedSystem(system, wave, { re, im }));
      // A factorisation of the shifted matrix is not exact for A, and says nothing of the rank of A.
      return { ...M, isExact: undefined, rank: undefined, dropped: undefined };
    },
  };
}

export function readShiftedOptions({ mass, inverse = 'direct' }: ShiftedOptions): {
  match: Match;
  inverse: Preconditioner;
} {
  return { match: readMass(mass), inverse: pick('inverse', inverse, PRECONDITIONERS, 'build') };
}
