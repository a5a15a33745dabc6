// The convergence curves. The library's plotConvergence colours curves by their position and sets a
// legend beside them. Here a variant keeps its colour, and the table below serves as the legend.
import { svg } from './dom.js';
import { strokeOf } from './variants.js';

const MARGIN = { left: 42, right: 14, top: 10, bottom: 36 };

/** The powers of ten that the vertical axis may reach. A diverging curve is cut off there. */
const DECADES = { least: -16, most: 6 };

/** The smallest step of 1, 2 or 5 times a power of ten that cuts `span` into at most `most` parts. */
function tickStep(span, most) {
  const power = 10 ** Math.floor(Math.log10(Math.max(span / most, 1)));
  return power * [1, 2, 5, 10].find((factor) => factor * power * most >= span);
}

function ticks(from, to, most) {
  const step = tickStep(to - from, most);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, k) => (first + k) * step);
}

const decadeOf = (value) => Math.min(Math.max(Math.log10(value), DECADES.least), DECADES.most) || 0;

/** Each curve is { variant, values, isStale }. A dashed line marks the `tolerance`, if it is given. */
export function drawChart(curves, { width, tolerance, description }) {
  const height = Math.round(Math.min(0.5 * width + 70, 340));
  const [left, right] = [MARGIN.left, width - MARGIN.right];
  const [top, bottom] = [MARGIN.top, height - MARGIN.bottom];

  const decades = curves.map(({ values }) => values.map(decadeOf));
  const lowest = Math.floor(Math.min(-9, ...decades.map((list) => Math.min(...list))));
  const highest = Math.ceil(Math.max(0, ...decades.map((list) => Math.max(...list))));
  const iterations = Math.max(10, ...decades.map(({ length }) => length - 1));
  const x = (iteration) => (left + ((right - left) * iteration) / iterations).toFixed(1);
  const y = (decade) =>
    (top + ((bottom - top) * (highest - decade)) / (highest - lowest)).toFixed(1);

  const level = (decade, kind) => svg('path', { class: kind, d: `M${left} ${y(decade)}H${right}` });
  const label = (text, x, y, anchor) => svg('text', { x, y, 'text-anchor': anchor }, text);
  const curve = ({ variant, isStale }, k) => {
    const d = `M${decades[k].map((decade, i) => `${x(i)} ${y(decade)}`).join(' ')}`;
    const attributes = { d, 'data-variant': variant, class: isStale ? 'stale' : '' };
    return svg('path', { ...attributes, ...strokeOf(variant) }, svg('title', {}, variant));
  };
  return svg(
    'svg',
    { width, height, viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': description },
    ...ticks(lowest, highest, (bottom - top) / 26).flatMap((decade) => [
      level(decade, 'rule'),
      label(decade === 0 ? '1' : `1e${decade}`, left - 6, y(decade), 'end'),
    ]),
    ...ticks(0, iterations, (right - left) / 55).map((i) => label(i, x(i), bottom + 12, 'middle')),
    label('iteration', (left + right) / 2, bottom + 28, 'middle'),
    ...(tolerance ? [level(Math.log10(tolerance), 'tolerance')] : []),
    ...curves.map(curve),
  );
}
