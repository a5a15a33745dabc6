import { shareFactors, sweepBounds } from './cuts.js';
import { fillLong } from './fill.js';
import { twistedSchedule } from './incomplete/twisted.js';
import { inParallel } from './in-parallel.js';
import { independentBounds, independentPanels } from './independent-bounds.js';
import { lateSum } from './late-sum.js';
import { inPieces } from './pieces.js';
import { mendedSweep } from './seams.js';
import { joinParts } from './setup/join.js';
import { numberInPieces } from './setup/numbering.js';
import { sharePairing } from './setup/shared-pairing.js';
import { copyAndSummarise } from './setup/streamed-summary.js';

/** The code that only threads need. It comes with them, so a bundle without them does not hold it. */
export const TEAM_TOOLS = {
  copyAndSummarise,
  fillLong,
  inParallel,
  inPieces,
  independentBounds,
  independentPanels,
  joinParts,
  lateSum,
  mendedSweep,
  numberInPieces,
  shareFactors,
  sharePairing,
  sweepBounds,
  twistedSchedule,
};
