import type { Ints } from './arrays.js';
import type { Emitter } from './emitter.js';
import type { Int } from './values.js';

/** Shell's sort of list[start, end), which for the usual short row is one pass of insertion. */
export function emitSort(k: Emitter, list: Ints, start: Int, end: Int): void {
  const gap = k.int(1);
  k.while(
    () => gap.mul(24).lt(end.sub(start)),
    () => gap.set(gap.mul(3).add(1)),
  );
  const insert = (p: Int): void => {
    const [value, q, lowest] = [list.get(p), k.int(p), start.add(gap)];
    const before = (): Int => list.get(q.sub(gap).max(start));
    k.while(
      () => q.ge(lowest).and(before().gt(value)),
      () => {
        list.set(q, before());
        q.set(q.sub(gap));
      },
    );
    list.set(q, value);
  };
  k.while(
    () => gap.gt(0),
    () => {
      k.for(start.add(gap), end, insert);
      gap.set(gap.div(3));
    },
  );
}
