import { reverseAxes } from '../binary.js';
import { MAX_EMPTY_ROWS, sizeFault, squeeze } from '../contents.js';
import type { Contents, Shape } from '../contents.js';
import { quote } from '../text/encoding.js';
import { EntryList, NumberList } from '../text/entries.js';
import { Scanner } from '../text/scanner.js';
import { checkNesting, withCollectionDefaults } from '../variables.js';
import type { Variable } from '../variables.js';

const KEYWORD = /^[#%]\s*(\w+):\s*(.*?)\s*$/;
const NUMERIC_TYPE = /(^| )(scalar|matrix|bool)$|range$/;
/** Header lines that come first, and so do not belong to the variable before them. */
const NAME_LINE = /^[#%]\s*name:/;

/** The lines `# key: value` above the numbers of a variable. */
interface Header {
  readonly name: string;
  readonly type: string;
  readonly keys: ReadonlyMap<string, string>;
  /** The length of each axis. */
  readonly sizes: number[];
  readonly start: number;
}

export function isOctaveText(bytes: Uint8Array): boolean {
  const scanner = new Scanner(bytes);
  while (scanner.remaining > 0 && scanner.atLineEnd()) {
    if (!NAME_LINE.test(scanner.line())) continue;
    const [, key, type = ''] = KEYWORD.exec(scanner.line()) ?? [];
    return key === 'type' && /scalar|matrix|bool|range|string|struct|cell|handle|class/.test(type);
  }
  return false;
}

/** What Octave's `save` writes by default. Arrays in structs and cells are named s.K and c{2}. */
export function openOctaveText(scanner: Scanner): Variable[] {
  const variables: Variable[] = [];
  while (findName(scanner)) listArrays(scanner, (name) => name, 0, variables);
  return withCollectionDefaults(variables);
}

/** Moves to the next `# name:` line, if there is one. */
function findName(scanner: Scanner): boolean {
  while (scanner.remaining > 0) {
    const start = scanner.position;
    if (!scanner.sees('#%')) scanner.skipLine();
    else if (NAME_LINE.test(scanner.line())) {
      scanner.position = start;
      return true;
    }
  }
  return false;
}

/** Adds the next variable to `variables` if it is numeric, or else the numeric arrays inside it. */
function listArrays(
  scanner: Scanner,
  toPath: (name: string) => string,
  depth: number,
  variables: Variable[],
): void {
  checkNesting(depth, variables.length);
  if (!findName(scanner)) throw scanner.truncated('inside a struct or a cell');
  const header = readHeader(scanner);
  const { type, sizes } = header;
  const name = toPath(header.name);
  if (type.endsWith('struct')) {
    for (let k = sizeOf(scanner, header, 'length'); k > 0; k--)
      listArrays(scanner, (field) => `${name}.${field}`, depth + 1, variables);
  } else if (type === 'cell') {
    const count = sizes.reduce((product, size) => product * size, 1);
    for (let k = 1; k <= count; k++)
      listArrays(scanner, () => `${name}{${k}}`, depth + 1, variables);
  } else if (type.endsWith('string')) skipText(scanner, header);
  else if (NUMERIC_TYPE.test(type)) {
    const body = scanner.position;
    const shape = shapeOf(scanner, header);
    const read = (): Contents => {
      scanner.position = body;
      return readArray(scanner, header, shape as Shape);
    };
    if (shape) variables.push({ name, shape, read });
  }
}

function readHeader(scanner: Scanner): Header {
  const start = scanner.position;
  const keys = new Map<string, string>();
  let sizes: number[] | undefined;
  while (scanner.sees('#%') && !keys.has('elements') && !keys.has('length')) {
    const line = scanner.position;
    const [, key, value] = KEYWORD.exec(scanner.line()) ?? [];
    if (key === 'name' && keys.has('name')) {
      scanner.position = line;
      break;
    }
    if (key) keys.set(key, value);
    if (key !== 'ndims') continue;
    sizes = [];
    while (sizes.length < Number(value)) sizes.push(scanner.integer('a size', 0, Infinity));
    scanner.skipLine();
    // Only a struct has more to say after its sizes.
    if (!keys.get('type')?.endsWith('struct')) break;
  }
  const type = keys.get('type')?.replace(/^global /, '');
  if (type === undefined) throw scanner.error('the variable has no type. Save it again.', start);
  const header = { name: keys.get('name') ?? '', type, keys, start, sizes: sizes ?? [1, 1] };
  if (sizes || !(keys.has('rows') || /(?<!permutation )matrix$/.test(type))) return header;
  return { ...header, sizes: ['rows', 'columns'].map((key) => sizeOf(scanner, header, key)) };
}

function sizeOf(scanner: Scanner, { keys, start }: Header, key: string): number {
  const value = keys.get(key) ?? '';
  if (/^\d+$/.test(value)) return Number(value);
  throw scanner.error(`the variable has no valid line '# ${key}:'. Save it again.`, start);
}

/** Text is skipped by its length, since it may itself hold lines that look like a header. */
function skipText(scanner: Scanner, { keys }: Header): void {
  for (let k = Number(keys.get('elements')); k > 0 && scanner.remaining > 0; k--) {
    const length = Number(/length: *(\d+)/.exec(scanner.line())?.[1] ?? 0);
    scanner.position = Math.min(scanner.position + length, scanner.end);
    scanner.skipLine();
  }
}

function shapeOf(scanner: Scanner, header: Header): Shape | undefined {
  if (header.type.endsWith('range')) return [1, readRange(scanner).count];
  if (header.type !== 'permutation matrix') return squeeze(header.sizes);
  const size = sizeOf(scanner, header, 'size');
  return [size, size];
}

function readRange(scanner: Scanner): { base: number; step: number; count: number } {
  const [base, limit, step] = scanner.line().trim().split(/\s+/).map(Number);
  const steps = Math.floor(((limit - base) / step) * (1 + 4 * Number.EPSILON));
  return { base, step, count: steps >= 0 && step !== 0 ? steps + 1 : 0 };
}

function readArray(scanner: Scanner, header: Header, shape: Shape): Contents {
  const { name, type, keys, start } = header;
  const [rows, columns] = shape;
  const tooLarge = sizeFault(shape, 0);
  if (tooLarge) throw scanner.error(tooLarge, start, 'too-large');
  if (type.endsWith('range')) {
    if (columns > MAX_EMPTY_ROWS)
      throw scanner.error('the range is past the limit. Save it as an array.', start, 'too-large');
    const { base, step } = readRange(scanner);
    return { shape, width: 1, values: new Float64Array(columns).map((_, k) => base + k * step) };
  }

  const repeat = (count: number, readOne: (k: number) => void): void => {
    for (let k = 0; k < count; k++) {
      if (!nextNumber(scanner))
        throw scanner.error(
          `${quote(name)} ends after ${k} of its ${count} entries. The file is truncated: write or copy it again.`,
        );
      readOne(k);
    }
    if (nextNumber(scanner))
      throw scanner.error(`${quote(name)} has more entries than its header says. Save it again.`);
  };
  const index = (what: string, size: number): number => scanner.integer(what, 1, size) - 1;
  const entries = new EntryList();
  if (type.startsWith('sparse')) {
    repeat(sizeOf(scanner, header, 'nnz'), () =>
      entries.push(index('the row', rows), index('the column', columns), ...readValue(scanner)),
    );
  } else if (type.includes('diagonal')) {
    repeat(Math.min(rows, columns), (k) => entries.push(k, k, ...readValue(scanner)));
  } else if (type === 'permutation matrix') {
    repeat(rows, (k) => {
      const other = index('the index', rows);
      if (keys.get('orient') === 'c') entries.push(other, k, 1);
      else entries.push(k, other, 1);
    });
  } else {
    const numbers = new NumberList();
    repeat(rows * columns, () => numbers.push(...readValue(scanner)));
    const { width, values } = numbers;
    // Under `ndims`, the numbers run down the columns. Otherwise each line is a row.
    return { shape, width, values: keys.has('ndims') ? reverseAxes(shape, width, values) : values };
  }
  return entries.toContents(shape);
}

/** Moves past blanks and line ends. Returns false at the next header or the end of the file. */
function nextNumber(scanner: Scanner): boolean {
  while (scanner.remaining > 0 && scanner.accept(' \t\r\n'));
  return scanner.remaining > 0 && !scanner.sees('#%');
}

/** A real number, or a complex one written as (re,im). */
function readValue(scanner: Scanner): [re: number, im: number] {
  scanner.skipBlanks();
  const start = scanner.position;
  if (!scanner.accept('(')) return [scanner.number('the value'), 0];
  const re = scanner.tryNumber();
  const im = scanner.accept(',') ? scanner.tryNumber() : NaN;
  if (Number.isFinite(re) && Number.isFinite(im) && scanner.accept(')')) return [re, im];
  throw scanner.notANumber('the value', start);
}
