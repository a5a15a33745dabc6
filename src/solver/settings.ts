import type { Csr } from '../core/types.js';
import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkNumber,
  checkOptions,
  invalid,
  pick,
  toVector,
} from '../core/validate.js';
import { VARIANTS } from '../multilevel/variants.js';
import type { Variant, VariantName } from '../multilevel/variants.js';
import type { Executor } from '../runtime/executor.js';
import { METHODS } from '../krylov/names.js';
import { PRECONDITIONERS } from '../preconditioners/names.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import { checkSpace, readColumns } from '../coarsening/input.js';
import type { PodRecycling } from '../spaces/recycling/pod-recycler.js';
import type { RitzRecycling } from '../spaces/recycling/ritz-recycler.js';
import { COARSE_SOLVERS } from './names.js';
import type { AsyncSolveOptions, SolverOptions } from './options.js';
import { NO_SPACE } from './stage.js';
import type { Stage } from './stage.js';
import { isOperator, userInverse } from './user-operators.js';

/** The options of one solve, checked. */
export interface Limits extends Pick<AsyncSolveOptions, 'onIteration' | 'signal'> {
  readonly x0?: Float64Array;
  readonly tolerance: number;
  readonly maxIterations: number;
}

/** The options of a solver, checked, with names replaced by what they stand for. */
export interface Settings extends Required<
  Pick<SolverOptions, 'stop' | 'safeguards' | 'singular' | 'kernels'>
> {
  /** The parts of a stage that the user named. */
  readonly named: Partial<Stage>;
  readonly limits: Limits;
  readonly nullSpace?: 'constant' | readonly Float64Array[];
  readonly recycle?: PodRecycling | RitzRecycling;
  readonly executor?: Executor;
}

export const PER_SOLVE = ['x0', 'tolerance', 'maxIterations', 'onIteration'];
const PER_SOLVER = [
  'variant',
  'preconditioner',
  'deflation',
  'leftDeflation',
  'coarse',
  'method',
  'stop',
  'safeguards',
  'recycle',
  'nullSpace',
  'singular',
  'kernels',
  'threads',
];
const STOPS = ['residual', 'initial-residual', 'preconditioned', 'error'] as const;

const DEFAULT_TOLERANCE = 1e-8;
const ITERATIONS_PER_UNKNOWN = 10;
const LEAST_ITERATIONS = 1000;
const MOST_ITERATIONS = 100_000;

export function defaultMaxIterations(length: number): number {
  return Math.min(MOST_ITERATIONS, Math.max(LEAST_ITERATIONS, ITERATIONS_PER_UNKNOWN * length));
}

/** `length` is that of a vector, and `toMatrix` makes the E that a user's coarse solver gets. */
export function readSettings<Matrix>(
  options: SolverOptions<Matrix>,
  length: number,
  toMatrix: (entries: Csr) => Matrix,
): Settings {
  checkOptions('The solver', options, [...PER_SOLVER, ...PER_SOLVE]);
  const { stop = 'residual', nullSpace, threads } = options;
  const safeguards = checkBoolean('safeguards', options.safeguards ?? true);
  const maxIterations = defaultMaxIterations(length);
  const limits = readLimits(options, length, { tolerance: DEFAULT_TOLERANCE, maxIterations });
  if (threads !== undefined && !threads?.executor) {
    throw invalid(
      'threads',
      threads,
      "the pool from `await createThreadPool(count)` of 'twolevel/threads'",
    );
  }
  return {
    named: readNamed(options, limits.tolerance, safeguards, toMatrix),
    limits,
    stop: typeof stop === 'function' ? stop : checkChoice('stop', stop, STOPS),
    safeguards,
    nullSpace:
      typeof nullSpace === 'string'
        ? checkChoice('nullSpace', nullSpace, ['constant'] as const)
        : nullSpace && readColumns('nullSpace', nullSpace),
    singular: checkChoice('singular', options.singular ?? 'keep', ['keep', 'drop', 'perturb']),
    kernels: checkChoice('kernels', options.kernels ?? 'auto', ['auto', 'simd', 'plain']),
    recycle: readRecycle(options.recycle),
    executor: threads?.executor,
  };
}

export function readLimits(options: AsyncSolveOptions, length: number, defaults: Limits): Limits {
  const { x0, tolerance = defaults.tolerance, maxIterations = defaults.maxIterations } = options;
  const { onIteration = defaults.onIteration, signal } = options;
  if (onIteration !== undefined && typeof onIteration !== 'function') {
    throw invalid('onIteration', onIteration, 'a function');
  }
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
    throw invalid('signal', signal, 'an AbortSignal');
  }
  return {
    x0: x0 === undefined ? defaults.x0 : toVector('x0', x0, length),
    tolerance: checkNumber('tolerance', tolerance, { min: 0 }),
    maxIterations:
      maxIterations === Infinity ? Infinity : checkInteger('maxIterations', maxIterations),
    onIteration,
    signal,
  };
}

function readNamed<Matrix>(
  options: SolverOptions<Matrix>,
  tolerance: number,
  safeguards: boolean,
  toMatrix: (entries: Csr) => Matrix,
): Partial<Stage> {
  const { variant, leftDeflation } = options;
  const { method = 'auto', preconditioner = 'auto', deflation = 'auto', coarse = 'auto' } = options;
  const inverse = (name: string, given: Exclude<typeof coarse, string>): Preconditioner => {
    if (typeof (given as Preconditioner | null)?.build === 'function')
      return given as Preconditioner;
    // Whether the user's operator is linear is not known, so safeguards assume that it is not.
    if (isOperator(given) || (name === 'coarse' && typeof given === 'function')) {
      return userInverse(given, toMatrix, safeguards);
    }
    throw invalid(
      name,
      given,
      'a name, a configured one such as ssor({ omega }), or { apply(r, out) }',
    );
  };

  const named: { -readonly [K in keyof Stage]?: Stage[K] } = {};
  if (variant !== undefined) named.variant = readVariant(variant);
  if (method !== 'auto') named.method = pick('method', method, METHODS, 'create');
  if (preconditioner !== 'auto') {
    named.preconditioner =
      typeof preconditioner === 'string'
        ? lookUp('preconditioner', preconditioner, PRECONDITIONERS)()
        : inverse('preconditioner', preconditioner);
  }
  if (deflation !== 'auto') {
    if (typeof deflation === 'string') checkChoice('deflation', deflation, ['auto', 'none']);
    named.deflation = deflation === 'none' ? NO_SPACE : checkSpace('deflation', deflation);
  }
  if (leftDeflation !== undefined) named.leftDeflation = checkSpace('leftDeflation', leftDeflation);
  if (coarse !== 'auto') {
    named.coarse =
      typeof coarse === 'string'
        ? lookUp('coarse', coarse, COARSE_SOLVERS)(tolerance)
        : inverse('coarse', coarse);
  }
  return named;
}

function readVariant(given: NonNullable<SolverOptions['variant']>): Variant {
  const variant = typeof given === 'string' ? { name: given } : given;
  checkOptions('variant', variant, ['name', 'weight', 'specialStart']);
  const { name, weight, specialStart } = variant as Omit<Variant, 'name'> & { name: string };
  const names = Object.keys(VARIANTS) as VariantName[];
  return {
    name: name === 'R-BNN' ? 'R-BNN1' : checkChoice('variant', name, names),
    weight: weight === undefined ? weight : checkNumber('weight', weight),
    specialStart:
      specialStart === undefined ? undefined : checkBoolean('specialStart', specialStart),
  };
}

function readRecycle(given: SolverOptions['recycle'] = 'none'): Settings['recycle'] {
  if (typeof given === 'object' && given !== null) {
    checkChoice('recycle.name', given.name, ['pod', 'ritz']);
    return given;
  }
  const name = checkChoice('recycle', given, ['none', 'pod', 'ritz']);
  return name === 'none' ? undefined : { name };
}

function lookUp<Name extends string, T>(option: string, name: unknown, table: Record<Name, T>): T {
  return table[checkChoice(option, name, Object.keys(table) as Name[])];
}
