import { fillRandom } from '../core/random.js';
import type { Operator } from '../core/types.js';
import { orthonormalise } from '../dense/gram-schmidt.js';
import { symmetricEigen } from '../dense/symmetric-eigen.js';
import { Workspace } from '../runtime/workspace.js';
import { realVectors } from '../sparse/vector-space.js';
import type { VectorSpace } from '../sparse/vector-space.js';
import { SearchBasis } from './search-basis.js';
import type { InnerProduct } from './search-basis.js';

type Vector = Float64Array;

/** Ax = λBx for a symmetric A and a positive definite B. */
export interface Pencil {
  readonly A: Operator;
  readonly B: InnerProduct;
  /** Turns each residual r into a search direction w ≈ A⁻¹r, or into Bw if B is given by its inverse. */
  precondition(residuals: readonly Vector[]): void;
  /** Improves a random start vector, which is B times the vector if B is given by its inverse. */
  smooth?(start: Vector): void;
}

/** An approximate eigenpair, with xᵀBx = 1. */
export interface RitzPair {
  readonly value: number;
  readonly x: Vector;
  readonly Bx: Vector;
  /** Ax − λBx. */
  readonly residual: Vector;
}

export interface EigenSettings {
  readonly count: number;
  readonly maxIterations: number;
  /** Judges pair j. `values` are the Ritz values of the whole search space, ascending. */
  isConverged(pair: RitzPair, j: number, values: Float64Array): boolean;
}

export interface EigenSolution {
  /** Fewer than asked for if B has too low a rank. */
  readonly values: Float64Array;
  /** They are B-orthonormal, and belong to the workspace of the vector space. */
  readonly vectors: Vector[];
  readonly iterations: number;
}

/** A step that keeps less than this fraction of its length adds only rounding error. */
const DEPENDENT_STEP = 1e-10;

/** The vectors that are iterated. A few spare ones keep the last wanted one from stalling in a cluster. */
export function blockSizeFor(count: number, size: number): number {
  return Math.min(size, count + Math.max(2, Math.ceil(count / 4)));
}

/** The vectors that `lobpcg` allocates: three blocks, B times each, and one more. */
export function vectorsFor(count: number, size: number): number {
  return 6 * blockSizeFor(count, size) + 1;
}

/**
 * The lowest eigenpairs by the locally optimal block preconditioned CG method (Knyazev 2001), on an
 * orthonormal basis as in Hetmaniuk and Lehoucq (2006). Iterating a block finds repeated
 * eigenvalues. Pairs that have converged stay in the basis, but get no new search direction.
 */
export function lobpcg(
  vectors: VectorSpace<number>,
  pencil: Pencil,
  { count, maxIterations, isConverged }: EigenSettings,
): EigenSolution {
  const { A } = pencil;
  const basis = new SearchBasis(vectors, pencil.B, 3 * blockSizeFor(count, vectors.size));
  const block = fillAtRandom(basis, pencil, blockSizeFor(count, vectors.size));
  const Ax = vectors.create();
  // The lower triangle of the projection of A onto the basis, row by row.
  const projected: Vector[] = [];
  const projectNext = (image: Vector): void => {
    const row = new Float64Array(projected.length + 1);
    A.apply(basis.x[projected.length], image);
    vectors.dots(basis.x, row.length, image, row);
    projected.push(row);
  };

  let active: number[] = [];
  for (let iteration = 0; ; iteration++) {
    // Rayleigh-Ritz on the current vectors, their last steps and their preconditioned residuals.
    while (projected.length < basis.size) projectNext(Ax);
    const { values, vectors: coordinates } = symmetricEigen(projected.splice(0));
    basis.replaceByCombinations(withSteps(coordinates.slice(0, block), active));

    active = [];
    const residuals: Vector[] = [];
    for (let j = 0; j < block && (j < count || active.length > 0); j++) {
      const residual = basis.vacancy(active.length);
      projectNext(residual);
      const pair = { value: projected[j][j], x: basis.x[j], Bx: basis.Bx[j], residual };
      vectors.axpy(-pair.value, pair.Bx, residual);
      if (isConverged(pair, j, values)) continue;
      active.push(j);
      residuals.push(residual);
    }

    if (iteration < maxIterations && active.length > 0) {
      // Rounding leaves a little of the current vectors in each residual, which the inverse of a
      // nearly singular A would magnify until it hid the rest.
      for (const residual of residuals) basis.deflateResidual(residual, block);
      pencil.precondition(residuals);
      if (basis.extend(residuals.length) > 0) continue;
    }
    const found = Math.min(count, block);
    return {
      values: Float64Array.from({ length: found }, (_, j) => projected[j][j]),
      vectors: basis.x.slice(0, found),
      iterations: iteration,
    };
  }
}

/** Adds up to `count` start vectors to the basis, and returns how many are independent. */
function fillAtRandom(basis: SearchBasis, { smooth }: Pencil, count: number): number {
  for (let seed = 1; seed <= 2 * count && basis.size < count; seed++) {
    const start = fillRandom(basis.vacancy(0), seed);
    // Smoothed vectors may span too little, and then rough ones make up the number.
    if (seed <= count) smooth?.(start);
    basis.extend(1);
  }
  return basis.size;
}

/** The coordinates C of the new vectors, then those of the steps that the active ones took. */
function withSteps(C: Vector[], active: readonly number[]): Vector[] {
  const space = realVectors(Workspace.plain(), C[0]?.length ?? 0);
  const basis = [...C];
  for (const j of active) {
    const step = C[j].slice().fill(0, 0, C.length);
    if (orthonormalise(space, basis, step, DEPENDENT_STEP)[basis.length] > 0) basis.push(step);
  }
  return basis;
}
