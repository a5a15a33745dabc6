import { checkChoice } from '../core/validate.js';
import { aggregatesFor } from '../io/petsc-system.js';
import { METHODS } from '../krylov/names.js';
import { PRECONDITIONERS } from '../preconditioners/names.js';
import type { SolverOptions } from '../solver/options.js';
import { combine } from '../spaces/combine.js';
import type { Space } from '../coarsening/space.js';
import { subdomains } from '../spaces/subdomains.js';
import { vectors } from '../spaces/vectors.js';
import { loadCoordinates, loadMatrix, loadVector } from './arrays.js';
import { usageError } from './command.js';
import type { Arguments, Flag } from './command.js';
import type { LinearSystem } from './system.js';

type Flags = Arguments['flags'];
type Points = Pick<SolverOptions, 'coordinates' | 'dimension'>;

/** The options that flags can set. They mean the same for real and complex systems. */
export type Options = Pick<
  SolverOptions,
  | 'variant'
  | 'preconditioner'
  | 'deflation'
  | 'method'
  | 'stop'
  | 'tolerance'
  | 'absoluteTolerance'
  | 'coordinates'
  | 'dimension'
  | 'maxIterations'
  | 'safeguards'
  | 'threads'
  | 'onIteration'
> & { x0?: Float64Array };

export const JSON_FLAG: Record<string, Flag> = { json: { help: 'Print the report as JSON.' } };

export const SPACE_FLAGS: Record<string, Flag> = {
  coordinates: {
    value: 'FILE',
    help: 'The position of each node, one to a row. Speeds up solids.',
  },
  dimension: { value: 'COUNT', help: '2 or 3, if the coordinates are one interleaved vector.' },
  subdomains: { value: 'FILE', help: 'Deflate by subdomains: a vector of one label per unknown.' },
  vectors: { value: 'FILE', help: 'Deflate the columns of this matrix.' },
  aggregates: {
    value: 'SIZE',
    help: 'Deflate by aggregates of up to SIZE nodes, found from A.',
  },
};

export const SOLVER_FLAGS: Record<string, Flag> = {
  tolerance: { value: 'NUMBER', short: 't', help: 'Relative. Default 1e-8.' },
  'absolute-tolerance': { value: 'NUMBER', help: 'Also stop at this ‖b − Ax‖. Default 0.' },
  stop: { value: 'RULE', help: 'residual, initial-residual, preconditioned, error.' },
  'max-iterations': { value: 'COUNT', help: 'Give up after this many.' },
  x0: { value: 'FILE', help: 'The start vector. Default zero.' },
  method: { value: 'NAME', help: `${Object.keys(METHODS).join(', ')}.` },
  preconditioner: { value: 'NAME', help: `${Object.keys(PRECONDITIONERS).join(', ')}.` },
  ...SPACE_FLAGS,
  'no-safeguards': { help: 'Run the bare published recurrence, for experiments.' },
};

/** Names are passed on as they are: the solver checks them, and suggests what was meant. */
export function readOptions(flags: Flags, system: LinearSystem): Options {
  const { variant, preconditioner, method, stop, deflation, x0 } = flags;
  const points = readCoordinates(flags, system);
  const space = readSpace(flags, system, points);
  if (space && deflation)
    throw usageError('--deflation conflicts with the flag that gives Z. Leave one out.');
  const options = {
    variant: variant?.toUpperCase(),
    preconditioner,
    method,
    stop,
    deflation: deflation ? checkChoice('--deflation', deflation, ['auto', 'none']) : space,
    tolerance: readNumber(flags, 'tolerance'),
    absoluteTolerance: readNumber(flags, 'absolute-tolerance'),
    ...points,
    maxIterations: readNumber(flags, 'max-iterations'),
    x0: x0 && loadVector(x0, system.A.shape[0], system.width),
    safeguards: flags['no-safeguards'] === undefined,
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

export function readCoordinates(flags: Flags, { A }: LinearSystem): Points {
  const dimension = readNumber(flags, 'dimension');
  if (flags.coordinates) return loadCoordinates(flags.coordinates, A.shape[0], dimension);
  if (dimension === undefined) return {};
  throw usageError('--dimension describes the file of --coordinates. Pass that too.');
}

/** All the spaces that the flags give, combined. */
export function readSpace(flags: Flags, { A }: LinearSystem, points: Points): Space | undefined {
  const spaces: Space[] = [];
  if (flags.subdomains) spaces.push(subdomains(loadVector(flags.subdomains, A.shape[0], 1)));
  if (flags.aggregates)
    spaces.push(aggregatesFor(A.shape[0], points, readNumber(flags, 'aggregates')));
  if (flags.vectors) spaces.push(vectors(loadMatrix(flags.vectors)));
  return spaces.length > 1 ? combine(...spaces) : spaces[0];
}

export function readNumber(flags: Flags, name: string): number | undefined {
  const text = flags[name];
  if (text === undefined) return undefined;
  if (/^\+?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) return Number(text);
  throw usageError(
    `--${name} is '${text}'. Pass a number that is not negative, such as 100 or 1e-6.`,
  );
}
