import { TwoLevelError } from '../core/errors.js';
import { fillRandom } from '../core/random.js';
import type { Csr, LinearOperator } from '../core/types.js';
import type { Arithmetic } from '../sparse/arithmetic.js';
import { asMatrix, createSystem } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import type { Workspace } from '../runtime/workspace.js';
import { guarded } from '../preconditioners/user.js';
import { widthOf } from '../sparse/assemble.js';
import { hasTriangle, inspect, isEmptyRow } from '../sparse/properties/properties.js';
import type { MatrixProperties } from '../sparse/properties/properties.js';
import { positionOf } from '../sparse/transform.js';
import { runsUserCode } from './plan/plan.js';
import type { Parts } from './plan/plan.js';

/** The user's matrix as the solver works with it. */
export interface Analysis<S> {
  readonly system: System<S>;
  /** Missing for a matrix-free operator. */
  readonly properties: MatrixProperties | undefined;
  /** −1 if the system holds −A, because A has a negative diagonal. */
  readonly sign: 1 | -1;
  /** The rows that hold nothing but zeros. */
  readonly emptyRows: readonly number[];
  /** Whether an unknown may be missing from every row, so that no residual shows it. */
  readonly mayHideUnknowns: boolean;
}

/** Inspects A, and refuses it if it cannot be what the user means or the named method needs. */
export function analyse<S>(
  arithmetic: Arithmetic<S>,
  workspace: Workspace,
  A: Csr | LinearOperator,
  named: Partial<Parts>,
): Analysis<S> {
  if ('apply' in A) return analyseOperator(arithmetic, workspace, A, named);
  let properties = inspect(workspace, A);
  if (properties.asymmetry) checkAsymmetry(A, properties.asymmetry, named);
  // The user's own operators approximate the inverse of A as it was given.
  const isOwn = runsUserCode(named);
  const negates =
    properties.negatives > 0 && properties.positives === 0 && !properties.asymmetry && !isOwn;
  const { shape, indptr, indices } = A;
  const entries = { shape, indptr, indices, data: negates ? A.data.map((a) => -a) : A.data };
  if (negates) properties = { ...properties, positives: properties.negatives, negatives: 0 };
  const system = createSystem(arithmetic, workspace, entries, !properties.asymmetry);
  const missingDiagonals = shape[0] - properties.positives - properties.negatives;
  return {
    system,
    properties,
    sign: negates ? -1 : 1,
    emptyRows: missingDiagonals > properties.zeros ? findEmptyRows(A) : [],
    mayHideUnknowns: missingDiagonals > 0,
  };
}

function findEmptyRows(A: Csr): number[] {
  const rows: number[] = [];
  for (let i = 0; i < A.shape[0]; i++) if (isEmptyRow(A, i)) rows.push(i);
  return rows;
}

function checkAsymmetry(
  A: Csr,
  [i, j]: readonly [number, number],
  { method, preconditioner }: Partial<Parts>,
): void {
  const hasUpper = hasTriangle(A, 1);
  const isTriangular = hasUpper !== hasTriangle(A, -1);
  // One triangle is mostly half of a symmetric matrix, unless the user names what suits a triangle.
  if (method ? !method.symmetric : !isTriangular || preconditioner?.isExact) return;
  const width = widthOf(A);
  const entry = (row: number, column: number): string => {
    const p = positionOf(A, row, column);
    const value = p < 0 ? 0 : A.data.subarray(width * p, width * (p + 1)).join(' + ');
    return `A[${row},${column}] = ${value}${width === 2 && p >= 0 ? 'i' : ''}`;
  };
  const found = `A is not ${width === 2 ? 'Hermitian' : 'symmetric'}: ${entry(i, j)} ${i === j ? 'is not real' : `but ${entry(j, i)}`}`;
  throw new TwoLevelError(
    'not-symmetric',
    isTriangular
      ? `${found}, and no entry lies ${hasUpper ? 'below' : 'above'} the diagonal. If you stored one triangle, pass \`mirror: true\`. If A is triangular, pass preconditioner: 'direct'.`
      : `${found}. ${needsSymmetry(method?.name)}`,
  );
}

function needsSymmetry(method = ''): string {
  return `method '${method}' needs a symmetric matrix: use 'gmres' or 'bicgstab', or leave the method open.`;
}

/** xᵀAy − yᵀAx is about ‖A − Aᵀ‖ for random x and y. This much may be the operator's rounding. */
const OPERATOR_ROUNDING = 1e-6;

function analyseOperator<S>(
  arithmetic: Arithmetic<S>,
  workspace: Workspace,
  operator: LinearOperator,
  { method }: Partial<Parts>,
): Analysis<S> {
  const vectors = arithmetic.vectors(workspace, operator.size);
  const { field } = vectors;
  const A = asMatrix(guarded('A', operator), vectors);
  const [x, y, image] = [1, 2, 3].map((seed) => fillRandom(vectors.create(), seed));
  A.apply(y, image);
  const forth = vectors.dot(x, image);
  A.apply(x, image);
  const gap = field.abs(field.sub(forth, vectors.dot(image, y)));
  const symmetric = !(gap > OPERATOR_ROUNDING * vectors.norm(image));
  workspace.release(x, y, image);
  if (!symmetric && method?.symmetric) {
    throw new TwoLevelError(
      'not-symmetric',
      `The operator is not symmetric: xᵀAy differs from yᵀAx for random x and y. ${needsSymmetry(method.name)}`,
    );
  }
  const system = { arithmetic, workspace, vectors, A, entries: undefined, symmetric };
  return { system, properties: undefined, sign: 1, emptyRows: [], mayHideUnknowns: true };
}
