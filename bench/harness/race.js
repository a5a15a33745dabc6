// The order in which contenders run, and what is kept of their runs.
import { medianRun } from './measure.js';

/** The runner-up is timed again if it is within this factor of the best: one run cannot rank them. */
const CLOSE = 1.15;

/** Short runs are noisy, so the rounds go on until the fastest contender has run for this long. */
const ROUNDS = { least: 3, most: 25, time: 3000 };

/** A first run shorter than this, in milliseconds, is mostly the cost of being first. */
const SHORT = 200;

/** No peer is cut off sooner than this, in milliseconds. */
const LEAST_LIMIT = 25;

/** A first run longer than this counts as one of the three; the median discards it if it is slow. */
const LONG = 2000;

/**
 * The contenders take turns. Each result is the median run, with `first`, the first run, which
 * includes compilation and the first touch of the heap.
 */
export async function alternate(arena, contenders) {
  const runs = contenders.map(({ missing }) => (missing ? [{ failure: 'skipped' }] : []));
  const counted = (list) => (list[0]?.failure || list[0]?.time > LONG ? list : list.slice(1));
  const spent = (list) =>
    counted(list).reduce((sum, run) => sum + (run.failure ? Infinity : run.time), 0);
  for (let round = 0; round <= ROUNDS.most; round++) {
    const wanted = runs.some((list) => spent(list) < ROUNDS.time) ? ROUNDS.most : ROUNDS.least;
    for (const [i, contender] of contenders.entries()) {
      if (runs[i].at(-1)?.failure || counted(runs[i]).length >= wanted) continue;
      runs[i].push(await arena.run(contender));
    }
  }
  return contenders.map(({ name }, i) => ({
    name,
    first: runs[i][0],
    ...medianRun(counted(runs[i])),
  }));
}

/** Tries each peer, and stops it at `cutOff` times the best time so far. */
export async function screen(arena, peers, { limit = 60_000, cutOff }) {
  const results = [];
  for (const peer of peers) {
    let run = peer.missing ? { failure: 'skipped' } : await arena.run(peer, limit);
    if (!run.failure && (run.time < SHORT || !peer.native)) run = await arena.run(peer, limit);
    if (!run.failure) limit = Math.min(limit, Math.max(cutOff * run.time, LEAST_LIMIT));
    results.push({ name: peer.name, peer, ...run });
  }
  return results;
}

/**
 * Finds the fastest of `peers` and times it in turn with `us`. `best` is the fastest of all, and
 * `unaided` the fastest of those that take nothing from us. Aided peers must come last.
 */
export async function race(arena, us, peers, limits) {
  const screened = await screen(arena, peers, limits);
  const isUnaided = ({ peer }) => !peer.aided;
  const leaders = ranked(screened).filter(
    ({ time }, i, [top]) => i < 2 && time <= CLOSE * top.time,
  );
  const finalists = [...new Set([...leaders, ...ranked(screened.filter(isUnaided)).slice(0, 1)])];

  await arena.reset();
  // A process for each finalist, so that the peak memory of its first run is its own.
  const separate = finalists.map(({ peer }) => ({ ...peer, process: peer.name }));
  const [ours, ...medians] = await alternate(arena, [us, ...separate]);
  const finals = medians.map((run, i) => ({ ...run, peer: finalists[i].peer }));

  const allMissing = peers.every(({ missing }) => missing);
  const nobody = { name: '–', failure: allMissing ? 'skipped' : 'none converged' };
  return {
    ours,
    best: ranked(finals)[0] ?? nobody,
    unaided: ranked(finals.filter(isUnaided))[0] ?? nobody,
    peers: screened.map((run) => finals.find(({ peer }) => peer === run.peer) ?? run),
  };
}

const ranked = (runs) => runs.filter((run) => !run.failure).sort((a, b) => a.time - b.time);
