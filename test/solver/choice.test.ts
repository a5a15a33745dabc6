import { expect, it, vi } from 'vitest';
import { diffusion, elasticity, poisson } from '../../src/gallery/index.js';
import { CsrMatrix, aggregates, createSolver, solve } from '../../src/index.js';
import { Heap } from '../../src/runtime/heap.js';
import { norm, product, randomVector } from '../support/reference.js';

function expectSolved(A, b, { x, converged }) {
  expect(converged).toBe(true);
  const image = product(A, x);
  expect(norm(b.map((value, i) => value - image[i])) / norm(b)).toBeLessThanOrEqual(1e-8);
}

it('runs the same algorithm in solve and createSolver, and whatever maxIterations is', () => {
  for (const { A } of [elasticity({ grid: [6, 6, 6] }), poisson({ grid: [24, 24, 24] })]) {
    const b = randomVector(A.shape[0], 1);
    const once = solve(A, b);
    expectSolved(A, b, once);
    expect(createSolver(A).solve(b).x).toEqual(once.x);
    expect(solve(A, b, { maxIterations: once.iterations }).x).toEqual(once.x);
    expect(once.history.slice(0, 2)).toEqual(solve(A, b, { maxIterations: 1 }).history);
  }
});

it('does not iterate for long on a slender beam', () => {
  const { A } = elasticity({ grid: [150, 1, 2], spacing: 1 });
  const b = product(A, randomVector(A.shape[0], 1));
  const alone = solve(A, b, { preconditioner: 'ic0', deflation: 'none' });
  const chosen = solve(A, b);
  expectSolved(A, b, chosen);
  expect(chosen.setup.preconditioner).toBe('direct');
  expect(chosen.iterations).toBeLessThan(alone.iterations / 2);
});

it('hands a coarse solver of the user an E that later solves leave alone', () => {
  const { A } = poisson({ grid: [40, 40] });
  const b = randomVector(1600, 1);
  let kept;
  const coarse = (E) => {
    kept = { E, data: [...E.data] };
    const solver = createSolver(E, { preconditioner: 'direct' });
    return { apply: (r, out) => out.set(solver.solve(r).x) };
  };
  const solver = createSolver(A, { coarse, deflation: aggregates() });
  const first = kept;
  for (const factor of [2, 3]) {
    solver.update(CsrMatrix.fromCsr({ ...A, data: A.data.map((value) => factor * value) }));
  }
  expect([...first.E.data]).toEqual(first.data);
  expectSolved(
    A,
    b.map((value) => value / 3),
    solver.solve(b),
  );
});

it.each([-1, 2 ** 31 - 1, 2 ** 31 - 600, -(2 ** 31)])(
  'gives the same bits on a heap that was left full of %i',
  (junk) => {
    const coefficient = randomVector(14400, 2, 0, 1).map((value) => (value < 0.004 ? 1e-3 : 1));
    const solid = elasticity({ grid: [9, 8, 7] });
    const rigid = aggregates({ coordinates: solid.coordinates, dimension: 3 });
    for (const [A, options] of [
      [diffusion({ grid: [120, 120], coefficient, boundary: { xMin: { value: 0 } } }).A, {}],
      [solid.A, { deflation: rigid }],
    ]) {
      const b = randomVector(A.shape[0], 1);
      const fresh = solve(A, b, options);
      expectSolved(A, b, fresh);
      const { allocate } = Heap.prototype;
      const dirty = vi
        .spyOn(Heap.prototype, 'allocate')
        .mockImplementation(function (bytes, zeroed) {
          // The gap behind a block is filled too, since kernels may read a little past an array.
          const address = allocate.call(this, bytes);
          new Int32Array(this.buffer, address, bytes / 4 + 16).fill(junk);
          if (zeroed) new Uint8Array(this.buffer, address, bytes).fill(0);
          return address;
        });
      const { x } = solve(A, b, options);
      dirty.mockRestore();
      expect(x).toEqual(fresh.x);
    }
  },
);
