import { expect, test } from 'vitest';
import { bubblyFlow, convectionDiffusion, poisson } from '../../src/gallery/index.js';
import { solve } from '../../src/index.js';
import { bicgstab } from '../../src/krylov/bicgstab.js';
import { cg } from '../../src/krylov/cg.js';
import { gcr } from '../../src/krylov/gcr.js';
import { gmres } from '../../src/krylov/gmres.js';
import { idr } from '../../src/krylov/idr.js';
import { minres } from '../../src/krylov/minres.js';
import { qmr } from '../../src/krylov/qmr.js';
import { iterative } from '../../src/preconditioners/iterative.js';
import { run, systemOf, times } from '../krylov/support.js';
import { consistent, rough } from '../solver/support.js';
import {
  dot,
  norm,
  product,
  randomVector,
  relativeError,
  trueResidual,
} from '../support/reference.js';

const flow = convectionDiffusion({ grid: [12, 12] }).A;
const laplacian = poisson({ grid: [12, 12] }).A;
const b = randomVector(144, 1);

function applied(options, A, r) {
  const out = new Float64Array(r.length).fill(NaN);
  iterative(options)
    .build(systemOf(A, A !== flow))
    .apply(r, out);
  return out;
}

test.each([undefined, gcr(), bicgstab(), qmr(), idr()])('meets its tolerance with %j', (method) => {
  for (const tolerance of [1e-2, 1e-9]) {
    const residual = trueResidual(flow, applied({ method, tolerance }, flow, b), b);
    expect(residual).toBeLessThan(1.01 * tolerance);
    expect(residual).toBeGreaterThan(1e-4 * tolerance);
  }
});

test('stops at maxIterations: one step of CG is one of steepest descent', () => {
  const x = applied({ preconditioner: 'none', maxIterations: 1 }, laplacian, b);
  expect(relativeError(x, times(dot(b, b) / dot(b, product(laplacian, b)), b))).toBeLessThan(1e-14);
});

test('maps zero to zero, and is indifferent to the scale of r', () => {
  expect(norm(applied({}, laplacian, new Float64Array(144)))).toBe(0);
  for (const scale of [1e-200, 1e200]) {
    const x = applied({}, laplacian, times(scale, b));
    expect(relativeError(x, times(scale, applied({}, laplacian, b)))).toBeLessThan(1e-12);
  }
});

test.each([cg(), minres(), bicgstab(), gmres()])(
  '$name stays accurate on a singular system whose tolerance rounding puts out of reach',
  (method) => {
    const { A } = bubblyFlow({ grid: [12, 12], bubbles: 1 });
    const inRange = product(A, b);
    const r = inRange.map((value) => value + 1e-12 * norm(inRange));
    const x = applied({ method, tolerance: 0, maxIterations: 300 }, A, r);
    expect(trueResidual(A, x, r)).toBeLessThan(1e-7);
    expect(norm(x)).toBeLessThan(1e6 * norm(b));
  },
);

test('as GMRESR, needs under half the outer steps of GCR alone', () => {
  const options = { method: gmres(), preconditioner: 'none', maxIterations: 5 };
  const M = iterative(options).build(systemOf(flow));
  const nested = run(gcr(), flow, b, { M, flexible: M.flexible });
  expect(trueResidual(flow, nested.x, b)).toBeLessThan(1.1e-10);
  expect(nested.iterations).toBeLessThan(run(gcr(), flow, b).iterations / 2);
});

test('takes the names that the solver takes: one step with Jacobi is a multiple of D⁻¹r', () => {
  const x = applied({ method: 'gcr', preconditioner: 'jacobi', maxIterations: 1 }, flow, b);
  const z = b.map((value, i) => value / flow.data[flow.indices.indexOf(i, flow.indptr[i])]);
  const w = product(flow, z);
  expect(relativeError(x, times(dot(w, b) / dot(w, w), z))).toBeLessThan(1e-14);
});

test('checks its settings', () => {
  expect(() => iterative({ tolerance: 1 })).toThrow(/tolerance is 1/);
  expect(() => iterative({ maxIterations: 0 })).toThrow(/maxIterations is 0/);
  expect(() => iterative({ preconditioner: 'ic' })).toThrow(/preconditioner is 'ic'.*'ic0'/);
  expect(() => iterative({ method: 3 })).toThrow(/method is 3/);
});

test('as the coarse solver of a singular system, does not run off along the null vector', () => {
  for (let seed = 1; seed <= 60; seed++) {
    const A = rough([14, 12], false, seed);
    const rhs = consistent(A, 100 + seed);
    const { reason, x } = solve(A, rhs, { coarse: 'iterative' });
    expect(reason, `seed ${seed}`).toBe('converged');
    expect(trueResidual(A, x, rhs)).toBeLessThan(1e-8);
  }
});
