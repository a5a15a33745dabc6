import { checkOptions } from '../core/validate.js';

/**
 * The checked options of a function that is also called with one argument. `files.map(readMatrix)`
 * passes an index in their place, which counts as no options.
 */
export function trailingOptions<Options extends object>(
  caller: string,
  given: Options | undefined,
  known: readonly string[],
): Partial<Options> {
  if (given === undefined || typeof given === 'number') return {};
  checkOptions(caller, given, known);
  return given;
}
