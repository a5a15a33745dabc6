import type { Csr } from '../../core/types.js';
import { absoluteProduct } from '../../sparse/residual.js';
import { entriesOf } from '../../sparse/system.js';
import type { System } from '../../sparse/system.js';
import { Components } from './components.js';

// A small backward error proves little where A is nearly singular. These tests find the two ways in
// which it is most often so: a stiff region that is held only weakly, and a part that is not held.

/** Couplings that differ by this factor belong to regions of different stiffness. */
const CONTRAST_STEP = 300;
/** A coupling that is weaker than this, against the strongest, is lost in any double. */
const WEAKEST = 1e-18;

/**
 * The largest backward error among the sums of the equations of each stiff region, for a real A.
 * Shifting x by a constant on such a region hardly shows in any single row, whose large terms cancel.
 * In the sum of its rows those terms are gone, and what is left is the balance of its weak couplings.
 * `r` must be a compensated residual, and the couplings lie between the two given sizes.
 */
export function regionImbalance(
  A: Csr,
  b: Float64Array,
  x: Float64Array,
  r: Float64Array,
  [weakest, strongest]: readonly [number, number],
): number {
  const { indptr, indices, data } = A;
  const components = new Components(A);
  const [imbalance, terms, columnSums] = [0, 1, 2].map(() => new Float64Array(x.length));
  const last = Math.max(weakest, WEAKEST * strongest);
  let largest = 0;
  for (
    let least = strongest / CONTRAST_STEP;
    least > last / CONTRAST_STEP;
    least /= CONTRAST_STEP
  ) {
    const roots = components.join(least);
    for (const sums of [imbalance, terms, columnSums]) sums.fill(0);
    const isHeld = new Uint8Array(x.length);
    for (let i = 0; i < x.length; i++) {
      const root = roots[i];
      imbalance[root] += r[i];
      terms[root] += Math.abs(b[i]);
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const j = indices[p];
        if (roots[j] === root) {
          columnSums[j] += data[p];
        } else if (data[p] !== 0) {
          terms[root] += Math.abs(data[p] * x[j]);
          isHeld[root] = 1;
        }
      }
    }
    for (let j = 0; j < x.length; j++) terms[roots[j]] += Math.abs(columnSums[j] * x[j]);
    for (let root = 0; root < x.length; root++) {
      const isLarger = isHeld[root] && Math.abs(imbalance[root]) > largest * terms[root];
      if (isLarger) largest = Math.abs(imbalance[root]) / terms[root];
    }
  }
  return largest;
}

/** A row may sum to less than zero by this fraction of its magnitudes, and so may this fraction of rows. */
const NEGATIVE_SUM = { ofRow: 1e-6, ofRows: 0.1 };

/**
 * Whether the slow modes of A are locally constant, as far as its row sums show. They are not negative
 * then. Scaling the unknowns makes about half of them so.
 */
export function hasConstantModes<S>(system: System<S>): boolean {
  const { A, vectors, workspace } = system;
  const { size, field } = vectors;
  const [ones, sums, sizes] = [0, 1, 2].map(() => vectors.create());
  for (let i = 0; i < size; i++) ones[field.width * i] = 1;
  A.apply(ones, sums);
  absoluteProduct(A, entriesOf(system, 'The row sums'), ones, sizes);
  let negative = 0;
  for (let i = 0; i < size; i++)
    if (sums[field.width * i] < -NEGATIVE_SUM.ofRow * sizes[i]) negative++;
  workspace.release(ones, sums, sizes);
  return negative <= NEGATIVE_SUM.ofRows * size;
}

/** If b is this fraction of the terms in some row, x is no null vector there. */
const VISIBLE_SOURCE = 1e-3;

/**
 * Whether x has run away along a null vector in some part of A, so that its rounding hides a residual
 * of more than `limit`. Such an x has no energy xᴴb beyond the rounding of its terms, and b is lost
 * among those terms in every row. `terms` is |A||x| + |b|.
 */
export function hasRunAway(
  roots: Int32Array,
  { b, x, r, terms }: Record<'b' | 'x' | 'r' | 'terms', Float64Array>,
  limit: number,
): boolean {
  const width = x.length / roots.length;
  const [energy, noise, left] = [0, 1, 2].map(() => new Float64Array(roots.length));
  for (let k = 0; k < x.length; k++) {
    const row = Math.floor(k / width);
    const root = roots[row];
    const isVisible = Math.abs(b[k]) > VISIBLE_SOURCE * terms[row];
    energy[root] += isVisible ? Infinity : x[k] * b[k];
    noise[root] += Number.EPSILON * terms[row] * Math.abs(x[k]);
    left[root] = Math.max(left[root], Math.abs(r[k]), Number.EPSILON * terms[row]);
  }
  const least = limit / Math.sqrt(x.length);
  return left.some((size, root) => size > least && !(Math.abs(energy[root]) > noise[root]));
}
