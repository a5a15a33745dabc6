import { expect, it } from 'vitest';
import { Workspace } from '../../src/runtime/workspace.js';

const workspace = Workspace.simd(2 ** 20);
const run = (simd, count, ...operands) =>
  workspace.bind({ plain: () => expect.unreachable(), simd }, {}, count)(...operands);

it('uses the value that an element or a variable had when it was read', () => {
  const x = workspace.toHeap(Float64Array.of(2, 3));
  const swapAndAdd = (k, _, __, ___, x) => {
    const [first, second, variable] = [x.get(0), x.get(1), k.real(10)];
    const doubled = variable.mul(2);
    x.set(0, second);
    x.set(1, first);
    variable.set(100);
    return doubled.add(variable);
  };
  expect([run(swapAndAdd, 1, x), ...x]).toEqual([120, 3, 2]);
});

it.each([0, 1, 255, 256, 257, 512, 1000])('carries variables through a loop of %i steps', (n) => {
  const count = (k, _, from, to) => {
    const [even, pairs, weight] = [k.int(0), k.real(0, 2), k.real(0.5)];
    const end = k.for(from, to, (i) => {
      k.if(i.and(1).eq(0), () => even.set(even.add(1)));
      k.for(0, 2, () => pairs.set(pairs.add(weight)));
    });
    // A second loop takes over what the first has left.
    k.for(0, even, () => k.if(end.gt(0), () => pairs.set(pairs.add(1000))));
    return pairs.total().add(end.toReal());
  };
  expect(run(count, n)).toBe(2 * n + 2000 * Math.ceil(n / 2) + n);
});

it('encodes constants of every length, and more than 128 locals', () => {
  const constants = [0, 63, 64, -64, -65, 8191, 8192, 2 ** 31 - 1, -(2 ** 31)];
  const out = workspace.i32(200);
  const store = (k, _, __, ___, out) => {
    const values = Array.from(Array(200), (_, i) => k.int(constants[i % 9]));
    values.forEach((value, i) => out.set(i, value));
  };
  run(store, 1, out);
  expect([...out]).toEqual(Array.from(out, (_, i) => constants[i % 9]));
});
