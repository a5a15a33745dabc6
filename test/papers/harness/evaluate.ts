import { once } from './definition.js';
import type { Claim, Figure, Paper, Row, Table, Tier } from './definition.js';
import { near, toRounding } from './tolerances.js';
import type { Tolerance } from './tolerances.js';

const MAIN_PAPER = 'tang-2009';

/** Every definitions file under its name: the main paper, and then the others by that name. */
export const PAPERS = Object.entries<Paper>(
  import.meta.glob('../*.paper.ts', { eager: true, import: 'default' }),
)
  .map(([path, paper]) => ({ ...paper, name: path.slice('../'.length, -'.paper.ts'.length) }))
  .sort((a, b) => Number(b.name === MAIN_PAPER) - Number(a.name === MAIN_PAPER));

export const citation = (paper: Paper) => `${paper.authors} (${paper.year})`;

/** A figure that ours is set beside. `met` is null if ours was not run. */
export interface Comparison {
  figure: Figure;
  tolerance: Tolerance;
  met: boolean | null;
}

export interface Cell {
  ours: Figure;
  paper?: Comparison;
  independent?: Comparison;
  /** What the definition promises of this cell, and the figures do not keep. */
  failures: string[];
}

export const listOf = (value) =>
  Array.isArray(value) || ArrayBuffer.isView(value) ? Array.from(value as Figure[]) : [value];

const inColumn = (value, column) => (Array.isArray(value) ? value[column] : value) ?? null;
export const isMiss = (printed) => printed?.missed !== undefined;

/** Whether the status promises every printed figure that is not marked as a miss. */
const promisesFigures = ({ status }: Table) =>
  ['exact', 'approximate', 'partly reproduced'].includes(status);

export const tierOf = (table: Table, part: Row | Claim): Tier => part.tier ?? table.tier ?? 'quick';

export const isAsserted = (table: Table, row: Row) =>
  row.ours !== undefined &&
  (row.independent !== undefined ||
    listOf(row.guard ?? table.guard).some(Boolean) ||
    (promisesFigures(table) && listOf(row.paper ?? null).some((at) => at !== null && !isMiss(at))));

const compare = (ours: Figure, figure: Figure, tolerance: Tolerance | null) =>
  figure === null || tolerance === null
    ? undefined
    : { figure, tolerance, met: ours === null ? null : tolerance.accepts(ours, figure) };

function cellsOf(table: Table, row: Row): Cell[] {
  const { columns = [''] } = table;
  const { accept = near, agree = toRounding, guard } = { ...table, ...row };
  const figures = row.ours ? listOf(row.ours()) : columns.map(() => null);
  const checked = row.independent && listOf(row.recorded ?? row.independent());
  const lists = [figures, checked, row.paper, accept, agree, guard].filter(Array.isArray);
  if (lists.some((list) => list.length !== columns.length)) {
    throw new Error(`'${row.label}' of '${table.caption}' needs ${columns.length} of everything.`);
  }
  return figures.map((ours, column) => {
    const printed = inColumn(row.paper, column);
    const figure = isMiss(printed) ? printed.missed : printed;
    const paper = compare(ours, figure, inColumn(accept, column));
    const independent = compare(ours, inColumn(checked, column), inColumn(agree, column));
    const promises = {
      paper: promisesFigures(table) && !isMiss(printed) ? paper : undefined,
      'paper (guard)': compare(ours, figure, inColumn(guard, column)),
      independent,
    };
    const failures = Object.entries(promises).flatMap(([source, promise]) =>
      promise?.met === false
        ? `${columns[column]}: ours ${ours}, ${source} ${promise.figure}, not ${promise.tolerance.text}`
        : [],
    );
    return { ours, paper, independent, failures };
  });
}

/** The results of a table. Each row is computed when it is first asked for. */
export function evaluate(table: Table) {
  const cells = once((label: string) => {
    const row = table.rows?.find((row) => row.label === label);
    if (!row) throw new Error(`'${table.caption}' has no row '${label}'.`);
    return cellsOf(table, row);
  });
  const ours = (label: string) => cells(label).map((cell) => cell.ours as number);
  const verdicts = once((at: number) => table.claims?.[at].holds(ours));
  return {
    cells,
    holds: (claim: Claim) => verdicts(table.claims?.indexOf(claim) as number),
    failures: (label: string) => cells(label).flatMap((cell) => cell.failures),
  };
}
export type Results = ReturnType<typeof evaluate>;

/** What would let a definition pass without checking anything, or mislead its reader. */
export function faultsOf(table: Table): string[] {
  const { rows = [], claims = [], status, reason } = table;
  const printed = rows
    .flatMap((row) => (row.ours ? listOf(row.paper ?? null) : []))
    .filter((figure) => figure !== null);
  const misses = printed.filter(isMiss).length;
  const isPartial = status === 'partly reproduced';
  const isTested = (part) => tierOf(table, part) !== 'page';
  const asserts = [...claims, ...rows.filter((row) => isAsserted(table, row))].some(isTested);
  const faults = {
    'asserts nothing': !asserts && status !== 'not reproduced',
    'asserts no ordering':
      status === 'ordering only' && !claims.some((claim) => !claim.missed && isTested(claim)),
    'gives no reason':
      !reason && (isPartial || status === 'not reproduced' || claims.some(({ missed }) => missed)),
    'marks misses, but is not partly reproduced': misses > 0 && !isPartial,
    'marks no miss, or more than half': isPartial && (misses === 0 || misses > printed.length / 2),
    'has printed figures after all': status === 'no printed figures' && printed.length > 0,
    'records figures without their computation': rows.some(
      (row) => row.recorded !== undefined && !row.independent,
    ),
    'repeats a row label': new Set(rows.map((row) => row.label)).size < rows.length,
    'has an unknown tier': [...rows, ...claims].some(
      (part) => !['quick', 'slow', 'data', 'page'].includes(tierOf(table, part)),
    ),
  };
  return Object.keys(faults).filter((fault) => faults[fault]);
}
