import type { Ints, Kernel, Reals, TypedArray } from './kernel.js';
import type { Workspace } from './workspace.js';

/** Binding a kernel takes as long as filling about so many elements. */
const LEAST_LENGTH = 50_000;

/**
 * Fills a long array on all threads; nothing is returned for a short one. On shared memory, the
 * array's own `fill` stores one element at a time, and is several times slower than elsewhere.
 */
export function fillLong<T extends TypedArray>(
  workspace: Workspace,
  array: T,
  value: number,
): T | undefined {
  if (array.length < LEAST_LENGTH) return undefined;
  const integers = array instanceof Int32Array;
  workspace.withScope((scope) =>
    scope.bind(fillKernel, { integers }, scope.chunks(array.length))(value, array),
  );
  return array;
}

const fillKernel: Kernel<{ readonly integers: boolean }, [value: number, array: TypedArray]> = {
  plain: (_, from, to, value, array) => void array.fill(value, from, to),
  simd(k, { integers }, from, to, value, array) {
    if (!integers) return k.lanes(from, to, (i) => (array as Reals).set(i, value));
    const integer = value.toInt();
    k.for(from, to, (i) => (array as Ints).set(i, integer));
  },
};
