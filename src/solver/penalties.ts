import type { System } from '../sparse/system.js';
import { positionOf } from '../sparse/transform.js';

/** Pinned rows are taken out of b if that leaves less than this share of it. */
const DROWNED = 1e-3;

/**
 * A penalty of 1e30 in b would pass any relative test, whatever the other rows do. So b is split
 * into A·pinned + rest, with bᵢ/aᵢᵢ in each pinned row, which leaves a rest of their size.
 */
export function splitOffPenalties<S>(
  { A, entries, vectors }: System<S>,
  rows: readonly number[],
  b: Float64Array,
  norm: number,
): { pinned: Float64Array; rest: Float64Array } | undefined {
  if (!entries || rows.length === 0 || rows.length === vectors.size) return undefined;
  const { field } = vectors;
  const { indptr, indices, data } = entries;
  const rest = b.slice();
  for (const i of rows) field.set(rest, i, field.zero);
  if (!(vectors.norm(rest) < DROWNED * norm)) return undefined;

  const pinned = new Float64Array(b.length);
  for (const i of rows) {
    field.set(pinned, i, field.div(field.get(b, i), field.get(data, positionOf(entries, i, i))));
  }
  A.applyAdd(-1, pinned, b, rest);
  for (const i of rows) {
    // The diagonal term cancels bᵢ by construction, and its rounding error must not be left.
    const at = positionOf(entries, i, i);
    const before = field.gather(data, indices, indptr[i], at, pinned);
    const after = field.gather(data, indices, at + 1, indptr[i + 1], pinned);
    field.set(rest, i, field.neg(field.add(before, after)));
  }
  return vectors.norm(rest) < norm ? { pinned, rest } : undefined;
}
