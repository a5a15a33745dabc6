import { TwoLevelError } from '../../core/errors.js';
import type { Csr } from '../../core/types.js';
import { checkVector, toVector } from '../../core/validate.js';
import type { Workspace } from '../../runtime/workspace.js';
import { hasCsrArrays, readMatrixInput } from '../../sparse/matrix-input.js';
import { inspect } from '../../sparse/properties/properties.js';
import { diagonalOf, identity, positionOf } from '../../sparse/transform.js';

export function readSquare(name: string, matrix: unknown, size?: number): Csr {
  const A = readMatrixInput(matrix, 1, name);
  const [rows, columns] = A.shape;
  if (rows === columns && rows === (size ?? rows)) return A;
  const expected = size === undefined ? 'a square matrix' : `a ${size}×${size} matrix, as A is`;
  throw new TwoLevelError('size-mismatch', `${name} is ${rows}×${columns}. Pass ${expected}.`);
}

/** The mass matrix, from a matrix, from its diagonal, or from nothing. */
export function readMass(mass: unknown, size: number): Csr {
  if (mass === undefined) return identity(size);
  if (hasCsrArrays(mass)) return readSquare('mass', mass, size);
  return {
    ...identity(size),
    data: toVector('mass', mass, size, 'one per unknown, or a CsrMatrix'),
  };
}

/** Refuses a matrix whose entries show at once that it is not symmetric and semidefinite. */
export function checkSemidefinite(workspace: Workspace, name: string, A: Csr): void {
  checkVector(`${name}.data`, A.data);
  const entry = (i: number, j: number): string =>
    `${name}[${i},${j}] = ${A.data[positionOf(A, i, j)] ?? 0}`;
  const { asymmetry, negatives } = inspect(workspace, A);
  if (asymmetry) {
    const [i, j] = asymmetry;
    throw new TwoLevelError(
      'not-symmetric',
      `eigenpairs needs symmetric matrices, but ${entry(i, j)} and ${entry(j, i)}. If you stored one triangle, pass \`mirror: true\`; if you cleared rows to fix unknowns, use dirichlet.`,
    );
  }
  if (negatives === 0) return;
  const i = diagonalOf(A).findIndex((value) => value < 0);
  throw new TwoLevelError(
    'not-positive-definite',
    `eigenpairs needs positive semidefinite matrices, but ${entry(i, i)}. If the whole matrix has the opposite sign, pass ${name}.scale(-1).`,
  );
}
