import { helmholtz } from '../../src/gallery/index.js';
import { ComplexCsrMatrix } from '../../src/helmholtz/index.js';
import { CsrMatrix } from '../../src/index.js';
import { range } from './support.js';

/**
 * The wave that a sound-soft obstacle scatters when exp(−ikx) hits it. The domain is a square or
 * cube of this `width` around the origin, with absorbing sides. The nodes for which
 * `isInside(x, y, z)` holds are the obstacle, and are not unknowns.
 */
export function scattering({ cells, width, wavenumber, isInside }) {
  const dimension = cells.length;
  const whole = helmholtz({ cells, extent: cells.map(() => width), wavenumber });
  const points = range(whole.A.shape[0]).map((node) =>
    cells.map((_, axis) => whole.coordinates[dimension * node + axis] - width / 2),
  );
  const free = range(points.length).filter((node) => !isInside(...points[node]));
  const place = new Map(free.map((node, i) => [node, i]));

  const restricted = ({ indptr, indices, data }, parts) => {
    const kept = { shape: [free.length, free.length], indptr: [0], indices: [], data: [] };
    for (const node of free) {
      for (let p = indptr[node]; p < indptr[node + 1]; p++) {
        if (!place.has(indices[p])) continue;
        kept.indices.push(place.get(indices[p]));
        kept.data.push(...data.subarray(parts * p, parts * (p + 1)));
      }
      kept.indptr.push(kept.indices.length);
    }
    return kept;
  };
  const incident = points.flatMap(([x], node) =>
    place.has(node) ? [0, 0] : [Math.cos(wavenumber * x), -Math.sin(wavenumber * x)],
  );
  const load = whole.A.multiply(incident);
  return {
    A: ComplexCsrMatrix.fromCsr(restricted(whole.A, 2)),
    b: Float64Array.from(free.flatMap((node) => [load[2 * node], load[2 * node + 1]])),
    mass: CsrMatrix.fromCsr(restricted(whole.mass, 1)),
    points: free.map((node) => points[node]),
  };
}
