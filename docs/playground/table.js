// The table of solves: for each variant a row of figures, and a row that says in words what happened.
import { html, swatch } from './dom.js';

/** An answer whose relative error is larger counts as wrong, whatever its residual. */
const ACCURATE = 1e-4;

/** The reference solution has rounding errors of its own, which hide a smaller error. */
const RESOLUTION = 1e-10;

const PENDING = '…';

export const duration = (ms) =>
  ms < 1000 ? `${ms.toFixed(ms < 10 ? 1 : 0)} ms` : `${(ms / 1000).toFixed(1)} s`;

const isRight = ({ converged, trueError }) => converged && trueError <= ACCURATE;

/** The fastest solve with a right answer. There is none until all of them are in. */
function bestOf(solves) {
  if (solves.some(({ isStale, answer }) => isStale || !answer?.done)) return undefined;
  const right = solves.filter(({ answer }) => isRight(answer));
  return right.sort((one, other) => one.answer.time - other.answer.time)[0];
}

function failureOf(answer) {
  const { error, setup, converged, reason, message, iterations, trueError } = answer;
  if (error) return `Failed. ${error}`;
  if (!setup || isRight(answer)) return undefined;
  // The library's remedy here is to raise a limit, which a visitor cannot do.
  if (reason === 'max-iterations') {
    return `Did not converge in ${iterations.toLocaleString('en')} iterations. Try another first level or Z.`;
  }
  if (!converged) return `Did not converge. ${message}`;
  const percent = Number((100 * trueError).toPrecision(2));
  return `The residual is small, but the pressure is wrong by ${percent}%.`;
}

function descriptionOf({ setup, warnings, curves }) {
  if (!setup) return curves ? 'Iterating…' : 'Waiting…';
  const coarse = setup.rank > 0 ? `${setup.rank.toLocaleString('en')} vectors` : 'no Z';
  const sentences = warnings.map(({ message }) => message);
  return [`First level ${setup.preconditioner}, ${coarse}.`, ...sentences].join(' ');
}

function rowsOf({ variant, answer = {}, isStale }, isBest) {
  const { iterations, time, trueError, residual, done } = answer;
  const failure = failureOf(answer);
  const figures = [
    iterations?.toLocaleString('en'),
    time === undefined ? undefined : duration(time),
    trueError < RESOLUTION ? `< ${RESOLUTION}` : trueError?.toExponential(1),
    residual?.toExponential(1),
  ];
  const kinds = Object.entries({ stale: isStale, failed: failure, best: isBest });
  const badge = isBest ? [html('strong', {}, 'Best: the fastest right answer. ')] : [];
  return html(
    'tbody',
    { 'data-variant': variant, class: kinds.flatMap(([kind, on]) => (on ? kind : [])).join(' ') },
    html(
      'tr',
      {},
      html('th', { scope: 'row' }, swatch(variant), variant),
      ...figures.map((text) => html('td', {}, text ?? (done ? '–' : PENDING))),
    ),
    html(
      'tr',
      {},
      html('td', { colspan: 5, class: 'note' }, ...badge, failure ?? descriptionOf(answer)),
    ),
  );
}

/** Each solve is { variant, answer, isStale }. */
export function fillTable(table, solves) {
  const best = bestOf(solves);
  table.replaceChildren(table.tHead, ...solves.map((solve) => rowsOf(solve, solve === best)));
}
