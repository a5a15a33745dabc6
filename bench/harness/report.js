// Markdown for docs/performance.md.

export const heading = (text) => console.log(`\n## ${text}`);

export const paragraph = (text) => console.log(`\n${text}`);

/** Progress goes to standard error, so that standard output is the report alone. */
export const progress = (text) => process.stderr.isTTY && process.stderr.write(`${text}\x1b[K\r`);

export function table(header, rows) {
  const cells = [header, ...rows].map((row) => row.map(String));
  const widths = header.map((_, j) => Math.max(3, ...cells.map((row) => row[j].length)));
  const line = (row) => `| ${row.map((cell, j) => cell.padEnd(widths[j])).join(' | ')} |`;
  const rule = widths.map((width) => '-'.repeat(width));
  progress('');
  paragraph([cells[0], rule, ...cells.slice(1)].map(line).join('\n'));
}

const MISSING = '–';

/** Three significant digits. */
export function figure(value) {
  if (!Number.isFinite(value)) return MISSING;
  return value >= 100 ? count(Math.round(value)) : value.toPrecision(3);
}

export const count = (value) => value?.toLocaleString('en') ?? MISSING;

export function duration(ms) {
  if (!Number.isFinite(ms)) return MISSING;
  return ms >= 1000 ? `${figure(ms / 1000)} s` : `${figure(ms)} ms`;
}

export const megabytes = (bytes) =>
  Number.isFinite(bytes) ? `${figure(bytes / 1e6)} MB` : MISSING;

/** The time of a run, or why it has none. */
export function outcome({ time, failure }) {
  if (!failure) return duration(time);
  return failure === 'cut off' ? `> ${duration(time)}` : failure;
}

/** The same, with the iteration count. */
export function outcomeWithCount(run) {
  const counted = !run.failure && run.iterations !== undefined;
  return counted ? `${outcome(run)} (${run.iterations})` : outcome(run);
}

/** A figure of a run, or NaN if the run failed. */
export const measured = (run, key = 'time') => (run.failure ? NaN : run[key]);

export const ratio = (run, other, key) => measured(run, key) / measured(other, key);

/** A row of the table of targets. A figure that could not be measured never meets its target. */
function target(measure, sign, limit, value, holds) {
  // Infinity is the time of a solve that failed.
  const isMeasured = Number.isFinite(value) || (value === Infinity && !holds);
  const verdict = isMeasured ? (holds ? 'met' : '**missed**') : 'not measured';
  return [measure, `${sign} ${limit}`, figure(value), verdict];
}

export const atMost = (measure, limit, value) => target(measure, '≤', limit, value, value <= limit);

export const atLeast = (measure, limit, value) =>
  target(measure, '≥', limit, value, value >= limit);

export const targetTable = (targets) =>
  table(['Measure', 'Target', 'Measured', 'Verdict'], targets);
