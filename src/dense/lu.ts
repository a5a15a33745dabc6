import type { Field } from '../core/field.js';
import type { Csr } from '../core/types.js';
import { positionOf } from '../sparse/transform.js';

/** A pivot stays on the diagonal unless it is below this fraction of the largest entry under it. */
const PIVOT_THRESHOLD = 1e-3;
/** A pivot below this fraction of its diagonal entry is what rounding has left of zero. */
const VANISHING = 1e-11;

/** Dense LU with threshold pivoting, for one small matrix after another. */
export class DenseLu<S> {
  /** By rows, with the inverses of the pivots on the diagonal. */
  private readonly lu: Float64Array;
  private readonly diagonal: Float64Array;
  /** The row of the matrix that stands in each row of the factors. */
  private readonly rowOrder: Int32Array;
  private size = 0;

  constructor(
    private readonly field: Field<S>,
    capacity: number,
  ) {
    this.lu = new Float64Array(field.width * capacity * capacity);
    this.diagonal = new Float64Array(capacity);
    this.rowOrder = new Int32Array(capacity);
  }

  /** Factors A[J, J] for J = unknowns[from, to). */
  factorSubmatrix(A: Csr, unknowns: ArrayLike<number>, from: number, to: number): void {
    this.factor(to - from, (r, c) => {
      const p = positionOf(A, unknowns[from + r], unknowns[from + c]);
      return p < 0 ? this.field.zero : this.field.get(A.data, p);
    });
  }

  /** Factors the m×m matrix with these entries. */
  factor(m: number, entry: (r: number, c: number) => S): void {
    const { field, lu, diagonal, rowOrder } = this;
    this.size = m;
    for (let r = 0; r < m; r++) {
      rowOrder[r] = r;
      for (let c = 0; c < m; c++) field.set(lu, r * m + c, entry(r, c));
      diagonal[r] = field.abs(field.get(lu, r * m + r));
    }
    for (let k = 0; k < m; k++) {
      const size = (r: number): number => field.abs(field.get(lu, r * m + k));
      let best = k;
      for (let r = k + 1; r < m; r++) if (size(r) > size(best)) best = r;
      if (size(k) < PIVOT_THRESHOLD * size(best)) this.#swapRows(k, best);
      // In a singular block the diagonal entry stands in for a pivot that has vanished.
      const vanished = size(k) <= VANISHING * diagonal[k] && rowOrder[k] === k;
      const pivot = vanished ? field.fromReal(diagonal[k]) : field.get(lu, k * m + k);
      const inverse = field.abs(pivot) === 0 ? field.zero : field.div(field.one, pivot);
      field.set(lu, k * m + k, inverse);
      for (let r = k + 1; r < m; r++) {
        const factor = field.mul(field.get(lu, r * m + k), inverse);
        field.set(lu, r * m + k, factor);
        for (let c = k + 1; c < m; c++) {
          const update = field.mul(factor, field.get(lu, k * m + c));
          field.set(lu, r * m + c, field.sub(field.get(lu, r * m + c), update));
        }
      }
    }
  }

  /** Writes column c of the inverse to x. */
  inverseColumn(c: number, x: Float64Array): void {
    this.solve((r) => (r === c ? this.field.one : this.field.zero), x);
  }

  /** Solves for the right-hand side whose entry r is `b(r)`. */
  solve(b: (r: number) => S, x: Float64Array): void {
    const { field, lu, rowOrder, size: m } = this;
    const reduced = (value: S, r: number, from: number, to: number): S => {
      for (let k = from; k < to; k++) {
        value = field.sub(value, field.mul(field.get(lu, r * m + k), field.get(x, k)));
      }
      return value;
    };
    for (let r = 0; r < m; r++) {
      field.set(x, r, reduced(b(rowOrder[r]), r, 0, r));
    }
    for (let r = m - 1; r >= 0; r--) {
      field.set(x, r, field.mul(reduced(field.get(x, r), r, r + 1, m), field.get(lu, r * m + r)));
    }
  }

  #swapRows(a: number, b: number): void {
    const { lu, rowOrder } = this;
    const length = this.field.width * this.size;
    const held = lu.slice(a * length, (a + 1) * length);
    lu.copyWithin(a * length, b * length, (b + 1) * length).set(held, b * length);
    [rowOrder[a], rowOrder[b]] = [rowOrder[b], rowOrder[a]];
  }
}
