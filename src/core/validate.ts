import { TwoLevelError } from './errors.js';
import { isTypedArray, viewForeignMatrix } from './foreign.js';

/** A value as an error message quotes it. */
export function show(value: unknown): string {
  if (typeof value === 'string') return `'${value}'`;
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value) && value.length <= 4 && value.every((v) => typeof v !== 'object')) {
    return `[${value.map(show).join(', ')}]`;
  }
  if (value instanceof Set) return 'a Set';
  return isArrayLike(value) ? `an array of length ${value.length}` : 'an object';
}

/** The error for an argument that is not what `expected` describes. */
export function invalid(name: string, value: unknown, expected: string): TwoLevelError {
  return new TwoLevelError('invalid-argument', `${name} is ${show(value)}. Pass ${expected}.`);
}

export function isArrayLike(value: unknown): value is ArrayLike<unknown> {
  return (
    typeof value === 'object' &&
    value !== null &&
    Number.isInteger((value as ArrayLike<unknown>).length)
  );
}

/** Rejects anything but an object whose keys are all `known`. */
export function checkOptions(name: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null || isArrayLike(options)) {
    throw invalid(`The argument of ${name}`, options, `an object { ${known.join(', ')} }`);
  }
  for (const key of Object.keys(options)) {
    if (!known.includes(key)) {
      throw new TwoLevelError(
        'unknown-option',
        `${name} has no option '${key}'. ${suggest(key, known)}`,
      );
    }
  }
}

export function checkChoice<T extends string>(
  name: string,
  value: unknown,
  known: readonly T[],
): T {
  if (known.includes(value as T)) return value as T;
  const remedy = suggest(typeof value === 'string' ? value : '', known);
  throw new TwoLevelError('invalid-argument', `${name} is ${show(value)}. ${remedy}`);
}

/** The part that a name stands for, or a configured part, which is known by its `method`. */
export function pick<Part extends object>(
  option: string,
  given: string | Part,
  named: Record<string, () => Part>,
  method: keyof Part,
): Part {
  if (typeof given === 'object' && typeof given?.[method] === 'function') return given;
  return named[checkChoice(option, given, Object.keys(named))]();
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value !== 'boolean') throw invalid(name, value, 'true or false');
  return value;
}

export function checkInteger(name: string, value: unknown, min = 0, max = Infinity): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) {
    return value;
  }
  const range = max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`;
  throw invalid(name, value, `a whole number ${range}`);
}

/** Bounds on a number: `min` and `max` are allowed values, `above` and `below` are not. */
export interface Bounds {
  min?: number;
  above?: number;
  max?: number;
  below?: number;
}

export function checkNumber(name: string, value: unknown, bounds: Bounds = {}): number {
  const { min = -Infinity, above = -Infinity, max = Infinity, below = Infinity } = bounds;
  if (typeof value === 'number' && value >= min && value > above && value <= max && value < below) {
    return value;
  }
  const signs = { min: '≥', above: '>', max: '≤', below: '<' };
  const limits = Object.entries(bounds).map(([key, at]) => ` ${signs[key as keyof Bounds]} ${at}`);
  throw invalid(name, value, `a finite number${limits.join(' and')}`);
}

/** Checks that `value` is an array of `length` entries; `why` explains that length. */
export function checkLength(
  name: string,
  value: unknown,
  length?: number,
  why = 'one per unknown',
): asserts value is ArrayLike<number> {
  if (!isArrayLike(value)) throw invalid(name, value, 'an array or a typed array of numbers');
  if (length !== undefined && value.length !== length) {
    throw new TwoLevelError(
      'size-mismatch',
      `${name} has ${value.length} entries. Pass ${length}, ${why}.`,
    );
  }
}

/** Checks for an array of finite numbers, of `length` entries if that is given. */
export function checkVector(
  name: string,
  value: unknown,
  length?: number,
  why?: string,
): asserts value is ArrayLike<number> {
  checkLength(name, value, length, why);
  for (let i = 0; i < value.length; i++) {
    if (!Number.isFinite(value[i])) throw notFinite(`${name}[${i}]`, value[i]);
  }
}

/**
 * The entries of a vector that is held as a matrix of one column: [[1], [2]], or a matrix of mathjs
 * or ml-matrix. Any other value is returned as it is, for `checkVector` to judge.
 */
export function unwrapVector(name: string, value: unknown): unknown {
  const several = (what: string): TwoLevelError => {
    const remedy = name === 'b' ? ', or a list of right-hand sides to `solver.solveMany`' : '';
    return new TwoLevelError('invalid-argument', `${name} is ${what}. Pass one vector${remedy}.`);
  };
  const matrix = viewForeignMatrix(value);
  if (matrix) {
    const { shape } = matrix;
    const [rows, columns = 1] = shape;
    if (shape.length > 2 || (rows !== 1 && columns !== 1))
      throw several(`a ${shape.join('×')} matrix`);
    const entries = new Array<unknown>(rows * columns).fill(0);
    matrix.forEach((entry, i, j) => (entries[i + j] = entry));
    return entries;
  }
  if (!Array.isArray(value) || !(isArrayLike(value[0]) || viewForeignMatrix(value[0])))
    return value;
  if (value.every((row) => row?.length === 1)) return value.map((row) => row[0]);
  throw several(`a list of ${value.length} ${value.length === 1 ? 'vector' : 'vectors'}`);
}

/** A checked copy of the caller's vector, in any form that `unwrapVector` knows. */
export function toVector(
  name: string,
  value: unknown,
  length?: number,
  why?: string,
): Float64Array {
  const entries = unwrapVector(name, value);
  checkVector(name, entries, length, why);
  return new Float64Array(entries);
}

/** Indices of 64 bits, as NumPy and Arrow hold them, as numbers. Other values are left as they are. */
export function unwrapIndices(value: unknown): unknown {
  if (!isArrayLike(value) || (value.length > 0 && typeof value[0] !== 'bigint')) return value;
  const numbers = new Float64Array(value.length);
  for (let k = 0; k < numbers.length; k++) numbers[k] = Number(value[k]);
  return numbers;
}

/** The caller's `out` argument, or a new vector if there is none. */
export function toOutput(out: unknown, length: number): Float64Array {
  if (out === undefined) return new Float64Array(length);
  if (!isTypedArray(out, Float64Array))
    throw invalid('out', out, 'a Float64Array, or leave it out');
  checkLength('out', out, length, 'one per entry of the result');
  return out;
}

export function notFinite(place: string, value: unknown): TwoLevelError {
  return new TwoLevelError(
    'not-finite',
    `${place} is ${show(value)}. Every entry must be a finite number: check the code that computed it.`,
  );
}

function suggest(given: string, known: readonly string[]): string {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_ ]/g, '');
  const word = plain(given);
  const distances = known.map((choice) => editDistance(word, plain(choice)));
  const least = Math.min(...distances);
  const guess =
    least <= Math.min(2, word.length / 2)
      ? known[distances.indexOf(least)]
      : known.find((choice) => word.length >= 3 && plain(choice).startsWith(word.slice(0, 4)));
  const choices = known.length > 0 ? `Use one of ${known.map(show).join(', ')}.` : 'Leave it out.';
  return guess === undefined ? choices : `Did you mean '${guess}'? ${choices}`;
}

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      row.push(Math.min(row[j] + 1, previous[j + 1] + 1, previous[j] + (a[i] === b[j] ? 0 : 1)));
    }
    previous = row;
  }
  return previous[b.length];
}
