import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import type { Row, Table } from './definition.js';
import { PAPERS, citation, evaluate, faultsOf, isMiss, listOf } from './evaluate.js';
import type { Results } from './evaluate.js';
import { formatFigure, pictureFile, showPage, showTable } from './page.js';
import { SUMMARY } from './summary.js';

export const formatted = async (markdown: string, path: string) =>
  format(markdown, { ...(await resolveConfig(path)), parser: 'markdown' });

/** What the tests take on trust: recorded figures, and that a marked miss is still one. */
function staleParts(row: Row, results: Results) {
  const written = (figures) =>
    listOf(figures)
      .map((figure) => formatFigure(figure, 3))
      .join(', ');
  const fresh = row.recorded === undefined ? undefined : written(row.independent?.());
  const mended = listOf(row.paper).filter(
    (printed, column) => isMiss(printed) && results.cells(row.label)[column].paper?.met,
  );
  return [
    ...(fresh && fresh !== written(row.recorded) ? [`the independent figures are ${fresh}`] : []),
    ...mended.map(({ missed }) => `${missed} is marked as a miss, but is accepted`),
  ];
}

const problemsOf = (table: Table, results: Results) => [
  ...faultsOf(table),
  ...(table.rows ?? []).flatMap((row) =>
    [...results.failures(row.label), ...staleParts(row, results)].map(
      (problem) => `${row.label}, ${problem}`,
    ),
  ),
  ...(table.claims ?? [])
    .filter((claim) => results.holds(claim) === Boolean(claim.missed))
    .map(({ text, missed }) => `${missed ? 'holds after all' : 'does not hold'}: ${text}`),
];

/**
 * Prints the tables that match `pattern`, and rewrites in `docs` the summary and the page of each
 * paper that was computed whole. Returns what differs from the definitions.
 */
export async function report(pattern: RegExp, docs: string) {
  const write = async (path, markdown) => writeFileSync(path, await formatted(markdown, path));
  const folder = join(docs, 'reproductions');
  mkdirSync(folder, { recursive: true });
  await write(`${folder}.md`, SUMMARY);

  const matches = (paper, table) =>
    pattern.test(`${paper.name}, ${citation(paper)}, ${table.caption}`);
  const papers = PAPERS.filter((paper) => paper.tables.some((table) => matches(paper, table)));
  const problems = papers.length > 0 ? [] : [`No table matches ${pattern}.`];
  for (const paper of papers) {
    const tables = paper.tables.filter((table) => matches(paper, table));
    const sections = tables.map((table) => {
      const results = evaluate(table);
      const section = showTable(paper.name, table, results);
      console.log(`${section.replaceAll('<br>', ', ')}\n`);
      const place = `${citation(paper)}, ${table.caption}`;
      problems.push(...problemsOf(table, results).map((problem) => `${place}: ${problem}`));
      return section;
    });
    if (tables.length < paper.tables.length) continue;
    await write(join(folder, `${paper.name}.md`), showPage(paper, sections));
    for (const picture of tables.flatMap((table) => table.pictures ?? [])) {
      writeFileSync(join(folder, pictureFile(paper.name, picture)), picture.draw());
    }
  }
  return problems;
}
