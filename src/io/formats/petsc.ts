import type { Csr } from '../../core/types.js';
import { decodeNumbers, encodeNumbers, expandRows, fromCoordinates } from '../binary.js';
import { badFile, damaged } from '../bytes.js';
import { checkSizes } from '../contents.js';
import type { Contents, Shape } from '../contents.js';
import type { Variable } from '../variables.js';

/** The class identifiers that start each object. Everything in the format is big-endian. */
const MAT = 1211216;
const VEC = 1211214;
const INDEX_SET = 1211218;
const CLASS_NAMES = { [MAT]: 'Mat', [VEC]: 'Vec', [INDEX_SET]: 'IS' } as const;
/** The identifiers of all classes, such as bags and meshes, lie in this range. */
const [FIRST_CLASS, LAST_CLASS] = [1211211, 1211299];
/** In place of a count of entries, this marks a dense matrix. */
const DENSE = -1;

type IndexType = 'i4' | 'i8';

export function isPetsc(bytes: Uint8Array): boolean {
  return indexTypeOf(bytes) !== undefined;
}

/**
 * The objects that MatView, VecView and ISView wrote, called Mat1, Mat2, Vec1, IS1 and so on. The
 * first matrix and the first vector are read by default.
 */
export function openPetsc(bytes: Uint8Array): Variable[] {
  const type = indexTypeOf(bytes) ?? 'i4';
  // The file does not say whether its scalars are complex, but only one choice fits its length.
  const objects = listObjects(bytes, type, 8) ?? listObjects(bytes, type, 16);
  if (objects?.length === 0) {
    throw badFile(
      'The PETSc file starts with an object that is no Mat, Vec or IS. View the matrix in a file of its own.',
    );
  }
  if (objects) return objects;
  if (listObjects(bytes, type, 4)) {
    throw badFile(
      'The length of the PETSc file fits single precision, which is not read. Write it in double precision, or in the format ascii_matlab.',
    );
  }
  throw damaged('PETSc', 'its length does not fit its sizes');
}

export function* petscMatrix({ shape, indptr, indices, data }: Csr): Generator<Uint8Array> {
  yield encodeNumbers([MAT, ...shape, indices.length], 'i4', false);
  yield encodeNumbers(
    indptr.subarray(1).map((end, i) => end - indptr[i]),
    'i4',
    false,
  );
  yield encodeNumbers(indices, 'i4', false);
  yield encodeNumbers(data, 'f8', false);
}

export function* petscVector(x: Float64Array, width: number): Generator<Uint8Array> {
  yield encodeNumbers([VEC, x.length / width], 'i4', false);
  yield encodeNumbers(x, 'f8', false);
}

/** A matrix in PETSc's dense layout, given row by row. */
export function* petscDenseMatrix(values: Float64Array, shape: Shape): Generator<Uint8Array> {
  yield encodeNumbers([MAT, ...shape, DENSE], 'i4', false);
  yield encodeNumbers(values, 'f8', false);
}

function indexTypeOf(bytes: Uint8Array): IndexType | undefined {
  if (bytes.length < 8) return undefined;
  return (['i4', 'i8'] as const).find((type) => {
    const [id] = decodeNumbers('the header', bytes.subarray(0, 8), type, false);
    return id >= FIRST_CLASS && id <= LAST_CLASS;
  });
}

/** The objects of the file, or undefined if it does not divide into whole objects. */
function listObjects(
  bytes: Uint8Array,
  type: IndexType,
  scalarSize: number,
): Variable[] | undefined {
  const width = scalarSize / 8;
  const indexSize = Number(type[1]);
  const integers = (part: Uint8Array): Float64Array =>
    decodeNumbers('the indices', part, type, false);
  let position = 0;
  const take = (size: number): Uint8Array => bytes.subarray(position, (position += size));
  const next = (): number =>
    position + indexSize <= bytes.length ? integers(take(indexSize))[0] : NaN;

  const objects: Variable[] = [];
  const counts = { Mat: 0, Vec: 0, IS: 0 };
  while (position < bytes.length) {
    const id = next();
    if (id !== MAT && id !== VEC && id !== INDEX_SET) {
      // The length of an object of another class is not known, so nothing after it can be read.
      return id >= FIRST_CLASS && id <= LAST_CLASS ? objects : undefined;
    }
    const [rows, columns, entries] = id === MAT ? [next(), next(), next()] : [next(), 1, DENSE];
    if (!(rows >= 0 && columns >= 0 && entries >= DENSE)) return undefined;
    const shape = [rows, columns] as const;
    const count = entries === DENSE ? rows * columns : entries;
    const pattern =
      entries === DENSE ? undefined : [take(rows * indexSize), take(count * indexSize)];
    const data = take((id === INDEX_SET ? indexSize : scalarSize) * count);
    const read = (): Contents => {
      checkSizes(shape, count);
      if (id === INDEX_SET) return { shape, width: 1, values: integers(data) };
      const values = decodeNumbers('the values', data, 'f8', false);
      if (!pattern) return { shape, width, values };
      const [lengths, col] = pattern.map(integers);
      return fromCoordinates('PETSc', shape, [expandRows('PETSc', lengths, count), col], {
        width,
        values,
      });
    };
    const kind = id === MAT ? 'matrix' : 'vector';
    const name = `${CLASS_NAMES[id]}${++counts[CLASS_NAMES[id]]}`;
    objects.push({ name, shape, kind, defaultFor: id === INDEX_SET ? undefined : kind, read });
  }
  return position === bytes.length ? objects : undefined;
}
