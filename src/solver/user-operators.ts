import type { Csr, Operator } from '../core/types.js';
import { invalid } from '../core/validate.js';
import { entriesOf } from '../sparse/system.js';
import { USER } from '../preconditioners/preconditioner.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import { copyOf } from '../sparse/transform.js';

export function isOperator(value: unknown): value is Operator {
  return typeof value === 'object' && typeof (value as Operator | null)?.apply === 'function';
}

/** Calls the user's operator on a zeroed `out`, and also takes a vector that it returns instead. */
export function guarded(operator: Operator): Operator {
  return {
    apply(x, out) {
      const returned: unknown = operator.apply(x, out.fill(0));
      const isVector = returned instanceof Float64Array && returned.length === out.length;
      if (isVector && returned !== out && out.every((value) => value === 0)) out.set(returned);
    },
  };
}

/** The user's approximate inverse, or a function that makes one from the matrix. */
export function userInverse<Matrix>(
  given: Operator | ((E: Matrix) => Operator),
  toMatrix: (entries: Csr) => Matrix,
  flexible: boolean,
): Preconditioner {
  return {
    name: USER,
    isUserCode: true,
    isUnscaled: true,
    build(system) {
      const operator =
        typeof given === 'function' ? given(toMatrix(copyOf(entriesOf(system, 'coarse')))) : given;
      if (!isOperator(operator))
        throw invalid('What coarse returned', operator, 'an { apply(r, out) }');
      return { ...guarded(operator), symmetric: system.symmetric, flexible };
    },
  };
}
