import { decodeNumbers, expandRows, fromCoordinates, reverseAxes } from '../binary.js';
import type { NumberType } from '../binary.js';
import { damaged, startsWith, viewOf } from '../bytes.js';
import type { Budget } from '../containers/inflate.js';
import { unzlib } from '../containers/zlib.js';
import { checkSizes, squeeze } from '../contents.js';
import type { Contents, Shape } from '../contents.js';
import { decodeText, quote } from '../text/encoding.js';
import { checkNesting, withCollectionDefaults } from '../variables.js';
import type { Variable } from '../variables.js';

const HEADER_SIZE = 128;
/** The types of data element. */
const MATRIX = 14;
const COMPRESSED = 15;
const NUMBER_TYPES: Partial<Record<number, NumberType>> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
};
/** The classes of array. Those from DOUBLE to UINT64 are dense and numeric. */
const CELL = 1;
const STRUCT = 2;
const SPARSE = 5;
const DOUBLE = 6;
const UINT64 = 15;
/** Bits of the array flags. */
const IS_COMPLEX = 0x800;
const IS_LOGICAL = 0x200;
const MAX_AXES = 1024;
const MAX_NAME = 256;

export function isMatFile(bytes: Uint8Array): boolean {
  const hasMark = startsWith(bytes, '\0\x01IM', 124) || startsWith(bytes, '\x01\0MI', 124);
  return hasMark || startsWith(bytes, 'MATLAB 5.0 MAT');
}

/**
 * A level 5 MAT-file, which is what MATLAB's versions 5 to 7 write (MathWorks, MAT-File Format).
 * Arrays inside structs and cells are named as MATLAB would reach them: s.K, c{2}.
 */
export function openMatFile(bytes: Uint8Array, budget: Budget): Variable[] {
  if (bytes.length < HEADER_SIZE) throw damaged('MAT', 'its header is cut short');
  const littleEndian = startsWith(bytes, 'IM', 126);
  const variables: Variable[] = [];
  for (const file = new Elements(bytes.subarray(HEADER_SIZE), littleEndian); !file.isEmpty;) {
    let element = file.next();
    if (element.type === COMPRESSED) element = file.within(unzlib(element.data, budget)).next();
    if (element.type !== MATRIX) throw damaged('MAT', 'it holds something that is no variable');
    listArrays(file.within(element.data), undefined, 0, variables);
  }
  return withCollectionDefaults(variables);
}

/** A run of data elements, each a tag of type and length followed by its data. */
class Elements {
  constructor(
    private bytes: Uint8Array,
    private readonly littleEndian: boolean,
  ) {}

  get isEmpty(): boolean {
    return this.bytes.length === 0;
  }

  /** The elements in `bytes`, or by default a fresh reader of those that are left. */
  within(bytes: Uint8Array = this.bytes): Elements {
    return new Elements(bytes, this.littleEndian);
  }

  hasSeveral(): boolean {
    const rest = this.within();
    rest.next();
    return !rest.isEmpty;
  }

  next(): { type: number; data: Uint8Array } {
    const { bytes, littleEndian } = this;
    if (bytes.length < 8) throw damaged('MAT', 'a variable ends early');
    const word = viewOf(bytes).getUint32(0, littleEndian);
    // Up to four bytes of data can share eight bytes with their tag.
    const isSmall = word > 0xffff;
    const type = word & 0xffff;
    const start = isSmall ? 4 : 8;
    const end = start + (isSmall ? word >>> 16 : viewOf(bytes).getUint32(4, littleEndian));
    if (end > (isSmall ? 8 : bytes.length)) throw damaged('MAT', 'a variable ends early');
    this.bytes = bytes.subarray(type === COMPRESSED ? end : 8 * Math.ceil(end / 8));
    return { type, data: bytes.subarray(start, end) };
  }

  /** Up to `most` numbers of the next element. MATLAB stores them in the smallest type that fits. */
  numbers(what: string, most: number): Float64Array {
    const { type, data } = this.next();
    const code = NUMBER_TYPES[type];
    const size = Number(code?.[1]);
    if (!code || data.length % size !== 0) throw damaged('MAT', `${what} cannot be read`);
    return decodeNumbers(what, data.subarray(0, most * size), code, this.littleEndian);
  }
}

/** Adds an array to `variables` if it is numeric, or else the numeric arrays inside it. */
function listArrays(
  array: Elements,
  path: string | undefined,
  depth: number,
  variables: Variable[],
): void {
  checkNesting(depth, variables.length);
  if (array.isEmpty) return;
  const [flags] = array.numbers('the class of a variable', 1);
  const type = flags & 0xff;
  const isNumeric = type === SPARSE || (type >= DOUBLE && type <= UINT64);
  if (!isNumeric && type !== CELL && type !== STRUCT) return;
  const sizes = [...array.numbers('the size of a variable', MAX_AXES)];
  if (!sizes.every((size) => Number.isInteger(size) && size >= 0))
    throw damaged('MAT', 'the size of a variable cannot be read');
  const ownName = toName(array.next().data);
  const name = path ?? ownName;
  // MATLAB keeps the data of its objects in an array without a name.
  if (name === '') return;

  if (isNumeric) {
    const shape = squeeze(sizes);
    // Octave marks a sparse logical matrix as dense, but gives it the three parts of a sparse one.
    const isSparse = type === SPARSE || (flags & IS_LOGICAL && array.hasSeveral());
    const read = isSparse ? readSparse : readDense;
    if (shape)
      variables.push({ name, shape, read: () => read(array.within(), name, shape, flags) });
    return;
  }
  const count = sizes.reduce((product, size) => product * size, 1);
  const listNext = (inner: string): void =>
    listArrays(array.within(array.next().data), inner, depth + 1, variables);
  if (type === CELL) {
    for (let k = 1; k <= count; k++) listNext(`${name}{${k}}`);
    return;
  }
  const [length] = array.numbers(`the fields of ${quote(name)}`, 1);
  const fields = array.next().data;
  for (let k = 1; k <= count && length >= 1 && fields.length > 0; k++) {
    for (let p = 0; p < fields.length; p += length)
      listNext(`${name}${count > 1 ? `(${k})` : ''}.${toName(fields.subarray(p, p + length))}`);
  }
}

function toName(bytes: Uint8Array): string {
  return decodeText(bytes.subarray(0, MAX_NAME)).split('\0')[0];
}

function readDense(array: Elements, name: string, shape: Shape, flags: number): Contents {
  checkSizes(shape, shape[0] * shape[1]);
  const { width, values } = readValues(array, name, shape[0] * shape[1], flags);
  return { shape, width, values: reverseAxes(shape, width, values) };
}

/** Compressed columns. The arrays may have room for more entries than the matrix has. */
function readSparse(array: Elements, name: string, shape: Shape, flags: number): Contents {
  checkSizes(shape, 0);
  const atRows = array.within();
  array.next();
  const starts = array.numbers(`the columns of ${quote(name)}`, shape[1] + 1);
  const count = starts[shape[1]];
  const row = atRows.numbers(`the rows of ${quote(name)}`, count);
  if (row.length !== count) throw damaged('MAT', `the indices of ${quote(name)} are incomplete`);
  const lengths = starts.subarray(1).map((end, j) => end - starts[j]);
  // MATLAB writes the entries of a logical matrix as bytes but tags them as doubles. All are true.
  const data =
    flags & IS_LOGICAL
      ? { width: 1, values: new Float64Array(count).fill(1) }
      : readValues(array, name, count, flags);
  return fromCoordinates('MAT', shape, [row, expandRows('MAT', lengths, count)], data);
}

/** The real parts, interleaved with the imaginary parts that follow them in a complex array. */
function readValues(
  array: Elements,
  name: string,
  count: number,
  flags: number,
): Pick<Contents, 'width' | 'values'> {
  const part = (): Float64Array => {
    const numbers = array.numbers(quote(name), count);
    if (numbers.length < count) throw damaged('MAT', `${quote(name)} has too few values`);
    return numbers;
  };
  const re = part();
  if (!(flags & IS_COMPLEX)) return { width: 1, values: re };
  const im = part();
  return { width: 2, values: new Float64Array(2 * count).map((_, k) => (k & 1 ? im : re)[k >> 1]) };
}
