// Our time over the native time, summed up for a group of problems. A group is { title, rows,
// limits? }, and each row is { name, ours, native }.
import { geometricMean } from './measure.js';
import * as report from './report.js';

const { atMost, figure, ratio } = report;

const slowdown = (ours, native) => (ours.failure ? Infinity : ratio(ours, native));

function summarise(rows) {
  // Where no peer converges there is no ratio, but a failure of ours spoils every mean.
  const compared = rows.filter(({ ours, native }) => ours.failure || !native.failure);
  const warm = compared.map(({ ours, native }) => slowdown(ours, native));
  const first = compared.map(({ ours, native }) => slowdown(ours.first, native.first));
  const worst = (ratios) => {
    const value = Math.max(...ratios);
    return { value, name: compared[ratios.findIndex((r) => Object.is(r, value))]?.name };
  };
  return {
    count: compared.length,
    warm: geometricMean(warm),
    first: geometricMean(first),
    worstWarm: worst(warm),
    worstFirst: worst(first),
  };
}

export function reportGroups(groups) {
  const named = ({ value, name }) => figure(value) + (name ? ` (${name})` : '');
  report.paragraph("Our time over the fastest native solver's: geometric means, and worst cases.");
  report.table(
    ['Group', 'Problems', 'Warm', 'Worst', 'First call against first call', 'Worst'],
    groups.map(({ title, rows }) => {
      const { count, warm, first, worstWarm, worstFirst } = summarise(rows);
      return [title, count, figure(warm), named(worstWarm), figure(first), named(worstFirst)];
    }),
  );
}

export function groupTargets({ title, rows, limits = {} }) {
  const { count, warm, first, worstWarm } = summarise(rows);
  const measures = {
    warm: ['warm, geometric mean', warm],
    first: ['first calls, geometric mean', first],
    worst: ['warm, worst', worstWarm.value],
  };
  return Object.entries(limits).map(([key, limit]) => {
    const [measure, value] = measures[key];
    return atMost(`${title} (${count}) against the fastest native, ${measure}`, limit, value);
  });
}
