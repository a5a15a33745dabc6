import { TwoLevelError } from '../../core/errors.js';
import type { Csr } from '../../core/types.js';
import { findDiagonals } from '../../sparse/formats/dia.js';
import { entriesOf } from '../../sparse/system.js';
import type { System } from '../../sparse/system.js';
import type { Inverse } from '../preconditioner.js';
import { changesOnlyDiagonal, factorDiagonal } from './diagonal-only.js';
import { factorOnPattern } from './fixed-pattern.js';
import type { Elimination } from './fixed-pattern.js';
import { inverseOf, withShift } from './inverse.js';
import { LARGEST_SIDE, factorPacked } from './packed.js';
import { withSymmetricPattern } from './patterns.js';
import type { Settings } from './settings.js';
import type { Factors } from '../../sparse/formats/matrix.js';
import { independentBounds } from '../../sparse/partition/independent-bounds.js';

export function entriesFor<S>(system: System<S>, definite: boolean): Csr {
  const A = entriesOf(system, definite ? 'Incomplete Cholesky' : 'Incomplete LU');
  if (system.symmetric || !definite) return A;
  throw new TwoLevelError(
    'not-symmetric',
    `Incomplete Cholesky needs a symmetric (or Hermitian) matrix, and A is not. Use 'ilu0' or ilu().`,
  );
}

/**
 * Factors A on its own pattern, or with `wholeBlocks` on that of its nodes. All routes give the
 * same M. They differ in speed, and in what they accept.
 */
export function factorInPlace<S>(
  system: System<S>,
  A: Csr,
  settings: Settings,
  wholeBlocks = (pattern: Csr): Csr => pattern,
): Inverse {
  const { workspace, symmetric } = system;
  const { field } = system.arithmetic;
  const { definite, relaxation, blockSize } = settings;
  const bounds = settings.packing?.bounds ?? independentBounds(workspace, A);
  const packing = { ...settings.packing, bounds, symmetric };
  const finish = (eliminate: (rule: Elimination) => Factors | undefined): Inverse => {
    const [factors, shift] = withShift(settings, (shift) =>
      eliminate({ definite, symmetric, relaxation, shift }),
    );
    return { ...inverseOf(system, factors, packing), shift };
  };

  if (field.width === 1) {
    const diagonals = blockSize === 1 ? findDiagonals(A) : undefined;
    if (diagonals && changesOnlyDiagonal(diagonals)) {
      return finish((rule) => factorDiagonal(workspace, A, rule));
    }
    // A wider stencil takes the slow route, for the sake of its faster sweeps.
    if (workspace.heap && !diagonals && relaxation === 0 && blockSize <= LARGEST_SIDE) {
      const inverse = factorPacked(workspace, A, settings, packing);
      if (inverse) return inverse;
    }
  }
  const pattern = wholeBlocks(symmetric ? withSymmetricPattern(field, A) : A);
  return finish((rule) => factorOnPattern(field, pattern, rule));
}
