// Shows the answers as they come. An old answer stays, faded, until its successor arrives.
import { drawChart } from './chart.js';
import { $ } from './dom.js';
import { duration, fillTable } from './table.js';
import { TOLERANCE } from './tasks.js';
import { plotField, plotPartition } from './twolevel/plot.js';
import { VARIANTS } from './variants.js';

/** The pixels that a picture's colour bar takes from its width. */
const COLOUR_BAR = 84;

let tasks = [];

/** The latest task with an answer for each place on the page: a variant or a picture. */
const answered = new Map();
const placeOf = ({ request }) => request.variant ?? request.kind;

export function showResults(latest) {
  tasks = latest;
  for (const task of tasks) if (task.answer) answered.set(placeOf(task), task);
  // A half-drawn curve is of no use once its task has been abandoned.
  for (const [place, { key, answer }] of answered) {
    const isAlive = tasks.some((task) => task.key === key && task.answer);
    if (!answer.done && !isAlive) answered.delete(place);
  }
  draw();
}

/** What to show at a place, or undefined if the current state has no such place. */
function shownAt(place) {
  const task = tasks.find((task) => placeOf(task) === place);
  if (!task) return undefined;
  const shown = answered.get(place) ?? task;
  return { ...shown, variant: place, isStale: shown.key !== task.key };
}

function draw() {
  if (tasks.length === 0) return;
  const solves = Object.keys(VARIANTS).flatMap((name) => shownAt(name) ?? []);
  drawProgress(solves);
  drawCurves(solves);
  fillTable($('table'), solves);
  drawPicture($('#pressure'), shownAt('reference'), pressurePicture);
  drawPicture($('#basis'), shownAt('basis'), basisPicture);
}

let clock;

function drawProgress(solves) {
  const running = tasks.find(({ isRunning }) => isRunning);
  const finished = tasks.filter(({ answer }) => answer?.done).length;
  const error = tasks.find(({ answer }) => answer?.error)?.answer.error;
  const status = running
    ? `${running.label} (step ${finished + 1} of ${tasks.length})…`
    : (error ?? summaryOf(solves));
  // Screen readers announce each change of the status, so it is written only when it differs.
  if ($('#status').textContent !== status) $('#status').textContent = status;
  $('#progress').classList.toggle('failed', !running && error !== undefined);
  $('progress').value = finished / tasks.length;
  $('#results').ariaBusy = running !== undefined;

  if (running && clock === undefined) {
    const start = performance.now();
    const tick = () =>
      ($('#elapsed').textContent = `${Math.round((performance.now() - start) / 1000)} s`);
    clock = setInterval(tick, 1000);
  } else if (!running) {
    clock = clearInterval(clock);
    $('#elapsed').textContent = '';
  }
}

function summaryOf([first]) {
  if (!first) return 'Tick a variant to see how it converges.';
  const unknowns = first.request.medium.cells.length.toLocaleString('en');
  return `Done: ${unknowns} unknowns, ${first.answer.setup.kernels} kernels.`;
}

function drawCurves(solves) {
  const quantity = $('[name=quantity]').value;
  const curves = solves
    .filter(({ answer }) => answer?.curves)
    .map(({ variant, answer, isStale }) => ({ variant, values: answer.curves[quantity], isStale }));
  const chart = drawChart(curves, {
    width: $('#chart').clientWidth,
    tolerance: quantity === 'residual' ? TOLERANCE : undefined,
    description: `The relative ${quantity} of each variant against the iteration`,
  });
  $('#chart').replaceChildren(chart);
}

/** What each picture was last drawn from. A large grid takes too long to draw at every report. */
const drawnFrom = new Map();

function drawPicture(figure, { request, answer, isStale }, pictureOf) {
  figure.classList.toggle('stale', isStale);
  const [frame, caption] = figure.children;
  const width = Math.max(frame.clientWidth, 240);
  const last = drawnFrom.get(figure);
  if (!answer || (last?.answer === answer && last.width === width)) return;
  drawnFrom.set(figure, { answer, width });
  const grid = [request.medium.side, request.medium.side];
  const options = { grid, width, height: Math.min(Math.max(width - COLOUR_BAR, 160), 340) };
  const [picture, text] = answer.error
    ? ['', `Failed. ${answer.error}`]
    : pictureOf(answer, options);
  frame.innerHTML = picture;
  caption.textContent = text;
}

function pressurePicture({ x }, options) {
  return [plotField(x, options), 'By factorisation. The errors are measured against this.'];
}

/** The subdomains if Z has them, and otherwise its first column. */
function basisPicture({ Z, rank, time }, options) {
  const { indptr, indices, data } = Z;
  const rows = { length: Z.shape[0] };
  const firstColumn = (_, i) => (indptr[i] < indptr[i + 1] ? indices[indptr[i]] : -1);
  const built = `Z has rank ${rank.toLocaleString('en')}, and took ${duration(time)} to build.`;
  if (indices.length <= rows.length) {
    return [plotPartition(Array.from(rows, firstColumn), options), `A colour per vector. ${built}`];
  }
  const entry = (_, i) => (firstColumn(_, i) === 0 ? data[indptr[i]] : 0);
  return [plotField(Array.from(rows, entry), options), `The first vector. ${built}`];
}

// Pictures are drawn at the size that they are shown, so that their lettering stays readable.
addEventListener('resize', draw);
