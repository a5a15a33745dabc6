import { sizeFault } from '../contents.js';
import type { Contents, Request, Shape } from '../contents.js';
import type { Cells } from './cells.js';
import { countsRows, gather, isWhole } from './columns.js';
import type { Table, ValueColumn } from './columns.js';

const ADD_HEADER = 'Put a header such as row,col,value or row,col,re,im above the numbers.';

/** A list of entries, or a dense square matrix. */
export function readMatrixTable(table: Table, request: Request): Contents {
  const { names } = table.layout;
  const [rowColumns, columnColumns] = [table.withRole('row'), table.withRole('column')];
  const others = table.withRole('real', 'imaginary', 'value', 'unknown');
  if (rowColumns.length === 1 && columnColumns.length === 1)
    return readNamed(table, request, rowColumns[0], columnColumns[0], others);

  // An index column without a known name is the first of those that are left.
  const kept = table.withRole('row', 'column', 'real', 'imaginary', 'value', 'unknown', 'index');
  if (kept.length > 3 && table.withRole('index').length === 1)
    kept.splice(kept.indexOf(table.withRole('index')[0]), 1);
  const free = kept.filter((k) => ['unknown', 'index'].includes(table.layout.roles[k]));
  const saysMore =
    free.length < kept.length && kept.length <= 4 + table.withRole('imaginary').length;
  if (saysMore || request.name !== undefined) {
    const [i = free.shift()] = rowColumns;
    const [j = free.shift()] = columnColumns;
    if (i !== undefined && j !== undefined && rowColumns.length < 2 && columnColumns.length < 2)
      return readNamed(
        table,
        request,
        i,
        j,
        kept.filter((k) => k !== i && k !== j),
      );
    if (request.name !== undefined) table.valueColumns([], request);
  }
  if (rowColumns.length > 0 && columnColumns.length > 0)
    throw table.error(
      `several columns are named as indices (${table.list(names.keys())}). ${ADD_HEADER}`,
    );
  return readUnnamed(table, request, names.length > 0 ? kept : undefined);
}

function readNamed(
  table: Table,
  request: Request,
  i: number,
  j: number,
  others: number[],
): Contents {
  const columns = table.valueColumns(others, request);
  if (columns.length !== 1) {
    throw table.error(
      columns.length === 0
        ? 'no column holds the values. Write each entry as row, column, value.'
        : `the values could be in ${table.list(columns.map(([k]) => k))}. Choose the column with the option \`name\`, or call real and imaginary parts re and im.`,
    );
  }
  const cells = table.read(() => {}, [i, j, ...(columns[0] as readonly number[])]);
  const indexed = countIndexed(cells, i, j);
  if (indexed < cells.rows) throw notIndices(cells, indexed);
  const valueName = table.layout.names[columns[0][0]];
  if (/^(nnz|non-?zeros|entries)$/i.test(valueName)) checkNoSizeLine(cells, [i, j, columns[0][0]]);
  return toTriplets(table, cells, i, j, columns[0]);
}

/** The names, if there are any, do not say what the columns at `kept` are. */
function readUnnamed(table: Table, { complex }: Request, kept?: number[]): Contents {
  const checkSize = (rows: number, columns: number): void => {
    if (rows > columns && columns !== 3 && columns !== 4)
      throw wrongShape(table, `over ${rows} × ${columns}`);
  };
  if (kept?.length === 0) throw wrongShape(table, 'without values');
  const cells = table.read(checkSize, kept);
  const { rows, columns, width, values } = cells;
  const [i, j, re, im] = kept ?? [0, 1, 2, 3].slice(0, columns);
  const mayBeTriplets = columns === 3 || (columns === 4 && width === 1);
  const indexed = mayBeTriplets ? countIndexed(cells, i, j) : 0;
  if (indexed < rows) {
    if (rows === columns) return { shape: [rows, columns], width, values };
    throw mayBeTriplets ? notIndices(cells, indexed) : wrongShape(table, `${rows} × ${columns}`);
  }

  const triplets = toTriplets(table, cells, i, j, [re, im]);
  checkNoSizeLine(cells, [i, j, re]);
  checkNotDense(cells, kept ?? [0, 1, 2, 3].slice(0, columns), triplets.shape, !kept);
  const every = (test: (t: number) => boolean): boolean => {
    for (let t = 0; t < rows; t++) if (!test(t)) return false;
    return true;
  };
  if (im === undefined) return triplets;
  const startsWithId =
    countsRows(cells, i) &&
    every((t) => isWhole(cells.at(t, re))) &&
    triplets.shape[0] > triplets.shape[1];
  if (!startsWithId && every((t) => cells.at(t, im) === 0)) return triplets;
  // Names that do not say "imaginary" are evidence against it.
  if (!complex || kept || startsWithId) {
    throw table.error(
      `nothing says which of the four columns hold the row, the column and the value. ${ADD_HEADER}`,
    );
  }
  return {
    ...triplets,
    assumedComplex: every((t) => isWhole(cells.at(t, im))) ? 'doubtful' : 'likely',
  };
}

/** How many rows, from the first on, have whole numbers in both index columns. */
function countIndexed(cells: Cells, i: number, j: number): number {
  let t = 0;
  while (t < cells.rows && isWhole(cells.at(t, i)) && isWhole(cells.at(t, j))) t++;
  return t;
}

function toTriplets(
  table: Table,
  cells: Cells,
  i: number,
  j: number,
  column: ValueColumn,
): Contents {
  const count = cells.rows;
  let base = 1;
  const last: [number, number] = [0, 0];
  for (let t = 0; t < count; t++) {
    base = Math.min(base, cells.at(t, i), cells.at(t, j));
    last[0] = Math.max(last[0], cells.at(t, i));
    last[1] = Math.max(last[1], cells.at(t, j));
    const tooLarge = sizeFault(last, count);
    if (tooLarge) throw cells.error(t, tooLarge, 'too-large');
  }
  const used: Shape = [last[0] + 1 - base, last[1] + 1 - base];
  const [row, col] = [i, j].map((k) => new Int32Array(count).map((_, t) => cells.at(t, k) - base));
  return {
    shape: declaredShape(table, used, count),
    ...gather(cells, [column]),
    positions: { row, col, symmetry: 'general' },
  };
}

/** The sizes in a comment such as `% 5 5 13` or `# shape: (5, 5)`, if there is one. */
function declaredShape(table: Table, used: Shape, count: number): Shape {
  const SIZES =
    /^[#%\s]*(?:(\d+)[ ,\t]+(\d+)[ ,\t]+(\d+)|(?:size|shape)\W+(\d+)[ ,x×]+(\d+)\)?)\s*$/i;
  const found = table.layout.headings.map((line) => SIZES.exec(line)).find(Boolean);
  if (!found) return used;
  const [rows, columns, entries = count] = found.slice(1).filter(Boolean).map(Number);
  const shape: Shape = [rows, columns];
  if (rows >= used[0] && columns >= used[1] && entries === count && !sizeFault(shape, count))
    return shape;
  // Three numbers in a comment that fit nothing may be a date or a version.
  if (found[1] && (rows !== used[0] || columns !== used[1])) return used;
  throw table.error(
    `a line above gives other sizes than these ${count} entries of a ${used.join(' × ')} matrix. Correct or remove it.`,
  );
}

/** Refuses a first row that reads as `rows columns entries` for the rows below it. */
function checkNoSizeLine(cells: Cells, [i, j, k]: number[]): void {
  const [rows, columns, entries] = [i, j, k].map((column) => cells.at(0, column));
  let [isBeyondAll, isRepeated] = [true, false];
  for (let t = 1; t < cells.rows; t++) {
    const [row, column] = [cells.at(t, i), cells.at(t, j)];
    if (row > rows || column > columns) return;
    isBeyondAll &&= row < rows && column < columns;
    isRepeated ||= row === rows && column === columns;
  }
  // The count may be that of both triangles, or the file may have lost lines.
  const couldCount = isWhole(entries) && entries >= cells.rows - 1 && entries <= rows * columns;
  if (
    cells.rows > 1 &&
    (entries === cells.rows - 1 || (couldCount && cells.rows > 2 && (isBeyondAll || isRepeated)))
  ) {
    throw cells.error(
      0,
      'this could be an entry or the sizes of the matrix. Remove a line of sizes, or put the header row,col,value above an entry.',
    );
  }
}

/** Refuses triplets that could as well be a small dense matrix, or start with pandas' header. */
function checkNotDense(cells: Cells, places: number[], shape: Shape, hasNoHeader: boolean): void {
  const { rows: count, columns, width } = cells;
  const isSymmetric = (): boolean =>
    places.every((k, t) => places.every((l, s) => cells.at(t, l) === cells.at(s, k)));
  if (count === columns && ((hasNoHeader && Math.max(...shape) > count) || isSymmetric())) {
    throw cells.error(
      0,
      `this could be a dense ${count} × ${count} matrix or a list of ${count} entries. Put the header row,col,value above a list, or save it as Matrix Market.`,
    );
  }
  if (hasNoHeader && count > 1 && width === 1 && places.every((k) => cells.at(0, k) === k)) {
    throw cells.error(
      0,
      'this could be an entry or the header that pandas writes for unnamed columns. Put the header row,col,value above the first entry, in place of any other.',
    );
  }
}

function notIndices(cells: Cells, row: number): Error {
  return cells.error(
    row,
    'the row and the column must be whole numbers, counted from 0 or 1. Write each entry as row, column, value.',
  );
}

function wrongShape(table: Table, size: string): Error {
  return table.error(
    `the table is ${size}. A matrix needs three columns (row, column, value), or as many columns as rows.`,
  );
}
