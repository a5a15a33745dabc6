import type { Emitted, Emitter, Int, Real } from '../kernel.js';
import type { CsrArrays, Parts } from './parts.js';

/** Rows are sorted, so as i rises, A[j,i] lies ever further along row j: a cursor finds it. */
export interface Mirrored extends CsrArrays, Parts {
  readonly size: number;
  /** For each part, how far along each row it has come. */
  readonly cursors: Int32Array;
}

/** A[j,i], for calls in order of rising i. */
export function mirrorOf(A: Mirrored, part: number, i: number, j: number): number {
  const { indptr, indices, cursors } = A;
  const end = indptr[j + 1];
  let p = indptr[j] + cursors[part * A.size + j];
  while (p < end && indices[p] < i) p++;
  const isStored = p < end && indices[p] === i;
  cursors[part * A.size + j] = p + Number(isStored) - indptr[j];
  return isStored ? A.data[p] : 0;
}

export function emitMirror(k: Emitter, A: Emitted<Mirrored>, part: Int, i: Int, j: Int): Real {
  const [start, end] = [A.indptr.get(j), A.indptr.get(j.add(1))];
  const cursor = part.mul(A.size).add(j);
  const p = k.int(start.add(A.cursors.get(cursor)));
  k.while(
    () => p.lt(end).and(A.indices.get(p).lt(i)),
    () => p.set(p.add(1)),
  );
  const isStored = p.lt(end).and(A.indices.get(p).eq(i));
  A.cursors.set(cursor, p.add(isStored).sub(start));
  return isStored.chooseReal(A.data.get(p), 0);
}
