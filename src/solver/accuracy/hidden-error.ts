import type { MatrixProperties } from '../../sparse/properties/properties.js';
import { absoluteProduct } from '../../sparse/residual.js';
import { entriesOf } from '../../sparse/system.js';
import type { System } from '../../sparse/system.js';
import type { Parts } from './components.js';

// A small backward error proves little where A is nearly singular. These tests find the two ways in
// which it is most often so: a stiff region that is held only weakly, and a part that is not held.
// The balance of stiff regions is in region-balance.ts.

/** A row may sum to less than zero by this fraction of its magnitudes, and so may this fraction of rows. */
const NEGATIVE_SUM = { ofRow: 1e-6, ofRows: 0.1 };

/**
 * Whether the slow modes of A are locally constant, as far as its row sums show. They are not negative
 * then. Scaling the unknowns makes about half of them so.
 */
export function hasConstantModes<S>(system: System<S>, properties: MatrixProperties): boolean {
  // No row of a diagonally dominant matrix can sum to less than zero.
  if (!properties.negatives && properties.offDiagonalRatio <= 1 + NEGATIVE_SUM.ofRow) return true;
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

/** An x that varies by less than this fraction of its size is mostly a constant. */
const MOSTLY_CONSTANT = 0.1;

/**
 * Whether x is mostly a constant on a floating part whose sources are out of balance by more than
 * `limit`. At high contrast the energy of the rest of x hides such a constant from `hasRunAway`.
 */
export function hasDrifted(
  { roots, floating }: Parts,
  { b, x }: Record<'b' | 'x', Float64Array>,
  limit: number,
): boolean {
  if (floating.length === 0) return false;
  const width = x.length / roots.length;
  const [sums, counts, spreads] = [0, 1, 2].map(() => new Float64Array(x.length));
  for (let k = 0; k < x.length; k++) {
    const root = width * roots[Math.floor(k / width)] + (k % width);
    sums[root] += b[k];
    counts[root]++;
    spreads[root] = Math.max(spreads[root], Math.abs(x[k] - x[root]));
  }
  const isAdrift = (k: number): boolean =>
    spreads[k] < MOSTLY_CONSTANT * Math.abs(x[k]) &&
    Math.abs(sums[k]) > limit * Math.sqrt(counts[k]);
  return floating.some((root) => isAdrift(width * root) || isAdrift(width * root + width - 1));
}
