import { checkInteger, checkOptions } from '../../core/validate.js';
import { podBasis, readTruncation } from '../snapshots.js';
import type { Truncation } from '../snapshots.js';
import type { Recycler } from './recycler.js';

/**
 * Reuses the latest solutions. With named parts, their proper orthogonal decomposition is deflated.
 * Under the automatic choice they give the start vector: `window` and `count` then limit how many are
 * kept, and the counted work decides the rest.
 */
export interface PodRecycling extends Truncation {
  name: 'pod';
  /** How many solutions are remembered. Default 16, or `count` if that is more. */
  window?: number;
  /**
   * The vectors are computed anew once solves have taken this many iterations with the old ones.
   * Default: one per remembered solution, which is about what computing them costs.
   */
  refreshAfter?: number;
}

export function readPodRecycling(options: PodRecycling): {
  truncate: ReturnType<typeof readTruncation>;
  window: number;
} {
  checkOptions('recycle', options, ['name', 'window', 'count', 'energy', 'refreshAfter']);
  const truncate = readTruncation(options);
  const window = checkInteger('window', options.window ?? Math.max(16, options.count ?? 0), 1);
  if (options.refreshAfter !== undefined) checkInteger('refreshAfter', options.refreshAfter);
  return { truncate, window };
}

/** A moving window of snapshots, after Maquelin (2021). */
export function podRecycler(options: PodRecycling): Recycler {
  const { truncate, window } = readPodRecycling(options);
  const { refreshAfter } = options;
  const snapshots: Float64Array[] = [];
  let columns: readonly Float64Array[] = [];
  let spent = 0;
  return {
    get columns() {
      return columns;
    },
    learn({ x, iterations, system }) {
      // A solution that took no iteration holds nothing new, and would push out one that does.
      if (iterations === 0) return;
      if (snapshots.push(x.slice()) > window) snapshots.shift();
      spent += iterations;
      if (spent < (refreshAfter ?? snapshots.length)) return;
      spent = 0;
      columns = podBasis(system, snapshots, truncate).dense;
    },
  };
}
