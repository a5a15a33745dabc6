import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { miss } from './harness/definition.js';
import { PAPERS, evaluate, faultsOf } from './harness/evaluate.js';
import { pictureFile, showCell } from './harness/page.js';
import { formatted } from './harness/report.js';
import { SUMMARY } from './harness/summary.js';
import { near } from './harness/tolerances.js';

const DOCS = join(import.meta.dirname, '../../docs');
const read = (...path) => readFileSync(join(...path), 'utf8');

const tableOf = (status, row, more = {}) => ({
  caption: 'Example',
  setup: '',
  status,
  rows: [{ label: 'CG', ...row }],
  ...more,
});
const failures = (status, row) => evaluate(tableOf(status, row)).failures('CG');

describe('the harness', () => {
  test('fails a figure that the status promises, unless it is marked as a miss', () => {
    expect(failures('approximate', { paper: 100, ours: () => 110 })).toEqual([]);
    expect(failures('approximate', { paper: 100, ours: () => 111 })).toHaveLength(1);
    expect(failures('approximate', { paper: 100, ours: () => 'NC' })).toHaveLength(1);
    expect(failures('approximate', { paper: 100, ours: () => NaN })).toHaveLength(1);
    expect(failures('partly reproduced', { paper: miss(100), ours: () => 150 })).toEqual([]);
  });

  test('holds a missed figure to the independent one', () => {
    const row = { paper: 100, ours: () => 150 };
    expect(failures('not reproduced', { ...row, independent: () => 151 })).toEqual([]);
    expect(failures('not reproduced', { ...row, independent: () => 160 })).toHaveLength(1);
  });

  test('allows one step between counts, but not between other figures', () => {
    expect([near.accepts(4, 3), near.accepts(0.4, 0.3)]).toEqual([true, false]);
  });

  test('shows a miss as a miss, whatever the status', () => {
    const row = { paper: 100, ours: () => 150, independent: () => 150 };
    const [cell] = evaluate(tableOf('ordering only', row)).cells('CG');
    expect(showCell(cell)).toBe('ours 150<br>✗ paper 100<br>✓ independent 150');
  });

  test('rejects a status that the table does not earn', () => {
    const row = { paper: miss(100), ours: () => 150, independent: () => 150 };
    expect(faultsOf(tableOf('exact', row))).toEqual(['marks misses, but is not partly reproduced']);
    expect(faultsOf(tableOf('partly reproduced', row, { reason: 'Unknown.' }))).toEqual([
      'marks no miss, or more than half',
    ]);
    expect(faultsOf(tableOf('ordering only', { ...row, paper: 100 }))).toEqual([
      'asserts no ordering',
    ]);
  });
});

test('the independent computations import nothing but each other', () => {
  const folder = join(import.meta.dirname, 'independent');
  const imports = readdirSync(folder).flatMap(
    (file) => read(folder, file).match(/(?<=(from|import)[ (]')[^']+/g) ?? [],
  );
  expect(imports).toContain('./sparse.js');
  expect(imports.filter((path) => !/^\.\/[\w-]+\.js$/.test(path))).toEqual([]);
});

test('the summary is the one that the definitions give', async () => {
  const path = join(DOCS, 'reproductions.md');
  expect(read(path)).toBe(await formatted(SUMMARY, path));
});

describe.each(PAPERS)('$name', ({ name, tables }) => {
  test('has well defined tables', () => {
    const faults = tables.flatMap((table) => faultsOf(table).map((at) => `${table.caption} ${at}`));
    expect(faults).toEqual([]);
  });

  test('has a page with the same tables, statuses and pictures', () => {
    const folder = join(DOCS, 'reproductions');
    expect(read(folder, `${name}.md`).match(/^## .*\n\n\*\*.*?\*\*/gm)).toEqual(
      tables.map(({ caption, status }) => `## ${caption}\n\n**Status: ${status}.**`),
    );
    const files = tables.flatMap(({ pictures = [] }) =>
      pictures.map((at) => pictureFile(name, at)),
    );
    expect(files.filter((file) => !existsSync(join(folder, file)))).toEqual([]);
  });
});
