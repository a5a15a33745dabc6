import { TwoLevelError } from '../../core/errors.js';
import type { Csr } from '../../core/types.js';
import { findDiagonals } from '../../sparse/formats/dia.js';
import type { Factors } from '../../sparse/formats/matrix.js';
import { adjacency } from '../../sparse/graph.js';
import { minimumDegree } from '../../sparse/orderings/minimum-degree.js';
import { nestedDissection } from '../../sparse/orderings/nested-dissection.js';
import { reverseCuthillMcKee } from '../../sparse/orderings/reverse-cuthill-mckee.js';
import { LARGEST_BLOCK } from '../../sparse/formats/triangle.js';
import { independentBounds } from '../../sparse/partition/independent-bounds.js';
import { entriesOf } from '../../sparse/system.js';
import type { System } from '../../sparse/system.js';
import { submatrix } from '../../sparse/transform.js';
import { changesOnlyDiagonal, factorDiagonal } from '../dilu.js';
import { DENSE_WORK } from '../preconditioner.js';
import type { Inverse } from '../preconditioner.js';
import { factorOnPattern } from './fixed-pattern.js';
import type { Elimination } from './fixed-pattern.js';
import { eliminationSteps, inverseOf, reordered, withShift } from './inverse.js';
import { factorPacked } from './packed.js';
import { countNodes, nodePattern, withFill, withSymmetricPattern } from './patterns.js';
import type { Settings } from './settings.js';
import { thresholdCholesky, thresholdLu } from './threshold.js';
import type { Dropping, PivotedFactors } from './threshold.js';

/** Orders, factors and packs A: the one way to every incomplete Cholesky or LU factorisation. */
export function factorise<S>(system: System<S>, settings: Settings): Inverse {
  const A = entriesOf(system, settings.definite ? 'Incomplete Cholesky' : 'Incomplete LU');
  if (settings.definite && !system.symmetric) {
    throw new TwoLevelError(
      'not-symmetric',
      `Incomplete Cholesky needs a symmetric (or Hermitian) matrix, and A is not. Use 'ilu0' or ilu().`,
    );
  }
  countNodes(A, settings.blockSize);
  const order = eliminationOrder(A, settings);
  const ordered = order ? submatrix(A, order) : A;
  const inverse = settings.dropping
    ? factorBySize(system, ordered, settings, settings.dropping)
    : factorByLevel(system, ordered, settings);
  return order ? reordered(system, inverse, order, order) : inverse;
}

/** Factors A on a fixed pattern. All routes give the same M, and the fastest that applies is taken. */
function factorByLevel<S>(system: System<S>, given: Csr, settings: Settings): Inverse {
  const { workspace, symmetric } = system;
  const { field } = system.arithmetic;
  const { definite, relaxation, level, blockSize } = settings;
  const filled = (): Csr =>
    withFill(field, symmetric ? withSymmetricPattern(field, given) : given, level, blockSize);
  const A = level > 0 ? filled() : given;
  const bounds = settings.packing?.bounds ?? independentBounds(workspace, A);
  const packing = { ...settings.packing, bounds, symmetric };
  const finish = (eliminate: (rule: Elimination) => Factors | undefined, work: number): Inverse => {
    const [factors, shift] = withShift(settings, (shift) =>
      eliminate({ definite, symmetric, relaxation, shift }),
    );
    return { ...inverseOf(system, factors, packing, work), shift };
  };

  if (field.width === 1) {
    const diagonals = blockSize === 1 ? findDiagonals(A) : undefined;
    if (diagonals && changesOnlyDiagonal(diagonals)) {
      return finish((rule) => factorDiagonal(workspace, A, rule), 0);
    }
    // A wider stencil takes the general route, since its sweeps are then faster.
    if (workspace.heap && !diagonals && relaxation === 0 && blockSize <= LARGEST_BLOCK) {
      const inverse = factorPacked(workspace, A, settings, packing);
      if (inverse) return inverse;
    }
  }
  const pattern = level > 0 ? A : filled();
  return finish(
    (rule) => factorOnPattern(field, pattern, rule),
    DENSE_WORK * eliminationSteps(pattern),
  );
}

function factorBySize<S>(
  system: System<S>,
  A: Csr,
  settings: Settings,
  dropping: Dropping,
): Inverse {
  const { definite, relaxation } = settings;
  // ILUT drops by rows, which breaks symmetry.
  const symmetric = system.symmetric && definite;
  const eliminate = symmetric ? thresholdCholesky : thresholdLu;
  const [factors, shift] = withShift<PivotedFactors>(settings, (shift) =>
    eliminate(system.arithmetic.field, A, { definite, symmetric, relaxation, shift, ...dropping }),
  );
  const { entries, columnOrder } = factors;
  const packing = { bounds: independentBounds(system.workspace, A), symmetric };
  // Most of the entries that it computes are dropped.
  const work = 4 * DENSE_WORK * eliminationSteps(entries);
  const inverse = { ...inverseOf(system, factors, packing, work), shift };
  return columnOrder ? reordered(system, inverse, undefined, columnOrder) : inverse;
}

const ORDERINGS = {
  rcm: reverseCuthillMcKee,
  'minimum-degree': minimumDegree,
  'nested-dissection': nestedDissection,
};

/** The unknowns in their new order, nodes kept together; nothing for the natural order. */
function eliminationOrder(A: Csr, { ordering, blockSize }: Settings): Int32Array | undefined {
  if (ordering === 'natural') return undefined;
  const nodes = ORDERINGS[ordering](adjacency(nodePattern(A, blockSize)));
  return new Int32Array(A.shape[0]).map(
    (_, k) => nodes[Math.floor(k / blockSize)] * blockSize + (k % blockSize),
  );
}
