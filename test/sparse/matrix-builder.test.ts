import fc from 'fast-check';
import { expect, it } from 'vitest';
import { MatrixBuilder } from '../../src/index.js';
import { expectError } from '../solver/support.js';
import { toRows } from '../support/reference.js';

it('assembles the second difference from a hundred elements', () => {
  const builder = new MatrixBuilder(101);
  for (let e = 0; e < 100; e++) builder.addBlock([e, e + 1], [e, e + 1], [1, -1, -1, 1]);
  const A = builder.add(0, 0, 1).add(100, 100, 1).build();
  const row = (i) => Array.from({ length: 101 }, (_, j) => [2, -1][Math.abs(i - j)] ?? 0);
  expect(toRows(A)).toEqual(Array.from({ length: 101 }, (_, i) => row(i)));
  expect(A.nnz).toBe(301);
});

it('takes a rectangular block as rows or as one array', () => {
  for (const block of [
    [
      [1, 2],
      [3, 4],
    ],
    Float32Array.of(1, 2, 3, 4),
  ]) {
    const A = new MatrixBuilder(2, 3).addBlock([1, 0], [2, 0], block).build();
    expect(toRows(A).flat()).toEqual([4, 0, 3, 2, 0, 1]);
  }
});

it('goes on after build, without changing what it has built', () => {
  const builder = new MatrixBuilder(1).add(0, 0, 1);
  const first = builder.build();
  expect([...builder.add(0, 0, -1).build().data]).toEqual([0]);
  expect([...first.data]).toEqual([1]);
});

it('names a wrong argument, and adds nothing of that call', () => {
  const builder = new MatrixBuilder(2);
  expectError(() => builder.add(2, 0, 1), 'index-out-of-range', /row is 2.*subtract 1/);
  expectError(() => builder.add(0, 1, NaN), 'not-finite', /A\[0,1\] is NaN/);
  expectError(() => builder.addBlock([0], [0, 5], [1, 1]), 'index-out-of-range', /cols is 5/);
  expectError(() => builder.addBlock([0], [0, 1], [1]), 'size-mismatch', /1 rows of 2/);
  expectError(() => builder.addBlock([0, 1], [0], [[1], [NaN]]), 'not-finite', /block\[1\]\[0\]/);
  expectError(() => new MatrixBuilder(-1), 'invalid-argument', /is -1/);
  expect(builder.build().nnz).toBe(0);
});

it('agrees with a dense matrix through any sequence of adding, building and resetting', () => {
  const indices = (size) => fc.array(fc.nat(size - 1), { maxLength: 5 });
  const step = fc.record({
    action: fc.constantFrom('addBlock', 'addBlock', 'add', 'build', 'reset'),
    rows: indices(4),
    cols: indices(9),
  });
  const property = fc.property(fc.array(step, { maxLength: 30, size: 'max' }), (steps) => {
    const builder = new MatrixBuilder(4, 9);
    let dense = Array.from({ length: 4 }, () => Array(9).fill(null));
    let value = 0;
    for (const { action, rows, cols } of [...steps, { action: 'build' }]) {
      if (action === 'reset') {
        builder.reset();
        dense = dense.map((row) => row.map((entry) => entry && 0));
      } else if (action === 'build') {
        const A = builder.build();
        const stored = dense.flatMap((row) => [...row.keys()].filter((j) => row[j] !== null));
        expect([...A.indices]).toEqual(stored);
        expect(toRows(A)).toEqual(dense.map((row) => row.map(Number)));
        for (const array of [A.indptr, A.indices, A.data]) array.fill(-1);
      } else {
        const block = rows.map((i) => cols.map((j) => ((dense[i][j] += ++value), value)));
        if (action === 'addBlock') builder.addBlock(rows, cols, block);
        else rows.forEach((i, r) => cols.forEach((j, c) => builder.add(i, j, block[r][c])));
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it('assembles a star, whose centre is coupled to every other unknown', () => {
  const n = 50_000;
  const builder = new MatrixBuilder(n);
  for (const weight of [1, 2]) {
    builder.reset();
    for (let pass = 0; pass < 2; pass++) {
      for (let i = n - 1; i > 0; i--) {
        builder.addBlock([0, i], [0, i], [weight, -weight, -weight, weight]).add(i, 1, 0);
      }
    }
    const { indptr, indices, data } = builder.build();
    expect(indptr[1]).toBe(n);
    expect(indices.subarray(0, n).every((j, p) => j === p)).toBe(true);
    expect(data[0]).toBe(2 * weight * (n - 1));
    expect(data.subarray(1, n).every((entry) => entry === -2 * weight)).toBe(true);
  }
});

it('takes indices of 64 bits', () => {
  const nodes = BigInt64Array.of(1n, 0n);
  const A = new MatrixBuilder(2).addBlock(nodes, nodes, [1, 2, 3, 4]).build();
  expect(toRows(A).flat()).toEqual([4, 3, 2, 1]);
});
