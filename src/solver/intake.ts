import { TwoLevelError } from '../core/errors.js';
import { fillRandom } from '../core/random.js';
import type { Csr, LinearOperator } from '../core/types.js';
import type { Arithmetic } from '../sparse/arithmetic.js';
import { asMatrix, createSystem } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import type { Workspace } from '../runtime/workspace.js';
import { USER } from '../preconditioners/preconditioner.js';
import { widthOf } from '../sparse/assemble.js';
import { hasTriangle, inspect, isEmptyRow } from '../sparse/properties/properties.js';
import type { MatrixProperties } from '../sparse/properties/properties.js';
import { positionOf } from '../sparse/transform.js';
import type { Stage } from './stage.js';
import { guarded } from './user-operators.js';

/** The user's matrix as the solver works with it. */
export interface Intake<S> {
  readonly system: System<S>;
  readonly facts: MatrixProperties | undefined;
  /** −1 if the system holds −A, because A has a negative diagonal. */
  readonly sign: 1 | -1;
  /** The rows that hold nothing but zeros. */
  readonly emptyRows: readonly number[];
  /** Whether an unknown may be missing from every row, so that no residual shows it. */
  readonly mayHideUnknowns: boolean;
}

/** Inspects A, and refuses it if it cannot be what the user means or the named method needs. */
export function takeIn<S>(
  arithmetic: Arithmetic<S>,
  workspace: Workspace,
  A: Csr | LinearOperator,
  named: Partial<Stage>,
): Intake<S> {
  if ('apply' in A) return takeInOperator(arithmetic, workspace, A, named);
  let facts = inspect(workspace, A);
  if (facts.asymmetry) checkAsymmetry(A, facts.asymmetry, named);
  // The user's own operators approximate the inverse of A as it was given.
  const isOwn = named.preconditioner?.name === USER || named.coarse?.name === USER;
  const negates = facts.negatives > 0 && facts.positives === 0 && !facts.asymmetry && !isOwn;
  const { shape, indptr, indices } = A;
  const entries = { shape, indptr, indices, data: negates ? A.data.map((a) => -a) : A.data };
  if (negates) facts = { ...facts, positives: facts.negatives, negatives: 0 };
  const system = createSystem(arithmetic, workspace, entries, !facts.asymmetry);
  const missingDiagonals = shape[0] - facts.positives - facts.negatives;
  return {
    system,
    facts,
    sign: negates ? -1 : 1,
    emptyRows: missingDiagonals > facts.zeros ? findEmptyRows(A) : [],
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
  { method }: Partial<Stage>,
): void {
  const hasUpper = hasTriangle(A, 1);
  const isTriangular = hasUpper !== hasTriangle(A, -1);
  if (method ? !method.symmetric : !isTriangular) return;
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
      ? `${found}, and no entry lies ${hasUpper ? 'below' : 'above'} the diagonal. If you stored one triangle, pass \`mirror: true\`. If A is triangular, pass method: 'gmres'.`
      : `${found}. ${needsSymmetry(method?.name)}`,
  );
}

function needsSymmetry(method = ''): string {
  return `method '${method}' needs a symmetric matrix: use 'gmres' or 'bicgstab', or leave the method open.`;
}

/** xᵀAy − yᵀAx is about ‖A − Aᵀ‖ for random x and y. This much may be the operator's rounding. */
const OPERATOR_ROUNDING = 1e-6;

function takeInOperator<S>(
  arithmetic: Arithmetic<S>,
  workspace: Workspace,
  operator: LinearOperator,
  { method }: Partial<Stage>,
): Intake<S> {
  const vectors = arithmetic.vectors(workspace, operator.size);
  const { field } = vectors;
  const A = asMatrix(guarded(operator), vectors);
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
  return { system, facts: undefined, sign: 1, emptyRows: [], mayHideUnknowns: true };
}
