import { shareFactors, sweepBounds } from './cuts.js';
import { twistedSchedule } from './incomplete/twisted.js';
import { inParallel } from './in-parallel.js';
import { independentBounds, independentPanels } from './independent-bounds.js';
import { lateSum } from './late-sum.js';
import { inPieces } from './pieces.js';
import { mendedSweep } from './seams.js';
import { sharePairing } from './setup/shared-pairing.js';

/** The code that only threads need. It comes with them, so a bundle without them does not hold it. */
export const TEAM_TOOLS = {
  inParallel,
  inPieces,
  independentBounds,
  independentPanels,
  lateSum,
  mendedSweep,
  shareFactors,
  sharePairing,
  sweepBounds,
  twistedSchedule,
};
