import type { Csr, Operator } from '../../core/types.js';
import { direct } from '../../preconditioners/direct.js';
import type { Inverse, Preconditioner } from '../../preconditioners/preconditioner.js';
import { Workspace } from '../../runtime/workspace.js';
import { REAL_ARITHMETIC } from '../../sparse/arithmetic.js';
import { inspect } from '../../sparse/properties/properties.js';
import type { MatrixProperties } from '../../sparse/properties/properties.js';
import { createSystem, entriesOf } from '../../sparse/system.js';
import type { NearNullSpace } from '../../sparse/system.js';
import { allUpTo, extract, releaseMatrix, transposeIn } from '../extract.js';
import { blockInverse, restrictModes } from './block-inverse.js';
import {
  MOST_BORDERS,
  constraintCount,
  denseRows,
  onBlocks,
  partitionFrom,
  saddlePartition,
} from './partition.js';
import type { Partition } from './partition.js';
import { saddleInverse } from './saddle-point.js';

/** K is often singular, and the border is there to fix its null vectors. This makes it invertible. */
const SHIFT = 1e-10;

/**
 * For a real [K E; F C] with a few bordering rows and columns, such as one that fixes the mean of a
 * Neumann problem: block elimination, with a multilevel cycle or a saddle-point preconditioner for K.
 */
export function bordered(): Preconditioner {
  return {
    name: 'bordered',
    build(system) {
      const { workspace } = system;
      const A = entriesOf(system, 'A block preconditioner');
      const partition = borderPartition(workspace, A);
      const { first } = partition;
      const K = extract(workspace, A, { rows: first, columns: first });
      const Kinv = innerInverse(workspace, K, restrictModes(system.nearNull, first));
      const [borders, work] = [partition.second.length, Kinv.work ?? 0];
      return {
        ...eliminateBorder(workspace, A, partition, Kinv),
        symmetric: false,
        flexible: Kinv.flexible,
        levels: Kinv.levels,
        work: work + (2 + 4 * borders) * first.length,
        setupWork: (Kinv.setupWork ?? 0) + borders * work,
      };
    },
  };
}

/** Whether A has a few dense rows, or is a saddle point with only a few constraints. */
export function isBordered(A: Csr, properties: MatrixProperties): boolean {
  const constraints = constraintCount(A.shape[0], properties);
  return (constraints > 0 && constraints <= MOST_BORDERS) || denseRows(A).length > 0;
}

function borderPartition(workspace: Workspace, A: Csr): Partition {
  const { second } = saddlePartition(workspace, A);
  const rows = new Set([...denseRows(A), ...(second.length <= MOST_BORDERS ? second : [])]);
  return partitionFrom(
    A.shape[0],
    [...rows].sort((i, j) => i - j),
  );
}

function innerInverse(workspace: Workspace, K: Csr, nearNull?: NearNullSpace): Inverse {
  const settings = { nearNull, shift: SHIFT };
  if (constraintCount(K.shape[0], inspect(workspace, K)) === 0)
    return blockInverse(workspace, K, settings);
  const inverse = saddleInverse(workspace, K, settings);
  releaseMatrix(workspace, K);
  return inverse;
}

/**
 * Mixed block elimination (Govaerts 1991). A first guess of the multipliers takes from f the part
 * that a nearly singular K would magnify, and a second satisfies the bordering equations exactly.
 */
function eliminateBorder(
  workspace: Workspace,
  A: Csr,
  partition: Partition,
  Kinv: Operator,
): Operator {
  const { first, second } = partition;
  const count = second.length;
  const vectors = REAL_ARITHMETIC.vectors(workspace, first.length);
  const [E, F, C] = workspace.withScope((scope) => [
    toVectors(workspace, transposeIn(scope, extract(scope, A, { rows: first, columns: second }))),
    toVectors(workspace, extract(scope, A, { rows: second, columns: first })),
    toVectors(Workspace.plain(), extract(scope, A, { rows: second, columns: second })),
  ]);
  const Y = E.map((column) => {
    const response = vectors.create();
    Kinv.apply(column, response);
    return response;
  });
  const guess = smallInverse(count, (i, j) => vectors.dot(Y[i], E[j]));
  const schur = smallInverse(count, (i, j) => C[i][j] - vectors.dot(F[i], Y[j]));
  const [sums, change] = [new Float64Array(count), new Float64Array(count)];
  return onBlocks(workspace, partition, ([f, g], [u, lambda]) => {
    vectors.dots(Y, count, f, sums);
    guess.apply(sums, lambda);
    vectors.accumulate(-1, E, count, lambda, f);
    Kinv.apply(f, u);
    vectors.dots(F, count, u, sums);
    for (let i = 0; i < count; i++) {
      sums[i] = g[i] - sums[i];
      for (let j = 0; j < count; j++) sums[i] -= C[i][j] * lambda[j];
    }
    schur.apply(sums, change);
    vectors.accumulate(-1, Y, count, change, u);
    for (let i = 0; i < count; i++) lambda[i] += change[i];
  });
}

function toVectors(workspace: Workspace, { shape, indptr, indices, data }: Csr): Float64Array[] {
  return Array.from({ length: shape[0] }, (_, i) => {
    const row = workspace.f64(shape[1]);
    for (let p = indptr[i]; p < indptr[i + 1]; p++) row[indices[p]] = data[p];
    return row;
  });
}

/** The inverse of a small dense matrix, which is singular if a constraint is repeated. */
function smallInverse(size: number, entry: (i: number, j: number) => number): Operator {
  const places = allUpTo(size * size);
  const matrix: Csr = {
    shape: [size, size],
    indptr: allUpTo(size + 1).map((i) => size * i),
    indices: places.map((p) => p % size),
    data: Float64Array.from(places, (p) => entry(Math.floor(p / size), p % size)),
  };
  return direct().build(createSystem(REAL_ARITHMETIC, Workspace.plain(), matrix, false));
}
