// The order in which contenders run, and what is kept of their runs.
import { compareBuilds } from './builds.js';
import { medianRun } from './measure.js';
import { settings } from './settings.js';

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
 * includes compilation and the first touch of the heap. `warm` is the number of further calls.
 */
export async function alternate(arena, contenders, warm = settings.warm) {
  const entrants = contenders.flatMap((contender) =>
    contender.twin ? [contender, { ...contender, ...contender.twin }] : [contender],
  );
  const { counted, needsMore } = warm === undefined ? UNTIL_STEADY : fixedCalls(warm);
  const runs = entrants.map(({ missing }) => (missing ? [{ failure: 'skipped' }] : []));
  const isDue = (list) => list.length === 0 || (!list.at(-1).failure && needsMore(list, runs));
  while (runs.some(isDue)) {
    const due = runs.map(isDue);
    for (const [i, entrant] of entrants.entries()) {
      if (due[i]) runs[i].push(await arena.run(entrant));
    }
  }
  const summary = (list) => ({ first: list[0], ...medianRun(counted(list)) });
  return contenders.map((contender) => {
    const { name, twin } = contender;
    const i = entrants.indexOf(contender);
    if (twin) compareBuilds(arena.problem.name, name, summary(runs[i]), summary(runs[i + 1]));
    return { name, ...summary(runs[i]) };
  });
}

const spent = (runs) => runs.reduce((sum, run) => sum + (run.failure ? Infinity : run.time), 0);

/** A schedule says which runs of a contender count towards its median, and whether it needs more. */
const UNTIL_STEADY = {
  counted: (list) => (list[0].failure || list[0].time > LONG ? list : list.slice(1)),
  needsMore(list, all) {
    const { counted } = UNTIL_STEADY;
    const isNoisy = all.some((runs) => spent(counted(runs)) < ROUNDS.time);
    return counted(list).length < (isNoisy ? ROUNDS.most : ROUNDS.least);
  },
};

/** Very short calls are repeated all the same. With no warm call, the first call stands for it. */
const fixedCalls = (warm) => ({
  counted: (list) => (list.length > 1 ? list.slice(1) : list),
  needsMore: ([, ...later]) =>
    later.length < warm || (warm > 0 && spent(later) < SHORT && later.length < ROUNDS.most),
});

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
 * Finds the fastest of `peers` and times it in turn with `us`, and with the contenders `also`, whose
 * results are `others`. `best` is the fastest peer of all, and `unaided` the fastest of those that
 * work from A alone. Aided peers must come last. With --brief, the favourites run without a search.
 */
export async function race(arena, us, peers, { also = [], ...limits }) {
  const favourites = settings.brief ? peers.filter(({ favourite }) => favourite) : [];
  const screened = favourites.length > 0 ? [] : await screen(arena, peers, limits);
  const finalists = favourites.length > 0 ? favourites : leaders(screened);

  await arena.reset();
  // A process for each finalist, so that the peak memory of its first run is its own.
  const separate = finalists.map((peer) => ({ ...peer, process: peer.name }));
  const [ours, ...rest] = await alternate(arena, [us, ...also, ...separate]);
  const finals = rest.slice(also.length).map((run, i) => ({ ...run, peer: finalists[i] }));

  const failure = peers.every(({ missing }) => missing) ? 'skipped' : 'none converged';
  const nobody = { name: '–', failure, first: { failure } };
  const latestRun = (peer) => [...finals, ...screened].find((run) => run.peer === peer);
  return {
    ours,
    others: rest.slice(0, also.length),
    best: ranked(finals)[0] ?? nobody,
    unaided: ranked(finals.filter(isUnaided))[0] ?? nobody,
    peers: peers.map(latestRun).filter(Boolean),
  };
}

/** The fastest peer, the runner-up if it is close, and the fastest unaided peer. */
function leaders(screened) {
  const top = ranked(screened).filter(({ time }, i, [best]) => i < 2 && time <= CLOSE * best.time);
  const unaided = ranked(screened.filter(isUnaided)).slice(0, 1);
  return [...new Set([...top, ...unaided])].map(({ peer }) => peer);
}

const isUnaided = ({ peer }) => !peer.aided;

const ranked = (runs) => runs.filter((run) => !run.failure).sort((a, b) => a.time - b.time);
