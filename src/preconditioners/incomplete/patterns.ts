import { TwoLevelError } from '../../core/errors.js';
import type { Field } from '../../core/field.js';
import type { Csr, Pattern } from '../../core/types.js';
import { sortRange } from '../../core/sort.js';
import { symmetricAdjacency } from '../../sparse/graph.js';
import { addScaled } from '../../sparse/products/products.js';
import { adjoint, filterEntries } from '../../sparse/transform.js';
import { ColumnQueue, RowList, allocateEntries } from './row-list.js';

/** A symmetric A may store a zero on one side only. Its upper triangle then decides the pattern. */
export function withSymmetricPattern<S>(field: Field<S>, A: Csr): Csr {
  if (symmetricAdjacency(A)) return A;
  const above = filterEntries(A, (i, j) => j > i);
  return addScaled(
    filterEntries(A, (i, j) => j >= i),
    field.one,
    adjoint(above),
    field,
  );
}

export function countNodes({ shape: [n] }: Pattern, blockSize: number): number {
  if (n % blockSize === 0) return n / blockSize;
  throw new TwoLevelError(
    'size-mismatch',
    `blockSize is ${blockSize}, which does not divide the ${n} unknowns. Pass the number of unknowns per node, and keep constrained ones as identity rows.`,
  );
}

/** Which nodes A couples, a node being `blockSize` consecutive unknowns. Each counts as coupled to itself. */
export function nodePattern(A: Pattern, blockSize: number): Pattern {
  if (blockSize === 1) return A;
  const nodes = countNodes(A, blockSize);
  const neighbours = new RowList(nodes, 0, nodes);
  const seenIn = new Int32Array(nodes).fill(-1);
  for (let I = 0; I < nodes; I++) {
    const start = A.indptr[I * blockSize];
    const end = A.indptr[(I + 1) * blockSize];
    neighbours.reserve(end - start + 1);
    neighbours.indices[neighbours.count++] = seenIn[I] = I;
    for (let p = start; p < end; p++) {
      const J = Math.floor(A.indices[p] / blockSize);
      if (seenIn[J] !== I) neighbours.indices[neighbours.count++] = J;
      seenIn[J] = I;
    }
    sortRange(neighbours.indices, neighbours.indptr[I], neighbours.count);
    neighbours.indptr[I + 1] = neighbours.count;
  }
  return neighbours.finish();
}

/** A, with zeros stored wherever elimination by nodes makes fill of at most this level. */
export function withFill<S>(field: Field<S>, A: Csr, level: number, blockSize: number): Csr {
  if (level === 0 && blockSize === 1) return A;
  const nodes = nodePattern(A, blockSize);
  const filled = level === 0 ? nodes : fillPattern(nodes, level);
  const indptr = new Int32Array(A.shape[0] + 1);
  const [indices, data] = allocateEntries(filled.indices.length * blockSize ** 2, field.width);
  for (let i = 0, count = 0; i < A.shape[0]; i++) {
    const I = Math.floor(i / blockSize);
    let p = A.indptr[i];
    for (let q = filled.indptr[I]; q < filled.indptr[I + 1]; q++) {
      for (let c = 0; c < blockSize; c++, count++) {
        const j = (indices[count] = filled.indices[q] * blockSize + c);
        if (p < A.indptr[i + 1] && A.indices[p] === j)
          field.set(data, count, field.get(A.data, p++));
      }
    }
    indptr[i + 1] = count;
  }
  return { shape: A.shape, indptr, indices, data };
}

/** Entries of A have level 0, and eliminating k gives (i, j) the level ℓᵢₖ + ℓₖⱼ + 1 (Watts 1981). */
function fillPattern({ shape: [n], indptr, indices }: Pattern, limit: number): Pattern {
  const filled = new RowList(n, 1, 2 * indices.length);
  const upperStart = new Int32Array(n);
  const levelOf = new Int32Array(n).fill(-1);
  const waiting = new ColumnQueue(n);
  for (let i = 0; i < n; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      levelOf[indices[p]] = 0;
      waiting.push(indices[p]);
    }
    upperStart[i] = filled.count;
    while (waiting.length > 0) {
      const k = waiting.pop();
      const level = levelOf[k];
      levelOf[k] = -1;
      filled.reserve(1);
      const { indices: columns, data: levels } = filled;
      columns[filled.count] = k;
      levels[filled.count++] = level;
      if (k <= i) upperStart[i] = filled.count;
      if (k >= i || level >= limit) continue;
      for (let q = upperStart[k]; q < filled.indptr[k + 1]; q++) {
        const j = columns[q];
        const reached = level + levels[q] + 1;
        if (reached > limit) continue;
        if (levelOf[j] < 0) waiting.push(j);
        if (levelOf[j] < 0 || reached < levelOf[j]) levelOf[j] = reached;
      }
    }
    filled.indptr[i + 1] = filled.count;
  }
  return filled.finish();
}
