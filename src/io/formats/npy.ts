import { decodeNumbers, encodeNumbers, isNumberType, reverseAxes } from '../binary.js';
import { badFile, damaged, startsWith, unsignedAt } from '../bytes.js';
import { checkSizes, squeeze } from '../contents.js';
import type { Shape } from '../contents.js';
import { decodeText, encodeText, quote } from '../text/encoding.js';
import type { Variable } from '../variables.js';

const MAGIC = '\x93NUMPY';
const HEADER_ALIGNMENT = 64;
const MAX_HEADER = 10_000;
/** The type of each part of a complex type. */
const PARTS: Partial<Record<string, string>> = { c8: 'f4', c16: 'f8' };

/** An array of any number of dimensions, with its last index running fastest. */
export interface NpyArray {
  readonly shape: readonly number[];
  readonly width: number;
  readonly values: Float64Array;
}

export function isNpy(bytes: Uint8Array): boolean {
  return startsWith(bytes, MAGIC);
}

export function openNpy(bytes: Uint8Array): Variable {
  const sizes = splitNpy(bytes).shape;
  const shape = squeeze(sizes);
  if (!shape) {
    throw badFile(
      `The array has shape (${sizes.join(', ')}). Save one of one or two dimensions, such as x.ravel().`,
    );
  }
  const read: Variable['read'] = () => {
    const { width, values } = readArray('the array', bytes);
    checkSizes(shape, shape[0] * shape[1]);
    return { shape, width, values };
  };
  return { name: '', shape, read };
}

export function readArray(name: string, bytes: Uint8Array): NpyArray {
  const { descr, shape, fortranOrder, data } = splitNpy(bytes);
  const code = descr.slice(1);
  const type = PARTS[code] ?? code;
  if (!isNumberType(type)) {
    throw badFile(
      `The type of ${name} is ${quote(descr)}. Save it as float64 or complex128; for a sparse matrix, use scipy.sparse.save_npz.`,
    );
  }
  const width = type === code ? 1 : 2;
  const size = shape.reduce((product, length) => product * length, width * Number(type[1]));
  if (startsWith(data, MAGIC, size))
    throw badFile('The file holds several arrays, one after another. Save them with numpy.savez.');
  if (size !== data.length) {
    throw damaged('NumPy', `${name} has ${data.length} bytes, but its shape needs ${size}`);
  }
  const values = decodeNumbers(name, data, type, descr[0] !== '>');
  return { shape, width, values: fortranOrder ? reverseAxes(shape, width, values) : values };
}

/** The ASCII string that a .npy file holds, as bytes or as Unicode. */
export function readString(bytes: Uint8Array): string {
  return decodeText(splitNpy(bytes).data.subarray(0, 64)).replaceAll('\0', '');
}

/** A dense array, given row by row. A single column is written with one axis. */
export function* npyArray(
  x: Float64Array,
  width: number,
  [rows, columns]: Shape,
): Generator<Uint8Array> {
  const fields = `{'descr': '${width === 1 ? '<f8' : '<c16'}', 'fortran_order': False, 'shape': (${rows},${columns > 1 ? ` ${columns}` : ''}), }`;
  const length = 2 * HEADER_ALIGNMENT - 10;
  yield Uint8Array.of(...Array.from(MAGIC, (c) => c.charCodeAt(0)), 1, 0, length, 0);
  yield encodeText(`${fields.padEnd(length - 1)}\n`);
  yield encodeNumbers(x, 'f8', true);
}

function splitNpy(bytes: Uint8Array): {
  descr: string;
  shape: number[];
  fortranOrder: boolean;
  data: Uint8Array;
} {
  const start = bytes[6] === 1 ? 10 : 12;
  const end = start + unsignedAt(bytes, 8, start - 8);
  const header = decodeText(bytes.subarray(start, Math.min(end, MAX_HEADER)));
  const descr = /'descr': *'?([^']*)'/.exec(header)?.[1];
  const order = /'fortran_order': *(True|False)/.exec(header)?.[1];
  const shape = /'shape': *\(([\dL, ]*)\)/.exec(header)?.[1];
  if (!isNpy(bytes) || end > bytes.length || !descr || !order || shape === undefined) {
    throw damaged('NumPy', 'its header cannot be read');
  }
  return {
    descr,
    shape: (shape.match(/\d+/g) ?? []).map(Number),
    fortranOrder: order === 'True',
    data: bytes.subarray(end),
  };
}
