import { checkInteger, checkLength, checkOptions, invalid } from '../core/validate.js';
import type { NearNullSpace } from '../sparse/system.js';
import { aggregate, constantAggregates } from '../coarsening/pairwise/aggregation.js';
import { checkUnknowns, inFieldOf, readAxes, readColumns } from '../coarsening/input.js';
import type { Points } from '../coarsening/input.js';
import { tentativeProlongator } from '../coarsening/tentative.js';
import { rigidMotions } from '../coarsening/rigid-modes.js';
import type { Space } from '../coarsening/space.js';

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

/** Small groups of strongly linked unknowns, found from A. None spans a jump in the coefficients. */
export function aggregates(options: AggregatesOptions = {}): Space {
  checkOptions('aggregates', options, [
    'size',
    'blockSize',
    'nearNull',
    'coordinates',
    'dimension',
  ]);
  const size = options.size === undefined ? undefined : checkInteger('size', options.size, 2);
  const given = readNearNull(options);
  return {
    name: 'aggregates',
    isCoarsenable: true,
    build(system, M) {
      const n = system.vectors.size;
      const blockSize = given.blockSize ?? 1;
      if (n % blockSize !== 0)
        throw invalid('blockSize', blockSize, `a divisor of the ${n} unknowns`);
      if (options.coordinates && given.modes) {
        const unknowns = given.modes[0].length;
        checkUnknowns(
          system,
          unknowns,
          `coordinates describe ${unknowns} unknowns`,
          'Pass one point per node.',
        );
      }
      given.modes?.forEach((mode, j) => checkLength(`nearNull[${j}]`, mode, n));
      const { modes } = given;
      if (!modes) return constantAggregates(blockSize, size).build(system, M);
      return inFieldOf(
        system,
        aggregate(system, { blockSize, modes, localise: tentativeProlongator }, size),
      );
    },
  };
}

function readNearNull(options: AggregatesOptions): Partial<NearNullSpace> {
  const { coordinates, dimension, nearNull, blockSize = dimension } = options;
  if (blockSize !== undefined) checkInteger('blockSize', blockSize, 1);
  if (nearNull !== undefined) {
    const modes = readColumns('nearNull', nearNull);
    if (modes.length === 0) throw invalid('nearNull', nearNull, 'at least one vector');
    return { blockSize, modes };
  }
  if (coordinates === undefined && dimension === undefined) return { blockSize };
  const axes = readAxes(options as Points, 2);
  if (blockSize !== undefined && blockSize !== axes.length)
    throw invalid('blockSize', blockSize, `${axes.length}, as dimension is`);
  return rigidMotions(axes);
}
