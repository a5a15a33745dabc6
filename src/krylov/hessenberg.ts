import type { Field } from '../core/field.js';
import { isNegligible, lengthOf } from './projection.js';

/** The problem min ‖βe₁ − Hy‖ of GMRES, kept triangular by Givens rotations as H gains columns. */
export class Hessenberg<S> {
  /** The number of columns. */
  size = 0;
  private readonly R: Float64Array[] = [];
  private readonly cosines: S[] = [];
  private readonly sines: number[] = [];
  private readonly g: S[] = [];
  private largest = 0;
  private y = new Float64Array(0);

  constructor(private readonly field: Field<S>) {}

  reset(beta: number): void {
    this.size = this.largest = 0;
    this.g[0] = this.field.fromReal(beta);
  }

  /** The least residual norm ‖βe₁ − Hy‖ with the current columns. */
  get residual(): number {
    return this.field.abs(this.g[this.size]);
  }

  /** The array in which the caller writes the next column of H, down to its diagonal entry. */
  nextColumn(): Float64Array {
    return (this.R[this.size] ??= new Float64Array((this.size + 1) * this.field.width));
  }

  /**
   * Adds the column from `nextColumn`, with `below` as its subdiagonal entry. Returns false if it
   * depends on the earlier columns.
   */
  append(below: number): boolean {
    const { field: F, cosines, sines, g, size: j } = this;
    const h = this.R[j];
    this.largest = Math.max(this.largest, below, lengthOf(h, h.length));
    let diagonal = F.get(h, 0);
    for (let i = 0; i < j; i++) {
      const next = F.get(h, i + 1);
      F.set(h, i, F.add(F.mul(F.conj(cosines[i]), diagonal), F.scale(next, sines[i])));
      diagonal = F.sub(F.mul(cosines[i], next), F.scale(diagonal, sines[i]));
    }
    const pivot = Math.hypot(F.abs(diagonal), below);
    if (isNegligible(pivot, this.largest)) return false;
    F.set(h, j, F.fromReal(pivot));
    cosines[j] = F.scale(diagonal, 1 / pivot);
    sines[j] = below / pivot;
    g[j + 1] = F.scale(g[j], -sines[j]);
    g[j] = F.mul(F.conj(cosines[j]), g[j]);
    this.size++;
    return true;
  }

  /**
   * Whether the last subdiagonal entry was rounding error, so that the Krylov space cannot grow.
   */
  get exhausted(): boolean {
    return this.size > 0 && isNegligible(this.sines[this.size - 1], 1);
  }

  /** The minimiser y, in an array that the next call overwrites. */
  solve(): Float64Array {
    const { field: F, R, size } = this;
    if (this.y.length < size * F.width) this.y = new Float64Array(2 * size * F.width);
    for (let i = size - 1; i >= 0; i--) {
      let sum = this.g[i];
      for (let j = i + 1; j < size; j++) sum = F.sub(sum, F.mul(F.get(R[j], i), F.get(this.y, j)));
      F.set(this.y, i, F.div(sum, F.get(R[i], i)));
    }
    return this.y;
  }
}
