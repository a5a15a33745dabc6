import type { ErrorCode, TwoLevelError } from '../../core/errors.js';
import { NumberList } from '../text/entries.js';
import type { Scanner } from '../text/scanner.js';

/** The numbers of a table, row by row. */
export interface Cells {
  readonly rows: number;
  /** How many columns were read. */
  readonly columns: number;
  /** 2 if any cell is complex, such as 1+2i. */
  readonly width: number;
  readonly values: Float64Array;
  /** The real part of a cell, or with `part` 1 its imaginary part. */
  at(row: number, column: number, part?: number): number;
  error(row: number, message: string, code?: ErrorCode): TwoLevelError;
}

export interface CellOptions {
  /** Where the first row starts. */
  readonly body: number;
  /** The character between cells, or '' for blanks. */
  readonly separator: string;
  /** For each column, whether it is passed over. Such a column may hold any text. */
  readonly skipped?: readonly boolean[];
  /** Called as the table grows. It throws if the table has become too large to be of use. */
  readonly checkSize: (rows: number, columns: number) => void;
}

/** A spreadsheet's #N/A or #DIV/0!, which must not pass for a comment. */
const FAILED_FORMULA = /^#(N\/A|[A-Z/0]+[!?]|#{2,9})(?=[,;\s]|$)/;
/** How pandas writes a NaN that is alone on its line. Skipping it would shift every later value. */
const MISSING = '""';
const DECIMAL_COMMA = /^[-+]?\d+,\d+(e[-+]?\d+)?/i;
/** A number whose comma could as well separate thousands. */
const GROUPED = /^[-+]?[1-9]\d{0,2},\d{3}$/;
const CELLS_PER_CHECK = 1 << 16;
const QUOTE = 0x22;
const HASH = 0x23;
const POINT = 0x2e;

/** Reads the rows of a table whose cells are parted by blanks, tabs, commas or semicolons. */
export function readCells(scanner: Scanner, options: CellOptions): Cells {
  const { body, checkSize } = options;
  scanner.position = body;
  const reader = new RowReader(scanner, options);
  const columns = reader.readRow();
  let rows = 1;
  for (; nextRow(scanner); rows++) {
    if (rows % CELLS_PER_CHECK === 0) checkSize(rows, columns);
    const start = scanner.position;
    const found = reader.readRow();
    if (found === columns) continue;
    let remedy = 'Fill every cell.';
    if (options.separator === ',' && Math.min(found, columns) === 1)
      remedy += ' If the comma marks decimals, write a point.';
    else if (rows === 1 && !options.skipped)
      remedy += ' If the first row gives the sizes, remove it.';
    throw scanner.error(
      `${thereAre(found, 'number')}, but the first row has ${columns}. ${remedy}`,
      start,
    );
  }
  scanner.checkLastNumber();
  reader.checkCommas();

  const { width, values } = reader.numbers;
  return {
    rows,
    columns,
    width,
    values,
    at: (row, column, part = 0) =>
      part < width ? values[width * (row * columns + column) + part] : 0,
    error(row, message, code) {
      scanner.position = body;
      for (let t = 0; nextRow(scanner) && t < row; t++) scanner.skipLine();
      return scanner.error(message, scanner.position, code);
    },
  };
}

function thereAre(count: number, noun: string): string {
  return count === 1 ? `there is 1 ${noun}` : `there are ${count} ${noun}s`;
}

/** Moves past comments and rows of empty cells. Returns false if nothing else is left. */
export function nextRow(scanner: Scanner, onComment?: (line: string) => void): boolean {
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
    const isComment = scanner.sees('#%');
    const end = skipComment(scanner);
    if (isComment) onComment?.(scanner.text(start, end));
  }
  return false;
}

/** Moves past the end of the line and any comment before it, and returns where the line ends. */
function skipComment(scanner: Scanner): number {
  const start = scanner.position;
  const end = scanner.skipLine();
  const failed = scanner.peek(start) === HASH && FAILED_FORMULA.exec(scanner.text(start, end));
  if (failed) throw scanner.notANumber('a cell', start, failed[0]);
  return end;
}

class RowReader {
  readonly numbers = new NumberList();
  private readonly separator: string;
  private readonly skipped: readonly boolean[];
  /** The characters that may pad a cell. */
  private readonly blanks: string;
  /** Where the first number with a comma stands, and what the others show about its meaning. */
  private firstComma = -1;
  private hasDecimalComma = false;
  private hasPoint = false;

  constructor(
    private readonly scanner: Scanner,
    private readonly options: CellOptions,
  ) {
    this.skipped = options.skipped?.includes(true) ? options.skipped : [];
    // Tabs that only align numbers may be repeated. Beside text, each one ends a cell.
    this.separator =
      options.separator === '\t' && this.skipped.length === 0 ? '' : options.separator;
    this.blanks = this.separator === '\t' ? ' ' : ' \t';
  }

  /** Appends the numbers of a row, and returns how many there were. */
  readRow(): number {
    const { scanner, numbers, skipped } = this;
    const [first, start] = [numbers.count, scanner.position];
    let k = 0;
    do {
      if (k < skipped.length && skipped[k]) this.#skipCell();
      else this.#readCell();
      if (++k % CELLS_PER_CHECK === 0) this.options.checkSize(1, k);
    } while (k < skipped.length && skipped[k] ? !scanner.sees('\r\n') : !this.#atRowEnd());
    if (skipped.length > 0 && (k > skipped.length || (k < skipped.length && !this.separator)))
      throw scanner.error(
        `${thereAre(k, 'cell')}, but the header names ${skipped.length}. Give each column one name.`,
        start,
      );
    if (skipped.includes(false, k)) throw this.#badCell(scanner.position);
    skipComment(scanner);
    return numbers.count - first;
  }

  /** Commas mark decimals if one of them can do nothing else, and no number has a point. */
  checkCommas(): void {
    if (this.firstComma >= 0 && (this.hasPoint || !this.hasDecimalComma))
      throw this.#badCell(this.firstComma);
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

  #skipBlanks(): void {
    while (this.scanner.accept(this.blanks));
  }

  #skipCell(): void {
    const { scanner } = this;
    this.#skipBlanks();
    const start = scanner.position;
    // Quoted text may hold separators and line ends. A doubled quote reads as two quoted parts.
    while (scanner.accept('"')) {
      scanner.position = scanner.bytes.indexOf(QUOTE, scanner.position) + 1;
      if (scanner.position === 0) throw scanner.error('a quote is not closed. Close it.', start);
    }
    while (!scanner.sees('\r\n') && !scanner.accept(this.separator || this.blanks))
      scanner.position++;
    this.#skipBlanks();
  }

  /** Reads 1.5, "1.5", MATLAB's 1+2i or NumPy's (1+2j), and the separator after it. */
  #readCell(): void {
    const { scanner, separator } = this;
    this.#skipBlanks();
    const start = scanner.position;
    const quoted = scanner.accept('"');
    if (quoted) scanner.skipBlanks();
    const bracketed = scanner.accept('(');
    const mayHaveComma = quoted || separator === ';';
    let re = this.#readNumber(mayHaveComma, start);
    let im = 0;
    if (!Number.isNaN(re) && scanner.accept('ij')) [re, im] = [0, re];
    else if (scanner.sees('+-')) {
      // Older NumPy writes a negative imaginary part as +-2j.
      if (scanner.peek(scanner.position + 1) === 0x2d) scanner.accept('+');
      im = this.#readNumber(mayHaveComma, start);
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
    this.#skipBlanks();
    const isSpaced = scanner.position > end && (!separator || scanner.sees('#%'));
    const parted = isSpaced || scanner.sees('\r\n') || scanner.accept(separator);
    if (!Number.isFinite(re) || !Number.isFinite(im) || !closed || !parted)
      throw this.#badCell(start);
    this.numbers.push(re, im);
  }

  #readNumber(mayHaveComma: boolean, cell: number): number {
    const { scanner } = this;
    const start = scanner.position;
    const value = scanner.tryNumber();
    for (let p = start; !this.hasPoint && p < scanner.position; p++)
      this.hasPoint = scanner.peek(p) === POINT;
    const [text] =
      (mayHaveComma && scanner.sees(',') && DECIMAL_COMMA.exec(scanner.text(start, start + 80))) ||
      [];
    if (text === undefined) return value;
    if (this.firstComma < 0) this.firstComma = cell;
    this.hasDecimalComma ||= !GROUPED.test(text);
    scanner.position = start + text.length;
    return Number(text.replace(',', '.'));
  }

  #badCell(start: number): TwoLevelError {
    const rest = this.scanner.text(start, start + 80).split(/[\r\n]/)[0];
    const cell = /^"([^"]*)"/.exec(rest)?.[1] ?? rest.split(this.separator || /[ \t]/)[0];
    if (cell.trim() === '')
      return this.scanner.error('a cell is empty. Write 0 if it is zero.', start);
    return this.scanner.notANumber('a cell', start, cell);
  }
}
