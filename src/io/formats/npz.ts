import { expandRows, fromCoordinates } from '../binary.js';
import { badFile, damaged } from '../bytes.js';
import type { Archive } from '../containers/archive.js';
import { checkSizes } from '../contents.js';
import type { Contents, Shape } from '../contents.js';
import { quote } from '../text/encoding.js';
import { readArray, readString } from './npy.js';
import type { NpyArray } from './npy.js';

export function isSparseNpz(archive: Archive): boolean {
  return archive.has('format.npy');
}

/** A file of `scipy.sparse.save_npz`: a zip of the arrays of one of SciPy's layouts. */
export function parseSparseNpz(archive: Archive): Contents {
  const file = (name: string): Uint8Array => {
    const extract = archive.get(`${name}.npy`);
    if (!extract) throw damaged('npz', `it has no array '${name}'`);
    return extract();
  };
  const array = (name: string): Float64Array => readArray(name, file(name)).values;

  const sizes = array('shape');
  if (
    ![1, 2].includes(sizes.length) ||
    !sizes.every((size) => Number.isInteger(size) && size >= 0)
  ) {
    throw badFile(
      `The sparse array has shape (${sizes.slice(0, 4).join(', ')}). Save one of two dimensions.`,
    );
  }
  // SciPy stores an array of one dimension as a matrix of one row.
  const shape: Shape = sizes.length === 1 ? [1, sizes[0]] : [sizes[0], sizes[1]];
  checkSizes(shape, 0);
  const data = readArray('data', file('data'));

  const uncompress = (size: number): ArrayLike<number>[] => {
    const indptr = array('indptr');
    const indices = array('indices');
    if (indptr.length !== size + 1) throw damaged('npz', 'its indptr does not fit its shape');
    const lengths = indptr.subarray(1).map((end, i) => end - indptr[i]);
    return [expandRows('npz', lengths, indices.length), indices];
  };

  // Newer versions of SciPy may store the indices of all axes as the rows of one array.
  const coordinates = (): ArrayLike<number>[] => {
    if (!archive.has('coords.npy')) return [array('row'), array('col')];
    const all = array('coords');
    if (sizes.length === 1) return [new Int32Array(all.length), all];
    return [all.subarray(0, all.length / 2), all.subarray(all.length / 2)];
  };

  const layout = readString(file('format'));
  switch (layout) {
    case 'csr':
      return fromCoordinates('npz', shape, uncompress(shape[0]), data);
    case 'csc':
      return fromCoordinates('npz', shape, uncompress(shape[1]).reverse(), data);
    case 'coo':
      return fromCoordinates('npz', shape, coordinates(), data);
    case 'bsr':
      return fromBlocks(shape, uncompress(shape[0] / data.shape[1]), data);
    case 'dia':
      return fromDiagonals(shape, array('offsets'), data);
    default:
      throw badFile(
        `The sparse layout is ${quote(layout)}. Convert the matrix with tocsr() before saving it.`,
      );
  }
}

function fromBlocks(
  shape: Shape,
  [blockRow, blockCol]: ArrayLike<number>[],
  data: NpyArray,
): Contents {
  const [blocks, height, breadth] = data.shape;
  if (data.shape.length !== 3 || blocks !== blockRow.length)
    throw damaged('npz', 'its blocks do not fit its indices');
  const size = height * breadth;
  const entries = new Float64Array(blocks * size);
  const row = entries.map(
    (_, t) => height * blockRow[Math.floor(t / size)] + Math.floor((t % size) / breadth),
  );
  const col = entries.map((_, t) => breadth * blockCol[Math.floor(t / size)] + (t % breadth));
  return fromCoordinates('npz', shape, [row, col], data);
}

/** data[d, j] is A[j − offsets[d], j]. Zeros pad this layout, so they are left out. */
function fromDiagonals(shape: Shape, offsets: Float64Array, data: NpyArray): Contents {
  const { width } = data;
  const [diagonals, length] = data.shape;
  if (data.shape.length !== 2 || diagonals !== offsets.length)
    throw damaged('npz', 'its diagonals do not fit its offsets');
  const row = new Float64Array(diagonals * length);
  const col = new Int32Array(row.length);
  const values = new Float64Array(data.values.length);
  let count = 0;
  offsets.forEach((offset, d) => {
    for (let j = Math.max(0, offset); j < Math.min(length, shape[1], shape[0] + offset); j++) {
      for (let c = 0; c < width; c++)
        values[width * count + c] = data.values[width * (d * length + j) + c];
      row[count] = j - offset;
      col[count] = j;
      if (values[width * count] || values[width * count + width - 1]) count++;
    }
  });
  const positions = [row.subarray(0, count), col.subarray(0, count)];
  return fromCoordinates('npz', shape, positions, {
    width,
    values: values.slice(0, width * count),
  });
}
