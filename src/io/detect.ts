import { TwoLevelError } from '../core/errors.js';
import { invalid } from '../core/validate.js';
import { badFile, startsWith } from './bytes.js';
import { openArchive } from './containers/archive.js';
import type { Archive } from './containers/archive.js';
import { gunzip, isGzip } from './containers/gzip.js';
import type { Budget } from './containers/inflate.js';
import type { Kind } from './contents.js';
import { isHarwellBoeing, openHarwellBoeing } from './formats/harwell-boeing.js';
import { openHypre } from './formats/hypre.js';
import { isMatFile, openMatFile } from './formats/mat-file.js';
import { findBanner, openMatrixMarket } from './formats/matrix-market.js';
import { isNpy, openNpy } from './formats/npy.js';
import { isSparseNpz, parseSparseNpz } from './formats/npz.js';
import { isOctaveText, openOctaveText } from './formats/octave.js';
import { isPetscText, openPetscText } from './formats/petsc-text.js';
import { isPetsc, openPetsc } from './formats/petsc.js';
import { parseTable } from './formats/table.js';
import { encodeText, toUtf8 } from './text/encoding.js';
import { Scanner } from './text/scanner.js';
import { readVariable } from './variables.js';
import type { Variable } from './variables.js';

/** The contents of a file: its text, or its bytes. */
export type FileSource = string | Uint8Array | ArrayBuffer;

/** A compressed file may expand to this many bytes, plus this multiple of its size. */
const EXPANSION_ALLOWANCE = 2 ** 28;
const EXPANSION_RATIO = 64;
/** Where the number of rows is known, the allowance is at most this much, plus this much a row. */
const VECTOR_ALLOWANCE = 2 ** 25;
const BYTES_PER_ROW = 1024;
/** The longest array that every supported engine can make. */
const MAX_BYTES = 2 ** 32 - 1;
/** Containers may nest this deep. Without a limit, an archive could hold itself. */
const MAX_CONTAINERS = 4;

/** Members of an archive that hold no numbers: folders, what macOS adds, and documentation. */
const NOT_DATA = /(^|\/)(\._|\.DS_Store|README|LICEN[CS]E|$)/i;

/** Files that are recognised but not read, by how they start. */
const FOREIGN = [
  ['BZh', 'compressed with bzip2. Decompress it first'],
  ['\xfd7zXZ', 'compressed with xz. Decompress it first'],
  ['\x28\xb5\x2f\xfd', 'compressed with Zstandard. Decompress it first'],
  ['\x1f\x9d', 'compressed with Unix compress. Decompress it first'],
  ['7z\xbc\xaf', 'a 7-Zip archive. Extract it first'],
  ['Rar!\x1a', 'a RAR archive. Extract it first'],
  ['PK\x05\x06', 'an empty zip archive. Check that it is the right file'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook. Save the sheet as CSV'],
  ['MATLAB 7.3 MAT', "a MAT-file of version 7.3, which is HDF5. Save it again with save(…, '-v7')"],
  ['Octave-1-', "in Octave's binary format. Save it again with save -v7 or save -text"],
  ['%%NVAMGBinary', "in AmgX's binary format. Write it with matrix_writer=matrixmarket"],
  ['\x89HDF', 'an HDF5 file. Save the array as Matrix Market or with NumPy'],
  ['version https://git-lfs', 'a Git LFS pointer. Fetch the data with git lfs pull'],
];

/**
 * Unpacks a file, and lists its variables in whatever format its first bytes show. A caller who
 * knows how many rows to expect passes them, so that a wrong file is refused at less cost.
 */
export function openFile(source: FileSource, rows = Infinity): Variable[] {
  const bytes = toBytes(source);
  const allowance = Math.min(EXPANSION_ALLOWANCE, VECTOR_ALLOWANCE + BYTES_PER_ROW * rows);
  const limit = Math.min(allowance + EXPANSION_RATIO * bytes.length, MAX_BYTES);
  return open(bytes, { limit, spent: 0 }, 0);
}

/** Runs `work`, reporting an array that the engine cannot allocate as a TwoLevelError. */
export function withinMemory<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof RangeError && /alloc|array.*length|memory/i.test(error.message)))
      throw error;
    throw new TwoLevelError(
      'too-large',
      `The data does not fit in memory (${error.message}). Use a machine with more.`,
    );
  }
}

function open(bytes: Uint8Array, budget: Budget, depth: number): Variable[] {
  if (depth > MAX_CONTAINERS) throw badFile('The file is packed many times over. Unpack it first.');
  const openInner = (inner: Uint8Array): Variable[] => open(inner, budget, depth + 1);
  if (isGzip(bytes)) return openInner(gunzip(bytes, budget));
  const archive = openArchive(bytes, budget);
  if (archive) return listMembers(archive, openInner);
  for (const [magic, what] of FOREIGN) {
    if (startsWith(bytes, magic)) throw badFile(`The file is ${what}.`);
  }
  if (isNpy(bytes)) return [openNpy(bytes)];
  if (isPetsc(bytes)) return openPetsc(bytes);
  if (isMatFile(bytes)) return openMatFile(bytes, budget);
  return openText(toUtf8(bytes));
}

function listMembers(archive: Archive, openMember: (bytes: Uint8Array) => Variable[]): Variable[] {
  if (isSparseNpz(archive)) return [{ name: '', read: () => parseSparseNpz(archive) }];
  if (archive.has('xl/workbook.xml') || archive.has('content.xml'))
    throw badFile('The file is an Excel or OpenDocument workbook. Save the sheet as CSV.');
  const files = [...archive].filter(([name]) => !NOT_DATA.test(name));
  if (files.length === 1) {
    const [[path, extract]] = files;
    return openMember(extract()).map((variable) => ({
      ...variable,
      name: variable.name ? `${path}/${variable.name}` : path,
    }));
  }
  // The SuiteSparse collection stores the matrix as NAME/NAME.mtx, and b as NAME/NAME_b.mtx.
  return files.map(([name, extract]) => {
    const [isConventional, , , suffix] = /(^|\/)([^/]+)\/\2(_b)?\.\w+$/.exec(name) ?? [];
    const kind: Kind = suffix ? 'vector' : 'matrix';
    return {
      name,
      defaultFor: isConventional ? kind : undefined,
      read: (request) => readVariable(openMember(extract()), request),
    };
  });
}

function openText(bytes: Uint8Array): Variable[] {
  const scanner = new Scanner(bytes);
  if (findBanner(scanner)) return openMatrixMarket(scanner);
  if (isOctaveText(bytes)) return openOctaveText(scanner);
  if (isPetscText(bytes)) return openPetscText(scanner);
  if (isHarwellBoeing(bytes)) return openHarwellBoeing(scanner);
  const control = bytes.subarray(0, 1024).findIndex((byte) => byte < 0x09);
  if (control >= 0) {
    throw scanner.error(
      'the file is neither text nor a known binary format. Pass the undecoded bytes of a Matrix Market, Harwell-Boeing, NumPy, PETSc or CSV file, or of a MAT-file saved with -v7.',
      control,
    );
  }
  return [
    openHypre(scanner) ?? {
      name: '',
      isTable: true,
      read: (request) => parseTable(bytes, request),
    },
  ];
}

function toBytes(source: unknown): Uint8Array {
  if (typeof source === 'string') {
    if (source.length < 4096 && /^[^\r\n%]*\.[a-z]{2,5}$/i.test(source)) {
      throw invalid(
        'The source',
        source,
        "the file's contents, not its name: for example readFileSync(name)",
      );
    }
    return encodeText(source);
  }
  // A plain view, since Node's Buffer gives slice and indexOf other meanings.
  if (ArrayBuffer.isView(source))
    return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (/ArrayBuffer]$/.test(Object.prototype.toString.call(source)))
    return new Uint8Array(source as ArrayBuffer);
  throw invalid(
    'The source',
    source,
    "the file's contents as a string, a Uint8Array or an ArrayBuffer",
  );
}
