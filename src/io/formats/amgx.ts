import type { Contents } from '../contents.js';
import { NumberList } from '../text/entries.js';
import { Scanner } from '../text/scanner.js';

/** What the line `%%AMGX …` of a Matrix Market file declares. */
export interface AmgxHeader {
  /** The first index. */
  readonly base: number;
  readonly blockSize: number;
  /** The diagonal blocks follow the entries, which leave them out. */
  readonly hasDiagonal: boolean;
  /** Which of 'rhs' and 'solution' follow, in that order. */
  readonly vectors: readonly string[];
}

/** Looks for the line among the comments of `header`. Older versions of AmgX write %%NVAMG. */
export function findAmgxHeader(header: Uint8Array): AmgxHeader | undefined {
  const words: string[] = [];
  for (const scanner = new Scanner(header); scanner.remaining > 0;) {
    const [tag, ...rest] = scanner.line().trim().toLowerCase().split(/\s+/);
    if (tag === '%%amgx' || tag === '%%nvamg') words.push(tag, ...rest.slice(0, 16));
  }
  if (words.length === 0) return undefined;
  return {
    base: words.includes('base0') ? 0 : 1,
    blockSize: Number(words.find((word) => /^[1-9]\d*$/.test(word)) ?? 1),
    hasDiagonal: words.includes('diagonal'),
    vectors: ['rhs', 'solution'].filter((name) => words.includes(name)),
  };
}

/** Reads what follows the entries of `matrix`: its diagonal, and the vectors. */
export function readAmgxTail(
  scanner: Scanner,
  { blockSize, hasDiagonal, vectors: names }: AmgxHeader,
  matrix: Required<Pick<Contents, 'positions'>> & Contents,
): { matrix: Contents; vectors: Contents[] } {
  const { shape, width } = matrix;
  const [rows] = shape;
  const list = new NumberList();
  while (scanner.nextRecord()) list.push(scanner.number('a value'));
  const numbers = list.values;
  const diagonalLength = hasDiagonal ? width * rows * blockSize : 0;
  const misfit = (): Error =>
    scanner.error(
      `the ${numbers.length} numbers after the entries do not fit the %%AMGX line. Check that line, or write the file again.`,
    );
  if (numbers.length < diagonalLength) throw misfit();
  if (hasDiagonal && (rows !== shape[1] || rows % blockSize !== 0)) throw misfit();

  // Some writers put the length of each vector before it, and some do not.
  const hasLengths = numbers.length !== diagonalLength + names.length * width * rows;
  const vectors: Contents[] = [];
  let p = diagonalLength;
  while (p < numbers.length && vectors.length < names.length) {
    const length = hasLengths ? numbers[p++] : rows;
    if (length === 0) break;
    if (length !== rows && length * blockSize !== rows) throw misfit();
    vectors.push({ shape: [rows, 1], width, values: numbers.slice(p, (p += width * rows)) });
  }
  if (p !== numbers.length) throw misfit();
  if (!hasDiagonal) return { matrix, vectors };

  const { row, col, symmetry } = matrix.positions;
  const count = row.length + rows * blockSize;
  const positions = { row: new Int32Array(count), col: new Int32Array(count), symmetry };
  const values = new Float64Array(width * count);
  positions.row.set(row);
  positions.col.set(col);
  values.set(matrix.values);
  for (let k = 0, t = row.length; t < count; k++, t++) {
    const i = (positions.row[t] = Math.floor(k / blockSize));
    const j = (positions.col[t] = i - (i % blockSize) + (k % blockSize));
    // The blocks are stored whole, so mirroring would count their upper halves twice.
    if (symmetry === 'general' || j <= i)
      values.set(numbers.subarray(width * k, width * (k + 1)), width * t);
  }
  return { matrix: { shape, width, values, positions }, vectors };
}
