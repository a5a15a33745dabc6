import * as math from 'mathjs';
import { Matrix, MatrixTransposeView, SymmetricMatrix, solve as solveDense } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { ComplexCsrMatrix } from '../../src/helmholtz/index.js';
import { CsrMatrix, solve } from '../../src/index.js';

const ROWS = [
  [4, 0, -1, 0],
  [0, 0, 0, 0],
  [2.5, 3, 0, 7],
];
const STORED = { shape: [3, 4], indptr: [0, 2, 2, 5], indices: [0, 2, 0, 1, 3] };
const arrays = ({ shape, indptr, indices, data }) => ({
  shape,
  indptr: [...indptr],
  indices: [...indices],
  data: [...data],
});
const mapped = (convert) => ROWS.map((row) => row.map((value) => convert(value)));

describe('CsrMatrix.from', () => {
  it.each([
    ['a sparse matrix of mathjs', () => math.sparse(ROWS)],
    ['a dense matrix of mathjs', () => math.matrix(ROWS)],
    ['BigNumbers', () => math.matrix(mapped(math.bignumber))],
    ['fractions', () => math.sparse(mapped(math.fraction))],
    ['complex numbers on the real axis', () => math.matrix(mapped(math.complex))],
    ['a matrix of ml-matrix', () => new Matrix(ROWS)],
    ['a view of ml-matrix', () => new MatrixTransposeView(new Matrix(ROWS).transpose())],
  ])('reads %s', (_, create) => {
    expect(arrays(CsrMatrix.from(create()))).toEqual({ ...STORED, data: [4, -1, 2.5, 3, 7] });
  });

  it('sorts the rows of a sparse product, and agrees with mathjs on A·x', () => {
    const product = math.multiply(math.sparse(ROWS), math.transpose(math.sparse(ROWS)));
    const expected = math.multiply(product.toArray(), [1, 2, 3]);
    expect([...CsrMatrix.from(product).multiply([1, 2, 3])]).toEqual(expected);
  });

  it('visits only the stored entries of a large sparse matrix', () => {
    expect(CsrMatrix.from(math.identity(200_000, 'sparse')).nnz).toBe(200_000);
  });

  it('gives the solutions that the other libraries find', () => {
    const rows = [
      [4, -1, 0],
      [-1, 3, 1],
      [0, 1, 5],
    ];
    const b = [1, 2, 3];
    const theirs = [
      [math.sparse(rows), math.lusolve(rows, b).flat()],
      [new SymmetricMatrix(rows), solveDense(new Matrix(rows), Matrix.columnVector(b)).to1DArray()],
    ];
    for (const [matrix, expected] of theirs) {
      const { x } = solve(CsrMatrix.from(matrix), b);
      expect([...x]).toEqual(expected.map((value) => expect.closeTo(value, 8)));
    }
  });

  it.each([
    ['complex entries', () => math.matrix([[math.complex(1, 2)]]), /1 \+ 2i.*ComplexCsrMatrix/],
    ['NaN', () => new Matrix([[1, NaN]]), /matrix\[0,1\] is NaN/],
    ['units', () => math.matrix([[math.unit('2 m')]]), /matrix\[0,0\]/],
    ['a vector', () => math.matrix([1, 2, 3]), /shape is \[3\]/],
    ['an array of rows', () => ROWS, /fromDense/],
    ['nothing', () => undefined, /matrix is undefined/],
  ])('refuses %s', (_, create, message) => {
    expect(() => CsrMatrix.from(create())).toThrow(message);
  });
});

describe('a right-hand side', () => {
  const A = CsrMatrix.fromDiagonal([1, 2, 4]);
  const column = [[1], [0], [2]];

  it.each([
    ['a vector of mathjs', () => math.matrix(column.flat())],
    ['a dense column of mathjs', () => math.matrix(column)],
    ['a sparse column of mathjs', () => math.sparse(column)],
    [
      'the nested arrays that mathjs returns',
      () => math.lusolve(math.identity(3).toArray(), column),
    ],
    ['a column of ml-matrix', () => Matrix.columnVector(column.flat())],
  ])('may be %s', (_, create) => {
    expect([...solve(A, create()).x]).toEqual([1, 0, 0.5].map((x) => expect.closeTo(x, 12)));
    expect([...A.multiply(create())]).toEqual([1, 0, 8]);
  });

  it('with several columns is pointed to solveMany', () => {
    for (const b of [Matrix.ones(3, 2), math.ones(3, 2)])
      expect(() => solve(A, b)).toThrow('solveMany');
  });
});

it('ComplexCsrMatrix.from interleaves complex and real entries', () => {
  const rows = [
    [math.complex(0, 2), 0],
    [3, math.complex(4, -5)],
  ];
  for (const matrix of [math.matrix(rows), math.sparse(rows)]) {
    const { indices, data } = arrays(ComplexCsrMatrix.from(matrix));
    expect({ indices, data }).toEqual({ indices: [0, 0, 1], data: [0, 2, 3, 0, 4, -5] });
  }
});
