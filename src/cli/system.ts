import { TwoLevelError } from '../core/errors.js';
import { fillRandom } from '../core/random.js';
import { isReal, toMatrix, withWidth } from '../io/contents.js';
import type { Contents } from '../io/contents.js';
import { chooseVariable, listNames } from '../io/variables.js';
import type { Variable } from '../io/variables.js';
import { ComplexCsrMatrix } from '../sparse/complex-csr-matrix.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import { openInput, readInput, toColumns } from './arrays.js';
import type { Input } from './arrays.js';
import { printable, usageError } from './command.js';
import type { Arguments, Flag } from './command.js';
import { naming } from './files.js';

/** Ax = b, as the files named on the command line give it. */
export interface LinearSystem {
  /** The file of A, fit to be printed. */
  readonly name: string;
  readonly A: CsrMatrix | ComplexCsrMatrix;
  /** The columns of b: at least one. */
  readonly columns: readonly Float64Array[];
  /** Numbers per entry of a vector: 2 if A or b is complex. */
  readonly width: number;
  /** The x that b was made from, if no file gave b. */
  readonly exact?: Float64Array;
  /** The name of b, if the file of A holds it. */
  readonly heldAs?: string;
  /** Doubts about how the files were read. */
  readonly warnings: readonly { code: string; message: string }[];
}

export const SYSTEM_FLAGS: Record<string, Flag> = {
  name: { value: 'NAME', help: 'The variable, archive member or table column that holds A.' },
  'rhs-name': { value: 'NAME', help: 'The same for b, in its own file or in that of A.' },
  mirror: { help: 'The file holds one triangle of a symmetric A: complete the other.' },
};

const SEED = 1;
/** What people call a right-hand side, and what they call the other arrays saved beside A. */
const RIGHT_HAND_SIDE = /(^|[/._-])(b|f|rhs|loads?)(\.(mtx|mm|txt|csv|dat|np[yz]|petsc|bin|gz))*$/i;
const COMPANION =
  /(^|[/._-])([xuyz]0?|sol|solution|exact|guess|coord\w*|labels)(\.(mtx|mm|txt|csv|dat|np[yz]|petsc|bin|gz))*$/i;
const FOUR_COLUMNS = 'The table has four columns without names';

export function loadSystem({ files, flags }: Arguments): LinearSystem {
  if (files.length < 1 || files.length > 2) {
    throw usageError(
      `Name the file of A, and optionally that of b, but not ${files.length} files. See twolevel --help.`,
    );
  }
  const input = openInput(files[0]);
  const name = flags.name ?? input.name;
  const request = { kind: 'matrix', complex: true, name } as const;
  const candidates = name === undefined ? likelyMatrices(input.variables) : input.variables;
  const matrix = readInput(
    { ...input, variables: candidates },
    request,
    checkSquare,
    '--name NAME',
  );
  const [rows] = matrix.shape;

  const source =
    files.length === 2
      ? withRightHandSide(openInput(files[1], rows), rows, flags['rhs-name'])
      : heldRightHandSide(input, chooseVariable(candidates, request), rows, flags['rhs-name']);
  const right =
    source &&
    readInput(
      source,
      { kind: 'vector', complex: !isReal(matrix), several: true, rows },
      (contents) => contents,
      '--rhs-name NAME',
    );

  const isAssumed = matrix.assumedComplex !== undefined && right?.width !== 2;
  if (isAssumed && matrix.assumedComplex === 'doubtful') {
    throw new TwoLevelError(
      'invalid-file',
      `${input.path}: ${FOUR_COLUMNS}, and the last could hold labels or imaginary parts. Put a header such as row,col,value,id or row,col,re,im above it.`,
    );
  }
  const message = `${FOUR_COLUMNS}, which were read as row, column, real part and imaginary part. A header says otherwise, or confirms it: row,col,re,im.`;
  const width = isReal(matrix) && (!right || isReal(right)) ? 1 : 2;
  const entries = naming(input.path, 'read', () =>
    toMatrix(withWidth(matrix, width), flags.mirror !== undefined),
  );
  const A = width === 1 ? CsrMatrix.adopt(entries) : ComplexCsrMatrix.adopt(entries);
  const warnings = isAssumed ? [{ code: 'assumed-complex', message }] : [];
  const system = { name: printable(input.path), A, width, warnings };
  if (source && right) {
    const columns = naming(source.path, 'read', () => toColumns(withWidth(right, width), rows));
    return { ...system, columns, heldAs: files.length === 1 ? source.name : undefined };
  }
  // A constant x would lie in the span of Z, and be found without iterating.
  const exact = fillRandom(new Float64Array(width * rows), SEED);
  return { ...system, columns: [A.multiply(exact)], exact };
}

export function describeSystem({ name, A, width, exact, heldAs }: LinearSystem): string {
  const count = (value: number): string => value.toLocaleString('en-US');
  const matrix = `${name}: ${count(A.shape[0])} ${width === 2 ? 'complex ' : ''}unknowns, ${count(A.nnz)} entries`;
  if (heldAs)
    return `${matrix}\nThe right-hand side is '${printable(heldAs)}', from the same file.`;
  return exact ? `${matrix}\nNo b was given, so b = A·x for a seeded random x.` : matrix;
}

/** Describes the system for the commands that use only the first right-hand side. */
export function describeFirstColumn(system: LinearSystem): string {
  const { length } = system.columns;
  const remark = length > 1 ? `\nOnly the first of the ${length} columns of b is used.` : '';
  return describeSystem(system) + remark;
}

/** Describes the system as fields for the JSON report. */
export function summariseSystem({ A, width, exact, heldAs }: LinearSystem): object {
  return {
    size: A.shape[0],
    nnz: A.nnz,
    complex: width === 2,
    rightHandSide: exact ? 'random' : 'file',
    rightHandSideName: heldAs,
  };
}

/**
 * The variables that could be A. Those of known shape must be square. The members of an archive
 * have no known shape, so they are judged by their names.
 */
function likelyMatrices(variables: readonly Variable[]): readonly Variable[] {
  const likely = variables.filter(({ name, shape, defaultFor }) => {
    if (defaultFor === 'matrix') return true;
    if (shape) return shape[0] === shape[1];
    return !RIGHT_HAND_SIDE.test(name) && !COMPANION.test(name);
  });
  return likely.length > 0 ? likely : variables;
}

function checkSquare(matrix: Contents): Contents {
  const [rows, columns] = matrix.shape;
  if (rows === columns) return matrix;
  throw new TwoLevelError(
    'size-mismatch',
    `the matrix is ${rows} × ${columns}, but must be square. Name A first, then b.`,
  );
}

/**
 * Picks b in its own file: the variable that the user named, or else the one with a name like b or
 * rhs.
 */
function withRightHandSide(input: Input, rows: number, name: string | undefined): Input {
  const called = input.variables.length > 1 ? calledRightHandSide(input.variables, rows) : [];
  return {
    ...input,
    name: name ?? input.name ?? (called.length === 1 ? called[0].name : undefined),
  };
}

/** The right-hand side that the file of A holds, if it holds one. */
function heldRightHandSide(
  input: Input,
  matrix: Variable,
  rows: number,
  name: string | undefined,
): Input | undefined {
  const variables = input.variables.filter((variable) => variable !== matrix);
  if (name !== undefined) return { ...input, name };
  let found = calledRightHandSide(variables, rows);
  // If no name suggests b, any vector that was saved beside A is taken for it. That does not apply
  // to formats with a fixed place for b, which has turned out to be empty.
  if (found.length === 0 && matrix.defaultFor === undefined) {
    found = variables.filter(
      (variable) =>
        (variable.shape ? variable.shape.includes(1) && rows > 1 : variable.kind === 'vector') &&
        hasRows(variable, rows) &&
        !COMPANION.test(variable.name),
    );
  }
  if (found.length <= 1) return found[0] && { ...input, variables: found, name: found[0].name };
  throw usageError(
    `${input.path}: b could be any of ${listNames(found)}. Choose it with --rhs-name NAME.`,
  );
}

function calledRightHandSide(variables: readonly Variable[], rows: number): Variable[] {
  const fitting = variables.filter((variable) => hasRows(variable, rows));
  const preferred = fitting.find(({ defaultFor }) => defaultFor === 'vector');
  if (preferred) return [preferred];
  // A square B is more likely the second matrix of a pair than a set of right-hand sides.
  return fitting.filter(
    ({ name, shape, kind }) =>
      RIGHT_HAND_SIDE.test(name) &&
      kind !== 'matrix' &&
      !(shape && rows > 1 && shape[0] === shape[1]),
  );
}

function hasRows({ shape }: Variable, rows: number): boolean {
  return !shape || shape[0] === rows || (shape[0] === 1 && shape[1] === rows);
}
