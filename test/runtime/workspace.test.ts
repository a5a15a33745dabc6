import { expect, it, vi } from 'vitest';
import { poisson } from '../../src/gallery/index.js';
import { Workspace } from '../../src/runtime/workspace.js';

/** Its twins disagree on purpose, to show which one ran. */
const which = { plain: () => 1, simd: (k) => k.real(2) };

it('runs emitted code only on arrays of its own heap', () => {
  const workspace = Workspace.simd(2 ** 16);
  const run = workspace.bind(which, {}, 1);
  expect([run(workspace.f64(3)), run(new Float64Array(3))]).toEqual([2, 1]);
  expect(workspace.bind(which, { foreign: new Int32Array(1) }, 1)()).toBe(1);
  expect(Workspace.plain().bind(which, {}, 1)()).toBe(1);
});

it('falls back to ordinary arrays when the heap is full, and says so', () => {
  const workspace = Workspace.simd(2 ** 16);
  const length = workspace.heap.bytes / 8;
  expect(workspace.kernels).toBe('simd');
  const large = workspace.scope().f64(length);
  expect([large.length, workspace.kernels]).toEqual([length, 'mixed']);
  expect(workspace.bind(which, {}, 1)(large)).toBe(1);
});

it('joins freed neighbours, and hands them out again as zeros', () => {
  const workspace = Workspace.simd(2 ** 16);
  const [a, b, c, d] = [0, 1, 2, 3].map(() => workspace.f64(100).fill(7));
  workspace.release(a, c, b, b);
  const joined = workspace.f64(300);
  expect(joined.byteOffset).toBe(a.byteOffset);
  expect([new Set(joined), new Set(d)]).toEqual([new Set([0]), new Set([7])]);
});

it('keeps a shared copy for as long as anyone holds it', () => {
  const workspace = Workspace.simd(2 ** 16);
  const { A } = poisson({ grid: [5, 5] });
  const keeper = workspace.scope();
  const [first, second] = workspace.sharing(A, () => [
    workspace.withScope((scope) => scope.toHeap(A.data)),
    keeper.toHeap(A.data),
  ]);
  expect(second).toBe(first);
  workspace.withScope((scope) => [10, 100, 300].forEach((n) => scope.f64(n).fill(NaN)));
  expect([...second]).toEqual([...A.data]);
  keeper.close();
  expect(workspace.heap.room).toBe(workspace.heap.bytes);
});

it('derives from a shared matrix once, and afresh when the sharing is over', () => {
  const workspace = Workspace.simd(2 ** 16);
  const { A } = poisson({ grid: [5, 5] });
  const copy = (home, { data }) => home.toHeap(data.slice());
  workspace.sharing(A, () => {
    const first = workspace.withScope((scope) => scope.derived(A, copy));
    workspace.f64(A.nnz).fill(NaN);
    expect(workspace.derived(A, copy)).toBe(first);
    expect([...first]).toEqual([...A.data]);
  });
  A.data[0] = 7;
  expect(workspace.derived(A, copy)[0]).toBe(7);
});

it('lets small heaps share memories, each within bounds of its own', () => {
  const workspaces = Array.from({ length: 300 }, () => Workspace.simd(2 ** 16));
  const arrays = workspaces.map((workspace, k) => workspace.f64(8000).fill(k));
  expect(new Set(arrays.map(({ buffer }) => buffer)).size).toBeLessThan(100);
  arrays.forEach((array, k) => expect([array[0], array[7999]]).toEqual([k, k]));
  expect(workspaces.every(({ kernels }) => kernels === 'simd')).toBe(true);
});

it('gives a part that needs more room a heap of its own, and reuses that when it is closed', () => {
  const workspace = Workspace.simd(2 ** 16);
  expect(workspace.scopeWithRoom(1000).heap).toBe(workspace.heap);
  const [first, second] = [0, 1].map(() => {
    const scope = workspace.scopeWithRoom(8e7);
    const array = scope.f64(1e7);
    expect([scope.bind(which, {}, 1)(array), array[5]]).toEqual([2, 0]);
    array[5] = 1;
    scope.close();
    return array;
  });
  expect(second.buffer === first.buffer).toBe(true);
  expect(workspace.kernels).toBe('simd');
});

it.each(['Module', 'Instance'])('runs the twin of a kernel whose %s is refused', (name) => {
  const workspace = Workspace.simd(2 ** 16);
  const refuse = vi.spyOn(WebAssembly, name).mockImplementation(function () {
    throw new RangeError('out of code space');
  });
  const run = workspace.bind({ ...which }, {}, 1);
  const results = [run(), run()];
  refuse.mockRestore();
  expect([...results, workspace.kernels]).toEqual([1, 1, 'mixed']);
});

it('frees a shared copy early on request, and keeps a heap array for whoever has asked for it', () => {
  const workspace = Workspace.simd(2 ** 16);
  const { A } = poisson({ grid: [5, 5] });
  const { room } = workspace.heap;
  workspace.sharing(A, () => {
    expect(workspace.heap.room).toBeLessThan(room);
    workspace.stopSharing(A);
    expect(workspace.heap.room).toBe(room);
  });
  const array = workspace.f64(10).fill(3);
  workspace.scope().toHeap(array);
  workspace.release(array);
  workspace.f64(10);
  expect([...new Set(array)]).toEqual([3]);
});
