import { deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import {
  encodeMatrix,
  encodeVector,
  readComplexMatrix,
  readComplexVector,
  readMatrix,
  readVector,
} from '../../src/io/index.js';
import {
  expectRefusal,
  fixture,
  FIXTURE_MATRIX,
  FIXTURE_VECTOR,
  market,
  rowsOf,
} from './support.js';

const timesOneMinusTwoI = (row) => row.flatMap((x) => [x, 0 - 2 * x]);

describe.each(['octave.txt', 'octave-v6.mat', 'octave-v7.mat'])('%s', (file) => {
  const bytes = fixture(file);
  const matrix = (name) => rowsOf(readMatrix(bytes, { name }));

  it.each(['D', 'S', 'model.inner.K', 'K'])('has the matrix %s', (name) => {
    expect(matrix(name)).toEqual(FIXTURE_MATRIX);
  });

  it('has vectors, also in single precision, as a range and in a cell', () => {
    const vector = (name) => [...readVector(bytes, { name })];
    expect(['x', 'short', 'steps', 'list{3}'].map(vector)).toEqual([
      FIXTURE_VECTOR,
      FIXTURE_VECTOR,
      [1, 3, 5, 7],
      [1, 2],
    ]);
  });

  it('has complex arrays', () => {
    expect(rowsOf(readComplexMatrix(bytes, { name: 'C' }))).toEqual(
      FIXTURE_MATRIX.map(timesOneMinusTwoI),
    );
    expect([...readComplexVector(bytes, { name: 'z' })]).toEqual(timesOneMinusTwoI(FIXTURE_VECTOR));
  });

  // prettier-ignore
  it('has integer, logical, diagonal and permutation matrices', () => {
    expect(matrix('whole')).toEqual([[1, 2, 3], [4, 5, 6]]);
    expect(matrix('mask')).toEqual(FIXTURE_MATRIX.map((row) => row.map((x) => Number(x !== 0))));
    expect(matrix('scaling')).toEqual([[2, 0], [0, 3]]);
    expect(matrix('swap')).toEqual([[0, 0, 1], [1, 0, 0], [0, 1, 0]]);
  });

  it('lists the names where one is needed', () => {
    expectRefusal(() => readMatrix(bytes), /'D', 'S', 'C'.*`name`/);
    expectRefusal(() => readVector(bytes), /'x', 'z'.*`name`/);
    expectRefusal(() => matrix('fake'), /no matrix or vector named 'fake'. It holds .*'D'/);
  });
});

describe('a MAT-file', () => {
  it('needs no name for its only matrix and its only vector', () => {
    expect(rowsOf(readMatrix(fixture('scipy.mat')))).toEqual(FIXTURE_MATRIX);
    expect([...readVector(fixture('scipy.mat'))]).toEqual(FIXTURE_VECTOR);
  });

  it('needs none for a problem of the SuiteSparse collection', () => {
    const bytes = fixture('collection.mat');
    expect(rowsOf(readMatrix(bytes))).toEqual(FIXTURE_MATRIX);
    expect([...readVector(bytes)]).toEqual([1, 2, 3, 4, 5, 6]);
    for (let end = 1; end < bytes.length; end += 7)
      expectRefusal(() => readMatrix(bytes.subarray(0, end)), /./);
  });

  const header = Buffer.from(`${'MATLAB 5.0 MAT-file'.padEnd(124)}\x01\0MI`);
  const words = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer).swap32();

  it('may be big-endian, and store doubles as bytes in small elements', () => {
    const array = words(14, 48, 6, 8, 6, 0, 5, 8, 2, 2, 0x10001, 0x41000000, 0x40002, 0x01020304);
    expect(rowsOf(readMatrix(Buffer.concat([header, array])))).toEqual([
      [1, 3],
      [2, 4],
    ]);
  });

  it('shares one limit of expansion among its variables', () => {
    const packed = deflateSync(Buffer.concat([words(14, 0), Buffer.alloc(2 ** 25)]));
    const variables = new Array(10).fill([words(15, packed.length), packed]).flat();
    expectRefusal(
      () => readMatrix(Buffer.concat([header, ...variables])),
      /expands past/,
      'too-large',
    );
  });

  it('of version 7.3 is refused with the remedy', () => {
    expectRefusal(() => readMatrix(Buffer.from('MATLAB 7.3 MAT-file'.padEnd(512))), /7\.3.*'-v7'/);
  });
});

describe("Octave's text", () => {
  const sparse = (rows, ...entries) =>
    [
      '# name: s',
      '# type: sparse matrix',
      '# nnz: 1',
      `# rows: ${rows}`,
      '# columns: 1',
      ...entries,
      '',
    ].join('\n');

  it('takes its size from the header', () => {
    expect([...readVector(sparse(5, '3 1 7'))]).toEqual([0, 0, 7, 0, 0]);
    expectRefusal(() => readVector(sparse(5)), /ends after 0 of its 1 entries/);
    expectRefusal(() => readVector(sparse(5, '3 1 7', '4 1 7')), /^Line 7: .*more entries/);
    expectRefusal(() => readVector(sparse(2, '3 1 7')), /^Line 6: the row is '3'/);
    expectRefusal(() => readMatrix(sparse(4e8, '3 1 7')), /limit/, 'too-large');
  });
});

describe("PETSc's text", () => {
  const toSixDigits = (rows) => rows.map((row) => row.map((x) => Number(x.toPrecision(6))));

  it.each(['default', 'common', 'index', 'as-dense', 'matlab', 'dense', 'dense-matlab'])(
    'is read in the form %s',
    (form) => {
      const bytes = fixture(`petsc-${form}.txt`);
      const isExact = /matlab|^dense/.test(form);
      expect(rowsOf(readMatrix(bytes))).toEqual(
        isExact ? FIXTURE_MATRIX : toSixDigits(FIXTURE_MATRIX),
      );
      expect([...readVector(bytes)]).toEqual(FIXTURE_VECTOR);
      expect([...readVector(bytes, { name: 'load' })]).toEqual(FIXTURE_VECTOR);
    },
  );

  it('completes the triangle of an SBAIJ matrix, and reads complex entries', () => {
    const text =
      'Mat Object: 1 MPI process\n  type: seqsbaij\nrow 0: (0, 2.)  (1, 1. - 3. i) \nrow 1: (1, 4.) \n';
    expect(rowsOf(readComplexMatrix(text))).toEqual([
      [2, 0, 1, -3],
      [1, -3, 4, 0],
    ]);
  });

  it('is refused where it has no entries, lacks some, or holds two matrices', () => {
    expectRefusal(() => readMatrix(fixture('petsc-info.txt')), /summary without the entries/);
    expectRefusal(() => readMatrix(fixture('petsc-symmodu.txt')), /ascii_matlab/);
    expectRefusal(() => readMatrix(fixture('petsc-matlab.txt').subarray(0, 200)), /^Line \d+/);
    const two = Buffer.concat([fixture('petsc-default.txt'), fixture('petsc-dense.txt')]);
    expectRefusal(() => readMatrix(two), /'K', 'D'/);
  });
});

it("PETSc's binary files may hold index sets and other objects", () => {
  const integers = (...numbers) => Buffer.from(Int32Array.from(numbers).buffer).swap32();
  const second = encodeVector([5, 6], { format: 'petsc' });
  const bytes = Buffer.concat([
    integers(1211218, 3, 2, 0, 1),
    fixture('system.petsc'),
    second,
    integers(1211219, 9),
  ]);
  expect(rowsOf(readMatrix(bytes))).toEqual(FIXTURE_MATRIX);
  const vectors = [undefined, 'Vec2', 'IS1'].map((name) => [...readVector(bytes, { name })]);
  expect(vectors).toEqual([FIXTURE_VECTOR, [5, 6], [2, 0, 1]]);
});

describe("hypre's files", () => {
  const joined = (name) =>
    Buffer.concat([0, 1].map((rank) => fixture(`hypre-${name}.0000${rank}`)));

  it('are read when the parts of all ranks are joined', () => {
    const expected = FIXTURE_MATRIX.map((row) => row.map((x) => Number(x.toPrecision(15))));
    expect(rowsOf(readMatrix(joined('A')))).toEqual(expected);
    expect([...readVector(joined('x'))]).toEqual(FIXTURE_VECTOR);
    expect([...readComplexVector('1 2\n1 2.50000000000000e+00\n2 1.00000000000000e+00\n')]).toEqual(
      [2.5, 0, 1, 0],
    );
  });

  it('are refused where a part is missing', () => {
    expectRefusal(() => readMatrix(fixture('hypre-A.00000')), /column 3 .*cat NAME/);
    expectRefusal(() => readMatrix(fixture('hypre-A.00001')), /missing.*cat NAME/);
    expectRefusal(() => readVector(fixture('hypre-x.00001')), /missing.*cat NAME/);
  });
});

describe("AmgX's Matrix Market", () => {
  const entries = ['2 2 4', '1 1 4', '1 2 1', '2 1 2', '2 2 3'];
  const amgx = (...lines) => market('matrix coordinate real general', ...lines);

  it.each(
    Object.entries({
      'lengths before the vectors': ['%%AMGX 1 1 rhs solution', ...entries, 2, 5, 6, 2, 0, 0],
      'no lengths': ['%%NVAMG rhs', ...entries, '% rhs', 5, 6],
      'indices from 0': ['%%AMGX base0 rhs', '2 2 4', '0 0 4', '0 1 1', '1 0 2', '1 1 3', 5, 6],
      'a separate diagonal': ['%%AMGX diagonal rhs', '2 2 2', '1 2 1', '2 1 2', 4, 3, 2, 5, 6],
      'a separate diagonal block': ['%%AMGX 2 2 diagonal rhs', '2 2 0', '4 1 2 3', 5, 6],
    }),
  )('is read with %s', (_, lines) => {
    expect(rowsOf(readMatrix(amgx(...lines)))).toEqual([
      [4, 1],
      [2, 3],
    ]);
    expect([...readVector(amgx(...lines))]).toEqual([5, 6]);
  });

  it('is refused if its vector is cut short', () => {
    expectRefusal(
      () => readVector(amgx('%%AMGX rhs', ...entries, 5)),
      /do not fit the %%AMGX line/,
    );
  });
});

describe('the options of the readers', () => {
  const upper = market('matrix coordinate real general', '2 2 2', '1 1 4', '1 2 -1');

  it('name a member of an archive, with or without its ending', () => {
    const bytes = fixture('system.npz');
    expect(rowsOf(readMatrix(bytes, { name: 'A' }))).toEqual(FIXTURE_MATRIX);
    expect([...readVector(gzipSync(bytes), { name: 'b.npy' })]).toEqual(FIXTURE_VECTOR);
  });

  it('mirror one triangle, in any format', () => {
    const symmetric = market('matrix array real symmetric', '2 2', 4, -1, 0);
    for (const file of [
      upper,
      encodeMatrix(readMatrix(upper), { format: 'petsc' }),
      '4 -1\n0 0\n',
      symmetric,
    ])
      expect(rowsOf(readMatrix(file, { mirror: true }))).toEqual([
        [4, -1],
        [-1, 0],
      ]);
    expect(rowsOf(readComplexMatrix('1 1 4\n1 2 2i\n2 2 1\n2 2 1\n', { mirror: true }))).toEqual([
      [4, 0, 0, 2],
      [0, 2, 2, 0],
    ]);
  });

  it('are never ignored', () => {
    const skew = market('matrix coordinate real skew-symmetric', '2 2 1', '2 1 3');
    expectRefusal(
      () => readMatrix('4 -1\n-1 4\n', { mirror: true }),
      /both sides/,
      'invalid-argument',
    );
    expectRefusal(() => readMatrix(skew, { mirror: true }), /skew-symmetric/, 'invalid-argument');
    expectRefusal(() => readMatrix(upper, { name: 'K' }), /leave the name out/);
    expectRefusal(() => readMatrix(upper, { miror: true }), /'mirror'/, 'unknown-option');
    expectRefusal(() => readVector('1\n', { mirror: true }), /no option/, 'unknown-option');
  });

  it('may be absent where a reader is passed to map', () => {
    expect([upper, upper].map(readMatrix).map((A) => A.nnz)).toEqual([2, 2]);
  });
});
