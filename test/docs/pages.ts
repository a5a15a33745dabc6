import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');

export const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** The paths of the README and of the pages in docs/, with the page of each paper. */
export const PAGES = [
  'README.md',
  ...['docs', 'docs/reproductions'].flatMap((folder) =>
    readdirSync(join(ROOT, folder))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `${folder}/${name}`),
  ),
];

const FENCED = /^( *)```(\w*).*\n([^]*?)^\1```$/gm;

/** The code blocks of a page, each with the number of its first line. */
export function codeBlocks(page) {
  const text = read(page);
  return [...text.matchAll(FENCED)].map(({ 2: language, 3: code, index }) => ({
    language,
    code,
    line: text.slice(0, index).split('\n').length + 1,
  }));
}

export const prose = (page) => read(page).replace(FENCED, '');
