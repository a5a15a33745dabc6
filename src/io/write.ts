/* eslint-disable @typescript-eslint/unified-signatures -- An overload of one argument can be passed to Array's map. */
import { TwoLevelError } from '../core/errors.js';
import type { Csr } from '../core/types.js';
import {
  checkBoolean,
  checkChoice,
  checkOptions,
  checkVector,
  invalid,
  toVector,
} from '../core/validate.js';
import { widthOf } from '../sparse/assemble.js';
import type { ComplexCsrMatrix } from '../sparse/complex-csr-matrix.js';
import type { CsrMatrix } from '../sparse/csr-matrix.js';
import { readMatrixInput } from '../sparse/matrix-input.js';
import { transpose } from '../sparse/transform.js';
import { reverseAxes } from './binary.js';
import { concatenate } from './bytes.js';
import { withinMemory } from './detect.js';
import { matrixMarketArray, matrixMarketMatrix } from './formats/matrix-market.js';
import { npyArray } from './formats/npy.js';
import { petscMatrix, petscVector } from './formats/petsc.js';
import { csvLines } from './formats/table.js';
import { trailingOptions } from './options.js';
import { encodeText } from './text/encoding.js';

export interface WriteMatrixOptions {
  /**
   * By default, Matrix Market gets only the lower triangle of an exactly symmetric matrix.
   * `'general'` writes every entry, for readers such as Eigen's that do not complete a triangle.
   */
  symmetry?: 'auto' | 'general';
}

export interface EncodeMatrixOptions {
  /** As for {@link writeMatrix}. PETSc's format always has every entry. */
  symmetry?: 'auto' | 'general';
  /** Default `'matrix-market'`. */
  format?: 'matrix-market' | 'petsc';
}

export interface WriteVectorOptions {
  /** The vector is interleaved complex: re₀, im₀, re₁, … Default `false`. */
  complex?: boolean;
}

export interface EncodeVectorOptions extends WriteVectorOptions {
  /** Default `'matrix-market'`. */
  format?: 'matrix-market' | 'csv' | 'npy' | 'petsc';
}

/** The longest string that V8 can make. */
const MAX_STRING = 2 ** 29 - 24;
const LINES_PER_BLOCK = 4096;

/**
 * A as the text of a Matrix Market file, which reads back bit for bit. An exactly symmetric matrix
 * is written as its lower triangle. Past about 15 million entries, use {@link encodeMatrix}.
 */
export function writeMatrix(A: CsrMatrix | ComplexCsrMatrix): string;
export function writeMatrix(A: CsrMatrix | ComplexCsrMatrix, options?: WriteMatrixOptions): string;
export function writeMatrix(A: CsrMatrix | ComplexCsrMatrix, given?: WriteMatrixOptions): string {
  const options = trailingOptions('writeMatrix', given, ['symmetry']);
  return toText(matrixLines(checkMatrix(A), isGeneral(options)), 'encodeMatrix');
}

/** x as the text of a Matrix Market file, which reads back bit for bit. */
export function writeVector(x: ArrayLike<number>, options: WriteVectorOptions = {}): string {
  checkOptions('writeVector', options, ['complex']);
  const [vector, width] = checkedVector(x, options);
  return toText(matrixMarketArray([vector], width), 'encodeVector');
}

/** A as the bytes of a file, which unlike a string may be larger than 512 MB. */
export function encodeMatrix(
  A: CsrMatrix | ComplexCsrMatrix,
  options: EncodeMatrixOptions = {},
): Uint8Array {
  checkOptions('encodeMatrix', options, ['format', 'symmetry']);
  const general = isGeneral(options);
  const format = checkChoice('format', options.format ?? 'matrix-market', [
    'matrix-market',
    'petsc',
  ]);
  const entries = checkMatrix(A);
  return withinMemory(() =>
    concatenate(
      format === 'petsc' ? petscMatrix(entries) : toChunks(matrixLines(entries, general)),
    ),
  );
}

/** x as the bytes of a file, which unlike a string may be larger than 512 MB. */
export function encodeVector(x: ArrayLike<number>, options: EncodeVectorOptions = {}): Uint8Array {
  checkOptions('encodeVector', options, ['format', 'complex']);
  const [vector, width] = checkedVector(x, options);
  return encodeColumns([vector], width, options.format);
}

/** Vectors of one length, side by side. PETSc's format gets one Vec after another. */
export function encodeColumns(
  columns: readonly Float64Array[],
  width: number,
  name: EncodeVectorOptions['format'],
): Uint8Array {
  const shape = [columns[0].length / width, columns.length] as const;
  const byRows = (): Float64Array => {
    const values = new Float64Array(columns.length * columns[0].length);
    columns.forEach((x, j) => values.set(x, j * x.length));
    return reverseAxes(shape, width, values);
  };
  const encoders = {
    'matrix-market': () => toChunks(matrixMarketArray(columns, width)),
    csv: () => toChunks(csvLines(columns, width)),
    npy: () => npyArray(byRows(), width, shape),
    petsc: () => columns.flatMap((x) => [...petscVector(x, width)]),
  };
  const formats = Object.keys(encoders) as (keyof typeof encoders)[];
  const format = checkChoice('format', name ?? 'matrix-market', formats);
  return withinMemory(() => concatenate(encoders[format]()));
}

function checkMatrix(A: unknown): Csr {
  const entries = readMatrixInput(A, undefined, 'A', 'a CsrMatrix or a ComplexCsrMatrix');
  checkVector('A.data', entries.data);
  return entries;
}

function checkedVector(
  x: unknown,
  { complex = false }: WriteVectorOptions,
): [x: Float64Array, width: number] {
  const vector = toVector('x', x);
  const width = checkBoolean('complex', complex) ? 2 : 1;
  if (vector.length % width !== 0)
    throw invalid('x', x, 'a real and an imaginary part for each entry');
  return [vector, width];
}

function isGeneral({ symmetry = 'auto' }: WriteMatrixOptions): boolean {
  return checkChoice('symmetry', symmetry, ['auto', 'general']) === 'general';
}

function matrixLines(A: Csr, general: boolean): Iterable<string> {
  const symmetric = !general && A.shape[0] === A.shape[1] && isSame(A, transpose(A));
  return matrixMarketMatrix(A, symmetric, widthOf(A));
}

function isSame(A: Csr, B: Csr): boolean {
  return (['indptr', 'indices', 'data'] as const).every((key) =>
    A[key].every((value, k) => Object.is(value, B[key][k])),
  );
}

function* toBlocks(lines: Iterable<string>): Generator<string> {
  let block: string[] = [];
  for (const line of lines) {
    if (block.push(line) < LINES_PER_BLOCK) continue;
    yield `${block.join('\n')}\n`;
    block = [];
  }
  if (block.length > 0) yield `${block.join('\n')}\n`;
}

function* toChunks(lines: Iterable<string>): Generator<Uint8Array> {
  for (const block of toBlocks(lines)) yield encodeText(block);
}

function toText(lines: Iterable<string>, alternative: string): string {
  let text = '';
  for (const block of toBlocks(lines)) {
    if (text.length + block.length > MAX_STRING) {
      throw new TwoLevelError(
        'too-large',
        `The text is past the 512 MB limit of a string. Use ${alternative}, which returns bytes.`,
      );
    }
    text += block;
  }
  return text;
}
