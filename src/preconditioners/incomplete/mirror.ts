import type { Emitted, Emitter, Int, Real } from '../../runtime/kernel.js';
import type { CsrArrays } from '../../sparse/formats/csr-kernels.js';

/** Rows are sorted, so as i rises, A[j,i] lies ever further along row j: a cursor finds it. */
export interface Mirrored extends CsrArrays {
  /** How far along each row the search has come. Threads must ask for different rows j. */
  readonly cursors: Int32Array;
}

/** A[j,i], for calls in order of rising i. */
export function mirrorOf(A: Mirrored, i: number, j: number): number {
  const { indptr, indices, cursors } = A;
  const end = indptr[j + 1];
  let p = indptr[j] + cursors[j];
  while (p < end && indices[p] < i) p++;
  const isStored = p < end && indices[p] === i;
  cursors[j] = p + Number(isStored) - indptr[j];
  return isStored ? A.data[p] : 0;
}

export function emitMirror(k: Emitter, A: Emitted<Mirrored>, i: Int, j: Int): Real {
  const [start, end] = [A.indptr.get(j), A.indptr.get(j.add(1))];
  const p = k.int(start.add(A.cursors.get(j)));
  k.while(
    () => p.lt(end).and(A.indices.get(p).lt(i)),
    () => p.set(p.add(1)),
  );
  const isStored = p.lt(end).and(A.indices.get(p).eq(i));
  A.cursors.set(j, p.add(isStored).sub(start));
  return isStored.chooseReal(A.data.get(p), 0);
}
