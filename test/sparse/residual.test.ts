import { describe, expect, it } from 'vitest';
import { elasticity, poisson } from '../../src/gallery/index.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { COMPLEX_ARITHMETIC } from '../../src/sparse/complex/arithmetic.js';
import { absoluteProduct, compensatedResidual } from '../../src/sparse/residual.js';
import { complexMatrix } from '../support/complex-reference.js';
import { product, randomVector, relativeError } from '../support/reference.js';

const complex = complexMatrix(9, 9, (i, j) => ((i + 2 * j) % 3 ? [i - j, 0.3 * j] : 0));

describe('the absolute product', () => {
  const irregular = { ...poisson({ grid: [5, 4, 3] }).A, shape: [60, 61] };
  const matrices = {
    stencil: poisson({ grid: [9, 7] }).A,
    irregular,
    blocks: elasticity({ grid: [4, 3, 3] }).A,
  };
  for (const [name, A] of Object.entries(matrices)) {
    it.each(['plain', 'simd'])(`sums the magnitudes of the terms: ${name}, %s`, (kind) => {
      const workspace = kind === 'plain' ? Workspace.plain() : Workspace.simd(2 ** 22);
      const x = workspace.toHeap(randomVector(A.shape[1], 1));
      const out = workspace.f64(A.shape[0]);
      absoluteProduct(REAL_ARITHMETIC.matrix(workspace, A), A, x, out);
      const expected = product({ ...A, data: A.data.map(Math.abs) }, x.map(Math.abs));
      expect(relativeError(out, expected)).toBeLessThan(1e-15);
    });
  }

  it('takes the moduli of complex numbers', () => {
    const [x, out] = [randomVector(18, 2), new Float64Array(9)];
    absoluteProduct(COMPLEX_ARITHMETIC.matrix(Workspace.plain(), complex), complex, x, out);
    const moduli = (z) =>
      Array.from(Array(z.length / 2), (_, i) => Math.hypot(z[2 * i], z[2 * i + 1]));
    const expected = product({ ...complex, data: moduli(complex.data) }, moduli(x));
    expect(relativeError(out, expected)).toBeLessThan(1e-15);
  });
});

describe('the compensated residual', () => {
  // Each number here is a multiple of 2⁻¹⁰⁰, so big integers give the exact residual.
  const exact = (value) => BigInt(value * 2 ** 100);
  const real = poisson({ grid: [4, 4] }).A;

  it.each([
    ['real', { ...real, data: randomVector(real.data.length, 3) }, 1],
    ['complex', complex, 2],
  ])('finds what rounding left of b − Ax for a %s A', (_, A, width) => {
    const x = randomVector(width * A.shape[0], 4).map((value) => value / 3);
    const image = Array.from(x, () => 0n);
    for (let i = 0; i < A.shape[0]; i++) {
      for (let p = A.indptr[i]; p < A.indptr[i + 1]; p++) {
        const parts = (array, at) => [
          exact(array[width * at]),
          width > 1 ? exact(array[2 * at + 1]) : 0n,
        ];
        const [[a, b], [c, d]] = [parts(A.data, p), parts(x, A.indices[p])];
        image[width * i] += a * c - b * d;
        if (width > 1) image[2 * i + 1] += a * d + b * c;
      }
    }
    const b = Float64Array.from(image, (value) => Number(value) / 2 ** 200);
    const expected = b.map((value, i) => Number((exact(value) << 100n) - image[i]) / 2 ** 200);
    compensatedResidual(A, x, b, b);
    expect(expected.some((value) => value !== 0)).toBe(true);
    expect(relativeError(b, expected)).toBeLessThan(1e-12);
  });

  it('gives the size of the terms in each row from the same pass', () => {
    const x = randomVector(16, 4);
    const [r, terms] = [new Float64Array(16), new Float64Array(16)];
    compensatedResidual(real, x, randomVector(16, 5), r, terms);
    const expected = product({ ...real, data: real.data.map(Math.abs) }, x.map(Math.abs));
    expect(relativeError(terms, expected)).toBeLessThan(1e-15);
  });
});
