import { orthonormalise } from './gram-schmidt.js';
import type { VectorSpace } from '../sparse/vector-space.js';

/** What is left of a column is rounding error below this fraction of its length. */
const DEPENDENT = 1e-12;

/** An orthonormal basis of the span of the columns, which are left as they are. */
export function orthonormalBasis<S>(
  vectors: VectorSpace<S>,
  columns: readonly Float64Array[],
): Float64Array[] {
  const Q: Float64Array[] = [];
  for (const column of columns) {
    const x = vectors.create();
    x.set(column);
    const length = orthonormalise(vectors, Q, x, DEPENDENT)[vectors.field.width * Q.length];
    if (length > 0) Q.push(x);
    else vectors.workspace.release(x);
  }
  return Q;
}
