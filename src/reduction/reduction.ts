import type { Csr } from '../core/types.js';
import type { Workspace } from '../runtime/workspace.js';
import type { MatrixProperties } from '../sparse/properties/properties.js';

/** An easier system that stands behind the user's one, and the maps between the two. */
export interface Reduction {
  /** What was done, in order and in plain words. */
  readonly steps: readonly string[];
  /** The matrix behind the form. It may lie in the workspace. */
  readonly A: Csr;
  readonly properties: MatrixProperties;
  /** The original unknown of each reduced one, or −1 for a placeholder that completes a node. */
  readonly origin: Int32Array;
  /**
   * A residual s of the reduced system leaves the original one with a residual of norm
   * ‖weights ∘ s‖. Missing where the equations are not scaled, and the two norms are equal.
   */
  readonly weights?: Float64Array;
  /**
   * Whether the slow modes of the reduced A are known to be locally constant, whatever its row sums say.
   * It is false after a scaling by a rough guess at those modes, and missing if there was none.
   */
  readonly hasConstantModes?: boolean;
  /** Each axis of a solid has a scale of its own now, so the true coordinates give no rotations. */
  readonly distortsAxes?: boolean;
  /** The right-hand side of the reduced system for a residual r of the original one. */
  reduce(r: Float64Array, out: Float64Array): void;
  /** The correction of the original unknowns, from the solution y for that right-hand side. */
  expand(y: Float64Array, r: Float64Array, out: Float64Array): void;
}

/** What the user has said about the mesh behind A. */
export interface MeshHints {
  readonly dimension?: number;
  /** The number of points. */
  readonly nodes?: number;
  /** The prescribed displacements, each as `dimension · node + axis`. */
  readonly constrained?: ArrayLike<number>;
}

/** A real square matrix on its way through the steps. */
export interface Form {
  readonly workspace: Workspace;
  readonly A: Csr;
  readonly properties: MatrixProperties;
  readonly hints: MeshHints;
  /** The `weights` of the steps so far. Those of the next step include them. */
  readonly weights?: Float64Array;
}

/** Undoes one form, or returns nothing if A does not have it. It must find that out cheaply. */
export type Step = (form: Form) => Reduction | undefined;
