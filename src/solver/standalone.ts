import { checkVector, toOutput, unwrapVector } from '../core/validate.js';
import { gmres } from '../krylov/gmres.js';
import { isOperator } from '../preconditioners/user.js';
import { workspaceFor } from '../runtime/workspace-for.js';
import { REAL_ARITHMETIC } from '../sparse/arithmetic.js';
import type { System } from '../sparse/system.js';
import { analyse } from './analysis.js';
import type { Analysis } from './analysis.js';
import { ownCopy, readOperand, sizeOf } from './operand.js';
import type { Parts } from './plan/plan.js';

/** Applies an operator to x, and returns the result: in `out` if that is given. */
export type Apply = (x: ArrayLike<number>, out?: Float64Array) => Float64Array;

/** The user's A, ready to build one of the `named` parts against, outside any solver. */
export function standalone(A: unknown, named: Partial<Parts>): Analysis<number> {
  const operand = ownCopy(readOperand(A));
  const entries = isOperator(operand) ? undefined : operand.data.length;
  const workspace = workspaceFor({ entries, size: sizeOf(operand), kernels: 'auto' });
  // A method that needs no symmetry lets any matrix pass.
  return analyse(REAL_ARITHMETIC, workspace, operand, { ...named, method: gmres() });
}

/**
 * Gives users an operation on the system's own vectors. The operation gets a copy of x and a vector of
 * zeros, and returns the one of them that holds its result.
 */
export function exposing({
  vectors,
}: System<number>): (operation: (x: Float64Array, zeros: Float64Array) => Float64Array) => Apply {
  const [copy, zeros] = [vectors.create(), vectors.create()];
  return (operation) => (x, out) => {
    const values = unwrapVector('x', x);
    checkVector('x', values, vectors.size);
    const y = toOutput(out, vectors.size);
    copy.set(values);
    y.set(operation(copy, zeros.fill(0)));
    return y;
  };
}
