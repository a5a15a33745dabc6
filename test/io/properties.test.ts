import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { TwoLevelError } from '../../src/core/errors.js';
import * as io from '../../src/io/index.js';
import { ComplexCsrMatrix } from '../../src/sparse/complex-csr-matrix.js';
import { CsrMatrix } from '../../src/sparse/csr-matrix.js';
import { expectRefusal, fixture, market } from './support.js';

const finite = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.constantFrom(0, -0, 1),
);

const matrices = (Matrix, width) =>
  fc
    .tuple(
      fc.uniqueArray(fc.tuple(fc.nat(5), fc.nat(5), finite, finite), {
        selector: ([i, j]) => 6 * i + j,
      }),
      fc.boolean(),
    )
    .map(([all, mirror]) => {
      const entries = all.filter(([i, j]) => !mirror || i >= j);
      const [row, col] = [0, 1].map((k) => entries.map((entry) => entry[k]));
      const data = entries.flatMap((entry) => entry.slice(2, 2 + width));
      return Matrix.fromTriplets({ shape: [6, mirror ? 6 : 7], row, col, data, mirror });
    });

describe('writing, then reading', () => {
  it.each([
    ['real', matrices(CsrMatrix, 1), io.readMatrix],
    ['complex', matrices(ComplexCsrMatrix, 2), io.readComplexMatrix],
  ])('returns every bit of a %s matrix', (_, arbitrary, read) => {
    const property = fc.property(arbitrary, (A) => {
      for (const file of [
        io.writeMatrix(A),
        io.encodeMatrix(A),
        io.encodeMatrix(A, { format: 'petsc' }),
      ])
        expect(read(file)).toEqual(A);
    });
    fc.assert(property, { numRuns: 150, seed: 4 });
  });

  it.each(['matrix-market', 'csv', 'npy', 'petsc'])(
    'returns every bit of a vector as %s',
    (format) => {
      const property = fc.property(
        fc.array(fc.tuple(finite, finite), { minLength: 1 }),
        (pairs) => {
          const x = Float64Array.from(pairs.flat());
          expect(io.readVector(io.encodeVector(x, { format }))).toEqual(x);
          expect(io.readComplexVector(io.encodeVector(x, { format, complex: true }))).toEqual(x);
        },
      );
      fc.assert(property, { numRuns: 100, seed: 5 });
    },
  );

  it('returns a vector of many blocks of lines', () => {
    const x = new Float64Array(10_000).map((_, i) => Math.sin(i));
    expect(io.readVector(io.writeVector(x))).toEqual(x);
  });

  it('writes one triangle of a symmetric matrix', () => {
    const A = CsrMatrix.fromDense([
      [2, -0.1],
      [-0.1, 0],
    ]);
    expect(io.writeMatrix(A)).toBe(
      market('matrix coordinate real symmetric', '2 2 2', '1 1 2', '2 1 -0.1'),
    );
  });

  it('writes every entry on request', () => {
    const A = CsrMatrix.fromDense([
      [2, -0.1],
      [-0.1, 0],
    ]);
    const text = market('matrix coordinate real general', '2 2 3', '1 1 2', '1 2 -0.1', '2 1 -0.1');
    expect(io.writeMatrix(A, { symmetry: 'general' })).toBe(text);
    expect(Buffer.from(io.encodeMatrix(A, { symmetry: 'general' })).toString()).toBe(text);
  });

  it('refuses what could not be read back', () => {
    expectRefusal(() => io.writeVector([1, NaN]), /x\[1\] is NaN/, 'not-finite');
    expectRefusal(() => io.writeVector([1], { complex: true }), /imaginary/, 'invalid-argument');
    expectRefusal(() => io.writeMatrix([[1]]), /CsrMatrix/, 'invalid-argument');
    expectRefusal(() => io.encodeVector([1], { format: 'npz' }), /'npy'/, 'invalid-argument');
  });
});

describe('a mutated file', () => {
  const texts = [
    market('matrix coordinate complex hermitian', '3 3 3', '1 1 4 0', '2 1 1e-3 2', '3 3 .5 0'),
    market('matrix array real symmetric', '2 2', 1, 2, 3),
    'row,col,value\n1,1,"4.5"\n2,1,1+2i\n',
    'Title 1\nid;row;col;value;note\n1;1;1;4,5;"a;b"\n2;2;1;\u22121;\n',
    market(
      'matrix coordinate real general',
      '%%AMGX 1 1 diagonal rhs',
      '2 2 1',
      '1 2 1',
      4,
      3,
      2,
      1,
      2,
    ),
    'T\n 4 1 1 1 1\nRUA 2 2 2 0\n(T2,3I2) (2(1X,I1)) (F3.0/(1P,F3.0)) (2F4.1)\nM 1 1\n  1 2 3\n 1 2\n 5.\n 6.\n  1 2\n 2\n 0.5\n',
    'T\n 3 1 1 1\nRSE 3 2 4 6\n(3I2) (4I2) (6F3.0)\n 1 3 5\n 1 2 3 2\n 1.-1. 1. 2.-2. 3.\n',
  ];
  const originals = [
    ...readdirSync(join(import.meta.dirname, 'fixtures'))
      .filter((name) => !name.startsWith('make'))
      .map(fixture),
    ...texts.flatMap((text) => [Buffer.from(text), Buffer.from(text, 'utf16le'), gzipSync(text)]),
  ];
  const insertion = fc.oneof(
    fc.uint8Array({ maxLength: 2 }),
    fc.constantFrom(...'0 9 - . e , ; " \n 99999'.split(' '), ' ').map((text) => Buffer.from(text)),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), insertion), { minLength: 1, maxLength: 3 });
  const readers = fc.constantFrom(io.readMatrix, io.readComplexMatrix, io.readComplexVector);

  it('gives a sound result or a TwoLevelError of one line', () => {
    const property = fc.property(
      fc.constantFrom(...originals),
      edits,
      readers,
      fc.constantFrom(undefined, undefined, 'S', 'D', 'C', 'z', 'K', 'steps', 'swap'),
      (original, changes, read, name) => {
        const bytes = changes.reduce((file, [place, removed, inserted]) => {
          const at = place % file.length;
          return Buffer.concat([file.subarray(0, at), inserted, file.subarray(at + removed)]);
        }, original);
        let result;
        try {
          result = read(bytes, {
            name: original.includes('steps') || original.includes('MATLAB') ? name : undefined,
          });
        } catch (error) {
          if (!(error instanceof TwoLevelError)) throw error;
          return !/[\r\n]/.test(error.message);
        }
        if (result instanceof Float64Array) return result.every(Number.isFinite);
        // fromCsr checks the ranges, the lengths and that values are finite.
        return result.constructor.fromCsr(result).nnz === result.nnz;
      },
    );
    fc.assert(property, { numRuns: 8000, seed: 6 });
  });
});
