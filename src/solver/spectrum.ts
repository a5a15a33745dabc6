import { TwoLevelError } from '../core/errors.js';
import type { LinearOperator } from '../core/types.js';
import { eigenvalueRealParts } from '../dense/general-eigenvalues.js';
import { configureVariant } from '../multilevel/variants.js';
import type { CsrMatrix } from '../sparse/csr-matrix.js';
import { diagonalOf } from '../sparse/transform.js';
import { MatrixSetup } from './matrix-setup.js';
import { readOperand, sizeOf } from './operand.js';
import type { SolverOptions } from './options.js';
import { algebraicCandidates } from './plan/next-plan.js';
import { readSettings } from './settings.js';
import { standalone } from './standalone.js';

/** The dense computation takes about 10n³ operations, which is a minute or so at this size. */
const LARGEST = 3000;

/**
 * All eigenvalues of the preconditioned operator M2·M1·M3·A of a variant, ascending, for a small
 * symmetric A. The options are those of `solve`. Unlike `ritzValues`, this shows the eigenvalues that
 * CG never meets, such as the zeros of DEF1. Of a complex pair it gives the real parts.
 *
 * @example
 * spectrum(A, { variant: 'DEF1', preconditioner: 'ic0', deflation: boxes({ grid, blocks: 4 }) });
 */
export function spectrum(A: CsrMatrix | LinearOperator, options: SolverOptions = {}): Float64Array {
  const size = sizeOf(readOperand(A));
  if (size > LARGEST) {
    throw new TwoLevelError(
      'too-large',
      `A has ${size} unknowns, but spectrum works with dense matrices of up to ${LARGEST}. Use a coarser model, or ritzValues of a solve.`,
    );
  }
  // Safeguards may rescale M or swap the operator for one with the same iterates and another spectrum.
  const given = readSettings({ ...options, safeguards: false }, size);
  const named = given.isOpen ? { variant: configureVariant({ name: 'A-DEF2' }) } : given.named;
  const analysis = standalone(A, named);
  const { vectors, entries, symmetric } = analysis.system;
  if (!symmetric) {
    throw new TwoLevelError(
      'not-symmetric',
      'A is not symmetric, so its eigenvalues may be complex. Pass a symmetric matrix to spectrum.',
    );
  }
  const { problem } = new MatrixSetup(analysis, { ...given, named }, algebraicCandidates).built;
  if (problem.flexible) {
    throw new TwoLevelError(
      'invalid-argument',
      "The preconditioner holds an inner iteration, so it is no matrix and has no spectrum. Pass a fixed one, and coarse: 'direct'.",
    );
  }

  // Scaling by the diagonal changes no eigenvalue, and keeps them accurate at high contrast.
  const diagonal = entries ? diagonalOf(entries) : new Float64Array(size);
  const scale = diagonal.map((entry) => Math.sqrt(Math.abs(entry)) || 1);
  const [unit, image, column] = [0, 1, 2].map(() => vectors.create());
  const columns = Array.from(scale, (size, j) => {
    unit.fill(0)[j] = 1 / size;
    problem.A.apply(unit, image);
    problem.M.apply(image, column);
    return column.map((value, i) => value * scale[i]);
  });
  return eigenvalueRealParts(columns);
}
