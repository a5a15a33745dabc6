// Values that come from other libraries or other realms are recognised by their shape, because
// `instanceof` knows only the classes of this realm and of this copy of the package.

/** A matrix of mathjs, sparse or dense. */
interface VisitedMatrix {
  size(): number[];
  forEach(visit: (value: unknown, index: number[]) => void, skipZeros: boolean): void;
}

/** A matrix or view of ml-matrix. */
interface IndexedMatrix {
  readonly rows: number;
  readonly columns: number;
  get(row: number, column: number): number;
}

/** A matrix of another library, recognised by its methods. */
export type ForeignMatrix = VisitedMatrix | IndexedMatrix;

/** An array or a typed array of numbers, or a matrix of one column: [[1], [2]], mathjs, ml-matrix. */
export type VectorInput = ArrayLike<number> | readonly (readonly number[])[] | ForeignMatrix;

/** A common interface to the matrices of mathjs and ml-matrix. */
export interface MatrixView {
  /** For a vector of mathjs, the shape has only one entry, and `forEach` treats it as a column. */
  readonly shape: readonly number[];
  /** Whether `forEach` visits only stored entries, so that a zero among them is deliberate. */
  readonly isSparse: boolean;
  forEach(visit: (value: unknown, row: number, column: number) => void): void;
}

/** A view of `value` if that is a matrix of mathjs or ml-matrix. */
export function viewForeignMatrix(value: unknown): MatrixView | undefined {
  const { size, forEach, storage, get, rows, columns } = Object(value);
  if (typeof size === 'function' && typeof forEach === 'function') {
    const matrix = value as VisitedMatrix;
    return {
      shape: matrix.size(),
      isSparse: storage?.call(matrix) === 'sparse',
      forEach: (visit) => matrix.forEach((entry, [i, j = 0]) => visit(plain(entry), i, j), true),
    };
  }
  if (typeof get !== 'function' || typeof rows !== 'number') return undefined;
  return {
    shape: [rows, columns],
    isSparse: false,
    forEach(visit) {
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < columns; j++) visit((value as IndexedMatrix).get(i, j), i, j);
      }
    },
  };
}

/** The big numbers and fractions of mathjs as ordinary numbers. */
function plain(entry: unknown): unknown {
  if (typeof entry === 'number') return entry;
  const { isBigNumber, isFraction } = Object(entry);
  return isBigNumber || isFraction ? Number(entry) : entry;
}

interface TypedArrayClass<T> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  readonly name: string;
}

/** Like `instanceof`, but also true for an array of another realm, such as a test under Jest. */
export function isTypedArray<T>(value: unknown, type: TypedArrayClass<T>): value is T {
  return ArrayBuffer.isView(value) && (value as Int32Array)[Symbol.toStringTag] === type.name;
}

/** The same memory as an array of this realm, which `instanceof` and the optimiser recognise. */
export function inThisRealm<T extends Int32Array | Float64Array>(
  array: T,
  type: TypedArrayClass<T>,
): T {
  const { buffer, byteOffset, length } = array;
  return array instanceof type ? array : new type(buffer, byteOffset, length);
}
