import { fillRandom } from '../../core/random.js';
import { restrictKernel } from '../label-kernels.js';
import type { Kernel } from '../../runtime/kernel.js';
import { eachEntry, holdCsr } from '../../sparse/formats/csr-kernels.js';
import type { CsrArrays } from '../../sparse/formats/csr-kernels.js';
import { summariseRows } from '../../sparse/properties/row-summary.js';
import type { System } from '../../sparse/system.js';
import type { Workspace } from '../../runtime/workspace.js';
import { isLabels } from '../../coarsening/space.js';
import { diagonalOf, positionOf } from '../../sparse/transform.js';
import { weightedSquares } from '../../sparse/vector-space.js';
import { isDense } from '../transfer.js';
import type { AnyColumns } from '../transfer.js';

/** The rounding error of a row of A, relative to its diagonal entry. */
const ROUNDING = 4 * Number.EPSILON;

/**
 * The error that rounding may leave in each diagonal entry of E: Σ |z|² · noise over a column z.
 * E itself cannot tell, since a column in the null space of A leaves nothing but that error.
 */
export function coarseNoise<S>(system: System<S>, Z: AnyColumns): Float64Array {
  if (system.noise) return restrictSizes(system, Z, system.noise);
  return toNoise(
    system.workspace.withScope((scope) => restrictSizes(system, Z, rowSizes(system, scope))),
  );
}

/** A row this close to the rounding error expected in it holds nothing else. */
const MARGIN = 4;

/**
 * A floating part of a singular system that shrinks to one node leaves rows of pure rounding error,
 * by which a smoother would divide. Each becomes a diagonal row, about as stiff as the part was. So
 * does the row of a zero column of P, whose value does not matter.
 */
export function replaceNullRows<S>({ entries: E, noise, vectors }: System<S>): void {
  if (!E || !noise) return;
  const { indptr, indices, data } = E;
  const { field, size } = vectors;
  const isNull = new Uint8Array(size);
  for (let i = 0; i < size; i++) {
    const end = field.width * indptr[i + 1];
    let p = field.width * indptr[i];
    while (p < end && Math.abs(data[p]) <= MARGIN * noise[i]) p++;
    if (p === end) isNull[i] = 1;
  }
  if (!isNull.includes(1)) return;
  for (let i = 0; i < size; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      if (isNull[i] || isNull[indices[p]]) field.set(data, p, field.zero);
    }
    const p = isNull[i] ? positionOf(E, i, i) : -1;
    if (p >= 0) field.set(data, p, field.fromReal(noise[i] / Number.EPSILON || 1));
  }
}

/** Overwrites sizes of either sign with their rounding errors. */
function toNoise(sizes: Float64Array): Float64Array {
  for (let i = 0; i < sizes.length; i++) sizes[i] = ROUNDING * Math.abs(sizes[i]);
  return sizes;
}

function restrictSizes<S>(
  { workspace, vectors }: System<S>,
  Z: AnyColumns,
  fine: Float64Array,
): Float64Array {
  if (isDense(Z)) return Float64Array.from(Z, (z) => weightedSquares(fine, z));
  if (isLabels(Z)) {
    return workspace.withScope((scope) => {
      const data = { labels: scope.toHeap(Z.labels), width: [1] as const, magnitudes: true };
      const sums = scope.uninitialised(Float64Array, Z.count);
      const bounds = scope.split(fine.length, fine.length, Z.count);
      scope.bind(restrictKernel, data, bounds)(scope.toHeap(fine), sums);
      return sums.slice();
    });
  }
  return workspace.withScope((scope) => {
    const sums = scope.uninitialised(Float64Array, Z.shape[1]);
    const data = { ...holdCsr(scope, Z), width: [vectors.field.width] as const };
    scope.bind(squaresKernel, data, fine.length)(scope.toHeap(fine), sums);
    return sums.slice();
  });
}

/** sums[j] = Σ |Z[i, j]|² · |fine[i]|. */
const squaresKernel: Kernel<
  CsrArrays & { readonly width: readonly [1 | 2] },
  [fine: Float64Array, sums: Float64Array]
> = {
  sums: 1,
  plain({ indptr, indices, data, width: [width] }, from, to, fine, sums) {
    for (let i = from; i < to; i++) {
      const size = Math.abs(fine[i]);
      for (let p = width * indptr[i], end = width * indptr[i + 1]; p < end; p++) {
        sums[indices[p >> (width - 1)]] += data[p] * size * data[p];
      }
    }
  },
  simd(k, Z, from, to, fine, sums) {
    const [width] = Z.width;
    k.for(from, to, (i) => {
      const size = fine.get(i).abs();
      eachEntry(k, Z, i, (p, j) => {
        const value = Z.data.get(p.mul(width), width);
        sums.add(j, value.mul(size).mul(value).total());
      });
    });
  },
};

/** The rounding error in each row of A. */
export function fineNoise<S>(system: System<S>): Float64Array {
  return system.workspace.withScope((scope) => toNoise(rowSizes(system, scope).slice()));
}

/** The size of each row of A, with either sign. */
function rowSizes<S>(system: System<S>, workspace: Workspace): Float64Array {
  const { entries, vectors } = system;
  const { field, size } = vectors;
  if (entries && field.width === 1) return summariseRows(workspace, entries).diagonal;
  const sizes = entries ? diagonalOf(entries) : workspace.f64(field.width * size);
  // An operator shows the size of its rows on a random vector.
  if (!entries) system.A.apply(fillRandom(workspace.f64(sizes.length), 1, -2, 2), sizes);
  return new Float64Array(size).map((_, i) => field.abs(field.get(sizes, i)));
}
