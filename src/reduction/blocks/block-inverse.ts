import type { Csr } from '../../core/types.js';
import { automaticCycle } from '../../multilevel/automatic.js';
import { automaticIc } from '../../preconditioners/ic.js';
import { ilu } from '../../preconditioners/ilu.js';
import type { Inverse } from '../../preconditioners/preconditioner.js';
import type { Workspace } from '../../runtime/workspace.js';
import { REAL_ARITHMETIC } from '../../sparse/arithmetic.js';
import { findBlocks } from '../../sparse/formats/bsr.js';
import { inspect } from '../../sparse/properties/properties.js';
import { createSystem } from '../../sparse/system.js';
import type { NearNullSpace } from '../../sparse/system.js';
import { positionOf } from '../../sparse/transform.js';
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
  readonly responseToLoad?: () => Float64Array;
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
  const given = inspect(workspace, K);
  const form = { workspace, A: K, properties: given, hints: {} };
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
  const system = createSystem(REAL_ARITHMETIC, workspace, A, symmetric, { nearNull });
  const { vectors } = system;
  const isStiff =
    fractionOf(sampleRowSums(A), (sum) => Math.abs(sum) < STIFFNESS.rowSum) >= STIFFNESS.rows;
  const preconditioner = isStiff ? automaticCycle() : symmetric ? automaticIc() : ilu();
  const M = workspace.sharing(A, () => preconditioner.build(system));
  const apply = (r: Float64Array, out: Float64Array): void => {
    M.apply(r, out);
    if (negates) vectors.scale(-1, out, out);
  };
  const responseToLoad = (): Float64Array =>
    workspace.withScope((scope) => {
      const response = scope.f64(vectors.size);
      apply(scope.f64(vectors.size).fill(1), response);
      return response.slice();
    });
  const { flexible, levels, work = A.data.length, setupWork = 0 } = M;
  return {
    apply,
    symmetric: false,
    flexible,
    levels,
    work,
    setupWork,
    ...(isStiff && { responseToLoad }),
  };
}

/** The inverse of a block of this size, from that of the system behind it. */
function throughReduction(
  workspace: Workspace,
  inverse: BlockInverse,
  reduction: Reduction,
  size: number,
): BlockInverse {
  const [reduced, y] = [0, 1].map(() => workspace.f64(reduction.origin.length));
  const { responseToLoad } = inverse;
  return {
    ...inverse,
    apply(r, out) {
      reduction.reduce(r, reduced);
      inverse.apply(reduced, y);
      reduction.expand(y, r, out);
    },
    // A diagonal inverse takes on the scalings of both sides, and only a vector of ones shows them.
    responseToLoad:
      responseToLoad &&
      (() => {
        const [ones, response] = [new Float64Array(size).fill(1), new Float64Array(size)];
        reduction.reduce(ones, reduced);
        reduction.expand(
          responseToLoad().map((value, k) => value * reduced[k]),
          ones,
          response,
        );
        return response;
      }),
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
