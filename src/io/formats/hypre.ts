import { MAX_DIMENSION } from '../../core/limits.js';
import type { Contents } from '../contents.js';
import { EntryList, NumberList } from '../text/entries.js';
import type { Scanner } from '../text/scanner.js';
import type { Variable } from '../variables.js';

const MATRIX_RANGES = /^\s*\d+ +-?\d+ +\d+ +-?\d+\s*$/;
const ENTRY = /^\s*\d+\s+\d+\s+\S+\s*$/;
const JOIN = 'hypre writes one file for each rank. Join them in order: cat NAME.0* > NAME.';

/**
 * The files of HYPRE_IJMatrixPrint and HYPRE_IJVectorPrint. Each rank writes the range of its
 * indices and then its entries. Returns undefined if the text does not start in that way.
 */
export function openHypre(scanner: Scanner): Variable | undefined {
  const [first, second, third] = [scanner.line(), scanner.line(), scanner.line()];
  const reader = (parse: (scanner: Scanner) => Contents) => (): Contents => {
    scanner.position = 0;
    const contents = parse(scanner);
    scanner.checkLastNumber();
    return contents;
  };
  if (MATRIX_RANGES.test(first) && ENTRY.test(second))
    return { name: '', kind: 'matrix', read: reader(parseMatrix) };

  // A table of two columns could start like a vector, so its indices must count up as well.
  const [, lower, upper] = (/^(\d+) (\d+)\s*$/.exec(first) ?? []).map(Number);
  const isEntry = (line: string, index: number): boolean =>
    Number(/^(\d+)\s+-?\d\.\d+e[-+]\d+\s*$/i.exec(line)?.[1]) === index;
  const counts =
    upper > lower + 1 && [second, third].every((line, k) => line.startsWith(`${lower + k} `));
  if (
    upper >= lower &&
    (isEntry(second, lower) || (counts && countLines(scanner) === upper - lower + 2))
  )
    return { name: '', kind: 'vector', read: reader(parseVector) };
  return undefined;
}

function countLines(scanner: Scanner): number {
  let count = 0;
  for (scanner.position = 0; scanner.nextRecord(); scanner.skipLine()) count++;
  return count;
}

/** The indices that the ranks read so far own. Numbering starts at 0 or 1. */
class Range {
  base = 0;
  /** The first index of the latest rank, and one past its last. */
  start = 0;
  end = -1;

  get size(): number {
    return this.end - this.base;
  }

  /** Reads the range of the next rank, which must start where the one before it ended. */
  extend(scanner: Scanner): void {
    this.start = scanner.integer('the first index', 0, MAX_DIMENSION);
    if (this.end < 0) this.base = this.end = Math.min(this.start, 1);
    if (this.start !== this.end)
      throw scanner.error(`the indices ${this.end} to ${this.start - 1} are missing. ${JOIN}`);
    this.end = scanner.integer('the last index', this.start - 1, MAX_DIMENSION - 1) + 1;
  }
}

function parseMatrix(scanner: Scanner): Contents {
  const [rows, columns] = [new Range(), new Range()];
  const entries = new EntryList();
  let farthest = { column: -1, position: 0 };
  while (scanner.nextRecord()) {
    const { position } = scanner;
    const isHeader = MATRIX_RANGES.test(scanner.line());
    scanner.position = position;
    if (isHeader) for (const range of [rows, columns]) range.extend(scanner);
    else {
      const row = scanner.integer('the row', rows.start, rows.end - 1);
      const column = scanner.integer('the column', columns.base, MAX_DIMENSION);
      entries.push(row - rows.base, column - columns.base, scanner.number('the value'));
      if (column > farthest.column) farthest = { column, position };
    }
    scanner.endLine();
  }
  if (farthest.column >= columns.end) {
    throw scanner.error(
      `column ${farthest.column} belongs to a rank that is not in the file. ${JOIN}`,
      farthest.position,
    );
  }
  return entries.toContents([rows.size, columns.size]);
}

function parseVector(scanner: Scanner): Contents {
  const range = new Range();
  const numbers = new NumberList();
  while (scanner.nextRecord()) {
    range.extend(scanner);
    scanner.endLine();
    for (let i = range.start; i < range.end; i++) {
      if (!scanner.nextRecord()) throw scanner.truncated(`before entry ${i}`);
      scanner.integer('the index', i, i);
      numbers.push(scanner.number('the value'));
      scanner.endLine();
    }
  }
  return numbers.toContents([range.size, 1]);
}
