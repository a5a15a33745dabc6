import { describe, expect, it } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import * as gallery from '../../src/gallery/index.js';
import { CsrMatrix } from '../../src/index.js';
import { findBlocks } from '../../src/sparse/formats/bsr.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { ic } from '../../src/preconditioners/ic.js';
import { ilu } from '../../src/preconditioners/ilu.js';
import { factorPacked } from '../../src/preconditioners/incomplete/packed.js';
import { matrixError, toRows, transposed } from '../support/reference.js';
import { build, randomSparse, simd } from './factor-support.js';

/** Blocks of this side on a random graph, with a few entries missing from them. */
function blockMatrix(side, symmetric) {
  const random = createRandom(side);
  const nodes = toRows(randomSparse(36 / side, 2, symmetric, 0.25));
  const rows = Array.from(Array(36), () => Array(36).fill(0));
  for (let i = 0; i < 36; i++) {
    for (let j = 0; j < (symmetric ? i : 36); j++) {
      if (!nodes[Math.floor(i / side)][Math.floor(j / side)] || random() < 0.08) continue;
      rows[i][j] = 2 * random() - 1;
      if (symmetric) rows[j][i] = rows[i][j];
    }
  }
  rows.forEach((row, i) => (row[i] = 1 + row.reduce((sum, a) => sum + Math.abs(a), 0)));
  return CsrMatrix.fromDense(rows);
}

const packed = (packing = {}, blockSize = 1) => ({
  build: ({ workspace, entries, symmetric }) =>
    factorPacked(
      workspace,
      entries,
      { name: '', definite: symmetric, shift: 0, blockSize },
      { ...packing, symmetric },
    ),
});

describe.each([true, false])('the packed factorisation (symmetric: %s)', (symmetric) => {
  const factory = symmetric ? ic : ilu;

  it.each([1, 2, 3, 4, 6])('equals the scalar one on blocks of side %i', (side) => {
    const A = blockMatrix(side, symmetric);
    expect(findBlocks(A, true)[0]).toBe(side);
    const expected = build(factory(), A, symmetric).Minv();
    const built = build(packed(), A, symmetric, simd());
    expect(matrixError(built.Minv(), expected)).toBeLessThan(1e-13);
    expect(matrixError(built.adjoint(), transposed(expected))).toBeLessThan(1e-13);
    expect(matrixError(built.outsideHeap(), expected)).toBeLessThan(1e-13);
  });

  it('lets fill into the blocks when it is told their size', () => {
    const A = blockMatrix(3, symmetric);
    const expected = build(factory({ blockSize: 3 }), A, symmetric).Minv();
    expect(matrixError(build(packed({}, 3), A, symmetric, simd()).Minv(), expected)).toBeLessThan(
      1e-13,
    );
    expect(matrixError(build(factory(), A, symmetric).Minv(), expected)).toBeGreaterThan(1e-4);
  });

  it('factors the parts between bounds by themselves, in single precision', () => {
    const A = blockMatrix(3, symmetric);
    const parts = toRows(A).map((row, i) => row.map((a, j) => (i < 15 === j < 15 ? a : 0)));
    const expected = build(factory(), CsrMatrix.fromDense(parts), symmetric).Minv();
    const built = build(packed({ single: true, bounds: [0, 16, 36] }), A, symmetric, simd());
    expect(matrixError(built.Minv(), expected)).toBeLessThan(1e-7);
    expect(matrixError(built.outsideHeap(), expected)).toBeLessThan(1e-7);
  });
});

it('finds the same shift as the scalar factorisation', () => {
  const rows = toRows(blockMatrix(3, true)).map((row, i) => row.with(i, 0.15 * row[i]));
  const A = CsrMatrix.fromDense(rows);
  const expected = build(ic(), A, true);
  expect(expected.shift).toBeGreaterThan(0);
  const { Minv, shift } = build(packed(), A, true, simd());
  expect(shift).toBe(expected.shift);
  expect(matrixError(Minv(), expected.Minv())).toBeLessThan(1e-12);
});

it.each([1, 3])('leaves an empty row out of M⁻¹, with blocks of side %i', (side) => {
  const rows = toRows(blockMatrix(side, true)).map((row, i) =>
    row.map((a, j) => (i === 7 || j === 7 ? 0 : a)),
  );
  const A = CsrMatrix.fromDense(rows);
  const Minv = build(packed(), A, true, simd()).Minv();
  expect(matrixError(Minv, build(ic(), A, true).Minv())).toBeLessThan(1e-13);
  expect(Math.max(...Minv[7].map(Math.abs))).toBe(0);
});

it('gives way to the scalar factorisation where the heap is full', () => {
  const A = gallery.elasticity({ grid: [3, 3, 4] }).A;
  const cramped = Workspace.simd(2 ** 16);
  const { Minv } = build(ic(), A, true, cramped);
  expect(cramped.kernels).toBe('mixed');
  expect(matrixError(Minv(), build(ic(), A, true).Minv())).toBeLessThan(1e-12);
});
