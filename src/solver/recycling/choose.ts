import { podRecycler, readPodRecycling } from '../../spaces/recycling/pod-recycler.js';
import { ritzRecycler } from '../../spaces/recycling/ritz-recycler.js';
import type { VectorSpace } from '../../sparse/vector-space.js';
import type { Settings } from '../settings.js';
import { BudgetedRitz } from './budgeted-ritz.js';
import { deflating } from './deflating.js';
import { ProjectedStart } from './projected-start.js';
import type { Recycling } from './recycling.js';

/**
 * With named parts, recycling runs as the papers describe it. Under the automatic choice it has to
 * pay its way. `vectors` makes vectors of the user's system that outlive `update`.
 */
export function chooseRecycling<S>(
  { recycle, isOpen, safeguards }: Settings,
  vectors: () => VectorSpace<S>,
): Recycling<S> | undefined {
  if (!recycle) return undefined;
  if (!isOpen || !safeguards) {
    return deflating(recycle.name === 'pod' ? podRecycler(recycle) : ritzRecycler(recycle));
  }
  if (recycle.name === 'ritz') return new BudgetedRitz(recycle);
  const { window } = readPodRecycling(recycle);
  return new ProjectedStart(vectors(), Math.min(window, recycle.count ?? window));
}
