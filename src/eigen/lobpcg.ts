import { fillRandom } from '../core/random.js';
import type { Operator } from '../core/types.js';
import { expand, orthonormalise } from '../dense/gram-schmidt.js';
import { symmetricEigen } from '../dense/symmetric-eigen.js';
import type { Eigenpairs } from '../dense/symmetric-eigen.js';
import { realVectors } from '../sparse/vector-space.js';
import type { VectorSpace } from '../sparse/vector-space.js';
import { Workspace } from '../runtime/workspace.js';

type Vector = Float64Array;

/** Ax = λBx for a symmetric A and a positive definite B, of which only the inverse is at hand. */
export interface Pencil {
  readonly A: Operator;
  readonly Binv: Operator;
  /** Roughly BA⁻¹: from a residual to B times a search direction. */
  readonly precondition: Operator;
}

export interface EigenSettings {
  readonly count: number;
  readonly tolerance: number;
  readonly maxIterations: number;
}

/** A search direction that keeps less than this share of its length adds only rounding error. */
const DEPENDENT = 1e-10;

/** The residual, relative to the largest Ritz value, below which rounding takes over. */
const ATTAINABLE = 1e-13;

/**
 * The lowest eigenpairs by the locally optimal block preconditioned CG method (Knyazev 2001), on an
 * orthonormal basis as in Hetmaniuk and Lehoucq (2006). A block finds repeated eigenvalues. Since B
 * cannot be applied, each vector x is carried as y = Bx, and x = B⁻¹y is recomputed from it. The
 * vectors returned are B-orthonormal, and belong to the workspace of `vectors`.
 */
export function lobpcg(
  vectors: VectorSpace<number>,
  { A, Binv, precondition }: Pencil,
  { count, tolerance, maxIterations }: EigenSettings,
): Eigenpairs {
  // A few spare vectors keep the last wanted one from stalling in a cluster.
  const block = Math.min(vectors.size, count + Math.max(2, Math.ceil(count / 4)));
  let [X, Y] = [0, 1].map(() => Array.from({ length: 3 * block }, vectors.create));
  const [r, Ax] = [vectors.create(), vectors.create()];
  const weights = new Float64Array(3 * block);
  let size = 0;

  /** Adds Y[size] to the basis, unless it is there already. */
  const extend = (): void => {
    const [x, y] = [X[size], Y[size]];
    let removed = 0;
    for (let pass = 0; pass < 2; pass++) {
      vectors.dots(X, size, y, weights);
      vectors.accumulate(-1, Y, size, weights, y);
      for (let j = 0; j < size; j++) removed += weights[j] ** 2;
    }
    Binv.apply(y, x);
    const square = vectors.dot(x, y);
    if (!(square > DEPENDENT ** 2 * removed)) return;
    for (const v of [x, y]) vectors.scale(1 / Math.sqrt(square), v, v);
    size++;
  };

  for (let seed = 1; seed <= block; seed++) {
    fillRandom(Y[size], seed);
    extend();
  }
  const current = size;
  let largest = 0;
  let active: number[] = [];
  for (let iteration = 0; ; iteration++) {
    // Rayleigh-Ritz on the current vectors, their last steps and their preconditioned residuals.
    const { values, vectors: C } = symmetricEigen(
      X.slice(0, size).map((x, j) => {
        A.apply(x, Ax);
        vectors.dots(X, j + 1, Ax, weights);
        return weights.slice(0, j + 1);
      }),
    );
    largest = Math.max(largest, -values[0], values[size - 1]);
    const kept = withSteps(C.slice(0, current), active);
    kept.forEach((c, j) => expand(vectors, Y.slice(0, size), c, X[j]));
    [X, Y, size] = [Y, X, kept.length];
    for (let j = 0; j < size; j++) Binv.apply(Y[j], X[j]);

    // Deflating x helps as long as its error is small in energy, hence the geometric mean.
    const converged = (j: number): boolean => {
      A.apply(X[j], r);
      vectors.axpy(-values[j], Y[j], r);
      Binv.apply(r, Ax);
      const wanted =
        tolerance *
        Math.sqrt(Math.abs(values[j] / largest) * Math.abs(values[current - 1] / largest));
      return !(Math.sqrt(vectors.dot(r, Ax)) > largest * Math.max(wanted, ATTAINABLE));
    };
    active = [];
    for (let j = 0; j < current && iteration < maxIterations; j++) {
      if (j >= count && active.length === 0) break;
      if (converged(j)) continue;
      active.push(j);
      precondition.apply(r, Y[size]);
      extend();
    }
    if (size === kept.length) {
      return { values: values.slice(0, count), vectors: X.slice(0, Math.min(count, current)) };
    }
  }
}

/** The coordinates C of the new vectors, then those of the steps that the active ones took. */
function withSteps(C: Vector[], active: readonly number[]): Vector[] {
  const space = realVectors(Workspace.plain(), C[0]?.length ?? 0);
  const basis = [...C];
  for (const j of active) {
    const step = C[j].slice().fill(0, 0, C.length);
    if (orthonormalise(space, basis, step, DEPENDENT)[basis.length] > 0) basis.push(step);
  }
  return basis;
}
