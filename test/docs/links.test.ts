import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { PAGES, ROOT, prose, read } from './pages.js';

/** The anchors that GitHub gives the headings of a page. */
const anchors = (page) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );

const links = (page) =>
  [
    ...prose(page)
      .replace(/`.*?`/g, '')
      .matchAll(/\]\((?!\w+:)([^)\s]+)\)/g),
  ].map(([, to]) => to);

it.each([...PAGES, 'bench/README.md'])('the links of %s resolve', (page) => {
  const broken = links(page).filter((link) => {
    const [file, anchor] = link.split('#');
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchors(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

it('the README links to every page, and the summary to that of every paper', () => {
  const papers = links('docs/reproductions.md').map((link) => `docs/${link}`);
  const linked = [
    ...links('README.md'),
    ...papers.filter((page) => page.includes('reproductions/')),
  ];
  expect(PAGES.slice(1).filter((page) => !linked.includes(page))).toEqual([]);
});

it('every npm script that the manual names exists', () => {
  const { scripts } = JSON.parse(read('package.json'));
  const named = PAGES.flatMap((page) => read(page).match(/(?<=npm run )[\w:-]+/g) ?? []);
  expect(named).toContain('playground');
  expect(named.filter((name) => !(name in scripts))).toEqual([]);
});
