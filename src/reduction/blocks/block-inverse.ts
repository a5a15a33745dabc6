import { once } from '../../core/once.js';
import { NETWORK_EXPANSION } from '../../core/thresholds.js';
import type { Csr } from '../../core/types.js';
import { automaticCycle } from '../../multilevel/automatic.js';
import { recursiveCycle } from '../../multilevel/recursive.js';
import { SMOOTHED } from '../../multilevel/schemes.js';
import { automaticIc } from '../../preconditioners/ic.js';
import { ilu } from '../../preconditioners/ilu.js';
import type { Inverse, Preconditioner } from '../../preconditioners/preconditioner.js';
import type { Workspace } from '../../runtime/workspace.js';
import { REAL_ARITHMETIC } from '../../sparse/arithmetic.js';
import { findBlocks } from '../../sparse/formats/bsr.js';
import type { Matrix } from '../../sparse/formats/matrix.js';
import { expansion } from '../../sparse/properties/expansion.js';
import { inspect } from '../../sparse/properties/properties.js';
import type { NearNullSpace } from '../../sparse/system.js';
import { copyOf, positionOf } from '../../sparse/transform.js';
import { takeSteps } from '../compose.js';
import { releaseMatrix, shiftDiagonal } from '../extract.js';
import { scaleByNearNullVector } from '../near-null-scaling.js';
import type { Form, Reduction } from '../reduction.js';
import { symmetriseByRows } from '../row-scaling.js';
import { fractionOf, median, samplePlaces, sampleRowSums } from '../sample.js';
import { restoreNodes } from '../whole-nodes.js';

export interface BlockSettings {
  /** The modes of the block, if they are known. */
  readonly nearNull?: NearNullSpace;
  /** The diagonal is multiplied by 1 + shift, which makes a singular block invertible. */
  readonly shift?: number;
}

export interface BlockInverse extends Inverse {
  /** Roughly K⁻¹·1, for K before any scaling. Missing for a block like a mass matrix. */
  readonly responseToLoad?: Float64Array;
}

/** A stiffness matrix has at least this fraction of rows that sum to about zero. A mass matrix has not. */
const STIFFNESS = { rows: 0.2, rowSum: 0.1 };

/**
 * An approximate inverse of a diagonal block that is definite, of either sign, or close to that. The
 * block may have a form of its own. K must lie in the workspace, and is used up.
 */
export function blockInverse(workspace: Workspace, K: Csr, settings: BlockSettings): BlockInverse {
  const isNegative = typicalDiagonal(K) < 0;
  if (isNegative) for (let p = 0; p < K.data.length; p++) K.data[p] = -K.data[p];
  const form = { workspace, A: K, properties: inspect(workspace, K), hints: {} };
  const reduction = takeSteps([symmetriseByRows, scaleByNearNullVector, restoreNodes], form);
  if (reduction) releaseMatrix(workspace, K);
  const { A, properties } = reduction ?? form;
  if (settings.shift) shiftDiagonal(A, settings.shift);

  const nearNull = restrictModes(settings.nearNull, reduction?.origin);
  const inverse = definiteInverse({ ...form, A, properties }, nearNull, isNegative);
  return reduction ? throughReduction(workspace, inverse, reduction, K.shape[0]) : inverse;
}

function definiteInverse(
  { workspace, A, properties }: Form,
  modes: NearNullSpace | undefined,
  negates: boolean,
): BlockInverse {
  const symmetric = !properties.asymmetry;
  const nearNull = symmetric ? modesFor(A, modes) : undefined;
  const isStiff =
    fractionOf(sampleRowSums(A), (sum) => Math.abs(sum) < STIFFNESS.rowSum) >= STIFFNESS.rows;
  const preconditioner = isStiff ? cycleFor(A, symmetric) : symmetric ? automaticIc() : ilu();
  const vectors = REAL_ARITHMETIC.vectors(workspace, A.shape[0]);
  const packed = once(() => packCopy(workspace, A, symmetric, properties.dirichletRows));
  const M = workspace.sharing(A, () =>
    preconditioner.build({
      ...{ arithmetic: REAL_ARITHMETIC, workspace, vectors, entries: A, symmetric, nearNull },
      get A() {
        return packed();
      },
    }),
  );
  const apply = (r: Float64Array, out: Float64Array): void => {
    M.apply(r, out);
    if (negates) vectors.scale(-1, out, out);
  };
  // After its first application, a preconditioner has packed all that it needs of the entries.
  const responseToLoad = workspace.withScope((scope) => {
    const response = scope.f64(vectors.size);
    apply(scope.f64(vectors.size).fill(1), response);
    return isStiff ? response.slice() : undefined;
  });
  releaseMatrix(workspace, A);
  const { flexible, levels, work = A.data.length, setupWork = 0 } = M;
  return { apply, symmetric: false, flexible, levels, work, setupWork, responseToLoad };
}

/**
 * The outer iteration feels a weak cycle far more than CG does. So smoothed aggregates pay here even
 * on a grid, where plain ones would let the iterations grow. On a network they would fill in.
 */
function cycleFor(A: Csr, isSymmetric: boolean): Preconditioner {
  if (!isSymmetric || expansion(A) > NETWORK_EXPANSION) return automaticCycle();
  return {
    name: 'multilevel cycle',
    build: (system) => recursiveCycle(system, A.indices.length, SMOOTHED),
  };
}

/** Where the largest entry lies in this range, single precision holds the small ones too. */
const SINGLE_RANGE = { least: 1e-20, most: 1e30 };

/** A block for use within a preconditioner, in single precision if it fits. It keeps no array of A. */
export function packCopy(
  workspace: Workspace,
  A: Csr,
  symmetric = false,
  dirichletRows: readonly number[] = [],
): Matrix {
  // Penalties are too few for a sample to meet them.
  const places = [...samplePlaces(A.data.length), ...dirichletRows.map((i) => positionOf(A, i, i))];
  const largest = places.reduce((most, p) => Math.max(most, Math.abs(A.data[p])), 0);
  const single = largest > SINGLE_RANGE.least && largest < SINGLE_RANGE.most;
  return REAL_ARITHMETIC.matrix(workspace, single ? A : copyOf(A), { symmetric, single });
}

/** The inverse of a block of this size, from that of the system behind it. */
function throughReduction(
  workspace: Workspace,
  inverse: BlockInverse,
  reduction: Reduction,
  size: number,
): BlockInverse {
  const [reduced, y] = [0, 1].map(() => workspace.f64(reduction.origin.length));
  // The response stands for a diagonal inverse, and so takes on the scalings of both sides.
  const expandResponse = (response: Float64Array): Float64Array => {
    const [ones, expanded] = [new Float64Array(size).fill(1), new Float64Array(size)];
    reduction.reduce(ones, reduced);
    reduction.expand(
      response.map((value, k) => value * reduced[k]),
      ones,
      expanded,
    );
    return expanded;
  };
  return {
    ...inverse,
    responseToLoad: inverse.responseToLoad && expandResponse(inverse.responseToLoad),
    apply(r, out) {
      reduction.reduce(r, reduced);
      inverse.apply(reduced, y);
      reduction.expand(y, r, out);
    },
  };
}

function typicalDiagonal(K: Csr): number {
  return median(samplePlaces(K.shape[0]).map((i) => K.data[positionOf(K, i, i)] ?? 0));
}

/** The modes on the listed unknowns, with zeros for −1. */
export function restrictModes(
  nearNull: NearNullSpace | undefined,
  unknowns?: Int32Array,
): NearNullSpace | undefined {
  if (!nearNull || !unknowns) return nearNull;
  const modes = nearNull.modes.map((mode) =>
    Float64Array.from(unknowns, (i) => (i < 0 ? 0 : mode[i])),
  );
  return { ...nearNull, modes };
}

/** The given modes if they fit the nodes that the pattern shows, and otherwise translations. */
function modesFor(A: Csr, given: NearNullSpace | undefined): NearNullSpace | undefined {
  const [blockSize] = findBlocks(A, true);
  if (given && blockSize % given.blockSize === 0) return given;
  return blockSize > 1 ? { blockSize, modes: [] } : undefined;
}
