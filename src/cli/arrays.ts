import { existsSync } from 'node:fs';
import { TwoLevelError } from '../core/errors.js';
import { reverseAxes } from '../io/binary.js';
import { isReal, toCsr, toDense, toDenseVector, withWidth } from '../io/contents.js';
import type { Contents, Request } from '../io/contents.js';
import { openFile } from '../io/detect.js';
import { readVariable } from '../io/variables.js';
import type { Variable } from '../io/variables.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import { usageError } from './command.js';
import { naming, readFile } from './files.js';

/** A file that is named on the command line, opened. */
export interface Input {
  readonly path: string;
  /** The variable that FILE:NAME asks for. */
  readonly name?: string;
  readonly variables: readonly Variable[];
}

/**
 * The most entries that the columns of b may have in all. They are stored densely, and a small
 * sparse file could declare any number of columns.
 */
const MAX_DENSE_ENTRIES = 2 ** 28;

/** `rows` is the size of A, where that is known. It limits what a wrong file can cost. */
export function openInput(argument: string, rows?: number): Input {
  const [, file, name] = /^(.+):([^:]+)$/s.exec(argument) ?? [];
  const isNamed = file !== undefined && !existsSync(argument) && existsSync(file);
  const path = isNamed ? file : argument;
  const variables = readFile(path, (bytes) => openFile(bytes, rows));
  return { path, name: isNamed ? name : undefined, variables };
}

/** Reads a variable and converts it. `howToName` tells the user how to choose among several. */
export function readInput<T>(
  { path, name, variables }: Input,
  request: Request,
  convert: (contents: Contents) => T,
  howToName = 'FILE:NAME',
): T {
  return naming(path, 'read', () => {
    try {
      return convert(readVariable(variables, { ...request, name: request.name ?? name }));
    } catch (error) {
      if (!(error instanceof TwoLevelError)) throw error;
      throw new TwoLevelError(error.code, error.message.replace('the option `name`', howToName));
    }
  });
}

/** A vector with one entry per unknown, and `width` numbers per entry. */
export function loadVector(argument: string, rows: number, width: number): Float64Array {
  const request = { kind: 'vector', complex: width === 2, rows } as const;
  return readInput(openInput(argument, rows), request, (contents) =>
    toDenseVector(width === 1 ? asReal(contents) : withWidth(contents, width)),
  );
}

/** The matrix whose columns are to be deflated. */
export function loadMatrix(argument: string): CsrMatrix {
  return readInput(openInput(argument), { kind: 'matrix', complex: false }, (contents) =>
    CsrMatrix.adopt(toCsr(asReal(contents))),
  );
}

/**
 * Reads coordinates with one point in each row, or one in each column. With `dimension`, they may
 * also be one interleaved vector.
 */
export function loadCoordinates(
  argument: string,
  unknowns: number,
  dimension: number | undefined,
): { coordinates: Float64Array; dimension: number } {
  const request = { kind: 'vector', complex: false, several: true } as const;
  return readInput(openInput(argument, unknowns), request, (contents) => {
    const [rows, columns] = contents.shape;
    const axes = columns <= 3 ? columns : rows;
    if (axes > 3 || rows * columns > 3 * unknowns || (axes > 1 && axes !== (dimension ?? axes))) {
      throw usageError(
        `it is ${rows} × ${columns}. Pass one row of ${dimension ?? '2 or 3'} coordinates for each node.`,
      );
    }
    if (axes === 1 && dimension === undefined)
      throw usageError('it is a single vector. Pass --dimension, or one column for each axis.');
    const values = toDense(asReal(contents));
    const coordinates = columns <= 3 ? values : reverseAxes([columns, rows], 1, values);
    return { coordinates, dimension: dimension ?? axes };
  });
}

/** Splits an array with `rows` rows into its columns. An array of one row is a single vector. */
export function toColumns(contents: Contents, rows: number): Float64Array[] {
  const { shape, width } = contents;
  if (shape[0] !== rows || shape[1] === 1) return [toDense(contents)];
  if (shape[1] === 0) throw usageError('it has no columns. Check that it is the right file.');
  if (rows * shape[1] > MAX_DENSE_ENTRIES) {
    throw new TwoLevelError(
      'too-large',
      `its ${shape[1]} columns are past the limit of ${MAX_DENSE_ENTRIES} entries in all. Pass fewer at a time.`,
    );
  }
  const values = reverseAxes([shape[1], rows], width, toDense(contents));
  const length = width * rows;
  return Array.from({ length: shape[1] }, (_, j) => values.subarray(j * length, (j + 1) * length));
}

function asReal(contents: Contents): Contents {
  if (isReal(contents)) return withWidth(contents, 1);
  throw usageError('it holds complex numbers. Pass real ones.');
}
