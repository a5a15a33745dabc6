import { MAX_DIMENSION } from '../../core/limits.js';
import { sizeFault } from '../contents.js';
import type { Contents, Shape } from '../contents.js';
import { EntryList, NumberList } from '../text/entries.js';
import { Scanner } from '../text/scanner.js';
import type { Variable } from '../variables.js';
import { findBanner, openMatrixMarket } from './matrix-market.js';

/** The line that starts an object: its class, an options prefix, and its name if it has one. */
const OBJECT = /^%?(\w+) Object: *(?:\(\S*\) *)?(.*?) *(?:\d+ MPI process(?:es)?)?\s*$/;
const FIRST_ROW = /^row 0:/;
/** Lines that stand between the numbers but hold no values, such as the label of a process. */
const DECORATION = /^(Process \[\d+\]|\S+ = (zeros\(.*\);|\[|spconvert\(.*\);))\s*$/;
/** How far into a program's output the first object is looked for. */
const LINES_SEARCHED = 50;
const USE_BINARY = 'View it in the default, ascii_matlab, ascii_dense or binary format.';

export function isPetscText(bytes: Uint8Array): boolean {
  const scanner = new Scanner(bytes);
  for (let k = 0; k < LINES_SEARCHED && scanner.remaining > 0; k++) {
    const line = scanner.line().trim();
    if (/^%?(Mat|Vec)\w* Object:/.test(line) || (k === 0 && FIRST_ROW.test(line))) return true;
  }
  return false;
}

/** What MatView and VecView print. Objects without a name are called Mat1, Mat2, Vec1 and so on. */
export function openPetscText(scanner: Scanner): Variable[] {
  const objects = FIRST_ROW.test(scanner.text(0, 80).trim())
    ? [{ type: 'Mat', name: '', start: 0, body: 0 }]
    : [];
  while (scanner.remaining > 0) {
    const start = scanner.position;
    scanner.skipBlanks();
    if (scanner.sees('0123456789-r')) scanner.skipLine();
    else {
      const [, type, name] = OBJECT.exec(scanner.line()) ?? [];
      if (type) objects.push({ type: type.slice(0, 3), name, start, body: scanner.position });
    }
  }
  const counts = { Mat: 0, Vec: 0 };
  return objects.flatMap(({ type, name, body }, k): Variable[] => {
    if (type !== 'Mat' && type !== 'Vec') return [];
    const read: Variable['read'] = (request) => {
      // Starting at byte 0 keeps the line numbers of errors right.
      const part = new Scanner(scanner.bytes.subarray(0, objects[k + 1]?.start));
      part.position = body;
      const header = readHeader(part);
      if (type === 'Vec') return readVector(part, header);
      if (findBanner(part)) return openMatrixMarket(part)[0].read(request);
      if (part.sees('r') && FIRST_ROW.test(part.text(part.position, part.position + 6)))
        return readRows(part, header);
      return header.nonzeros === undefined ? readDense(part, header) : readTriplets(part, header);
    };
    const unnamed = `${type}${++counts[type]}`;
    return [{ name: name || unnamed, kind: type === 'Mat' ? 'matrix' : 'vector', read }];
  });
}

interface Header {
  /** The SBAIJ types store only the upper triangle of a symmetric matrix. */
  isTriangle?: boolean;
  /** The numbers stand between the brackets of a MATLAB script. */
  isScript?: boolean;
  shape?: Shape;
  nonzeros?: number;
}

function readHeader(scanner: Scanner): Header {
  const header: Header = {};
  while (scanner.remaining > 0) {
    scanner.skipBlanks();
    const start = scanner.position;
    const line = scanner.line();
    const [, rows, columns] = /^% *Size = (\d+) (\d+)/.exec(line) ?? [];
    const [, nonzeros] = /^% *Nonzeros = (\d+)/.exec(line) ?? [];
    if (rows) header.shape = [Number(rows), Number(columns)];
    else if (nonzeros) header.nonzeros = Number(nonzeros);
    else if (/^%? *type[:=]/.test(line)) header.isTriangle = line.includes('sbaij');
    else if (DECORATION.test(line)) header.isScript ||= line.includes('= [');
    else if (/^rows=\d+|^length=\d+/.test(line))
      throw scanner.error(`PETSc printed a summary without the entries. ${USE_BINARY}`, start);
    else if (!/^(%(?!%)|block size|$)/.test(line)) {
      scanner.position = start;
      break;
    }
  }
  const tooLarge = header.shape && sizeFault(header.shape, header.nonzeros ?? 0);
  if (tooLarge) throw scanner.error(tooLarge, scanner.position, 'too-large');
  return header;
}

/** Calls `readLine` at each line of numbers, and returns how many there were. */
function eachLine(scanner: Scanner, { isScript }: Header, readLine: (k: number) => void): number {
  let count = 0;
  while (scanner.nextRecord()) {
    if (isScript && scanner.sees(']')) return count;
    const start = scanner.position;
    if (scanner.sees('P') && DECORATION.test(scanner.line())) continue;
    scanner.position = start;
    readLine(count++);
    scanner.endLine();
  }
  if (isScript) throw scanner.truncated('before the closing bracket');
  if (count === 0) throw scanner.error(`the object has no entries. ${USE_BINARY}`);
  return count;
}

/** One value to a line, after its index in the format ascii_index. */
function readVector(scanner: Scanner, header: Header): Contents {
  const numbers = new NumberList();
  const length = eachLine(scanner, header, (k) => {
    const start = scanner.position;
    if (scanner.tryNumber() !== k || !scanner.accept(':')) scanner.position = start;
    numbers.push(...readScalar(scanner));
  });
  return numbers.toContents([length, 1]);
}

/** Lines such as `row 1: (0, -1.)  (1, 2.)`. */
function readRows(scanner: Scanner, header: Header): Contents {
  const entries = new EntryList();
  let [usedRows, usedColumns] = [0, 0];
  const expect = (text: string): void => {
    scanner.skipBlanks();
    if (![...text].every((character) => scanner.accept(character)))
      throw scanner.error(`'${text}' is missing. ${USE_BINARY}`);
  };
  const rows = eachLine(scanner, header, (i) => {
    expect(`row ${i}:`);
    while (!scanner.atLineEnd()) {
      expect('(');
      const j = scanner.tryNumber();
      if (!(Number.isInteger(j) && j >= 0 && j < MAX_DIMENSION))
        throw scanner.error('a column index is not valid. Write the file again.');
      expect(',');
      const value = readScalar(scanner);
      expect(')');
      // A matrix that stores one triangle of blocks still prints its diagonal blocks in full.
      if (j >= i || !header.isTriangle) entries.push(i, j, ...value);
      [usedRows, usedColumns] = [i + 1, Math.max(usedColumns, j + 1)];
    }
  });
  // This form does not give the number of columns, so it is square unless the entries say otherwise.
  const columns = usedRows > usedColumns ? usedColumns : Math.max(rows, usedColumns);
  if (!header.isTriangle) return entries.toContents([rows, columns]);
  if (columns !== rows) throw scanner.truncated(`after ${rows} of its ${columns} rows`);
  return entries.toContents([rows, rows], 'symmetric');
}

/** The argument of MATLAB's spconvert. PETSc may add a zero entry to it, which sets the size. */
function readTriplets(scanner: Scanner, header: Header): Contents {
  const { shape = [0, 0], nonzeros = 0 } = header;
  const entries = new EntryList();
  const count = eachLine(scanner, header, (k) => {
    const i = scanner.integer('the row', 1, shape[0]) - 1;
    const j = scanner.integer('the column', 1, shape[1]) - 1;
    const re = scanner.number('the value');
    const im = scanner.atLineEnd() ? 0 : scanner.number('the imaginary part');
    if (k < nonzeros || re !== 0 || im !== 0) entries.push(i, j, re, im);
  });
  if (entries.count === nonzeros) return entries.toContents(shape);
  throw scanner.error(
    `there are ${count} entries, but the header says ${nonzeros}. Write it again.`,
  );
}

function readDense(scanner: Scanner, header: Header): Contents {
  const numbers = new NumberList();
  let columns = header.shape?.[1];
  const rows = eachLine(scanner, header, (i) => {
    while (!scanner.atLineEnd()) numbers.push(...readScalar(scanner));
    columns ??= numbers.count;
    if (numbers.count !== (i + 1) * columns)
      throw scanner.error(`the row does not have ${columns} numbers. ${USE_BINARY}`);
  });
  if (rows === (header.shape?.[0] ?? rows)) return numbers.toContents([rows, columns ?? 0]);
  throw scanner.error(`there are ${rows} rows, which the header contradicts. Write it again.`);
}

/** A real number, or a complex one such as `1. - 2. i`. */
function readScalar(scanner: Scanner): [re: number, im: number] {
  scanner.skipBlanks();
  const start = scanner.position;
  const re = scanner.tryNumber();
  const end = scanner.position;
  if (!Number.isFinite(re) || !scanner.sees(' \t\r\n)+-'))
    throw scanner.notANumber('a value', start);
  scanner.skipBlanks();
  const sign = scanner.sees('-') ? -1 : 1;
  if (scanner.accept('+-')) {
    scanner.skipBlanks();
    const im = scanner.tryNumber();
    scanner.skipBlanks();
    if (Number.isFinite(im) && scanner.accept('i')) return [re, sign * im];
  }
  scanner.position = end;
  return [re, 0];
}
