import { TwoLevelError } from '../core/errors.js';
import type { Csr } from '../core/types.js';
import { checkBoolean, checkNumber, checkOptions, invalid } from '../core/validate.js';
import { entriesOf } from '../sparse/system.js';
import { compressTriplets } from '../sparse/assemble.js';
import { harmonicExtension } from './harmonic-extension.js';
import type { SparseVector } from './harmonic-extension.js';
import { checkUnknowns, readLabels } from '../coarsening/input.js';
import { findRegions, isAnchored, membersOf } from './regions.js';
import type { Space } from '../coarsening/space.js';

export interface PhysicalVectorsOptions {
  /**
   * The highly permeable region of each unknown, or a negative number for the rest. A mesh node on
   * an interface belongs to the region. Default: the regions are found from A.
   */
  labels?: ArrayLike<number>;
  /** Without `labels`: the least ratio of coefficients that bounds a region. Default 100. */
  contrast?: number;
  /** Entries below this are dropped, which keeps Z sparse. Default 0.01. */
  dropTolerance?: number;
  /** Gives no vector to a region that boundary values hold in place. Default: false. */
  floatingOnly?: boolean;
}

/**
 * One vector per highly permeable region: 1 there, 0 on the other regions, and harmonic in between.
 * They approximate the eigenvectors of the tiny eigenvalues that extreme contrasts cause (Vuik,
 * Segal, Meijerink and Wijma, 2001).
 */
export function physicalVectors(options: PhysicalVectorsOptions = {}): Space {
  checkOptions('physicalVectors', options, ['labels', 'contrast', 'dropTolerance', 'floatingOnly']);
  const given = options.labels === undefined ? undefined : readLabels('labels', options.labels);
  if (given && options.contrast !== undefined) {
    throw invalid('contrast', options.contrast, 'it only without labels, to find the regions');
  }
  const contrast = checkNumber('contrast', options.contrast ?? 100, { above: 1 });
  const drop = checkNumber('dropTolerance', options.dropTolerance ?? 0.01, { min: 0, below: 1 });
  const floatingOnly = checkBoolean('floatingOnly', options.floatingOnly ?? false);
  return {
    name: 'physical vectors',
    build(system) {
      const A = entriesOf(system, 'physicalVectors');
      if (system.vectors.field.width > 1) {
        throw new TwoLevelError(
          'invalid-argument',
          'physicalVectors needs a real diffusion problem, but A is complex. Use subdomains(labels).',
        );
      }
      const regions = given ?? findRegions(A, contrast);
      const size = regions.labels.length;
      checkUnknowns(system, size, `labels has ${size} entries`, 'Pass one label per unknown.');
      const kept = membersOf(regions).filter((region) => !(floatingOnly && isAnchored(A, region)));
      return system.workspace.withScope((scope) => {
        const extend = harmonicExtension(A, system.symmetric, scope, regions.labels, drop);
        return { sparse: columnsFor(kept, extend, size, drop) };
      });
    },
  };
}

function columnsFor(
  regions: readonly number[][],
  extend: (region: number[]) => SparseVector,
  size: number,
  drop: number,
): Csr {
  const [row, col, data]: number[][] = [[], [], []];
  regions.forEach((region, j) => {
    const store = (i: number, value: number): void => {
      if (!(Math.abs(value) > drop)) return;
      row.push(i);
      col.push(j);
      data.push(value);
    };
    for (const i of region) store(i, 1);
    const { unknowns, values } = extend(region);
    unknowns.forEach((i, k) => store(i, values[k]));
  });
  return compressTriplets([size, regions.length], row, col, data);
}
