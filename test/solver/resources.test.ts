import { afterEach, describe, expect, it, vi } from 'vitest';
import { aggregates, createSolver, solve } from '../../src/index.js';
import { Heap } from '../../src/runtime/heap.js';
import { collect } from '../support/memory.js';
import { METHODS, VARIANTS, consistent, expectSolved, rough, scaled, strips } from './support.js';

const A = rough([80, 70]);
const n = A.shape[0];
const b = consistent(A);

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

describe('the typed-array kernels take over, and the result says so,', () => {
  const refusing = (name, error) =>
    Object.create(WebAssembly, {
      [name]: {
        value: function refuse() {
          throw error;
        },
      },
    });

  it.each([
    ['without WebAssembly', undefined],
    ['where it may not be compiled', refusing('Module', new WebAssembly.CompileError('policy'))],
  ])('%s', async (_, replacement) => {
    await collect();
    vi.stubGlobal('WebAssembly', replacement);
    const result = solve(A, b, { kernels: 'simd' });
    expectSolved(A, b, result);
    expect(result.setup.kernels).toBe('plain');
  });

  it.each([3, 30, 70])('where its memory runs out after %d arrays', (room) => {
    const { allocate } = Heap.prototype;
    vi.spyOn(Heap.prototype, 'allocate').mockImplementation(function (...request) {
      return room-- > 0 ? allocate.apply(this, request) : -1;
    });
    const result = solve(A, b);
    expectSolved(A, b, result);
    expect(result.setup.kernels).toBe('mixed');
  });
});

it('allocates no array from one iteration to the next', () => {
  const ways = [
    { deflation: aggregates(), preconditioner: 'ic0' },
    { coarse: 'recursive' },
    { kernels: 'plain', variant: 'A-DEF2' },
    ...[...METHODS.map((method) => ({ method })), ...VARIANTS.map((variant) => ({ variant }))].map(
      (way) => ({ ...way, preconditioner: 'ic0', deflation: strips(n) }),
    ),
  ];
  const inHeap = vi.spyOn(Heap.prototype, 'allocate');
  for (const way of ways) {
    const label = JSON.stringify(way);
    const solver = createSolver(A, { ...way, maxIterations: 12 });
    solver.solve(b);
    inHeap.mockClear();
    const usage = [];
    solver.solve(b, { onIteration: () => usage.push(process.memoryUsage()) });
    const growth = (key) => usage.slice(1).map((now, k) => now[key] - usage[k][key]);
    expect(usage, label).toHaveLength(12);
    expect(inHeap, label).not.toHaveBeenCalled();
    expect(Math.max(...growth('arrayBuffers')), label).toBeLessThanOrEqual(0);
  }
});

it('gives back the memory of the old values at each update', () => {
  const allocate = vi.spyOn(Heap.prototype, 'allocate');
  const solver = createSolver(A);
  const highest = [1, 2, 3, 4, 5, 6].map((factor) => {
    allocate.mockClear();
    solver.update(scaled(A, factor));
    expectSolved(scaled(A, factor), b, solver.solve(b));
    return Math.max(...allocate.mock.results.map(({ value }) => value));
  });
  const lowest = Math.min(...allocate.mock.results.map(({ value }) => value));
  expect(Math.max(...highest.slice(2)) - lowest).toBeLessThan(
    1.5 * (Math.max(...highest.slice(0, 2)) - lowest),
  );
});
