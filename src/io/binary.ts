import { badFile, damaged, viewOf } from './bytes.js';
import type { Contents, Shape } from './contents.js';
import { checkSizes } from './contents.js';

type Getter = (view: DataView, offset: number, littleEndian: boolean) => number;

/** Machine numbers by NumPy's codes: a kind, then a size in bytes. */
const GETTERS = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  i4: (view, at, little) => view.getInt32(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  i1: (view, at) => view.getInt8(at),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  u4: (view, at, little) => view.getUint32(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at),
} satisfies Record<string, Getter>;

export type NumberType = keyof typeof GETTERS;

export function isNumberType(code: string): code is NumberType {
  return Object.hasOwn(GETTERS, code);
}

/** All of `bytes` as finite numbers. `name` says what they are, for the error. */
export function decodeNumbers(
  name: string,
  bytes: Uint8Array,
  type: NumberType,
  littleEndian: boolean,
): Float64Array {
  const view = viewOf(bytes);
  const get: Getter = GETTERS[type];
  const size = Number(type[1]);
  const numbers = new Float64Array(bytes.length / size);
  for (let k = 0; k < numbers.length; k++) {
    numbers[k] = get(view, k * size, littleEndian);
    if (!Number.isFinite(numbers[k])) {
      throw badFile(
        `Number ${k} of ${name} is ${numbers[k]}. Every entry must be finite: check the code that computed it.`,
      );
    }
  }
  return numbers;
}

export function encodeNumbers(
  numbers: ArrayLike<number>,
  type: 'f8' | 'i4',
  littleEndian: boolean,
): Uint8Array {
  const view = new DataView(new ArrayBuffer(numbers.length * Number(type[1])));
  for (let k = 0; k < numbers.length; k++) {
    if (type === 'f8') view.setFloat64(8 * k, numbers[k], littleEndian);
    else view.setInt32(4 * k, numbers[k], littleEndian);
  }
  return new Uint8Array(view.buffer);
}

/** The row of each of `count` entries, from the number of entries in each row. */
export function expandRows(format: string, lengths: Float64Array, count: number): Int32Array {
  const valid = lengths.every((length) => Number.isInteger(length) && length >= 0);
  if (!valid || lengths.reduce((sum, length) => sum + length, 0) !== count) {
    throw damaged(format, `its rows do not add up to its ${count} entries`);
  }
  const row = new Int32Array(count);
  for (let i = 0, t = 0; i < lengths.length; i++) row.fill(i, t, (t += lengths[i]));
  return row;
}

/** Checks the arrays of a binary file against each other. Indices start at 0. */
export function fromCoordinates(
  format: string,
  shape: Shape,
  [row, col]: ArrayLike<number>[],
  { width, values }: Pick<Contents, 'width' | 'values'>,
): Contents {
  checkSizes(shape, row.length);
  if (row.length !== col.length || values.length !== width * row.length) {
    throw damaged(format, 'its indices and values differ in number');
  }
  const checked = (indices: ArrayLike<number>, size: number): Int32Array => {
    const whole = indices instanceof Int32Array ? indices : new Int32Array(indices);
    for (let t = 0; t < whole.length; t++) {
      if (whole[t] === indices[t] && whole[t] >= 0 && whole[t] < size) continue;
      throw damaged(
        format,
        `entry ${t} is at [${row[t]},${col[t]}], outside its shape ${shape.join(' × ')}`,
      );
    }
    return whole;
  };
  const positions = {
    row: checked(row, shape[0]),
    col: checked(col, shape[1]),
    symmetry: 'general',
  } as const;
  return { shape, width, values, positions };
}

/** Reorders an array whose first index runs fastest, so that its last index does. */
export function reverseAxes(
  shape: readonly number[],
  width: number,
  source: Float64Array,
): Float64Array {
  const sizes = shape.filter((size) => size > 1);
  if (sizes.length < 2) return source;
  const values = new Float64Array(source.length);
  for (let k = 0; k < source.length / width; k++) {
    let target = 0;
    for (let axis = 0, rest = k; axis < sizes.length; rest = Math.floor(rest / sizes[axis++])) {
      target = target * sizes[axis] + (rest % sizes[axis]);
    }
    for (let c = 0; c < width; c++) values[width * target + c] = source[width * k + c];
  }
  return values;
}
