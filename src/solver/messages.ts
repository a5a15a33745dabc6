import type { Parts } from './plan/plan.js';
import type { Reason, Warning } from './result.js';
import type { Settings } from './settings.js';

/** What a message needs to know, so that it advises only what the user can and should change. */
export interface Circumstances {
  readonly named: Partial<Parts>;
  /** The relative residual, if rounding keeps it from falling further. */
  readonly floor?: number;
  readonly floatingRows?: readonly number[];
  readonly stop: Settings['stop'];
  /** The residual is within the tolerance, so some other test has failed. */
  readonly hasSmallResidual: boolean;
  /** One of the plans that were tried was a complete factorisation. */
  readonly hasFactored: boolean;
  readonly isMatrixFree: boolean;
}

const figure = (value: number): string => value.toExponential(1);

/** The reason in words, with what to try next. */
export function explain(reason: Reason, circumstances: Circumstances): string {
  const { named, stop, floor, floatingRows = [] } = circumstances;
  const remedy = remedyFor(circumstances);
  const unmet =
    circumstances.hasSmallResidual && stop === undefined
      ? " The residual is within the tolerance, but the backward error or the estimated error is not; stop: 'residual' tests the residual alone."
      : '';
  switch (reason) {
    case 'converged':
      return 'The stopping rule is met.';
    case 'max-iterations':
      return `maxIterations was reached.${unmet} Raise maxIterations${named.preconditioner && !named.preconditioner.isExact ? ', or choose a stronger preconditioner' : ''}.`;
    case 'stagnation':
      if (floor === undefined) return `The solution has stopped improving.${unmet} ${remedy}`;
      if (typeof stop === 'function') {
        return `Rounding keeps the relative residual at about ${figure(floor)}, and stop has not returned true. Check that it returns its answer, or loosen its limits.`;
      }
      if (stop === 'error' || stop === 'preconditioned') {
        return `Rounding keeps the relative residual at about ${figure(floor)}, and that is not enough to meet stop: '${stop}' on this system. Raise the tolerance.`;
      }
      return `Rounding keeps the relative residual at about ${figure(floor)}, so the tolerance is too tight for this system. Raise it above that floor, or leave it open.`;
    case 'diverged':
      return `The residual grew without bound. ${remedy}`;
    case 'inconsistent': {
      const rows = `row${floatingRows.length > 1 ? 's' : ''} ${floatingRows.join(', ')}`;
      const where = floatingRows.length > 0 ? ` The floating part includes ${rows}.` : '';
      return `A is singular to working precision and b is not in its range, so there is no solution.${where} Balance the sources, or fix an unknown in each floating part.`;
    }
    case 'indefinite-matrix':
      if (Object.keys(named).length === 0)
        return `A is not definite to working precision. ${remedy}`;
      return `A is not definite, which CG needs. Use method 'minres' or 'gmres'${named.method ? ', or leave the method open' : ''}.`;
    case 'indefinite-preconditioner':
      return named.preconditioner
        ? "The preconditioner is not definite, which this method needs. Correct it, or use method 'gmres'."
        : `The method needs a definite preconditioner, and none was found for this A. ${remedy}`;
    case 'breakdown':
      return `The recurrence broke down. ${named.method && named.method.name !== 'gmres' ? "Use method 'gmres', or leave the method open." : remedy}`;
    case 'not-finite':
      return 'NaN or infinity came up. Check what your operators return, and that the solution fits a double.';
    case 'aborted':
      return 'The signal was aborted.';
  }
}

function remedyFor({ named, hasFactored, isMatrixFree }: Circumstances): string {
  if (hasFactored) {
    return 'Even a factorisation does no better, so A is singular or very nearly so. Check the boundary conditions and the coefficients.';
  }
  if (isMatrixFree) {
    return `Check the operator, and pass a ${named.preconditioner ? 'stronger preconditioner' : 'preconditioner of your own'}, or the entries of A.`;
  }
  if (named.preconditioner) return 'Choose a stronger preconditioner, or leave it open.';
  const options = Object.keys(named);
  if (options.length > 0)
    return `Leave ${options.join(' and ')} open, so that the library can choose.`;
  return "Check the boundary conditions and the coefficients. If memory allows, preconditioner: 'direct' factors A whatever the cost.";
}

export const WARNINGS = {
  roundingFloor: (residual: number): Warning => ({
    code: 'rounding-floor',
    message: `Rounding keeps the relative residual at about ${figure(residual)}, above the default tolerance. Refinement has confirmed x, so nothing needs to change.`,
  }),
  tinyEntries: (isExact: boolean): Warning => ({
    code: 'tiny-entries',
    message: isExact
      ? 'Some entries of x are zero to rounding beside the largest, and their digits and signs are noise. If they matter, scale the unknowns to similar sizes.'
      : "x has entries that are smaller than the tolerance times its largest, and their digits and signs are noise. If they matter, as in the heat method, pass preconditioner: 'direct'.",
  }),
  unconfirmed: (isExact: boolean, isOpen: boolean): Warning => ({
    code: 'unconfirmed',
    message: `The residual is small, but A is so nearly singular that x may still be far from the solution. ${
      isExact
        ? 'Refinement could not confirm it. Check for parts that are held only very weakly.'
        : `Pass stop: 'error' or preconditioner: 'direct'${isOpen ? '' : ', or leave the choice to the library'}.`
    }`,
  }),
  coordinates: (wereGiven: boolean, wasSlow: boolean): Warning => ({
    code: 'coordinates',
    message: wereGiven
      ? 'A looks like an elastic body, but the coordinates do not match its unknowns, so they were not used. Check that they list the nodes in the order of A, and that constrained lists what was removed.'
      : `A looks like an elastic body, whose rotations had to be found from its entries. Pass the positions of its nodes as coordinates, which ${wasSlow ? 'may make this solve several times as fast' : 'saves about a third of the time'}.`,
  }),
  singular: (dropped: number): Warning => ({
    code: 'singular',
    message: `A is singular to working precision, with ${dropped} zero pivot${dropped > 1 ? 's' : ''}, so x is one of many vectors with this residual. If that is intended, pass nullSpace. Otherwise check for parts that are not held, or only very weakly.`,
  }),
};
