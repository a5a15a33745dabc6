import { describe, expect, it } from 'vitest';
import {
  CsrMatrix,
  createSolver,
  groundwaterRule,
  ritzValues,
  solve,
  subdomains,
} from '../../src/index.js';
import { poisson } from '../../src/gallery/index.js';
import { denseSolve, randomVector, relativeError, toRows } from '../support/reference.js';
import {
  asOperator,
  consistent,
  expectError,
  expectHonest,
  expectSolved,
  mapEntries,
  rough,
  strips,
} from './support.js';

const A = rough([8, 6]);
const n = A.shape[0];
const b = consistent(A);

describe('a wrong option', () => {
  it.each([
    [{ tol: 1e-6 }, /no option 'tol'. Did you mean 'tolerance'/],
    [{ maxIter: 5 }, /Did you mean 'maxIterations'/],
    [{ precondtioner: 'ic0' }, /Did you mean 'preconditioner'/],
    [{ variant: { name: 'AD', sigma: 2 } }, /variant has no option 'sigma'/],
  ])('is refused by name: %j', (options, message) => {
    expectError(() => solve(A, b, options), 'unknown-option', message);
  });

  it.each([
    [{ variant: 'a_def2' }, /variant is 'a_def2'. Did you mean 'A-DEF2'/],
    [{ variant: { name: 'AD', weight: NaN } }, /weight is NaN/],
    [{ variant: { name: 'AD', specialStart: 1 } }, /specialStart is 1/],
    [{ variant: null }, /variant is null/],
    [{ method: 'CG' }, /Did you mean 'cg'/],
    [{ method: null }, /method is null/],
    [{ preconditioner: 'ic' }, /Did you mean 'ic0'/],
    [{ preconditioner: (r) => r }, /What preconditioner returned.*apply\(r, out\)/],
    [{ preconditioner: null }, /preconditioner is null/],
    [{ deflation: 'boxes' }, /deflation is 'boxes'/],
    [{ deflation: [[1, 2]] }, /deflation is an array/],
    [{ leftDeflation: 3 }, /leftDeflation is 3/],
    [{ coarse: 'cholesky' }, /coarse is 'cholesky'.*'direct'/],
    [{ coarse: () => 1, deflation: strips(n) }, /What coarse returned is 1/],
    [{ tolerance: -1 }, /tolerance is -1/],
    [{ tolerance: NaN }, /tolerance is NaN/],
    [{ tolerance: '1e-8' }, /tolerance is '1e-8'/],
    [{ maxIterations: 2.5 }, /maxIterations is 2.5/],
    [{ onIteration: true }, /onIteration is true/],
    [{ x0: 0 }, /x0 is 0/],
    [{ stop: 'relative' }, /stop is 'relative'.*'residual'/],
    [{ stop: 'error', method: 'gmres' }, /only CG estimates the error/],
    [{ safeguards: 'no' }, /safeguards is 'no'/],
    [{ recycle: true }, /recycle is true/],
    [{ recycle: { window: 3 } }, /recycle.name is undefined/],
    [{ nullSpace: 'ones' }, /nullSpace is 'ones'/],
    [{ nullSpace: true }, /nullSpace is true/],
    [{ nullSpace: 'constant' }, /Pass vectors with Av = 0/],
    [{ singular: true }, /singular is true/],
    [{ singular: 'perturb' }, /needs A·1 = 0/],
    [{ kernels: 'wasm' }, /kernels is 'wasm'/],
    [{ threads: 4 }, /threads is 4.*createThreadPool/],
    [null, /is null. Pass an object/],
    [1e-8, /is 1e-8. Pass an object/],
  ])('is refused by value: %j', (options, message) => {
    expectError(() => solve(A, b, options), 'invalid-argument', message);
  });

  it('is refused per solve if it belongs to the set-up', () => {
    const solver = createSolver(A);
    expectError(() => solver.solve(b, { method: 'cg' }), 'unknown-option', /no option 'method'/);
  });

  it('is not one that is undefined', () => {
    const names = `variant preconditioner deflation leftDeflation coarse method stop safeguards
      recycle nullSpace singular kernels threads x0 tolerance maxIterations onIteration`;
    const options = Object.fromEntries(names.split(/\s+/).map((name) => [name, undefined]));
    expect(solve(A, b, options).x).toEqual(solve(A, b).x);
  });
});

describe('a wrong system', () => {
  const withEntry = (value) => Array.from(b, (entry, i) => (i === 3 ? value : entry));
  const upper = mapEntries(A, (a, i, j) => (j < i ? 0 : a));
  const skewed = mapEntries(A, (a, i, j) => (j < i ? 2 * a : a));
  const spoilt = mapEntries(A, (a) => a);
  spoilt.data[1] = NaN;

  it.each([
    ['rows as A', toRows(A), b, {}, 'invalid-argument', /CsrMatrix.fromTriplets/],
    ['no A', undefined, b, {}, 'invalid-argument', /A is undefined/],
    ['no size', { apply() {} }, b, {}, 'invalid-argument', /size of the operator is undefined/],
    ['a wide A', CsrMatrix.fromDense([[1, 2]]), [1], {}, 'size-mismatch', /1×2/],
    ['NaN in A', spoilt, b, {}, 'not-finite', /A\[0,1\] is NaN/],
    ['no b', A, undefined, {}, 'invalid-argument', /b is undefined/],
    ['a short b', A, [1, 2], {}, 'size-mismatch', /b has 2 entries. Pass 48/],
    ['NaN in b', A, Float64Array.from(withEntry(NaN)), {}, 'not-finite', /b\[3\] is NaN/],
    ['text in b', A, withEntry('1'), {}, 'not-finite', /b\[3\] is '1'/],
    ['big integers in b', A, new BigInt64Array(n), {}, 'not-finite', /b\[0\] is 0n/],
    ['a short x0', A, b, { x0: [1] }, 'size-mismatch', /x0 has 1 entries/],
    ['infinity in x0', A, b, { x0: withEntry(Infinity) }, 'not-finite', /x0\[3\] is Infinity/],
    ['few labels', A, b, { deflation: subdomains([0, 1]) }, 'size-mismatch', /48/],
    ['one triangle', upper, b, {}, 'not-symmetric', /A\[0,1\].*below.*mirror: true/],
    ['asymmetry for CG', skewed, b, { method: 'cg' }, 'not-symmetric', /use 'gmres'/],
    ['a skew operator', asOperator(skewed), b, { method: 'cg' }, 'not-symmetric', /operator/],
    ['no entries', asOperator(A), b, { preconditioner: 'ic0' }, 'needs-entries', /CsrMatrix/],
  ])('is refused: %s', (_, A, b, options, code, message) => {
    for (const kernels of ['plain', 'simd']) {
      expectError(() => solve(A, b, { ...options, kernels }), code, message);
    }
  });

  it('is not a triangular one with GMRES named', () => {
    expectSolved(upper, b, solve(upper, b, { method: 'gmres' }));
  });
});

describe.each(['plain', 'simd'])('input on %s kernels', (kernels) => {
  const options = { kernels, preconditioner: 'ic0' };

  it('may be any array of numbers, or a view into a larger buffer', () => {
    const whole = b.map((value) => Math.round(10 * value));
    const { x } = solve(A, whole, { ...options, x0: whole });
    const view = Float64Array.from([NaN, ...whole, NaN]).subarray(1, -1);
    const arrays = [[...whole], Float32Array.from(whole), view, { ...whole, length: n }];
    for (const given of arrays) expect(solve(A, given, { ...options, x0: given }).x).toEqual(x);
  });

  it('may be the bare arrays of a matrix, even unsorted', () => {
    const bare = structuredClone(A);
    for (let i = 0; i < n; i++) {
      for (const array of [bare.indices, bare.data]) {
        array.subarray(bare.indptr[i], bare.indptr[i + 1]).reverse();
      }
    }
    expect(solve(bare, b, options).x).toEqual(solve(A, b, options).x);
    bare.indices[0] = n;
    expectError(() => solve(bare, b, options), 'index-out-of-range', /start at 1/);
  });

  it('is neither changed nor kept', () => {
    const given = { A: mapEntries(A, (a) => -a), b: b.slice(), x0: randomVector(n, 2) };
    const labels = Int32Array.from(b, (_, i) => i % 3);
    const before = structuredClone(given);
    const settings = { ...options, x0: given.x0, deflation: subdomains(labels) };
    const { x } = solve(given.A, given.b, settings);
    const solver = createSolver(given.A, settings);
    expect(structuredClone(given)).toEqual(before);

    for (const array of [given.A.data, given.A.indices, given.A.indptr, given.x0, labels]) {
      array.fill(0);
    }
    expect(solver.solve(b).x).toEqual(x);
    solver.update(CsrMatrix.fromCsr(before.A));
    expect(solver.solve(b).x).toEqual(x);
  });

  it('gives a result that the caller owns, and can post', () => {
    const result = solve(A, b, options);
    const copy = structuredClone(result);
    solve(A, randomVector(n, 4), options);
    expect(result).toEqual(copy);
    expect(result.x.buffer.byteLength).toBe(8 * n);
    expect(result.setup.kernels).toBe(kernels);
  });
});

describe('the result', () => {
  it('says what ran', () => {
    const options = { variant: 'R-BNN', preconditioner: 'ssor', deflation: strips(n, 6) };
    const { setup, history, iterations } = solve(A, b, options);
    expect(setup).toMatchObject({ method: 'cg', variant: 'R-BNN1', preconditioner: 'ssor' });
    expect(setup).toMatchObject({ coarse: 'direct', levels: [n, 6], rank: 6, shift: 0 });
    expect(history).toHaveLength(iterations + 1);
  });

  it('estimates the spectrum of the second difference, 4·sin²(kπ/2(n + 1))', () => {
    const T = poisson({ grid: [20] }).A;
    const exact = Array.from({ length: 20 }, (_, k) => 4 * Math.sin(((k + 1) * Math.PI) / 42) ** 2);
    const result = solve(T, randomVector(20, 1), { preconditioner: 'none', deflation: 'none' });
    expect(result.conditionEstimate / (exact[19] / exact[0])).toBeCloseTo(1, 3);
    expect(relativeError(ritzValues(result), exact)).toBeLessThan(1e-8);
  });

  it.each([0, 3])('stops after maxIterations: %d', (maxIterations) => {
    const result = solve(A, b, { preconditioner: 'jacobi', deflation: 'none', maxIterations });
    expect(result).toMatchObject({ reason: 'max-iterations', iterations: maxIterations });
    expectHonest(A, b, result);
  });
});

describe('a coarse solver', () => {
  const options = { preconditioner: 'ic0', deflation: strips(n, 6) };
  const own = (E) => ({ apply: (r, out) => out.set(denseSolve(toRows(E), r)) });

  it.each([['iterative'], ['recursive'], [own]])('%s does what the direct one does', (coarse) => {
    const result = solve(A, b, { ...options, coarse });
    expectSolved(A, b, result);
    expect(result.iterations).toBeLessThanOrEqual(solve(A, b, options).iterations + 2);
  });
});

it('groundwaterRule needs both of its limits', () => {
  expectError(() => groundwaterRule({ headChange: 1 }), 'invalid-argument', /residual is undef/);
});
