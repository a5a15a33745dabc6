import { TwoLevelError } from '../core/errors.js';
import { fillRandom } from '../core/random.js';
import type { Operator } from '../core/types.js';
import { checkChoice, checkInteger, checkNumber, checkOptions } from '../core/validate.js';
import type { System } from '../sparse/system.js';
import { realVectors } from '../sparse/vector-space.js';
import type { VectorSpace } from '../sparse/vector-space.js';
import type { Inverse } from '../preconditioners/preconditioner.js';
import { blockSizeFor, lobpcg } from '../eigen/lobpcg.js';
import type { EigenSettings, Pencil } from '../eigen/lobpcg.js';
import { podBasis } from './snapshots.js';
import type { Space } from '../coarsening/space.js';

export interface EigenvectorsOptions {
  /** How many, from the lowest eigenvalue up. Repeated eigenvalues count as often as they occur. */
  count: number;
  /**
   * Eigenvectors of M⁻¹A (`'preconditioned'`) or of A itself (`'matrix'`). By default the first,
   * unless M is nonsymmetric or varies.
   */
  of?: 'preconditioned' | 'matrix';
  /** The accuracy of each vector, as a relative residual. Default 1e-6. */
  tolerance?: number;
  /** Steps of the eigensolver, after which the vectors are used as they are. Default 200. */
  maxIterations?: number;
}

/** A search direction comes from this many CG steps, or fewer if its residual falls this far. */
const INNER_STEPS = 30;
const INNER_REDUCTION = 0.1;
/** The relative asymmetry that rounding explains, even in single precision. */
const ASYMMETRY = 1e-6;
/** The residual, relative to the largest Ritz value, below which rounding takes over. */
const ATTAINABLE = 1e-13;

/**
 * The eigenvectors that slow CG down most, found by LOBPCG. A must be symmetric or Hermitian. Each
 * vector costs several solves, so this pays when one solver serves many right-hand sides.
 */
export function eigenvectors(options: EigenvectorsOptions): Space {
  checkOptions('eigenvectors', options, ['count', 'of', 'tolerance', 'maxIterations']);
  const count = checkInteger('count', options.count, 1);
  const { of } = options;
  if (of !== undefined) checkChoice('of', of, ['preconditioned', 'matrix']);
  const tolerance = checkNumber('tolerance', options.tolerance ?? 1e-6, { above: 0, below: 1 });
  const maxIterations = checkInteger('maxIterations', options.maxIterations ?? 200, 1);
  return {
    name: 'eigenvectors',
    build(system, M) {
      const { size, field } = system.vectors;
      checkInteger('count', count, 1, size);
      checkSymmetric(system);
      // A Hermitian matrix is a real symmetric one of twice the size, with x and ix as eigenvectors.
      const scope = system.workspace.scope();
      try {
        const vectors = realVectors(scope, field.width * size);
        const preconditioned = of !== 'matrix' && isFixedAndSymmetric(vectors, M);
        if (of === 'preconditioned' && !preconditioned) throw unfitPreconditioner();
        const Binv = preconditioned ? M : { apply: vectors.copy };
        const inverse = roughInverse(vectors, system.A, M, preconditioned);
        const pencil: Pencil = {
          A: system.A,
          B: { operator: Binv, isInverse: true },
          precondition: (residuals) => residuals.forEach(inverse),
        };
        const wanted = field.width * count;
        const found = lobpcg(vectors, pencil, {
          count: wanted,
          maxIterations,
          isConverged: goodToDeflate(vectors, Binv, wanted, tolerance),
        });
        if (field.width === 1) return { dense: found.vectors.map((x) => x.slice()) };
        return { dense: podBasis(system, found.vectors, () => count).dense };
      } finally {
        scope.close();
      }
    },
  };
}

/**
 * Whether a vector is accurate enough to deflate, which depends on the energy of its error. The
 * residual is therefore compared with the geometric mean of two eigenvalues: that of the vector,
 * and the highest in the block, which estimates that of the error.
 */
function goodToDeflate(
  vectors: VectorSpace<number>,
  Binv: Operator,
  count: number,
  tolerance: number,
): EigenSettings['isConverged'] {
  const image = vectors.create();
  let largest = 0;
  return ({ value, residual }, _, values) => {
    largest = Math.max(largest, -values[0], values[values.length - 1]);
    const highest = values[blockSizeFor(count, values.length) - 1];
    const wanted = tolerance * Math.sqrt(Math.abs(value / largest) * Math.abs(highest / largest));
    Binv.apply(residual, image);
    return !(Math.sqrt(vectors.dot(residual, image)) > largest * Math.max(wanted, ATTAINABLE));
  };
}

function checkSymmetric<S>({ symmetric }: System<S>): void {
  if (symmetric) return;
  throw new TwoLevelError(
    'not-symmetric',
    'eigenvectors needs a symmetric or Hermitian A, but A is neither. Use another space, or pass eigenvectors of your own to vectors(columns).',
  );
}

function unfitPreconditioner(): TwoLevelError {
  return new TwoLevelError(
    'not-symmetric',
    "The eigenvectors of M⁻¹A need a fixed, symmetric preconditioner. Choose one, or pass of: 'matrix'.",
  );
}

/**
 * Tests an M that may vary, such as the user's own, on random vectors. Only a fixed symmetric M
 * satisfies uᵀM⁻¹v = vᵀM⁻¹u.
 */
function isFixedAndSymmetric(vectors: VectorSpace<number>, M: Inverse): boolean {
  if (!M.symmetric || !M.flexible) return M.symmetric;
  const [u, v, Mu, Mv] = Array.from({ length: 4 }, vectors.create);
  M.apply(fillRandom(u, 1), Mu);
  M.apply(fillRandom(v, 2), Mv);
  const defect = Math.abs(vectors.dot(u, Mv) - vectors.dot(v, Mu));
  return defect <= ASYMMETRY * (vectors.norm(Mu) + vectors.norm(Mv));
}

/**
 * Overwrites b with an approximation w of A⁻¹b, from a few CG steps. These cost far less than as
 * many steps of the eigensolver. With `timesM` the result is Mw instead. That needs a recurrence
 * for Mp, which is why the solver's own CG is not used here.
 */
function roughInverse(
  vectors: VectorSpace<number>,
  A: Operator,
  M: Operator,
  timesM: boolean,
): (b: Float64Array) => void {
  const [r, z, p, Mp, Ap] = Array.from({ length: 5 }, vectors.create);
  const direction = timesM ? Mp : p;
  return (b) => {
    vectors.copy(b, r);
    const out = b.fill(0);
    for (let step = 0, target = 0, previous = Infinity; step < INNER_STEPS; step++) {
      M.apply(r, z);
      const rz = vectors.dot(r, z);
      if (step === 0) target = INNER_REDUCTION ** 2 * rz;
      else if (!(rz > target)) return;
      vectors.combine(1, z, rz / previous, p, p);
      if (timesM) vectors.combine(1, r, rz / previous, Mp, Mp);
      A.apply(p, Ap);
      const alpha = rz / vectors.dot(p, Ap);
      if (!(alpha > 0 && alpha < Infinity)) return vectors.copy(direction, out);
      vectors.axpy(alpha, direction, out);
      vectors.axpy(-alpha, Ap, r);
      previous = rz;
    }
  };
}
