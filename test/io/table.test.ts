import { describe, expect, it } from 'vitest';
import {
  readComplexMatrix,
  readComplexVector,
  readMatrix,
  readVector,
} from '../../src/io/index.js';
import { expectRefusal, fixture, FIXTURE_MATRIX, FIXTURE_VECTOR, rowsOf } from './support.js';

describe('vectors as text', () => {
  it.each(
    Object.entries({
      'a column': '1.5\n-2\n300',
      'a row': '1.5 -2\t300\n',
      'a CSV row': '1.5, -2,300\n',
      'save -ascii': '   1.5000000e+00\n  -2.0000000e+00\n   3.0000000e+02\n',
      savetxt: '# load\n1.5\n-2\n3e2 # last\n',
      'a spreadsheet':
        '\ufeffsep=;\r\nLoads, run 2;;\r\n;;\r\n"b (kN)";;\r\n"1.5";;\r\n-2;;\r\n;;\r\n300;;\r\n',
      pandas: ',0\n0,1.5\n1,-2\n2,300\n',
      'semicolons with decimal commas': '1,5;-2;3,0E2\n',
      'a column with decimal commas': 'Nr;Last\n1;1,500\n2;-2,0\n3;300\n',
      'quoted decimal commas': 'b\n"1,5"\n-2\n300\n',
      'the Unicode minus': '15e\u22121\n\u22122\n300\n',
      'titles with numbers': 'Load case 2\n2024-05-01\n3D model\nRun 7\n-----\n1.5\n-2\n300\n',
      'titles with commas': 'Bridge, span 2\nExported,2024-05-01\n\nload\n1.5\n-2\n300\n',
      'a title above a header': 'Case 1\nnode,load\n-,kN\n10,1.5\n20,-2\n35,300\n',
      'rows sorted by value': 'node,load\n2,-2\n1,1.5\n3,300\n',
      'a column of remarks': 'load,who\n1.5,"Smith, J. #2"\n-2,\n300,50% more\n',
      'a first column of text': 'part\tload (kN)\nleft wall\t1.5\n\t-2\nroof\t300\n',
      'a column called value': 'x,y,value\n0,0,1.5\n0,1,-2\n1,1,300\n',
      'a header in a comment': '# index value\n0 1.5\n1 -2\n2 300\n',
      "R's write.table": '"x"\n"1" 1.5\n"2" -2\n"3" 300\n',
      'an empty column': 'node,,load\n1,,1.5\n2,,-2\n3,,300\n',
      'an empty row below a title': 'Report\n""\nload\n1.5\n-2\n300\n',
      R: '"","x"\n"1",1.5\n"2",-2\n"3",300\n',
    }),
  )('reads %s', (_, text) => {
    expect([...readVector(text)]).toEqual([1.5, -2, 300]);
  });

  it.each([
    '1\n0-2i\n3+4.5i\n',
    '1+0j,-2j,3+4.5j',
    're,im\n1,0\n0,-2\n3,4.5',
    'id,Im(b),Re(b)\n1,0,1\n2,-2,0\n3,4.5,3',
    '1 0\n0 -2\n3 4.5\n',
    'Load data\n1 0\n0 -2\n3 4.5\n',
    'Load vector\n1 0\n0 -2\n3 4.5\n',
    '1\n(0+-2j)\n(3+4.5j)',
  ])('reads the complex vector %j', (text) => {
    expect([...readComplexVector(text)]).toEqual([1, 0, 0, -2, 3, 4.5]);
  });

  it("reads NumPy's complex text", () => {
    expect([...readComplexVector(fixture('x-complex.txt'))]).toEqual(
      FIXTURE_VECTOR.flatMap((x) => [x, -2 * x]),
    );
  });

  it.each([
    ['b\n1,5\n2,25\n', /^Line 2: the comma could mark decimals/],
    ['load vector\n1,5\n2,25\n', /^Line 2: the comma could mark decimals/],
    ['1\n2,5\n', /^Line 2: .*decimal point/],
    ['2,5\n1\n', /^Line 2: .*marks decimals/],
    ['1,500;2,250\n', /^Line 1: a cell is '1,500'.*decimal point/],
    ['1,5;2.500\n', /^Line 1: a cell is '1,5'.*decimal point/],
    ['1,5 2,5\n', /^Line 1: a cell is '1,5'.*decimal point/],
    ['"1,234.5"\n', /^Line 1: a cell is '1,234.5'/],
    ['1.5x\n2\n', /^Line 1: a cell is '1.5x'/],
    ['NaN\n2\n', /^Line 1: .*finite/],
    ['1\n#N/A\n2\n', /^Line 2: a cell is '#N\/A'/],
    ['1,2,#DIV/0!\n', /^Line 1: a cell is '#DIV\/0!'/],
    ['1\n(2.5)\n', /^Line 2: a cell is '\(2.5\)'/],
    ['１\n2\n', /^Line 1: a cell is '１'/],
    ['1\n5%\n', /^Line 2: a cell is '5%'/],
    ['b\n1.0\n""\n2.0\n', /^Line 3: a cell is empty/],
    ['""\r\n2.0\r\n', /^Line 1: a cell is empty/],
    ['load,weight\n1,0.5\n2,1.5\n', /^Line 2: there are 2 columns \('load', 'weight'\)/],
    ['index,value\n2,0.5\n7,1.5\n', /^Line 2: the column 'index' does not number the 2 rows/],
    ['node,load\n1,0,5\n2,1,5\n', /^Line 2: /],
    ['node,load\n1,0.5\n2,1,5\n', /^Line 3: there are 3 numbers/],
    ['note\tvalue\na\t1\nb\t\n', /^Line 3: a cell is empty/],
    ['id,load,note\n1,,x\n2,3,y\n', /^Line 2: a cell is empty/],
    ['2\n1.000e+00\n2.500e+00\n', /^Line 1: this could be an entry or the length/],
    ['load\nabout 1.5\n2\n', /^Line 2: a cell is 'about'/],
    ['1.5 kN\n2\n', /^Line 1: a cell is 'kN'/],
    ['1,,2\n', /^Line 1: a cell is empty/],
    ['1\n2\ntotal\n', /^Line 3: a cell is 'total'/],
    ['1.0000e+00\n2.0000e+00\n3.0000e+0', /^Line 3: .*truncated/],
    ['', /^Line 1: the file ends without a row of numbers/],
  ])('refuses %j, as real and as complex', (text, message) => {
    expectRefusal(() => readVector(text), message);
    expectRefusal(() => readComplexVector(text), message);
  });
});

describe('matrices as text', () => {
  it.each(
    Object.entries({
      'triplets from 1': '1 1 4\n2 1 -1.5\n2 3 2\n',
      'triplets from 0': '0,0,4\n1,0,-1.5\n1,2,2\n',
      'indices with exponents': '1.0e+00 1.0e+00 4\n2.0e+00 1.0e+00 -1.5\n2.0e+00 3.0e+00 2\n',
      "spconvert's closing size": '1 1 4\n2 1 -1.5\n2 3 2\n2 3 0\n',
      'columns in the order of the header': 'value;col;row\n4;1;1\n-1.5;1;2\n2;3;2\n',
      'quoted empty rows': '1,1,4\n"","",""\n2,1,-1.5\n2,3,2\n',
      'an id column': 'id,row,col,value\n0,1,1,4\n1,2,1,-1.5\n2,2,3,2\n',
      'an id beside unknown names': 'id,p,q,w\n0,1,1,4\n1,2,1,-1.5\n2,2,3,2\n',
      'an extra column of numbers': 'row,col,value,element\n1,1,4,7\n2,1,-1.5,7\n2,3,2,8\n',
      'an extra column of text': 'part,i,j,x\nweb,1,1,4\nweb,2,1,-1.5\ntop flange,2,3,2\n',
      'the column first': 'col_id,row_id,value\n1,1,4\n1,2,-1.5\n3,2,2\n',
      'names of several words': 'Column Index\tRow Index\tK (N/m)\n1\t1\t4\n1\t2\t-1.5\n3\t2\t2\n',
      'the value first': 'value,p,q\n4,1,1\n-1.5,2,1\n2,2,3\n',
      'a header in a comment': '# col row value\n1 1 4\n1 2 -1.5\n3 2 2\n',
      'a title of three words': 'Stiffness matrix data\n1 1 4\n2 1 -1.5\n2 3 2\n',
      'decimal commas': 'Matrix 1;;\nZeile;Spalte;Wert\n1;1;4\n2;1;\u22121,5\n2;3;2\n',
      'a pandas frame with tabs': '\trow\tcol\tdata\n0\t0\t0\t4\n1\t1\t0\t-1.5\n2\t1\t2\t2\n',
      'a printed pandas frame':
        '   row  col  data\n0    0    0   4\n1    1    0  -1.5\n2    1    2   2\n',
      'a pandas frame': ',row,col,data\n0,0,0,4\n1,1,0,-1.5\n2,1,2,2\n',
    }),
  )('reads %s', (_, text) => {
    expect(rowsOf(readMatrix(text))).toEqual([
      [4, 0, 0],
      [-1.5, 0, 2],
    ]);
  });

  it.each(['1 1 4 1\n1 2 0 -2\n', '1,1,4+1i\n1,2,0-2i\n', 'imag,real,j,i\n1,4,1,1\n-2,0,2,1\n'])(
    'reads the complex triplets %j',
    (text) => {
      expect(rowsOf(readComplexMatrix(text))).toEqual([[4, 1, 0, -2]]);
    },
  );

  it('reads a square table that cannot be triplets as a dense matrix', () => {
    expect(rowsOf(readMatrix(fixture('dense.txt')))).toEqual(FIXTURE_MATRIX.slice(0, 4));
  });

  it.each([
    ['2 1 0\n1 2 1\n0 1 2\n', /^Line 1: this could be a dense 3 × 3 matrix/],
    ['2 2 3\n1 1 4\n2 1 1\n2 2 4\n', /^Line 1: this could be an entry or the sizes/],
    ['2 2 3\n0 0 4\n1 0 1\n1 1 4\n', /^Line 1: this could be an entry or the sizes/],
    ['2 2 4\n1 1 4\n2 1 1\n2 2 4\n', /^Line 1: this could be an entry or the sizes/],
    ['rows cols nnz\n2 2 2\n1 1 4\n2 2 4\n', /^Line 2: this could be an entry or the sizes/],
    ['%%Matrix Market matrix coordinate real general\n2 2 1\n1 1 4\n', /^Line 1: the banner/],
    ['% 2 2 3\n1 1 4\n2 2 4\n', /^Line 2: a line above gives other sizes/],
    ['row,col,K,M\n1,1,4,1\n2,2,4,1\n', /^Line 2: the values could be in 'K', 'M'/],
    ['0,1,1,4\n1,1,2,-1\n2,2,1,-1\n3,2,2,4\n4,2,2,0\n', /^Line 1: nothing says which/],
    ['0,1,2\n0,0,4\n0,1,-1\n1,1,4\n', /^Line 1: this could be an entry or the header/],
    ['1 1 4\n1.5 1 1\n', /^Line 2: the row and the column must be whole/],
    ['1 1 4\n2 2\n', /^Line 2: there are 2 numbers/],
    ['1\t1\t4,5\n', /^Line 1: a cell is '4,5'/],
    ['1\n2\n', /^Line 1: the table is 2 × 1/],
  ])('refuses %j', (text, message) => {
    expectRefusal(() => readMatrix(text), message);
  });

  it('honours a header that has a row of units below it', () => {
    expect([...readVector('node,load\n-,kN\n2,1.5\n1,2.5\n')]).toEqual([2.5, 1.5]);
    const A = readMatrix('col,row,value\n-,-,-\n1,1,4\n2,1,5\n2,2,6\n');
    expect(A.toDense().flat()).toEqual([4, 5, 0, 6]);
  });

  it('takes the size from a comment, and the values from the column that is named', () => {
    expect(readMatrix('# shape: (3, 4)\n1 1 4\n2 2 5\n').shape).toEqual([3, 4]);
    const text = 'row,col,K,M\n1,1,4,1\n2,2,5,2\n';
    expect([...readMatrix(text, { name: 'M' }).data]).toEqual([1, 2]);
    expectRefusal(() => readComplexMatrix(text), /could be in 'K', 'M'/);
    expectRefusal(() => readMatrix(text, { name: 'C' }), /no column named 'C'/);
    expect([...readVector('b,x\n1,2\n3,4\n', { name: 'x' })]).toEqual([2, 4]);
  });

  it('refuses an index past the limits', () => {
    expectRefusal(() => readMatrix('1 1 1\n2e9 1 1\n'), /^Line 2: .*limit/, 'too-large');
  });
});
