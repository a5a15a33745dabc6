import { describe, expect, it } from 'vitest';
import { readComplexMatrix, readMatrix, readVector } from '../../src/io/index.js';
import { expectRefusal, fixture, FIXTURE_MATRIX, rowsOf } from './support.js';

const file = (type, ...lines) => ['Title', '  3  1  1  1', type, ...lines, ''].join('\n');
const LOWER = file(
  'RSA  2  2  3  0',
  '(3I1) (3I1) (1P,2D10.3)',
  '134',
  '122',
  ' 4.000D+00-1.500D+00',
  ' 2.000-100',
);

describe('Harwell-Boeing and Rutherford-Boeing', () => {
  it('reads fields that touch, and exponents without a letter', () => {
    expect(rowsOf(readMatrix(LOWER))).toEqual([
      [4, -1.5],
      [-1.5, 2e-100],
    ]);
  });

  it("reads SciPy's files, whose fields are narrower than declared", () => {
    expect(rowsOf(readMatrix(fixture('scipy.rua')))).toEqual(FIXTURE_MATRIX.slice(0, 4));
  });

  it("applies Fortran's implied decimals and scale factor", () => {
    const text = file('rra  1  2  2  0', '(3I2) (2I2) (1P2F6.2)', ' 1 2 3', ' 1 1', '  1250  25.0');
    expect(rowsOf(readMatrix(text))).toEqual([[1.25, 2.5]]);
  });

  // Each body stands for 1.5, -2, 300 under that format.
  it.each([
    ['(1X,3E8.1)', ['x 1.5E+00-2.0E+00 3.0E+02']],
    ['(3(1X,F4.0))', ['| 1.5|-2.0|300.']],
    ['(1P,2(2X,D8.1))', ['   1.5D+00  -2.0D+00', '   3.0Q+02']],
    ['(F3.1,F4.0,T10,F3.0)', ['1.5-2.0xx300']],
    ['(T5,F4.0,TL8,F4.0,TR4,F4.0)', ['-2.0 1.5300.']],
    ['(F4.1/(2F5.0))', [' 1.5', '  -2. 300.']],
    ['(F4.1,(F5.0))', [' 1.5  -2.', ' 300.']],
    ['(F4.1,//,2F5.0)', [' 1.5', 'remark', '  -2. 300.']],
    ['(BZ,F3.1,F3.0,F3.0)', [' 15 -23  ']],
    ['(BN,SP,3F4.1)', ['1  5-2 03000']],
    ['(*(ES9.1E3,:,1X))', [' 1.5E+000 -2.0E+000  3.0E+002']],
    ['(2P,F4.0,0P,G4.0,-2P,F2.0)', ['150. -2.3.']],
  ])('reads values in the format %s', (format, lines) => {
    const text = file(
      'RRA  1  3  3  0',
      `(4I2.1) (3(1X,I1)) ${format}`,
      ' 1 2 3 4',
      ' 1 1 1',
      ...lines,
    );
    expect(rowsOf(readMatrix(text))).toEqual([[1.5, -2, 300]]);
  });

  it.each(['(999999999(999999999(1X)),F4.0)', '(999999999F4.0)', '(F4.0,(1X))'])(
    'ends promptly on the format %s',
    (format) => {
      const text = file('RRA  1  3  3  0', `(4I2) (3I2) ${format}`, ' 1 2 3 4', ' 1 1 1', ' 1.0');
      expectRefusal(() => readMatrix(text), /^Line \d+: /);
    },
  );

  it('reads a sparse right-hand side', () => {
    const header = ['Title', ' 6 1 1 1 3', 'RUA 2 2 2 0', '(3I2) (2I2) (2F3.0) (2F4.1)', 'M 2 2'];
    const body = [' 1 2 3', ' 1 2', ' 5. 6.', ' 1 2 3', ' 2 1', ' 0.5 7.0', ''];
    expect([...readVector([...header, ...body].join('\n'))]).toEqual([0, 0.5]);
  });

  it('reads pattern and Hermitian matrices', () => {
    const pattern = file('PUA  2  2  2  0', '(3I2) (2I2)', ' 1 2 3', ' 2 1');
    expect(rowsOf(readMatrix(pattern))).toEqual([
      [0, 1],
      [1, 0],
    ]);
    const hermitian = file('CHA  2  2  1  0', '(3I2) (2I2) (2F4.1)', ' 1 2 2', ' 2', ' 1.0 2.0');
    expect(rowsOf(readComplexMatrix(hermitian))).toEqual([
      [0, 0, 1, -2],
      [1, 2, 0, 0],
    ]);
  });

  it('assembles elements', () => {
    const text = file(
      'RSE  3  2  4  6',
      '(3I2) (4I2) (6F3.0)',
      ' 1 3 5',
      ' 1 2 3 2',
      ' 1.-1. 1. 2.-2. 3.',
    );
    expect(rowsOf(readMatrix(text))).toEqual([
      [1, -1, 0],
      [-1, 4, -2],
      [0, -2, 2],
    ]);
  });

  it('gives the stored right-hand side as the vector', () => {
    const text = [
      'Title',
      ' 4 1 1 1 1',
      'RUA 2 2 2 0',
      '(3I2) (2I2) (2F3.0) (2F4.1)',
      'F 1 0',
      ' 1 2 3',
      ' 1 2',
      ' 5. 6.',
      ' 0.5 7.0',
    ].join('\n');
    expect([...readMatrix(text).data]).toEqual([5, 6]);
    expect([...readVector(text)]).toEqual([0.5, 7]);
    expectRefusal(() => readVector(LOWER), /no full right-hand side/);
  });

  it.each([
    ['134', '143', /^Line 5: '3', among the pointers, must be 4/],
    ['122', '123', /^Line 6: '3', among the indices/],
    ['(1P,2D10.3)', '(2A10)', /^Line 4: format 3 is '\(2A10\)'/],
    [' 2.000-100\n', '', /^Line 7: the file ends after 2 of its 3 values/],
    [' 2.000-100\n', ' 2.00', /^Line 8: .*truncated/],
  ])('names the line when %j becomes %j', (good, bad, message) => {
    expectRefusal(() => readMatrix(LOWER.replace(good, bad)), message);
  });

  it('refuses sizes past the limits', () => {
    expectRefusal(
      () => readMatrix(LOWER.replace('2  3', '2  1000000000000')),
      /^Line 3/,
      'too-large',
    );
  });
});
