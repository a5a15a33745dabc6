import { pivotedCholesky } from '../../dense/cholesky.js';
import { orthonormalise } from '../../dense/gram-schmidt.js';
import type { Matrix } from '../../sparse/formats/matrix.js';
import type { System } from '../../sparse/system.js';
import { uninitialisedVector } from '../../sparse/vector-space.js';
import type { VectorSpace } from '../../sparse/vector-space.js';
import { blockWork } from './recycler.js';

/** A solution adds nothing to the basis if less than this part of it lies outside. */
const DEPENDENT = 1e-13;
/** The relative rounding error of an entry of the projected matrix. */
const ROUNDING = 1e-14;

/**
 * An orthonormal basis Q of the latest solutions, from which a start vector is formed by projection
 * (Fischer 1998). Its first j columns span the latest j solutions, so dropping the last column
 * forgets exactly the oldest one.
 */
export class LatestSolutions<S> {
  private readonly Q: Float64Array[] = [];
  /** AQ, and the A that it holds for. */
  private readonly AQ: Float64Array[] = [];
  private A: Matrix | undefined;

  /** The workspace of `vectors` must outlive every A. */
  constructor(private readonly vectors: VectorSpace<S>) {}

  get count(): number {
    return this.Q.length;
  }

  /** The work of one `project` and one `add` with so many columns, where A·x costs `product`. */
  static work<S>(system: System<S>, count: number, product: number, keepsImages: boolean): number {
    const rotations = blockWork(system, 4 * count);
    const images = keepsImages ? product + rotations : count * product;
    return images + rotations + blockWork(system, count * (6 + count / 2));
  }

  /** Puts x first. With `A`, the images under it are kept up to date for the next projection. */
  add(x: Float64Array, A: Matrix | undefined): void {
    const { vectors, Q, AQ } = this;
    const q = uninitialisedVector(vectors);
    vectors.copy(x, q);
    const coordinates = orthonormalise(vectors, Q, q, DEPENDENT);
    if (coordinates[vectors.field.width * Q.length] === 0) return vectors.workspace.release(q);
    const image = uninitialisedVector(vectors);
    AQ.push(image);
    Q.push(q);
    if (A && A === this.A) {
      A.apply(q, image);
      rotateToFront(vectors, AQ, coordinates);
    } else {
      this.A = undefined;
    }
    rotateToFront(vectors, Q, coordinates);
  }

  /** Forgets all but so many of the latest solutions. */
  keep(count: number): void {
    this.vectors.workspace.release(...this.Q.splice(count), ...this.AQ.splice(count));
  }

  /**
   * Adds to x the combination of the columns that best removes its residual r. That leaves the least
   * energy of the error where A is definite, and the least residual otherwise.
   */
  project(A: Matrix, isDefinite: boolean, r: Float64Array, x: Float64Array): void {
    const { vectors, Q, AQ, count } = this;
    if (A !== this.A) Q.forEach((q, j) => A.apply(q, AQ[j]));
    this.A = A;
    const Y = isDefinite ? Q : AQ;
    const size = vectors.field.width * count;
    const [right, weights] = [new Float64Array(size), new Float64Array(size)];
    vectors.dots(Y, count, r, right);
    const E = innerProducts(vectors, Y, AQ);
    const noise = right.map((_, i) => ROUNDING * Math.abs(E[i * size + i]));
    pivotedCholesky(E, noise).apply(right, weights);
    vectors.accumulate(1, Q, count, weights, x);
  }
}

/** Givens rotations that make the vector with these coordinates the first of the columns. */
function rotateToFront<S>(
  vectors: VectorSpace<S>,
  columns: Float64Array[],
  coordinates: Float64Array,
): void {
  const { field } = vectors;
  let spare = uninitialisedVector(vectors);
  let length = coordinates[field.width * (columns.length - 1)];
  for (let j = columns.length - 2; j >= 0; j--) {
    const [column, tail] = [columns[j], columns[j + 1]];
    const longer = Math.hypot(field.abs(field.get(coordinates, j)), length);
    const cosine = field.scale(field.get(coordinates, j), 1 / longer);
    const sine = field.fromReal(length / longer);
    vectors.combine(sine, column, field.neg(field.conj(cosine)), tail, spare);
    vectors.combine(cosine, column, sine, tail, column);
    [columns[j + 1], spare, length] = [spare, tail, longer];
  }
  vectors.workspace.release(spare);
}

/** The Hermitian matrix YᴴW, row after row. A complex entry becomes a real block of 2 × 2. */
function innerProducts<S>(
  { field: { width }, dots }: VectorSpace<S>,
  Y: readonly Float64Array[],
  W: readonly Float64Array[],
): Float64Array {
  const size = width * W.length;
  const [E, column] = [new Float64Array(size * size), new Float64Array(size)];
  const set = (i: number, j: number, value: number): void => {
    E[i * size + j] = E[j * size + i] = value;
  };
  W.forEach((w, k) => {
    dots(Y, k + 1, w, column);
    for (let i = 0, j = width * k; i <= j; i += width) {
      for (let part = 0; part < width; part++) set(i + part, j + part, column[i]);
      if (width === 1 || i === j) continue;
      set(i + 1, j, column[i + 1]);
      set(i, j + 1, -column[i + 1]);
    }
  });
  return E;
}
