// What the worker must compute for a state of the page.
import { usesZ } from './variants.js';

export const TOLERANCE = 1e-8;

/**
 * A task's `key` holds everything that its answer depends on, so that an answer is reused for as
 * long as it is valid. `needs` names the tasks whose answers it is given.
 */
export function planTasks({ revision, side, cells, contrast, space, preconditioner, variants }) {
  const medium = { side, cells, contrast };
  const task = (kind, label, options, needs = {}) => {
    const neededKeys = Object.values(needs).map(({ key }) => key);
    const key = JSON.stringify([kind, revision, side, contrast, options, neededKeys]);
    return { key, label, needs, request: { kind, medium, ...options } };
  };

  const reference = task('reference', 'Computing the true pressure', {});
  const basis = task('basis', 'Building Z', { space });
  const solve = (variant) => {
    const options = variant === 'automatic' ? { variant } : { variant, preconditioner };
    const needs = usesZ(variant) ? { reference, basis } : { reference };
    return task('solve', `Solving with ${variant}`, options, needs);
  };
  // Z can take long to build, so whatever does without it goes first.
  const [early, late] = [false, true].map((z) => variants.filter((name) => usesZ(name) === z));
  return [reference, ...early.map(solve), basis, ...late.map(solve)];
}
