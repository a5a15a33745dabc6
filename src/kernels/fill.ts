import type { Kernel, TypedArray } from './kernel.js';
import { Reals } from './wasm/arrays.js';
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
  workspace.briefly((scope) =>
    scope.bind(fillKernel, {}, scope.pieces(array.length))(value, array),
  );
  return array;
}

const fillKernel: Kernel<object, [value: number, array: TypedArray]> = {
  plain: (_, from, to, value, array) => void array.fill(value, from, to),
  simd(k, _, from, to, value, array) {
    if (array instanceof Reals) return k.lanes(from, to, (i) => array.set(i, value));
    const integer = value.toInt();
    k.for(from, to, (i) => array.set(i, integer));
  },
};
