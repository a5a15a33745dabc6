import { expect, it } from 'vitest';
import { factorCholesky } from '../../src/direct/cholesky.js';
import { factorLu } from '../../src/direct/lu.js';
import { readComplexMatrix, readMatrix } from '../../src/io/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { COMPLEX_ARITHMETIC } from '../../src/sparse/complex/arithmetic.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { complexProduct } from '../support/complex-reference.js';
import { product, randomVector, relativeError } from '../support/reference.js';
import { listData, readData } from '../support/shared-data.js';
import { solved } from './support.js';

const FOLDERS = {
  spd: [readMatrix, product, 1, factorCholesky],
  nonsymmetric: [readMatrix, product, 1, (A, w) => factorLu(A, REAL_ARITHMETIC, w)],
  complex: [readComplexMatrix, complexProduct, 2, (A, w) => factorLu(A, COMPLEX_ARITHMETIC, w)],
};

for (const [folder, [read, times, width, factorise]] of Object.entries(FOLDERS)) {
  it.each(listData(folder))(`factors ${folder}/%s at full rank, to rounding error`, (file) => {
    const A = read(readData(`${folder}/${file}`));
    const factor = factorise(A, Workspace.simd(2 ** 28));
    const b = times(A, randomVector(width * A.shape[0], 1));
    expect(factor.dropped).toHaveLength(0);
    expect(relativeError(times(A, solved(factor.apply, b)), b)).toBeLessThan(1e-13);
  });
}
