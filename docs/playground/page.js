// Ties the controls and the canvas to the worker and the results.
import { $, html, swatch } from './dom.js';
import { PRESETS, applyStroke } from './medium.js';
import { createPainter } from './painter.js';
import { NOT_LOADED, createRunner } from './runner.js';
import { planTasks } from './tasks.js';
import { VARIANTS } from './variants.js';

const AT_FIRST = ['automatic', 'PREC', 'AD', 'A-DEF2'];

const form = $('form');

// The results need the package, which may not have been built.
const { showResults } = await import('./results.js').catch((error) => {
  $('#status').textContent = NOT_LOADED;
  $('#progress').classList.add('failed');
  throw error;
});
const run = createRunner(showResults);
const showMedium = createPainter({
  brush: () => ({ brush: form.brush.value, radius: Number(form.radius.value) }),
  onPaint: (painted) => setStrokes([...strokes, ...painted]),
});

let strokes = PRESETS.bubbles();
/** Counts the changes of `strokes`, so that a task's key need not hold them all. */
let revision = 0;

function setStrokes(changed) {
  strokes = changed;
  revision++;
  update();
}

function update() {
  const controls = new FormData(form);
  history.replaceState({ strokes, controls: [...controls] }, '');
  const side = Number(form.side.value);
  const cells = new Uint8Array(side * side);
  for (const stroke of strokes) applyStroke(cells, side, stroke);
  showMedium({ side, cells });
  const choices = {
    contrast: Number(form.contrast.value),
    space: form.space.value,
    preconditioner: form.preconditioner.value,
    variants: controls.getAll('variant'),
  };
  run(planTasks({ revision, side, cells, ...choices }));
}

/**
 * After Back or a reload, the browser would restore the controls but not the painting, and only once
 * the first solve has started. So the form has autocomplete="off", and the page restores both.
 */
function restore(saved) {
  strokes = saved.strokes;
  const controls = new URLSearchParams(saved.controls);
  for (const control of form.querySelectorAll('input, select')) {
    const values = controls.getAll(control.name);
    if (control.type === 'checkbox') control.checked = values.includes(control.value);
    else if (values.length > 0) control.value = values[0];
  }
}

for (const [value, { explanation }] of Object.entries(VARIANTS)) {
  const box = html('input', { type: 'checkbox', name: 'variant', value });
  box.checked = AT_FIRST.includes(value);
  const text = html('span', {}, swatch(value), value, html('small', {}, explanation));
  $('#variants').append(html('label', {}, box, text));
}
for (const button of form.preset) button.onclick = () => setStrokes(PRESETS[button.value]());
form.onchange = update;
if (history.state) restore(history.state);
update();
