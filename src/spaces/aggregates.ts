import { coarsenByAggregation, pairwise } from '../coarsening/aggregation.js';
import type { Points } from '../coarsening/input.js';
import { readNearNull } from '../coarsening/near-null.js';
import { basisOf } from '../coarsening/space.js';
import type { Space } from '../coarsening/space.js';
import { checkInteger, checkOptions, invalid } from '../core/validate.js';
import { withNearNull } from '../sparse/system.js';

export interface AggregatesOptions extends Partial<Points> {
  /** Nodes per aggregate, at most; rounded to a power of two. By default the library's choice. */
  size?: number;
  /** Unknowns per node, numbered consecutively. Default `dimension` if given, and otherwise 1. */
  blockSize?: number;
  /**
   * Vectors that A maps to almost zero. Default: the rigid-body modes if `coordinates` are given,
   * and otherwise a constant for each unknown of a node.
   */
  nearNull?: ArrayLike<ArrayLike<number>>;
}

/** Small groups of strongly coupled unknowns, found from A. None spans a jump in the coefficients. */
export function aggregates(options: AggregatesOptions = {}): Space {
  checkOptions('aggregates', options, [
    'size',
    'blockSize',
    'nearNull',
    'coordinates',
    'dimension',
  ]);
  const size = options.size === undefined ? undefined : checkInteger('size', options.size, 2);
  const nearNullOf = readNearNull(options);
  const { nearNull, dimension, blockSize = dimension } = options;
  if (nearNull?.length === 0) throw invalid('nearNull', nearNull, 'at least one vector');
  if (!nearNull && dimension !== undefined && blockSize !== dimension) {
    throw invalid('blockSize', blockSize, `${dimension}, as dimension is`);
  }
  return {
    name: 'aggregates',
    isCoarsenable: true,
    build: (system) =>
      basisOf(coarsenByAggregation(withNearNull(system, nearNullOf(system)), pairwise(size))),
  };
}
