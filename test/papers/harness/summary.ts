// The Markdown of docs/reproductions.md. It needs the definitions alone, and no computation.
import { STATUSES } from './definition.js';
import type { Table } from './definition.js';
import { PAPERS, citation } from './evaluate.js';
import { markdownTable } from './page.js';
import { near } from './tolerances.js';

const TABLES = PAPERS.flatMap((paper) => paper.tables);

function countOf(tables: Table[], status: string) {
  const chosen = tables.filter((table) => table.status === status);
  const fitted = chosen.filter((table) => table.fitted).length;
  return { count: chosen.length, note: fitted > 0 ? ` (${fitted} fitted)` : '' };
}

const showStatuses = (tables: Table[]) =>
  Object.keys(STATUSES)
    .map((status) => ({ status, ...countOf(tables, status) }))
    .filter(({ count }) => count > 0)
    .map(({ status, count, note }) => `${count} ${status}${note}`)
    .join(', ');

const papers = markdownTable(
  ['Paper', 'Method', 'Call', 'How well it reproduces', 'Left out, and why'],
  PAPERS.map((paper) => [
    `[${citation(paper)}](reproductions/${paper.name}.md)`,
    paper.method,
    `\`${paper.call}\``,
    `${paper.outcome}<br>Tables: ${showStatuses(paper.tables)}.`,
    paper.leftOut,
  ]),
);

const statuses = markdownTable(
  ['Status', 'Meaning', 'Tables'],
  Object.entries(STATUSES).map(([status, meaning]) => {
    const { count, note } = countOf(TABLES, status);
    return [status, meaning, `${count}${note}`];
  }),
);

export const SUMMARY = `# Reproductions

The library follows ${PAPERS.length} papers, theses and reports. Each has a page that sets its printed figures beside ours, including those that we miss. [How to read the pages](#how-to-read-the-pages) explains the terms in the table below. No timing is reproduced, since each belongs to its authors' machine.

${papers}

## How to read the pages

A cell gives our figure, and under it the paper's with ✓ if ours is accepted or ✗ if it is missed. A printed figure that is too costly to compute says "not run". NC means not converged.

Each table states what it accepts. Some demand an exact match, or a range that the paper gives. In all others, a figure must be ${near.text}, and the error of a solution within a factor of 10. No table widens these bounds to accept a miss.

${statuses}

A **fitted** table has a setting that the paper omits or contradicts, and that was chosen because it matches. Such a table shows that the printed figures are possible, and is weaker evidence than the others. A **stand-in** is a problem of our own, in place of one that the paper does not specify. A ✓ on a stand-in is partly luck.

Where a paper's figures are missed or absent, many cells also give an **independent** figure. It comes from a closed form, or from the plain implementations in \`test/papers/independent/\`, which share no code with the library. Only the inputs of a run, such as its random start, are the same. Agreement with it shows that the library computes what the page describes. It says nothing about the paper.

## Running them

The definitions in \`test/papers/\` generate these pages and are also tests. The tests assert every accepted figure of the first three statuses, every independent figure and every listed comparison, except where a page says that only \`npm run tables\` checks it. Costly independent figures are recorded in the definitions, and \`npm run tables\` computes them again. Some missed figures also have a wider bound that guards against regressions, but it never earns a ✓.

| Command | Effect |
|---|---|
| \`npm test\`, \`npm run test:slow\` | Assert the small and the large tables. |
| \`npm run test:data\` | Asserts the tables that need the permeabilities of SPE10. |
| \`npm run tables -- tang-2009\` | Computes one paper with its independent figures, and rewrites its page and this one. |
| \`npm run tables -- 'tang-2009.*Table 6'\` | Prints the tables whose page name, citation and caption match. |
| \`npm run tables\` | Rewrites every page, which takes about a quarter of an hour. |
`;
