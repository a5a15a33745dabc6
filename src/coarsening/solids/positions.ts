import { fillRandom } from '../../core/random.js';
import type { Csr, Operator } from '../../core/types.js';
import { lowestPair } from '../../eigen/lowest-pair.js';
import type { RoughPair } from '../../eigen/lowest-pair.js';
import { cg } from '../../krylov/cg.js';
import { noAdjoint } from '../../preconditioners/preconditioner.js';
import type { Preconditioner } from '../../preconditioners/preconditioner.js';
import type { Workspace } from '../../runtime/workspace.js';
import { REAL_ARITHMETIC } from '../../sparse/arithmetic.js';
import { createSystem } from '../../sparse/system.js';
import { positionOf } from '../../sparse/transform.js';
import { realVectors } from '../../sparse/vector-space.js';
import { freeProblem, heldProblem } from './dilation-problem.js';

/** A stiffness matrix, numbered node by node, and what to work on it with. */
export interface Solid {
  readonly workspace: Workspace;
  readonly A: Csr;
  readonly dimension: number;
  /** A symmetric approximate inverse for a Laplacian. */
  readonly cycle: Preconditioner;
}

/** With a residual this small, the positions give as good a coarse space as the true ones. */
const RECOVERY = { tolerance: 0.01, maxSteps: 60 };
/** Stiff inclusions rotate almost freely, so they show much smaller errors. */
const CORRECTION = { tolerance: 1e-6, maxSteps: 250 };
/** The shift of L, in units of its diagonal over the squared number of nodes along a side. */
const SHIFT = 0.03;
/** By dimension: xᵀLx over the variance of x, in that unit, on a body three times as long as wide. */
const COMPACT: Record<number, number> = { 2: 2, 3: 1 };
/** Steps of inverse iteration with L that make a random start smooth. */
const SMOOTHING_STEPS = 3;
/** The eigenvalue of an isotropic solid is at most 1/4, and a few steps bring it near that. */
const NO_SOLID = { value: 0.4, steps: 8 };

/**
 * The positions of the nodes of a solid, interleaved, from its stiffness matrix alone. They are
 * found up to a shift and a factor, neither of which changes the span of the rigid-body modes.
 * `guess` may come from a similar matrix. Nothing is returned if A turns out to be no solid.
 */
export function recoverPositions(solid: Solid, guess?: Float64Array): Float64Array | undefined {
  const { A, dimension } = solid;
  return solid.workspace.withScope((scope) => {
    const { B, L } = freeProblem(scope, A, dimension);
    const laplacian = prepareLaplacian(scope, L, solid);
    if (!laplacian) return undefined;
    const { M, masses } = laplacian;
    const vectors = realVectors(scope, A.shape[0]);
    const x = vectors.create();
    if (guess) x.set(guess);
    else fillSmoothly(x, M, masses, vectors.create());

    const { tolerance, maxSteps } = RECOVERY;
    const needsWork = ({ value, residual }: RoughPair): boolean => {
      // The mean of all eigenvalues is 1 − 1/dimension, and the gaps shrink as the lowest nears it.
      const relative = residual / (1 - 1 / dimension - value);
      return Math.abs(relative) > tolerance || relative > tolerance * compactness(x, masses);
    };
    const isDone = (pair: RoughPair): boolean =>
      !needsWork(pair) || pair.steps >= maxSteps || isNoSolid(pair);
    const { value } = lowestPair(vectors, { A: B, B: laplacian.L, M }, x, isDone);
    return value < NO_SOLID.value ? x.slice() : undefined;
  });
}

/**
 * Better positions, from equations that hold for any materials. They trust the given ones at the
 * supports, whose error dies out within about the width of a support, by Saint-Venant's principle.
 */
export function correctPositions(solid: Solid, positions: Float64Array): Float64Array {
  const { A, dimension } = solid;
  return solid.workspace.withScope((scope) => {
    const { B, L, r } = heldProblem(scope, A, dimension, positions);
    const M = prepareLaplacian(scope, L, solid)?.M;
    if (!M) return positions;
    const vectors = realVectors(scope, A.shape[0]);
    const error = vectors.create();
    const traits = { flexible: true, nonsymmetricM: true, adjoint: noAdjoint };
    const iteration = cg().create({ vectors, A: B, M, ...traits });
    iteration.start(error, r);
    const goal = CORRECTION.tolerance * iteration.residualNorm;
    for (let step = 0; step < CORRECTION.maxSteps && iteration.residualNorm > goal; step++) {
      if (iteration.step()) break;
    }
    iteration.solution(error);
    return Number.isFinite(vectors.norm(error)) ? error.map((e, i) => positions[i] + e) : positions;
  });
}

/** L ⊗ I, and an approximate inverse M of it with the `masses` added; nothing if L is indefinite. */
function prepareLaplacian(
  workspace: Workspace,
  L: Csr,
  { dimension, cycle }: Solid,
): { L: Operator; M: Operator; masses: Float64Array } | undefined {
  const [nodes] = L.shape;
  const masses = shiftDiagonal(L, SHIFT * nodes ** (-2 / dimension));
  if (!masses) return undefined;
  const shifted = createSystem(REAL_ARITHMETIC, workspace, L, true);
  const inverse = workspace.sharing(L, () => cycle.build(shifted));
  const unshifted: Operator = {
    apply(x, out) {
      shifted.A.apply(x, out);
      for (let i = 0; i < nodes; i++) out[i] -= masses[i] * x[i];
    },
  };
  const extend = (T: Operator): Operator => onEachAxis(workspace, T, nodes, dimension);
  return { L: extend(unshifted), M: extend(inverse), masses };
}

function isNoSolid({ value, steps }: RoughPair): boolean {
  return steps >= NO_SOLID.steps && value > NO_SOLID.value;
}

/**
 * About 1 for a compact body, and less for a slender one, from positions with xᵀLx = 1. The next
 * eigenvalue lies closer in proportion, so the residual must be smaller.
 */
function compactness(x: Float64Array, masses: Float64Array): number {
  const dimension = x.length / masses.length;
  const centre = centreOf(x, masses);
  let variance = 0;
  for (let i = 0, at = 0; i < masses.length; i++) {
    for (let axis = 0; axis < dimension; axis++)
      variance += masses[i] * (x[at++] - centre[axis]) ** 2;
  }
  return (SHIFT / (COMPACT[dimension] * variance)) ** (dimension / (dimension - 1));
}

/** Makes L definite by adding a fraction of its diagonal. Returns what it added, unless L is indefinite. */
function shiftDiagonal(L: Csr, fraction: number): Float64Array | undefined {
  const masses = new Float64Array(L.shape[0]);
  for (let i = 0; i < masses.length; i++) {
    const p = positionOf(L, i, i);
    if (!(L.data[p] >= 0)) return undefined;
    masses[i] = fraction * L.data[p];
    // A node that is held has no couplings left, and stays decoupled with any diagonal.
    L.data[p] = L.data[p] + masses[i] || 1;
  }
  return masses;
}

/** T ⊗ I: applies an operator on the nodes to each coordinate of interleaved points. */
function onEachAxis(workspace: Workspace, T: Operator, nodes: number, dimension: number): Operator {
  const [given, image] = [workspace.f64(nodes), workspace.f64(nodes)];
  return {
    apply(x, out) {
      for (let axis = 0; axis < dimension; axis++) {
        for (let i = 0; i < nodes; i++) given[i] = x[dimension * i + axis];
        T.apply(given, image);
        for (let i = 0; i < nodes; i++) out[dimension * i + axis] = image[i];
      }
    },
  };
}

/** The smoothest functions on a body are close to its coordinates, so they are a good start. */
function fillSmoothly(x: Float64Array, M: Operator, masses: Float64Array, r: Float64Array): void {
  const dimension = x.length / masses.length;
  fillRandom(x, 1);
  for (let step = 0; step < SMOOTHING_STEPS; step++) {
    // The constants would grow the fastest, until rounding hid everything else.
    const centre = centreOf(x, masses);
    for (let i = 0, at = 0; i < masses.length; i++) {
      for (let axis = 0; axis < dimension; axis++, at++) r[at] = masses[i] * (x[at] - centre[axis]);
    }
    M.apply(r, x);
  }
}

function centreOf(x: Float64Array, masses: Float64Array): Float64Array {
  const centre = new Float64Array(x.length / masses.length);
  let total = 0;
  for (let i = 0, at = 0; i < masses.length; i++) {
    total += masses[i];
    for (let axis = 0; axis < centre.length; axis++) centre[axis] += masses[i] * x[at++];
  }
  return centre.map((sum) => sum / total);
}
