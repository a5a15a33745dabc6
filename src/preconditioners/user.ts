import { TwoLevelError } from '../core/errors.js';
import type { LinearOperator, Operator } from '../core/types.js';
import { invalid, isArrayLike, pick } from '../core/validate.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import type { System } from '../sparse/system.js';
import { copyOf } from '../sparse/transform.js';
import type { Preconditioner } from './preconditioner.js';

/** Makes an approximate inverse from the matrix, each time that the solver is set up or updated. */
export type PreconditionerFunction<Matrix = CsrMatrix> = (A: Matrix) => Operator | Preconditioner;

export function isOperator(value: unknown): value is Operator {
  return typeof value === 'object' && typeof (value as Operator | null)?.apply === 'function';
}

/**
 * Shields the solver from the common mistakes in a user's operator. The operator gets a copy of x, which
 * it may overwrite, and a zeroed `out`. It may also return its result instead of writing it to `out`.
 */
export function guarded(name: string, operator: Operator): Operator {
  let copy = new Float64Array(0);
  return {
    apply(x, out) {
      if (copy.length !== x.length) copy = new Float64Array(x.length);
      copy.set(x);
      const returned: unknown = operator.apply(copy, out.fill(0));
      if (typeof (returned as PromiseLike<unknown> | undefined)?.then === 'function') {
        throw new TwoLevelError(
          'invalid-argument',
          `The apply of ${name} returned a promise, which the solver cannot wait for. Write the result to out in a function that is not async.`,
        );
      }
      if (!isArrayLike(returned) || returned === out || out.some((value) => value !== 0)) return;
      if (returned.length !== out.length) {
        throw new TwoLevelError(
          'size-mismatch',
          `The apply of ${name} left out empty and returned ${returned.length} entries. Write ${out.length} entries to out.`,
        );
      }
      out.set(returned as ArrayLike<number>);
    },
  };
}

/** The matrix of a system as a user's function gets it: a copy of its entries, or else its action. */
export function matrixForUser<S>(system: System<S>): unknown {
  const { entries, arithmetic, vectors } = system;
  if (entries)
    return arithmetic.publicMatrix?.(copyOf(entries)) ?? CsrMatrix.adopt(copyOf(entries));
  const operator: LinearOperator = {
    size: vectors.size,
    apply: (x, out) => system.A.apply(x, out),
  };
  return operator;
}

/**
 * What an option that takes a preconditioner was given: one of the `names`, a configured one, the user's
 * own operator, or their function of the matrix. Their code is taken to be nonlinear if `flexible`.
 */
export function readPreconditioner(
  option: string,
  given: unknown,
  names: Record<string, () => Preconditioner>,
  flexible = false,
): Preconditioner {
  if (typeof given === 'string' || isConfigured(given)) return pick(option, given, names, 'build');
  // A function of two arguments is an `apply` that was passed without its object.
  if (!isOperator(given) && (typeof given !== 'function' || given.length > 1)) {
    const forms = 'a configured one such as ssor({ omega }), { apply(r, out) }';
    throw invalid(option, given, `a name, ${forms}, or a function that makes one from the matrix`);
  }
  return {
    name: 'user',
    isUserCode: true,
    isUnscaled: true,
    build(system) {
      const made: unknown = typeof given === 'function' ? given(matrixForUser(system)) : given;
      if (isConfigured(made)) return made.build(system);
      if (!isOperator(made)) throw invalid(`What ${option} returned`, made, 'an { apply(r, out) }');
      return { ...guarded(option, made), symmetric: system.symmetric, flexible };
    },
  };
}

function isConfigured(value: unknown): value is Preconditioner {
  return typeof value === 'object' && typeof (value as Preconditioner | null)?.build === 'function';
}
