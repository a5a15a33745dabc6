import { COMPLEX } from '../core/complex.js';
import type { Complex } from '../core/complex.js';
import { TwoLevelError } from '../core/errors.js';
import { once } from '../core/once.js';
import type { Csr } from '../core/types.js';
import { checkLength, checkNumber, invalid, isArrayLike, toVector } from '../core/validate.js';
import { createSystem, entriesOf } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { readGrid } from '../spaces/grid.js';
import type { ComplexCsrMatrix } from '../sparse/complex-csr-matrix.js';
import type { CsrMatrix } from '../sparse/csr-matrix.js';
import { addScaled } from '../sparse/products/products.js';
import { copyOf, identity, widened } from '../sparse/transform.js';
import { readMatrixInput } from '../sparse/matrix-input.js';
import { findGrid } from './grid.js';
import { resolutionOf } from './resolution.js';
import type { Resolution } from './resolution.js';

/**
 * The term that holds the wavenumber, in the scaling of A = K − mass: k²·M as a matrix, or its
 * diagonal as one real number per unknown, or one number for all.
 */
export type Mass = CsrMatrix | ComplexCsrMatrix | ArrayLike<number> | number;

/** A = K − mass, with complex entries throughout. */
export interface Wave {
  readonly A: Csr;
  readonly mass: Csr;
  /** −1 if the operator is written Δ + k², so that K and `mass` are both negative. */
  readonly sign: number;
  /**
   * The sign of the imaginary shift that damps waves as A does: 1 for ∂u/∂n = iku, −1 for
   * ∂u/∂n = −iku, and 0 if A loses no energy.
   */
  readonly damping: number;
  /** Unknowns along each axis, if they lie on a grid. */
  readonly grid: readonly number[] | undefined;
  resolution(): Resolution;
}

/** Combines a matrix with a mass term that was given earlier, to describe it as a wave operator. */
export type Match = (A: Csr) => Wave;

/** A checked copy of the caller's mass term, to be matched with each A. */
export function readMass(given: Mass, sizes?: ArrayLike<number>): Match {
  const givenGrid = sizes && readGrid({ grid: sizes }).sizes;
  const isMatrix = typeof given === 'object' && given !== null && 'indptr' in given;
  if (!isMatrix && typeof given !== 'number' && !isArrayLike(given)) {
    throw invalid('mass', given, 'the k²·M of A = K − k²·M: a matrix, its diagonal, or one number');
  }
  const matrix = isMatrix ? widened(copyOf(readMatrixInput(given, undefined, 'mass'))) : undefined;
  const diagonal =
    typeof given === 'number' ? checkNumber('mass', given) : isMatrix ? 0 : toVector('mass', given);
  return (A) => {
    const [n] = A.shape;
    if (matrix && (matrix.shape[0] !== n || matrix.shape[1] !== n)) {
      throw new TwoLevelError(
        'size-mismatch',
        `mass is ${matrix.shape.join('×')}, but A is ${n}×${n}. Pass the mass term of the same unknowns.`,
      );
    }
    if (typeof diagonal !== 'number') checkLength('mass', diagonal, n);
    const data = typeof diagonal === 'number' ? new Float64Array(n).fill(diagonal) : diagonal;
    const { mass, sign, damping } = orient(A, matrix ?? widened({ ...identity(n), data }));
    if (givenGrid && givenGrid.reduce((a, b) => a * b) !== n) {
      throw new TwoLevelError(
        'size-mismatch',
        `grid is [${givenGrid.join(', ')}], but A has ${n} unknowns. Pass the unknowns along each axis, or leave grid out.`,
      );
    }
    const grid = givenGrid ?? findGrid(A);
    return {
      A,
      mass,
      sign,
      damping,
      grid,
      resolution: once(() => resolutionOf(A, mass, sign, grid)),
    };
  };
}

/**
 * Caches the latest result of `match`, which is recognised by the identity of `A.data`. Those
 * values must not change.
 */
export function remembering(match: Match): Match {
  let latest: Wave | undefined;
  return (A) => (latest = latest?.A.data === A.data ? latest : match(A));
}

/**
 * Finds the sign conventions from A. Codes write the operator as Δ + k² or as −Δ − k², and the
 * dependence on time as exp(iωt) or as exp(−iωt).
 */
function orient(A: Csr, mass: Csr): Pick<Wave, 'mass' | 'sign' | 'damping'> {
  const { shape, indptr, indices, data } = A;
  let [diagonal, couplings, loss, size] = [0, 0, 0, 0];
  for (let i = 0; i < shape[0]; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      if (indices[p] === i) diagonal += data[2 * p];
      else couplings += data[2 * p];
      loss -= data[2 * p + 1];
      size += Math.abs(data[2 * p + 1]);
    }
  }
  const sign = diagonal < 0 && couplings > 0 ? -1 : 1;
  let total = 0;
  for (let p = 0; p < mass.data.length; p += 2) total += mass.data[p];
  const damping = Math.abs(loss) > 1e-8 * size ? sign * Math.sign(loss) : 0;
  return {
    mass: sign * total < 0 ? { ...mass, data: mass.data.map((v) => -v) } : mass,
    sign,
    damping,
  };
}

/**
 * Returns the system if it is complex, and otherwise throws an error that names the part `what`.
 */
export function complexSystem<S>(system: System<S>, what: string): System<Complex> {
  if (system.arithmetic.field.width === 2) return system as System<unknown> as System<Complex>;
  throw new TwoLevelError(
    'invalid-argument',
    `${what} is complex, but the solver is real. Use solveComplex or solveHelmholtz, which also take a real A.`,
  );
}

/** The system as A = K − mass. */
export function waveOf(system: System<Complex>, match: Match, what: string): Wave {
  return match(entriesOf(system, what));
}

/** K − β·mass, on the workspace of the system. */
export function shiftedSystem(
  { arithmetic, workspace }: System<Complex>,
  { A, mass }: Wave,
  beta: Complex,
): System<Complex> {
  const entries = addScaled(A, COMPLEX.sub(COMPLEX.one, beta), mass, COMPLEX);
  return createSystem(arithmetic, workspace, entries, false);
}
