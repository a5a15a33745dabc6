import type { ErrorCode, TwoLevelError } from '../../core/errors.js';
import type { Scanner } from './scanner.js';

/** A rectangle of numbers, row by row. */
export interface Cells {
  readonly rows: number;
  readonly columns: number;
  /** 2 if any cell is complex, such as 1+2i. */
  readonly width: number;
  readonly values: Float64Array;
  /** The header row, if there is one. */
  readonly names: string[];
  /** Whether one column written with decimal commas would look just the same. */
  readonly mayHaveDecimalCommas: boolean;
  error(row: number, message: string, code?: ErrorCode): TwoLevelError;
}

/** Cells that start like a number, or stand for a missing one. A header has few of them. */
const NUMERIC = /^[^\p{L}\p{N}]*\p{N}|^[-+]?(nan|inf(inity)?|n\/?a|null|none)$|^[-+?.]+$/iu;
/** A spreadsheet's #N/A or #DIV/0!, which must not pass for a comment. */
const FAILED_FORMULA = /^#(N\/A|[A-Z/0]+[!?]|#{2,9})(?=[,;\s]|$)/;
/** How pandas writes a NaN that is alone on its line. Skipping it would shift every later value. */
const MISSING = '""';
const QUOTE = 0x22;
const HASH = 0x23;

/** Reads a table whose cells are parted by blanks, commas or semicolons, below any headings. */
export function readCells(scanner: Scanner): Cells {
  const header = readHeadings(scanner);
  const body = scanner.position;
  const firstLine = scanner.line().split(/[#%]/)[0];
  const separator = separatorOf(firstLine);
  // pandas and R leave the corner of the header empty above a column of row labels.
  const labels = header[0] === '' && header.length === splitCells(firstLine).length ? 1 : 0;

  scanner.position = body;
  const reader = new RowReader(scanner, separator, labels);
  const columns = reader.readRow();
  let rows = 1;
  for (; nextRow(scanner); rows++) {
    const start = scanner.position;
    const found = reader.readRow();
    if (found === columns) continue;
    const hint =
      separator === ',' && Math.min(found, columns) === 1
        ? ' If the comma marks decimals, write a point.'
        : '';
    throw scanner.error(
      `there are ${found} numbers, but the first row has ${columns}. Fill every cell.${hint}`,
      start,
    );
  }
  scanner.checkLastNumber();

  const { width, values } = reader;
  return {
    rows,
    columns,
    width,
    values,
    names: header.slice(labels),
    mayHaveDecimalCommas:
      header.length < 2 &&
      /^\s*[-+]?\d+,\d+(e[-+]?\d+)?\s*$/i.test(firstLine) &&
      !scanner.bytes.includes(0x2e, body),
    error(row, message, code) {
      scanner.position = body;
      for (let t = 0; nextRow(scanner) && t < row; t++) scanner.skipLine();
      return scanner.error(message, scanner.position, code);
    },
  };
}

/** Moves to the first row of numbers, and returns the cells of the heading just above it. */
function readHeadings(scanner: Scanner): string[] {
  let header: string[] = [];
  while (nextRow(scanner)) {
    const start = scanner.position;
    const line = scanner.line();
    const cells = splitCells(line);
    const numeric = cells.filter((cell) => NUMERIC.test(cell)).length;
    const isPandasDefault =
      header.length === 0 && cells.every((cell, k) => cell === (k === 0 ? '' : `${k - 1}`));
    const isHeading = !NUMERIC.test(cells[0]) && 2 * numeric < cells.length;
    if (line === MISSING || (!isHeading && !isPandasDefault)) {
      scanner.position = start;
      return header;
    }
    header = cells;
  }
  throw scanner.error(
    'the file ends without a row of numbers. Pass a Matrix Market, Harwell-Boeing, NumPy, PETSc or CSV file.',
  );
}

/** Moves past comments and rows of empty cells. Returns false if nothing else is left. */
function nextRow(scanner: Scanner): boolean {
  while (scanner.remaining > 0) {
    const start = scanner.position;
    while (scanner.accept(' \t,;"'));
    const isMissing =
      scanner.position === start + MISSING.length &&
      scanner.text(start, scanner.position) === MISSING;
    if (!scanner.atLineEnd() || isMissing) {
      scanner.position = start;
      return true;
    }
    skipComment(scanner);
  }
  return false;
}

/** Moves past the end of the line, and any comment before it. */
function skipComment(scanner: Scanner): void {
  const start = scanner.position;
  const end = scanner.skipLine();
  const failed = scanner.peek(start) === HASH && FAILED_FORMULA.exec(scanner.text(start, end));
  if (failed) throw scanner.notANumber('a cell', start, failed[0]);
}

/** The character between cells, or '' for blanks. A comma that competes with another marks decimals. */
function separatorOf(line: string): string {
  if (line.includes(';')) return ';';
  const bare = line.replace(/"[^"]*"/g, '0');
  return bare.includes(',') && !/\d[ \t]+[-+]?[\d.]/.test(bare) ? ',' : '';
}

function splitCells(line: string): string[] {
  const cells = line.trim().split(/[,;]/.test(line) ? /[,;]/ : /\s+/);
  return cells.map((cell) => cell.replaceAll('"', '').trim());
}

class RowReader {
  width = 1;
  private buffer = new Float64Array(1024);
  private count = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly separator: string,
    private readonly labels: number,
  ) {}

  get values(): Float64Array {
    return this.buffer.slice(0, this.width * this.count);
  }

  /** Appends the numbers of a row, and returns how many there were. */
  readRow(): number {
    const { scanner, separator } = this;
    const first = this.count;
    if (this.labels)
      while (!scanner.accept(separator || ' \t') && !scanner.atLineEnd()) scanner.position++;
    do this.#readCell();
    while (!this.#atRowEnd());
    skipComment(scanner);
    return this.count - first;
  }

  /** Spreadsheets pad short rows with empty cells. */
  #atRowEnd(): boolean {
    const { scanner } = this;
    const start = scanner.position;
    while (!scanner.atLineEnd()) {
      if (scanner.accept(this.separator)) continue;
      scanner.position = start;
      return false;
    }
    return true;
  }

  /** Reads 1.5, "1.5", MATLAB's 1+2i or NumPy's (1+2j), and the separator after it. */
  #readCell(): void {
    const { scanner } = this;
    scanner.skipBlanks();
    const start = scanner.position;
    const quoted = scanner.peek() === QUOTE;
    if (quoted) {
      scanner.position++;
      scanner.skipBlanks();
    }
    const bracketed = scanner.accept('(');
    let re = scanner.tryNumber();
    let im = 0;
    if (!Number.isNaN(re) && scanner.accept('ij')) [re, im] = [0, re];
    else if (scanner.sees('+-')) {
      // Older NumPy writes a negative imaginary part as +-2j.
      if (scanner.peek(scanner.position + 1) === 0x2d) scanner.accept('+');
      im = scanner.tryNumber();
      if (!scanner.accept('ij')) im = NaN;
    }
    // Brackets around a real number are an accountant's minus sign, and are refused.
    let closed =
      !bracketed ||
      (/[ij]/.test(String.fromCharCode(scanner.peek(scanner.position - 1))) && scanner.accept(')'));
    if (quoted) {
      scanner.skipBlanks();
      closed &&= scanner.accept('"');
    }
    const end = scanner.position;
    const parted = scanner.atLineEnd()
      ? scanner.sees('\r\n') || scanner.position > end
      : this.separator
        ? scanner.accept(this.separator)
        : scanner.position > end;
    if (!Number.isFinite(re) || !Number.isFinite(im) || !closed || !parted)
      throw this.#badCell(start);
    this.#append(re, im);
  }

  #badCell(start: number): TwoLevelError {
    const rest = this.scanner.text(start, start + 80).split(/[\r\n]/)[0];
    const cell = /^"([^"]*)"/.exec(rest)?.[1] ?? rest.split(this.separator || /[ \t]/)[0];
    if (cell.trim() === '')
      return this.scanner.error('a cell is empty. Write 0 if it is zero.', start);
    return this.scanner.notANumber('a cell', start, cell);
  }

  #append(re: number, im: number): void {
    const width = im === 0 ? this.width : 2;
    if (width > this.width || width * (this.count + 1) > this.buffer.length) {
      const old = this.buffer;
      this.buffer = new Float64Array(2 * width * (this.count + 1));
      if (width === this.width) this.buffer.set(old);
      else for (let k = 0; k < this.count; k++) this.buffer[2 * k] = old[k];
      this.width = width;
    }
    this.buffer[width * this.count] = re;
    if (width === 2) this.buffer[2 * this.count + 1] = im;
    this.count++;
  }
}
