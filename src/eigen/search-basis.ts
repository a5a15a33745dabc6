import type { Operator } from '../core/types.js';
import { expand } from '../dense/gram-schmidt.js';
import type { VectorSpace } from '../sparse/vector-space.js';

type Vector = Float64Array;

/** The B of xᵀBy. Of a preconditioner, only the inverse is at hand. */
export interface InnerProduct {
  readonly operator: Operator;
  readonly isInverse: boolean;
}

/** A new vector that keeps less than this fraction of its length adds only rounding error. */
const DEPENDENT = 1e-10;

/**
 * B-orthonormal vectors x, each with Bx. Only one of the two is ever combined with others: x if B can
 * be applied, and Bx if B⁻¹ can. The other is its image, which is recomputed so that the two cannot
 * drift apart.
 */
export class SearchBasis {
  size = 0;
  #carried: Vector[];
  #images: Vector[];
  readonly #weights: Float64Array;

  constructor(
    private readonly vectors: VectorSpace<number>,
    private readonly B: InnerProduct,
    capacity: number,
  ) {
    this.#carried = Array.from({ length: capacity }, vectors.create);
    this.#images = Array.from({ length: capacity }, vectors.create);
    this.#weights = new Float64Array(capacity);
  }

  get x(): readonly Vector[] {
    return this.B.isInverse ? this.#images : this.#carried;
  }

  get Bx(): readonly Vector[] {
    return this.B.isInverse ? this.#carried : this.#images;
  }

  /** Room for the k-th of the vectors that `extend` will add. */
  vacancy(k: number): Vector {
    return this.#carried[this.size + k];
  }

  /** Orthonormalises the first `count` vacancies. Returns how many were independent and are kept. */
  extend(count: number): number {
    const { vectors } = this;
    const [carried, images, weights] = [this.#carried, this.#images, this.#weights];
    const first = this.size;
    for (let k = first; k < first + count; k++) {
      const { size } = this;
      [carried[size], carried[k]] = [carried[k], carried[size]];
      const [vector, image] = [carried[size], images[size]];
      let removed = 0;
      for (let pass = 0; pass < 2; pass++) {
        vectors.dots(images, size, vector, weights);
        vectors.accumulate(-1, carried, size, weights, vector);
        for (let j = 0; j < size; j++) removed += weights[j] ** 2;
      }
      this.B.operator.apply(vector, image);
      const square = vectors.dot(vector, image);
      if (!(square > DEPENDENT ** 2 * removed && square < Infinity)) continue;
      for (const v of [vector, image]) vectors.scale(1 / Math.sqrt(square), v, v);
      this.size++;
    }
    return this.size - first;
  }

  /** The new basis has these coordinates in the old one. They must be orthonormal. */
  replaceByCombinations(coordinates: readonly Vector[]): void {
    const old = this.#carried.slice(0, this.size);
    coordinates.forEach((weights, j) => expand(this.vectors, old, weights, this.#images[j]));
    [this.#carried, this.#images] = [this.#images, this.#carried];
    this.size = coordinates.length;
    for (let j = 0; j < this.size; j++) this.B.operator.apply(this.#carried[j], this.#images[j]);
  }

  /** r −= BXXᵀr, for the first `count` vectors X. */
  deflateResidual(r: Vector, count: number): void {
    this.vectors.dots(this.x, count, r, this.#weights);
    this.vectors.accumulate(-1, this.Bx, count, this.#weights, r);
  }
}
