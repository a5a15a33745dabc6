import { once } from '../../core/once.js';
import type { Workspace } from '../../runtime/workspace.js';
import type { Factorisation } from '../factorisation.js';
import { BACKWARD, FORWARD } from './real.js';
import type { Triangle } from './triangle.js';

/** A triangle, and the factors by which the rows or columns of A that it meets were scaled. */
export interface Side extends Triangle {
  readonly scale?: Float64Array;
}

/** Fewer vectors than this are solved one by one, since a block costs as much as two of them. */
const LEAST_BLOCK = 3;

/** The solves with LDU, whose sweeps work on y. A Cholesky factor has L on both sides. */
export function bindSolves(
  workspace: Workspace,
  width: number,
  lower: Side,
  upper: Side,
  y: Float64Array,
): Pick<Factorisation, 'apply' | 'applyAdjoint' | 'applyMany'> {
  // Aᴴx = b is Aᵀx̄ = b̄, so the adjoint swaps the sides and negates the imaginary parts.
  const solver =
    (first: Side, second: Side, sign: number) =>
    (b: Float64Array, x: Float64Array): void => {
      y.fill(0);
      for (let c = 0; c < width; c++) intoSlots(first, b, width, c, c ? sign : 1, y);
      first.sweep(FORWARD);
      second.sweep(BACKWARD);
      for (let c = 0; c < width; c++) outOfSlots(second, x, width, c, c ? sign : 1, y);
    };
  const apply = solver(lower, upper, 1);
  const block = once(() => workspace.f64(4 * y.length));
  const applyMany: Factorisation['applyMany'] = (columns, out) => {
    let done = 0;
    for (; columns.length - done >= LEAST_BLOCK; done += 4) {
      // A block of three solves for its last vector twice.
      const four = (list: readonly Float64Array[]): Float64Array[] =>
        [0, 1, 2, 3].map((c) => list[Math.min(done + c, columns.length - 1)]);
      const Y = block().fill(0);
      blockIntoSlots(lower, four(columns), Y);
      lower.sweepBlock(FORWARD, Y);
      upper.sweepBlock(BACKWARD, Y);
      blockOutOfSlots(upper, four(out), Y);
    }
    for (; done < columns.length; done++) apply(columns[done], out[done]);
  };
  return { apply, applyAdjoint: solver(upper, lower, -1), ...(width === 1 && { applyMany }) };
}

/** Moves the real parts (0) or the imaginary parts (1) of b. */
function intoSlots(
  { slotOf, scale }: Side,
  b: Float64Array,
  width: number,
  part: number,
  sign: number,
  y: Float64Array,
): void {
  for (let i = 0; i < slotOf.length; i++) {
    y[slotOf[i] + part] = (scale ? sign * scale[i] : sign) * b[width * i + part];
  }
}

function outOfSlots(
  { slotOf, scale }: Side,
  x: Float64Array,
  width: number,
  part: number,
  sign: number,
  y: Float64Array,
): void {
  for (let i = 0; i < slotOf.length; i++) {
    x[width * i + part] = (scale ? sign * scale[i] : sign) * y[slotOf[i] + part];
  }
}

function blockIntoSlots(
  { slotOf, scale }: Side,
  [a, b, c, d]: Float64Array[],
  Y: Float64Array,
): void {
  for (let i = 0; i < slotOf.length; i++) {
    const row = 4 * slotOf[i];
    const factor = scale ? scale[i] : 1;
    Y[row] = factor * a[i];
    Y[row + 1] = factor * b[i];
    Y[row + 2] = factor * c[i];
    Y[row + 3] = factor * d[i];
  }
}

function blockOutOfSlots(
  { slotOf, scale }: Side,
  [a, b, c, d]: Float64Array[],
  Y: Float64Array,
): void {
  for (let i = 0; i < slotOf.length; i++) {
    const row = 4 * slotOf[i];
    const factor = scale ? scale[i] : 1;
    a[i] = factor * Y[row];
    b[i] = factor * Y[row + 1];
    c[i] = factor * Y[row + 2];
    d[i] = factor * Y[row + 3];
  }
}
