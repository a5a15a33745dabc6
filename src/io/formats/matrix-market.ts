import { once } from '../../core/once.js';
import type { Csr } from '../../core/types.js';
import { MIRRORS, sizeFault } from '../contents.js';
import type { Contents, Shape, Symmetry } from '../contents.js';
import { firstPackedRow, packedCount, symmetryFault } from '../symmetry.js';
import { formatValue, parseDecimal } from '../text/decimal.js';
import { quote } from '../text/encoding.js';
import type { Scanner } from '../text/scanner.js';
import type { Variable } from '../variables.js';
import { findAmgxHeader, readAmgxTail } from './amgx.js';
import type { AmgxHeader } from './amgx.js';

/** A banner, even a misspelt one. */
const BANNER =
  /^[%#]+\s*matrixmarket|^%%\s*matrix\W*market|^(\S*\s+){1,3}(coordinate|array)\s+(real|complex|integer|pattern)\b/i;

/**
 * The reading loop returns after this many entries, so that the engine can switch to optimised code
 * early.
 */
const RUN_LENGTH = 1000;

/** How many numbers each field writes for a value. */
const FIELDS = { real: 1, double: 1, integer: 1, 'unsigned-integer': 1, complex: 2, pattern: 0 };

interface Header {
  /** Entries have one index: an extension of the format that some writers use. */
  readonly vector: boolean;
  readonly dense: boolean;
  readonly numbers: number;
  readonly symmetry: Symmetry;
  readonly shape: Shape;
  readonly count: number;
}

/** Moves to the banner if one stands among the leading comments, and otherwise stays put. */
export function findBanner(scanner: Scanner): boolean {
  const origin = scanner.position;
  for (let comment = true; comment && scanner.remaining > 0;) {
    comment = scanner.atLineEnd();
    const start = scanner.position;
    if (BANNER.test(scanner.line())) {
      scanner.position = start;
      return true;
    }
  }
  scanner.position = origin;
  return false;
}

/** Boisvert, Pozo and Remington (1996), The Matrix Market Exchange Formats: Initial Design. */
export function openMatrixMarket(scanner: Scanner): Variable[] {
  const header = readHeader(scanner);
  const { shape } = header;
  const amgx = findAmgxHeader(scanner.bytes.subarray(0, scanner.position));
  const body = once(() => readBody(scanner, header, amgx));
  const matrix = { shape, read: (): Contents => body().matrix };
  if (!amgx?.vectors.length) return [{ name: '', ...matrix }];
  const vectors = amgx.vectors.map((name, k): Variable => {
    const read = (): Contents => {
      if (k < body().vectors.length) return body().vectors[k];
      throw scanner.truncated(`before the ${name} that its %%AMGX line announces`);
    };
    return { name, shape: [shape[0], 1], defaultFor: name === 'rhs' ? 'vector' : undefined, read };
  });
  return [{ name: 'A', defaultFor: 'matrix', ...matrix }, ...vectors];
}

function readBody(
  scanner: Scanner,
  header: Header,
  amgx: AmgxHeader | undefined,
): { matrix: Contents; vectors: Contents[] } {
  const base = amgx?.base ?? 1;
  const { vector, dense, numbers, symmetry, shape, count } = header;
  const width = numbers === 2 ? 2 : 1;
  // An entry takes at least two bytes, so the length of the file limits the memory that a header
  // can make us allocate.
  const capacity = Math.min(count, Math.ceil(scanner.remaining / 2));
  const values = new Float64Array(capacity * width);
  const row = new Int32Array(dense ? 0 : capacity);
  const col = new Int32Array(dense ? 0 : capacity);
  const body = scanner.position;

  const isUsual = !dense && !vector && numbers === 1 && base === 1;
  for (let t = 0; t < count; t++) {
    if (isUsual) t = readPlainEntries(scanner, shape, row, col, values, t);
    if (!scanner.nextRecord()) throw scanner.truncated(`after ${t} of its ${count} entries`);
    if (!dense) row[t] = scanner.integer('the row', base, shape[0] + base - 1) - base;
    if (!dense && !vector) col[t] = scanner.integer('the column', base, shape[1] + base - 1) - base;
    values[width * t] = numbers === 0 ? 1 : scanner.number('the value');
    if (numbers === 2) values[2 * t + 1] = scanner.number('the imaginary part');
    if (!dense) scanner.endLine();
  }
  const contents = { shape, width, values, positions: { row, col, symmetry } };
  const hasTail = amgx && !dense && (amgx.hasDiagonal || amgx.vectors.length > 0);
  const result = hasTail
    ? readAmgxTail(scanner, amgx, contents)
    : { matrix: contents, vectors: [] };
  if (scanner.nextRecord()) {
    throw scanner.error(
      `there are more entries than the ${count} that the header announces. Correct the size line.`,
    );
  }
  scanner.checkLastNumber();
  if (dense) {
    const matrix = { shape, width, values: unpack(header, width, values), completed: symmetry };
    return { matrix, vectors: [] };
  }

  const fault = symmetryFault(contents);
  if (fault === undefined) return result;
  scanner.position = body;
  for (let t = 0; scanner.nextRecord() && t < fault.entry; t++) scanner.skipLine();
  throw scanner.error(fault.message);
}

/**
 * The fast path for real entries. It reads from entry t on while lines are nothing but a valid row,
 * column and value, and returns the first entry that it leaves, at the latest the last one.
 */
function readPlainEntries(
  scanner: Scanner,
  [rows, columns]: Shape,
  row: Int32Array,
  col: Int32Array,
  values: Float64Array,
  t: number,
): number {
  const { view, end } = scanner;
  let position = scanner.position;
  for (const last = Math.min(values.length - 1, t + RUN_LENGTH); t < last; t++) {
    let p = position;
    let c = p < end ? view.getUint8(p) : 0;
    if (c !== 0x0a && c !== 0x0d) break;
    let i = 0;
    let j = 0;
    while (++p < end && ((c = view.getUint8(p)) === 0x20 || c === 0x0a));
    for (; p < end && (c = view.getUint8(p) - 0x30) >>> 0 <= 9 && i < 1e8; p++)
      i = (10 * i + c) | 0;
    if (c !== 0x20 - 0x30) break;
    while (++p < end && view.getUint8(p) === 0x20);
    for (; p < end && (c = view.getUint8(p) - 0x30) >>> 0 <= 9 && j < 1e8; p++)
      j = (10 * j + c) | 0;
    if (c !== 0x20 - 0x30 || i < 1 || i > rows || j < 1 || j > columns) break;
    while (++p < end && view.getUint8(p) === 0x20);
    const after = parseDecimal(view, p, end, values, t);
    c = after > p && after < end ? view.getUint8(after) : 0;
    if ((c !== 0x0a && c !== 0x0d) || !Number.isFinite(values[t])) break;
    row[t] = i - 1;
    col[t] = j - 1;
    position = after;
  }
  scanner.position = position;
  return t;
}

/** The lines of a coordinate file. With `symmetric`, they hold the lower triangle. */
export function* matrixMarketMatrix(A: Csr, symmetric: boolean, width: number): Generator<string> {
  const { shape, indptr, indices, data } = A;
  const isWritten = (i: number, p: number): boolean =>
    p < indptr[i + 1] && (!symmetric || indices[p] <= i);
  let count = 0;
  for (let i = 0; i < shape[0]; i++) for (let p = indptr[i]; isWritten(i, p); p++) count++;
  yield bannerLine('coordinate', width, symmetric ? 'symmetric' : 'general');
  yield `${shape[0]} ${shape[1]} ${count}`;
  for (let i = 0; i < shape[0]; i++) {
    for (let p = indptr[i]; isWritten(i, p); p++)
      yield `${i + 1} ${indices[p] + 1} ${formatValue(data, p, width, ' ')}`;
  }
}

/** The lines of an array file with these columns. */
export function* matrixMarketArray(
  columns: readonly Float64Array[],
  width: number,
): Generator<string> {
  const rows = columns[0].length / width;
  yield bannerLine('array', width, 'general');
  yield `${rows} ${columns.length}`;
  for (const x of columns) for (let i = 0; i < rows; i++) yield formatValue(x, i, width, ' ');
}

function bannerLine(format: string, width: number, symmetry: Symmetry): string {
  return `%%MatrixMarket matrix ${format} ${width === 1 ? 'real' : 'complex'} ${symmetry}`;
}

function readHeader(scanner: Scanner): Header {
  const banner = scanner.position;
  const words = scanner
    .line()
    .trim()
    .replace(/^%+\s*/, '')
    .toLowerCase()
    .split(/\s+/);
  const choose = <T extends string>(k: number, what: string, known: readonly T[]): T => {
    if (known.includes(words[k] as T)) return words[k] as T;
    const given = words[k] === undefined ? 'missing' : quote(words[k]);
    throw scanner.error(
      `the ${what} of the banner is ${given}. Write ${known.length > 1 ? 'one of ' : ''}${known.join(', ')}.`,
      banner,
    );
  };
  if (words[0] !== 'matrixmarket')
    throw scanner.error('the banner is misspelt. Start it with %%MatrixMarket.', banner);
  const vector = choose(1, 'object', ['matrix', 'vector']) === 'vector';
  const dense = choose(2, 'format', ['coordinate', 'array']) === 'array';
  const fields = Object.keys(FIELDS) as (keyof typeof FIELDS)[];
  const numbers = FIELDS[choose(3, 'field', dense ? fields.slice(0, -1) : fields)];
  const symmetry = choose(
    4,
    'symmetry',
    vector ? ['general'] : (Object.keys(MIRRORS) as Symmetry[]),
  );

  if (!scanner.nextRecord()) throw scanner.truncated('before its size line');
  const rows = scanner.integer('the number of rows', 0, Infinity);
  const columns = vector ? 1 : scanner.integer('the number of columns', 0, Infinity);
  const shape = [rows, columns] as const;
  const count = dense
    ? packedCount(shape, symmetry)
    : scanner.integer('the number of entries', 0, Infinity);
  scanner.endLine();
  const tooLarge = sizeFault(shape, count);
  if (tooLarge) throw scanner.error(tooLarge, scanner.position, 'too-large');
  if (symmetry !== 'general' && rows !== columns) {
    throw scanner.error(
      `a ${symmetry} matrix is square, but this is ${rows} × ${columns}. Declare it general.`,
    );
  }
  return { vector, dense, numbers, symmetry, shape, count };
}

/**
 * Reorders values that are stored by columns, or by the columns of the lower triangle, into whole
 * rows.
 */
function unpack({ shape, symmetry }: Header, width: number, packed: Float64Array): Float64Array {
  const [rows, columns] = shape;
  const mirror = MIRRORS[symmetry];
  if (!mirror && Math.min(rows, columns) <= 1) return packed;
  const values = new Float64Array(rows * columns * width);
  for (let j = 0, k = 0; j < columns; j++) {
    for (let i = firstPackedRow(j, symmetry); i < rows; i++) {
      for (let c = 0; c < width; c++, k++) {
        if (mirror) values[width * (j * columns + i) + c] = mirror[c] * packed[k];
        values[width * (i * columns + j) + c] = packed[k];
      }
    }
  }
  return values;
}
