// The Markdown of one paper's page.
import type { Claim, Figure, Paper, Picture, Table } from './definition.js';
import { citation, tierOf } from './evaluate.js';
import type { Cell, Comparison, Results } from './evaluate.js';

export const markdownTable = (headings: readonly string[], rows: string[][]) =>
  [headings, headings.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');

export const pictureFile = (paperName: string, { name }: Picture) => `${paperName}-${name}.svg`;

/** Rounds to `digits` significant digits; counts stay as they are. */
export function formatFigure(figure: Figure, digits = 15): string {
  if (typeof figure !== 'number') return figure ?? '–';
  const size = Math.abs(figure);
  const isRound = size >= 1e5 && figure % 1000 === 0;
  if (Number.isInteger(figure) && size < 1e7 && !isRound) return String(figure);
  const rounded = Number(figure.toPrecision(digits));
  return size < 1e-3 || size >= 1e5 ? rounded.toExponential().replace('+', '') : String(rounded);
}

const markOf = ({ met }: Comparison) => (met === null ? '' : met ? '✓ ' : '✗ ');

export function showCell({ ours, paper, independent }: Cell) {
  const printed = formatFigure(paper?.figure ?? null);
  const digits = Math.max(3, printed.replace(/e.*|\D/g, '').replace(/^0+/, '').length);
  const precision = typeof paper?.figure === 'number' ? digits : 3;
  const lines = [
    ours === null ? paper && 'not run' : `ours ${formatFigure(ours, precision)}`,
    paper && `${markOf(paper)}paper ${printed}`,
    independent &&
      `${markOf(independent)}independent ${formatFigure(independent.figure, precision)}`,
  ];
  return lines.filter(Boolean).join('<br>') || '–';
}

/** How many figures from one source are met, and by what measure. */
function tally(comparisons: (Comparison | undefined)[], source: string) {
  const judged = comparisons.filter((at): at is Comparison => typeof at?.met === 'boolean');
  if (judged.length === 0) return '';
  const measures = [...new Set(judged.map(({ tolerance }) => tolerance.text))].join('; ');
  const met = judged.filter(({ met }) => met).length;
  return `Against ${source}, ${met} of ${judged.length} are accepted (${measures}).`;
}

function showUntested(table: Table) {
  const run = (table.rows ?? []).filter((row) => row.ours);
  const labels = run.filter((row) => tierOf(table, row) === 'page').map(({ label }) => label);
  if (labels.length === 0) return '';
  const which = labels.length === run.length ? 'this table' : `these rows: ${labels.join('; ')}`;
  return `To save time, only \`npm run tables\` checks ${which}.`;
}

function showClaim(table: Table, claim: Claim, results: Results) {
  const note = tierOf(table, claim) === 'page' ? ' Only `npm run tables` checks this.' : '';
  return `- ${results.holds(claim) ? '✓ Holds' : '✗ Does not hold'}: ${claim.text}${note}`;
}

export function showTable(paperName: string, table: Table, results: Results) {
  const { caption, status, fitted, reason = '', setup, columns = ['Value'], rows = [] } = table;
  const cells = rows.flatMap(({ label }) => results.cells(label));
  const body = rows.map(({ label }) => [label, ...results.cells(label).map(showCell)]);
  const notes = [
    tally(
      cells.map((cell) => cell.paper),
      'the paper',
    ),
    tally(
      cells.map((cell) => cell.independent),
      'the independent computation',
    ),
    showUntested(table),
  ];
  const blocks = [
    `## ${caption}`,
    `**Status: ${status}.** ${fitted ? `Fitted to the paper's figures: ${fitted}.` : ''} ${reason}`,
    setup,
    rows.length > 0 ? markdownTable(['', ...columns], body) : '',
    notes.filter(Boolean).join(' '),
    ...(table.pictures ?? []).map((at) => `![${at.description}](${pictureFile(paperName, at)})`),
    (table.claims ?? []).map((claim) => showClaim(table, claim, results)).join('\n'),
  ];
  return blocks.filter(Boolean).join('\n\n');
}

export const showPage = (paper: Paper & { name: string }, tables: string[]) =>
  [
    `# ${citation(paper)}`,
    `_${paper.title}_`,
    `${paper.method} The call is \`${paper.call}\`.`,
    paper.outcome,
    `**Left out.** ${paper.leftOut}`,
    `A ✓ or ✗ says whether our figure is accepted beside the one that follows the mark, and NC means not converged. [Reproductions](../reproductions.md#how-to-read-the-pages) explains the statuses. \`npm run tables -- ${paper.name}\` generates this page.`,
    ...tables,
  ].join('\n\n');
