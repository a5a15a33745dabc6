import { twistedSchedule } from './incomplete/twisted.js';
import { independentBounds, independentPanels } from './independent-bounds.js';
import { partialSums } from './partial-sums.js';
import { mendedSweep, sweepBounds } from './seams.js';

/** The code that only threads need. It comes with them, so a bundle without them does not hold it. */
export const TEAM_TOOLS = {
  independentBounds,
  independentPanels,
  mendedSweep,
  partialSums,
  sweepBounds,
  twistedSchedule,
};
