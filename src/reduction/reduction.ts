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
  /**
   * The original unknown of each reduced one, or −1 for a placeholder that completes a node. If
   * `constrained` displacements were removed from A, the numbering counts them too, so that this
   * is always `dimension · node + axis`.
   */
  readonly origin: Int32Array;
  /**
   * A residual s of the reduced system leaves the original one with a residual of norm
   * ‖weights ∘ s‖. Missing where the equations are not scaled, and the two norms are equal.
   */
  readonly weights?: Float64Array;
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
}

/** Undoes one form, or returns nothing if A does not have it. It must find that out cheaply. */
export type Step = (form: Form) => Reduction | undefined;

/** The reduction `first`, followed by a reduction of its matrix. */
export function compose(first: Reduction, second: Reduction): Reduction {
  const size = first.origin.length;
  const between = (r: Float64Array): Float64Array => {
    const reduced = new Float64Array(size);
    first.reduce(r, reduced);
    return reduced;
  };
  return {
    steps: [...first.steps, ...second.steps],
    A: second.A,
    properties: second.properties,
    origin: second.origin.map((k) => (k < 0 ? -1 : first.origin[k])),
    weights: composeWeights(first.weights, second),
    reduce: (r, out) => second.reduce(between(r), out),
    expand(y, r, out) {
      const correction = new Float64Array(size);
      second.expand(y, between(r), correction);
      first.expand(correction, r, out);
    },
  };
}

function composeWeights(
  earlier: Float64Array | undefined,
  { weights, origin }: Reduction,
): Float64Array | undefined {
  if (!earlier) return weights;
  // The steps that follow a scaling keep each equation with its unknown.
  const product = new Float64Array(origin.length);
  for (let k = 0; k < origin.length; k++) {
    if (origin[k] >= 0) product[k] = earlier[origin[k]] * (weights ? weights[k] : 1);
  }
  return product;
}
