import { fillRandom } from '../core/random.js';
import { createComplexSolver } from '../helmholtz/index.js';
import { createSolver } from '../solver/solve.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import { compensatedResidual } from '../sparse/residual.js';
import { loadVector } from './arrays.js';
import type { Options } from './options.js';
import type { LinearSystem } from './system.js';

/** The solution against which errors are measured. */
export interface Reference {
  readonly source: 'file' | 'random' | 'computed';
  /** Its own relative error, as far as that is known. Smaller errors cannot be measured. */
  readonly accuracy: number;
  readonly description: string;
  errorOf(x: ArrayLike<number>): number;
}

/** A computed solution is of use only if it is this accurate. */
const LEAST_ACCURACY = 1e-6;
/** Refinement ends at a correction this small, or after this many. */
const FULL_ACCURACY = 1e-14;
const MAX_REFINEMENTS = 6;
/** A row sums to zero if its sum is below this fraction of the magnitudes of its entries. */
const ROUNDING = 1e-13;
/**
 * A random vector has about 1/√n of its length along any one null vector. A counts as nonsingular
 * if solving recovers the random vector to within this fraction of that.
 */
const NULL_SHARE = 0.01;
const PROBE_SEED = 2;

export function relativeError(x: ArrayLike<number>, exact: Float64Array): number {
  const difference = norm(exact.map((value, i) => x[i] - value));
  return difference === 0 ? 0 : difference / norm(exact);
}

/** Returns undefined if no file gives the solution, and it is not unique or cannot be computed. */
export function findReference(
  system: LinearSystem,
  path: string | undefined,
  { coordinates, dimension }: Options,
): Reference | undefined {
  const { A, columns, width, exact } = system;
  const floats = annihilatesConstants(system);
  const centre = (x: ArrayLike<number>): Float64Array =>
    floats ? withoutMean(x, width) : Float64Array.from(x);
  const reference = (
    source: Reference['source'],
    x: Float64Array,
    accuracy: number,
    what: string,
  ): Reference => {
    const solution = centre(x);
    const description = `Errors are measured against ${what}${floats ? ', apart from a constant' : ''}.`;
    return { source, accuracy, description, errorOf: (y) => relativeError(centre(y), solution) };
  };
  if (path) return reference('file', loadVector(path, A.shape[0], width), 0, 'the given solution');

  const points = { coordinates, dimension };
  const solver = A instanceof CsrMatrix ? createSolver(A, points) : createComplexSolver(A, points);
  const refine = (b: Float64Array): { x: Float64Array; accuracy: number } => {
    const [x, r] = [new Float64Array(b.length), new Float64Array(b.length)];
    let accuracy = Infinity;
    for (let k = 0; k < MAX_REFINEMENTS && accuracy > FULL_ACCURACY; k++) {
      compensatedResidual(A, x, b, r);
      // Rounding leaves a little of r outside the range of a singular A, which no x can remove.
      const result = solver.solve(floats && k > 0 ? withoutMean(r, width) : r);
      if (k === 0 && !result.converged && result.reason !== 'stagnation') break;
      const correction = centre(result.x);
      correction.forEach((value, i) => (x[i] += value));
      const before = accuracy;
      accuracy = norm(correction) / norm(x) || 0;
      if (k > 0 && !result.converged) accuracy = Math.max(accuracy, result.residual * before);
      if (accuracy > before / 2) break;
    }
    return { x, accuracy: Math.max(accuracy, Number.EPSILON) };
  };

  // The solution is unique if a random vector can be recovered from its product with A.
  const probe = exact ?? fillRandom(new Float64Array(columns[0].length), PROBE_SEED);
  const recovered = relativeError(refine(A.multiply(probe)).x, centre(probe));
  if (!(recovered <= NULL_SHARE / Math.sqrt(probe.length))) return undefined;
  // b was rounded, which moves the solution away from the random x by about the error of that
  // recovery.
  if (exact) return reference('random', exact, recovered, 'the random x');
  const { x, accuracy } = refine(columns[0]);
  if (!(accuracy <= LEAST_ACCURACY)) return undefined;
  return reference(
    'computed',
    x,
    accuracy,
    `a solution that was refined to ${accuracy.toExponential(0)}`,
  );
}

/** Whether A·1 = 0, as with Neumann conditions on the whole boundary. */
function annihilatesConstants({ A: { indptr, data }, width }: LinearSystem): boolean {
  for (let i = 0; i + 1 < indptr.length; i++) {
    for (let part = 0; part < width; part++) {
      let [sum, size] = [0, 0];
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        sum += data[width * p + part];
        size += Math.abs(data[width * p + part]);
      }
      if (Math.abs(sum) > ROUNDING * size) return false;
    }
  }
  return true;
}

function withoutMean(x: ArrayLike<number>, width: number): Float64Array {
  const means = new Float64Array(width);
  for (let i = 0; i < x.length; i++) means[i % width] += (width * x[i]) / x.length;
  return Float64Array.from(x, (value, i) => value - means[i % width]);
}

/** Scaled by the largest entry, so that no square overflows or underflows. */
function norm(x: Float64Array): number {
  const largest = x.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest && largest * Math.sqrt(x.reduce((sum, value) => sum + (value / largest) ** 2, 0));
}
