import { TREE_LIKE_DEGREE } from '../core/thresholds.js';
import { filterEntries } from '../sparse/transform.js';
import { iterateInversely } from './inverse-iteration.js';
import { alignedDimension, hasNodes } from './node-detection.js';
import { scaleBothSides } from './rearrange.js';
import type { Form, Reduction } from './reduction.js';
import { fractionOf, sampleRowSums } from './sample.js';
import { makeDominant, smoothVector } from './smooth-vector.js';

const NAME = 'near-null scaling';
/** A row sum beyond this fraction of the diagonal entry is no rounding of the input. */
const NONZERO_SUM = 1e-3;
/**
 * The fraction of rows with a negative sum that shows a scaling. Finite elements have some such rows
 * by nature, beside a boundary whose positive couplings were removed. An M-matrix has none.
 */
const NEGATIVE_SUMS = { mMatrix: 0.005, other: 0.2 };
/** Up to this `positiveFraction`, A is taken for an M-matrix. */
const M_MATRIX = 1e-3;
/** Up to this many unknowns, inverse iteration costs more than any solve that it could shorten. */
const SMALL = 5000;

/**
 * Scales a definite A from both sides by its near-null vector v, so that the constant takes the
 * place of v, as aggregates and incomplete factors assume. This undoes an equilibration.
 */
export function scaleByNearNullVector(form: Form): Reduction | undefined {
  const { workspace, A, properties, weights } = form;
  const { asymmetry, positives, offDiagonalRatio } = properties;
  if (asymmetry || positives < A.shape[0] || offDiagonalRatio <= 1 + NONZERO_SUM) return undefined;
  // A network that is nearly a tree is factored in less time than it takes to find v.
  if (A.indices.length < (1 + TREE_LIKE_DEGREE) * A.shape[0] || fits(form)) return undefined;
  // If only the columns were scaled, the row scaling has found their factors already.
  if (weights && fits(form, (i) => weights[i])) return scaleBothSides(NAME, form, weights);
  const dimension = alignedDimension(A);
  const solid = dimension && scaleSolid(form, dimension);
  if (solid) return solid;
  const v = smoothVector(workspace, A);
  if (!v) return undefined;
  // The lowest mode of a solid bends it, and so has displacements of both signs.
  const mayImprove = A.shape[0] > SMALL && !hasNodes(A);
  const hasConstantModes = mayImprove && iterateInversely(workspace, A, v);
  if (properties.positiveFraction < M_MATRIX) makeDominant(workspace, A, v);
  return { ...scaleBothSides(NAME, form, v), hasConstantModes };
}

/** Without the couplings between its axes, a solid is a scalar problem for each translation. */
function scaleSolid(form: Form, dimension: number): Reduction | undefined {
  const axes = filterEntries(form.A, (i, j) => (i - j) % dimension === 0);
  const v = smoothVector(form.workspace, axes);
  if (!v) return undefined;
  iterateInversely(form.workspace, axes, v);
  return { ...scaleBothSides(NAME, form, v), distortsAxes: true };
}

/** Whether v, by default the constant, is as close to a null vector as A is likely to have. */
function fits({ A, properties }: Form, v?: (i: number) => number): boolean {
  const isMMatrix = properties.positiveFraction < M_MATRIX;
  const negative = fractionOf(sampleRowSums(A, v), (sum) => sum < -NONZERO_SUM);
  return negative < (isMMatrix ? NEGATIVE_SUMS.mMatrix : NEGATIVE_SUMS.other);
}
