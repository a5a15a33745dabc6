import { once } from '../../core/once.js';
import { reverseAxes } from '../binary.js';
import { sizeFault } from '../contents.js';
import type { Contents, Request, Shape, Symmetry } from '../contents.js';
import { firstPackedRow, packedCount, symmetryFault } from '../symmetry.js';
import { quote } from '../text/encoding.js';
import { parseFormat } from '../text/fortran-format.js';
import type { FortranFormat } from '../text/fortran-format.js';
import { readFields } from '../text/fortran.js';
import { Scanner } from '../text/scanner.js';
import type { Variable } from '../variables.js';

/** The third line: value type, symmetry, assembled or elemental, then the sizes. */
const TYPE_LINE = /^\s*([RCIPQ])([SUHZR])([AE])\s+(\d+)\s+(\d+)\s+(\d+)/i;
/** The fifth line: full or sparse storage, then the number of right-hand sides and of their entries. */
const RIGHT_HAND_SIDE_LINE = /^\s*([FM])\D*(\d+)?\s*(\d+)?/;
const SYMMETRIES: Partial<Record<string, Symmetry>> = {
  S: 'symmetric',
  H: 'hermitian',
  Z: 'skew-symmetric',
};

export function isHarwellBoeing(bytes: Uint8Array): boolean {
  const scanner = new Scanner(bytes);
  scanner.skipLine();
  scanner.skipLine();
  return TYPE_LINE.test(scanner.line());
}

/**
 * Harwell-Boeing and its successor Rutherford-Boeing, which store a matrix by compressed columns
 * or as a sum of dense elements. The matrix is called A, and its right-hand sides b.
 */
export function openHarwellBoeing(scanner: Scanner): Variable[] {
  scanner.skipLine();
  const hasRightHandSide = Number(scanner.line().trim().split(/\s+/)[4]) > 0;
  const typeLine = scanner.position;
  const [, field, structure, storage, ...sizes] =
    TYPE_LINE.exec(scanner.line().toUpperCase()) ?? [];
  const [rows, groups, indexCount] = sizes.map(Number);
  const elemental = storage === 'E';
  const shape: Shape = [rows, elemental ? rows : groups];
  const symmetry = SYMMETRIES[structure] ?? 'general';
  const width = field === 'C' ? 2 : 1;
  const tooLarge = sizeFault([rows, groups], indexCount);
  if (tooLarge) throw scanner.error(tooLarge, typeLine, 'too-large');
  if (symmetry === 'general' ? elemental && structure === 'R' : rows !== shape[1]) {
    throw scanner.error(
      `type ${field}${structure}${storage} is read only for square matrices. Write the matrix as ${field}RA.`,
      typeLine,
    );
  }

  const format = readFormats(scanner);
  const [, rightType = '', rightCount = 1, rightEntries = 0] =
    (hasRightHandSide && RIGHT_HAND_SIDE_LINE.exec(scanner.line().toUpperCase())) || [];

  const matrix = once((): Contents => {
    const pointers = readPointers(scanner, format(0), groups, indexCount);
    const indexLine = scanner.position;
    const indices = readIndices(scanner, format(1), indexCount, rows);
    const count = elemental ? countElementEntries(pointers, symmetry) : indexCount;
    const isPattern = field === 'P' || field === 'Q';
    if (isPattern && elemental)
      throw scanner.error('the elements have no values. Write the assembled matrix.', typeLine);
    const values = isPattern
      ? new Float64Array(count).fill(1)
      : readFields(scanner, 'values', format(2), width * count);
    const positions = elemental
      ? elementPositions(pointers, indices, symmetry, count)
      : columnPositions(pointers, indices);
    const contents = { shape, width, values, positions: { ...positions, symmetry } };
    // Each element has its own order of variables, so the entries of an elemental matrix may lie in
    // both triangles.
    const fault = elemental ? undefined : symmetryFault(contents);
    if (fault) throw scanner.error(fault.message, indexLine);
    return contents;
  });

  const hasVectors = rightType === 'F' || (rightType === 'M' && !elemental);
  const readRight = ({ several }: Request): Contents => {
    if (!hasVectors) {
      throw scanner.error(
        'the file holds a matrix but no full right-hand side. Read it as a matrix.',
        typeLine,
      );
    }
    matrix();
    const stored = Math.max(1, Number(rightCount));
    const shape: Shape = [rows, several ? stored : 1];
    const readValues = (count: number): Float64Array =>
      readFields(scanner, 'right-hand sides', format(-1), width * count);
    if (rightType === 'F')
      return { shape, width, values: reverseAxes(shape, width, readValues(rows * shape[1])) };
    const pointers = readPointers(scanner, format(0), stored, Number(rightEntries));
    const indices = readIndices(scanner, format(1), Number(rightEntries), rows);
    const count = pointers[shape[1]];
    const positions = columnPositions(pointers, indices.subarray(0, count));
    const values = readValues(indices.length).slice(0, width * count);
    return { shape, width, values, positions: { ...positions, symmetry: 'general' } };
  };

  const read: Variable['read'] = (request) =>
    request.kind === 'matrix' ? matrix() : readRight(request);
  if (!hasVectors) return [{ name: 'A', read }];
  return [
    { name: 'A', shape, defaultFor: 'matrix', read: matrix },
    { name: 'b', kind: 'vector', defaultFor: 'vector', read: readRight },
  ];
}

/** Where each column or element starts, from 0, and where the last one ends. */
function readPointers(
  scanner: Scanner,
  format: FortranFormat,
  groups: number,
  total: number,
): Float64Array {
  return readFields(scanner, 'pointers', format, groups + 1, (value, k, all) => {
    const min = k === groups ? total + 1 : k === 0 ? 1 : all[k - 1];
    return rangeFault(value, min, k === 0 ? 1 : total + 1);
  }).map((pointer) => pointer - 1);
}

function readIndices(
  scanner: Scanner,
  format: FortranFormat,
  count: number,
  size: number,
): Int32Array {
  const indices = readFields(scanner, 'indices', format, count, (value) =>
    rangeFault(value, 1, size),
  );
  return new Int32Array(indices).map((index) => index - 1);
}

/** Reads the fourth line, and returns a look-up of its formats by position: −1 is the last. */
function readFormats(scanner: Scanner): (k: number) => FortranFormat {
  const start = scanner.position;
  const texts: string[] = [];
  let depth = 0;
  for (const character of scanner.line()) {
    if (character === '(' && depth++ === 0) texts.push('');
    if (depth > 0) texts[texts.length - 1] += character;
    if (character === ')' && depth > 0) depth--;
  }
  return (position) => {
    const k = position < 0 ? Math.max(2, texts.length - 1) : position;
    const format = parseFormat(texts[k] ?? '');
    if (format) return format;
    const given = texts[k] ? quote(texts[k]) : 'missing';
    throw scanner.error(
      `format ${k + 1} is ${given}. Write one such as (16I5) or (4E20.12).`,
      start,
    );
  };
}

function rangeFault(value: number, min: number, max: number): string | undefined {
  if (Number.isInteger(value) && value >= min && value <= max) return undefined;
  return min === max ? `must be ${min}` : `must be a whole number from ${min} to ${max}`;
}

function columnPositions(
  pointers: Float64Array,
  row: Int32Array,
): { row: Int32Array; col: Int32Array } {
  const col = new Int32Array(row.length);
  for (let j = 0; j + 1 < pointers.length; j++) col.fill(j, pointers[j], pointers[j + 1]);
  return { row, col };
}

function countElementEntries(pointers: Float64Array, symmetry: Symmetry): number {
  let count = 0;
  for (let e = 1; e < pointers.length; e++) {
    const size = pointers[e] - pointers[e - 1];
    count += packedCount([size, size], symmetry);
  }
  return count;
}

function elementPositions(
  pointers: Float64Array,
  variables: Int32Array,
  symmetry: Symmetry,
  count: number,
): { row: Int32Array; col: Int32Array } {
  const row = new Int32Array(count);
  const col = new Int32Array(count);
  for (let e = 1, t = 0; e < pointers.length; e++) {
    const element = variables.subarray(pointers[e - 1], pointers[e]);
    for (let j = 0; j < element.length; j++) {
      for (let i = firstPackedRow(j, symmetry); i < element.length; i++, t++) {
        row[t] = element[i];
        col[t] = element[j];
      }
    }
  }
  return { row, col };
}
