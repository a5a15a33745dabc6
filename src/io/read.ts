/* eslint-disable @typescript-eslint/unified-signatures -- An overload of one argument can be passed to Array's map. */
import type { Csr } from '../core/types.js';
import { checkBoolean, invalid } from '../core/validate.js';
import { ComplexCsrMatrix } from '../sparse/complex-csr-matrix.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import { toDenseVector, toMatrix, withWidth } from './contents.js';
import type { Contents, Request } from './contents.js';
import { openFile, withinMemory } from './detect.js';
import type { FileSource } from './detect.js';
import { trailingOptions } from './options.js';
import { readVariable } from './variables.js';

export interface ReadVectorOptions {
  /** Which variable, member of an archive or column of a table to read, if there are several. */
  name?: string;
}

export interface ReadMatrixOptions extends ReadVectorOptions {
  /** The file holds one triangle of a symmetric matrix: complete the other. Default `false`. */
  mirror?: boolean;
}

/**
 * Reads a real matrix from Matrix Market, Harwell-Boeing, a MAT-file, the files of Octave, NumPy,
 * SciPy, PETSc, hypre and AmgX, or a text or CSV table. The format and any gzip, zip or tar around
 * it are detected from the contents. A triangle that the file declares symmetric is completed, and
 * duplicates are summed.
 */
export function readMatrix(source: FileSource): CsrMatrix;
export function readMatrix(source: FileSource, options?: ReadMatrixOptions): CsrMatrix;
export function readMatrix(source: FileSource, options?: ReadMatrixOptions): CsrMatrix {
  return CsrMatrix.adopt(matrixOf('readMatrix', source, options, false));
}

/** Like {@link readMatrix}, for complex matrices. A real file gets imaginary parts of zero. */
export function readComplexMatrix(source: FileSource): ComplexCsrMatrix;
export function readComplexMatrix(
  source: FileSource,
  options?: ReadMatrixOptions,
): ComplexCsrMatrix;
export function readComplexMatrix(
  source: FileSource,
  options?: ReadMatrixOptions,
): ComplexCsrMatrix {
  return ComplexCsrMatrix.adopt(matrixOf('readComplexMatrix', source, options, true));
}

/** Reads a real vector: one column or one row, in any format of {@link readMatrix}. */
export function readVector(source: FileSource): Float64Array;
export function readVector(source: FileSource, options?: ReadVectorOptions): Float64Array;
export function readVector(source: FileSource, options?: ReadVectorOptions): Float64Array {
  return vectorOf('readVector', source, options, false);
}

/** Like {@link readVector}, for complex vectors. The result is interleaved: re₀, im₀, re₁, … */
export function readComplexVector(source: FileSource): Float64Array;
export function readComplexVector(source: FileSource, options?: ReadVectorOptions): Float64Array;
export function readComplexVector(source: FileSource, options?: ReadVectorOptions): Float64Array {
  return vectorOf('readComplexVector', source, options, true);
}

function matrixOf(
  caller: string,
  source: FileSource,
  options: ReadMatrixOptions | undefined,
  complex: boolean,
): Csr {
  const { name, mirror = false } = trailingOptions(caller, options, ['name', 'mirror']);
  checkBoolean('mirror', mirror);
  return withinMemory(() => toMatrix(read(source, { kind: 'matrix', complex, name }), mirror));
}

function vectorOf(
  caller: string,
  source: FileSource,
  options: ReadVectorOptions | undefined,
  complex: boolean,
): Float64Array {
  const { name } = trailingOptions(caller, options, ['name']);
  return withinMemory(() => toDenseVector(read(source, { kind: 'vector', complex, name })));
}

function read(source: FileSource, request: Request): Contents {
  const { name, complex } = request;
  if (name !== undefined && (typeof name !== 'string' || name === ''))
    throw invalid('name', name, 'the name of a variable, a member of an archive or a column');
  return withWidth(readVariable(openFile(source), request), complex ? 2 : 1);
}
