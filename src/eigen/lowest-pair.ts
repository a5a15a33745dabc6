import type { Operator } from '../core/types.js';
import { symmetricEigen } from '../dense/symmetric-eigen.js';
import type { VectorSpace } from '../sparse/vector-space.js';

type Vector = Float64Array;
/** A vector x with Ax and Bx, which are updated along with it. */
type WithImages = readonly [x: Vector, Ax: Vector, Bx: Vector];

/** Ax = λBx for a symmetric A and a semidefinite B, with a preconditioner M⁻¹. */
export interface RoughPencil {
  readonly A: Operator;
  readonly B: Operator;
  readonly M: Operator;
}

export interface RoughPair {
  readonly value: number;
  /** √(rᵀM⁻¹r) for r = Ax − λBx and xᵀBx = 1. It is not a number if B or M is indefinite. */
  readonly residual: number;
  readonly steps: number;
}

/**
 * Improves x in place towards the lowest eigenvector, by LOBPCG (Knyazev 2001) with a single vector.
 * A step applies each operator once, where `lobpcg` spends several times as much to separate
 * clusters and to reach full accuracy. So this suits a vector that is wanted to two or three digits.
 */
export function lowestPair(
  vectors: VectorSpace<number>,
  { A, B, M }: RoughPencil,
  start: Vector,
  isDone: (pair: RoughPair) => boolean,
): RoughPair {
  const [x, w, p] = [start, vectors.create(), vectors.create()].map((vector): WithImages => [
    vector,
    vectors.create(),
    vectors.create(),
  ]);
  const r = vectors.create();
  const applyBoth = ([v, Av, Bv]: WithImages): void => {
    A.apply(v, Av);
    B.apply(v, Bv);
  };
  const orthonormalise = (v: WithImages, basis: readonly WithImages[]): boolean => {
    for (const u of basis) {
      const weight = vectors.dot(v[0], u[2]);
      v.forEach((part, k) => vectors.axpy(-weight, u[k], part));
    }
    const square = vectors.dot(v[0], v[2]);
    const isKept = square > 0 && square < Infinity;
    if (isKept) for (const part of v) vectors.scale(1 / Math.sqrt(square), part, part);
    return isKept;
  };

  applyBoth(x);
  for (let steps = 0; ; steps++) {
    if (!orthonormalise(x, [])) return { value: NaN, residual: NaN, steps };
    const value = vectors.dot(x[0], x[1]);
    vectors.combine(1, x[1], -value, x[2], r);
    M.apply(r, w[0]);
    const pair = { value, residual: Math.sqrt(vectors.dot(r, w[0])), steps };
    if (isDone(pair)) return pair;

    applyBoth(w);
    if (!orthonormalise(w, [x])) return pair;
    const basis = orthonormalise(p, [x, w]) ? [x, w, p] : [x, w];
    const projected = basis.map((u, i) =>
      basis.slice(0, i + 1).map((v) => vectors.dot(u[0], v[1])),
    );
    const [ofX, ofW, ofP = 0] = symmetricEigen(projected).vectors[0];
    x.forEach((part, k) => {
      vectors.combine(ofW, w[k], ofP, p[k], p[k]);
      vectors.combine(ofX, part, 1, p[k], part);
    });
  }
}
