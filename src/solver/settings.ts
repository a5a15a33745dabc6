import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkNumber,
  checkOptions,
  invalid,
  pick,
  toOutput,
  toVector,
} from '../core/validate.js';
import { userVariant } from '../multilevel/user-variant.js';
import { VARIANTS, configureVariant } from '../multilevel/variants.js';
import type { ConfiguredVariant, Variant, VariantName } from '../multilevel/variants.js';
import type { Executor } from '../runtime/executor.js';
import { METHODS } from '../krylov/names.js';
import { PRECONDITIONERS } from '../preconditioners/names.js';
import { matrixForUser, readPreconditioner } from '../preconditioners/user.js';
import type { Space } from '../coarsening/space.js';
import { checkSpace, readColumns } from '../coarsening/input.js';
import type { PodRecycling } from '../spaces/recycling/pod-recycler.js';
import type { RitzRecycling } from '../spaces/recycling/ritz-recycler.js';
import { readMesh } from './mesh.js';
import type { Mesh } from './mesh.js';
import { coarseSolvers } from './names.js';
import type { AsyncSolveOptions, SolverOptions } from './options.js';
import { NO_SPACE } from './plan/plan.js';
import type { Parts } from './plan/plan.js';

/** The options of one solve, checked. */
export interface Limits extends Pick<AsyncSolveOptions, 'onIteration' | 'signal' | 'out'> {
  readonly x0?: Float64Array;
  readonly tolerance: number;
  /** A tolerance that the user has named must be met, even where rounding makes that impossible. */
  readonly isToleranceNamed: boolean;
  readonly absoluteTolerance: number;
  readonly maxIterations: number;
}

/** The options of a solver, checked, with names replaced by what they stand for. */
export interface Settings extends Required<
  Pick<SolverOptions, 'safeguards' | 'singular' | 'kernels'>
> {
  /** The parts of a plan that the user named. */
  readonly named: Partial<Parts>;
  /** They named none, so the library is free to transform the system and to choose the start. */
  readonly isOpen: boolean;
  /** Missing for the default rule. */
  readonly stop: SolverOptions['stop'];
  readonly mesh?: Mesh;
  readonly limits: Limits;
  readonly nullSpace?: 'constant' | readonly Float64Array[];
  readonly recycle?: PodRecycling | RitzRecycling;
  readonly executor?: Executor;
}

export const PER_SOLVE = [
  'x0',
  'tolerance',
  'absoluteTolerance',
  'maxIterations',
  'onIteration',
  'out',
];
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
  'coordinates',
  'dimension',
  'constrained',
];
const STOPS = ['residual', 'initial-residual', 'preconditioned', 'error'] as const;

export const DEFAULT_TOLERANCE = 1e-8;
const ITERATIONS_PER_UNKNOWN = 10;
/** The least default limit. A lower one is the user's budget, which no diagnosis may exceed. */
export const PATIENT = 1000;
const MOST_ITERATIONS = 100_000;

export function defaultMaxIterations(length: number): number {
  return Math.min(MOST_ITERATIONS, Math.max(PATIENT, ITERATIONS_PER_UNKNOWN * length));
}

/** `length` is that of a vector. */
export function readSettings(options: SolverOptions<never>, length: number): Settings {
  checkOptions('The solver', options, [...PER_SOLVER, ...PER_SOLVE]);
  const { stop, nullSpace, threads } = options;
  const safeguards = checkBoolean('safeguards', options.safeguards ?? true);
  const maxIterations = defaultMaxIterations(length);
  const limits = readLimits(options, length, {
    tolerance: DEFAULT_TOLERANCE,
    isToleranceNamed: false,
    absoluteTolerance: 0,
    maxIterations,
  });
  if (threads !== undefined && !threads?.executor) {
    throw invalid(
      'threads',
      threads,
      "the pool from `await createThreadPool(count)` of 'twolevel/threads'",
    );
  }
  const named = readNamed(options, limits.tolerance, safeguards);
  return {
    named,
    isOpen: Object.keys(named).length === 0,
    mesh: readMesh(options),
    limits,
    stop:
      stop === undefined || typeof stop === 'function' ? stop : checkChoice('stop', stop, STOPS),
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
  const { onIteration = defaults.onIteration, signal, out = defaults.out } = options;
  const { absoluteTolerance = defaults.absoluteTolerance } = options;
  if (onIteration !== undefined && typeof onIteration !== 'function') {
    throw invalid('onIteration', onIteration, 'a function');
  }
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
    throw invalid('signal', signal, 'an AbortSignal');
  }
  return {
    x0: x0 === undefined ? defaults.x0 : toVector('x0', x0, length),
    tolerance: checkNumber('tolerance', tolerance, { min: 0 }),
    isToleranceNamed: defaults.isToleranceNamed || options.tolerance !== undefined,
    absoluteTolerance: checkNumber('absoluteTolerance', absoluteTolerance, { min: 0 }),
    out: out === undefined ? out : toOutput(out, length),
    maxIterations:
      maxIterations === Infinity ? Infinity : checkInteger('maxIterations', maxIterations),
    onIteration,
    signal,
  };
}

function readNamed(
  options: SolverOptions<never>,
  tolerance: number,
  safeguards: boolean,
): Partial<Parts> {
  const { variant, leftDeflation } = options;
  const { method = 'auto', preconditioner = 'auto', deflation = 'auto', coarse = 'auto' } = options;
  const named: { -readonly [K in keyof Parts]?: Parts[K] } = {};
  if (variant !== undefined) named.variant = readVariant(variant);
  if (method !== 'auto') named.method = pick('method', method, METHODS, 'create');
  // Whether the user's operator is linear is not known, so safeguards assume that it is not.
  if (preconditioner !== 'auto') {
    named.preconditioner = readPreconditioner(
      'preconditioner',
      preconditioner,
      PRECONDITIONERS,
      safeguards,
    );
  }
  if (coarse !== 'auto') {
    named.coarse = readPreconditioner('coarse', coarse, coarseSolvers(tolerance), safeguards);
  }
  if (deflation !== 'auto') {
    if (typeof deflation === 'string') checkChoice('deflation', deflation, ['auto', 'none']);
    named.deflation = deflation === 'none' ? NO_SPACE : readSpace('deflation', deflation);
  }
  if (leftDeflation !== undefined) named.leftDeflation = readSpace('leftDeflation', leftDeflation);
  return named;
}

/** A space, or the user's function that makes one from the matrix. */
export function readSpace(option: string, given: unknown): Space {
  if (typeof given !== 'function') return checkSpace(option, given);
  return {
    name: 'user',
    isUserCode: true,
    build: (system, M) =>
      checkSpace(`What ${option} returned`, given(matrixForUser(system))).build(system, M),
  };
}

function readVariant(given: NonNullable<SolverOptions['variant']>): ConfiguredVariant {
  if (typeof given === 'function') return userVariant(given);
  const variant = typeof given === 'string' ? { name: given } : given;
  checkOptions('variant', variant, ['name', 'weight', 'specialStart']);
  const { name, weight, specialStart } = variant as Omit<Variant, 'name'> & { name: string };
  const names = Object.keys(VARIANTS) as VariantName[];
  return configureVariant({
    name: name === 'R-BNN' ? 'R-BNN1' : checkChoice('variant', name, names),
    weight: weight === undefined ? weight : checkNumber('weight', weight),
    specialStart:
      specialStart === undefined ? undefined : checkBoolean('specialStart', specialStart),
  });
}

function readRecycle(given: SolverOptions['recycle'] = 'none'): Settings['recycle'] {
  if (typeof given === 'object' && given !== null) {
    checkChoice('recycle.name', given.name, ['pod', 'ritz']);
    return given;
  }
  const name = checkChoice('recycle', given, ['none', 'pod', 'ritz']);
  return name === 'none' ? undefined : { name };
}
