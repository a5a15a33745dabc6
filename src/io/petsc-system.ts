import type { Space } from '../coarsening/space.js';
import { readPoints } from '../core/points.js';
import type { Coordinates, PointSet } from '../core/points.js';
import type { Csr } from '../core/types.js';
import { checkOptions, invalid, toVector } from '../core/validate.js';
import { factorCholesky } from '../direct/cholesky.js';
import { factorLu } from '../direct/lu.js';
import { galerkin } from '../multilevel/galerkin/galerkin.js';
import { coarseNoise } from '../multilevel/galerkin/rounding.js';
import { identity } from '../preconditioners/identity.js';
import { createDeflation } from '../solver/create-deflation.js';
import { standalone } from '../solver/standalone.js';
import { aggregates } from '../spaces/aggregates.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import { naturalOrder } from '../sparse/graph.js';
import { readMatrixInput } from '../sparse/matrix-input.js';
import type { System } from '../sparse/system.js';
import { submatrix } from '../sparse/transform.js';
import { concatenate } from './bytes.js';
import { withinMemory } from './detect.js';
import { petscDenseMatrix, petscMatrix, petscVector } from './formats/petsc.js';

export interface PetscSystemOptions {
  /** The vectors Z. Default: small aggregates, with the rigid-body modes if A is a solid's. */
  deflation?: Space;
  /**
   * The position of each node, as for `solve`. A counts as a solid if it has one unknown for each
   * node and axis.
   */
  coordinates?: Coordinates;
  /** Needed only with interleaved coordinates. */
  dimension?: number;
}

/** A row sums to zero if the sum is below this share of its entries' magnitudes. */
const ROUNDING = 1e-13;

/**
 * A, b, Z and any coordinates in one PETSc binary file, for the runner that the package ships.
 * PETSc's solvers for E do not look for zero pivots, so columns of Z that make it singular are left
 * out. IC(0) needs a positive diagonal, so a system with a negative one is written as −Ax = −b.
 */
export function encodePetscSystem(
  A: CsrMatrix,
  b: ArrayLike<number>,
  options: PetscSystemOptions = {},
): Uint8Array {
  checkOptions('encodePetscSystem', options, ['deflation', 'coordinates', 'dimension']);
  const matrix = CsrMatrix.adopt(readMatrixInput(A, 1));
  const [size] = matrix.shape;
  const right = toVector('b', b, size);
  const nodes = readNodes(size, options);
  const space = options.deflation ?? aggregatesFor(size, options);
  // Only Z is wanted, so E is not factored.
  const { Z } = createDeflation(matrix, space, { coarse: identity() });
  const { system, sign } = standalone(matrix, {});
  // The E of small aggregates is too large to factor here, but its null space is known.
  const hasPlainAggregates = !options.deflation && !isSolid(size, nodes);
  const dropped = new Set(
    hasPlainAggregates ? floatingColumns(matrix, Z) : dependentColumns(system, Z),
  );
  const kept = naturalOrder(Z.shape[1]).filter((j) => !dropped.has(j));
  const signed = (values: Float64Array): Float64Array => values.map((value) => sign * value);
  return withinMemory(() =>
    concatenate([
      ...petscMatrix({ ...matrix, data: signed(matrix.data) }),
      ...petscVector(signed(right), 1),
      ...petscMatrix(submatrix(Z, naturalOrder(size), kept)),
      ...(nodes
        ? petscDenseMatrix(nodes.points, [nodes.points.length / nodes.dimension, nodes.dimension])
        : []),
    ]),
  );
}

/** Aggregates of up to `size` nodes, with the rigid-body modes if the coordinates are a solid's. */
export function aggregatesFor(unknowns: number, options: Nodes, size?: number): Space {
  const nodes = readNodes(unknowns, options);
  const solid = isSolid(unknowns, nodes) && {
    coordinates: nodes?.points,
    dimension: nodes?.dimension,
  };
  return aggregates({ size, ...solid });
}

type Nodes = Pick<PetscSystemOptions, 'coordinates' | 'dimension'>;

function readNodes(unknowns: number, { coordinates, dimension }: Nodes): PointSet | undefined {
  if (coordinates === undefined) return undefined;
  const nodes = readPoints(coordinates, dimension);
  if (nodes.points.length <= nodes.dimension * unknowns) return nodes;
  throw invalid(
    'coordinates',
    coordinates,
    `one point per node, and A has only ${unknowns} unknowns`,
  );
}

function isSolid(unknowns: number, nodes: PointSet | undefined): boolean {
  return nodes !== undefined && nodes.dimension > 1 && nodes.points.length === unknowns;
}

function dependentColumns(system: System<number>, Z: Csr): Iterable<number> {
  const { E } = galerkin(system, Z, Z);
  const options = { negligible: coarseNoise(system, Z) };
  const factor = system.symmetric
    ? factorCholesky(E, system.workspace, options)
    : factorLu(E, system.arithmetic, system.workspace, options);
  return factor.dropped ?? [];
}

/** One column of Z from each connected part of A whose rows all sum to zero. */
function floatingColumns({ shape: [size], indptr, indices, data }: Csr, Z: Csr): number[] {
  const columns: number[] = [];
  const isSeen = new Uint8Array(size);
  for (let first = 0; first < size; first++) {
    if (isSeen[first]) continue;
    let [floats, column] = [true, -1];
    isSeen[first] = 1;
    const part = [first];
    for (const i of part) {
      let [sum, magnitude] = [0, 0];
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        sum += data[p];
        magnitude += Math.abs(data[p]);
        if (data[p] === 0 || isSeen[indices[p]]) continue;
        isSeen[indices[p]] = 1;
        part.push(indices[p]);
      }
      floats &&= Math.abs(sum) <= ROUNDING * magnitude;
      if (Z.indptr[i] < Z.indptr[i + 1]) column = Z.indices[Z.indptr[i]];
    }
    if (floats && column >= 0) columns.push(column);
  }
  return columns;
}
