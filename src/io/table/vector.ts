import type { Contents, Request } from '../contents.js';
import { quote } from '../text/encoding.js';
import { wrongLength } from '../variables.js';
import type { CellOptions, Cells } from './cells.js';
import { countsRows, gather } from './columns.js';
import type { Table } from './columns.js';

/** A row that is longer than this, and than the vector that is wanted, is not read to its end. */
const MAX_COLUMNS = 1 << 16;
/** A number padded with zeros, as a program with a fixed format writes it. */
const PADDED = /^\s*[-+]?\d*\.(\d*0)?\s*$|\.\d*0[ed]|[ed][-+]0\d/i;

/** One vector, or with `request.several` any number of them side by side. */
export function readVectors(table: Table, request: Request): Contents {
  const { rows: needed = Infinity, name } = request;
  const checkSize = (rows: number, columns: number): void => {
    if (rows > needed || columns > Math.max(needed, MAX_COLUMNS))
      throw wrongLength(`more than ${needed} entries`, needed);
  };
  const { names, roles, hasOneRow, separator } = table.layout;
  // Unknown words between blanks may be a title, and above a single row they label its entries.
  const saysNothing = roles.every((role) => role === 'unknown') && (hasOneRow || separator === '');
  const isPlain = names.length === 1 || saysNothing;
  return name === undefined && (names.length === 0 || isPlain)
    ? readUnnamed(table, request, checkSize)
    : readNamed(table, request, checkSize);
}

function readNamed(table: Table, request: Request, checkSize: CellOptions['checkSize']): Contents {
  const { names, firstRow, hasOneRow } = table.layout;
  let candidates = table.withRole('real', 'imaginary', 'value', 'unknown', 'column');
  // Labels are the values themselves if there is nothing else, as in a file of subdomains.
  if (candidates.length === 0) candidates = table.withRole('label').filter((k) => names[k] !== '');
  const columns = table.valueColumns(candidates, request);
  const isOneRow = hasOneRow && columns.every(([, im]) => im === undefined);
  if (columns.length === 0 || (columns.length > 1 && !request.several && !isOneRow)) {
    throw table.error(
      `there are ${names.length} columns (${table.list(names.keys())}), but a vector has one. Choose it with the option \`name\`.`,
    );
  }
  const used = columns.flat() as number[];
  const index = [...table.withRole('row'), ...table.withRole('index')].find(
    (k) => !used.includes(k) && /^\d+$/.test(firstRow[k]),
  );
  const cells = table.read(checkSize, index === undefined ? used : [...used, index]);
  const order = index === undefined ? undefined : orderOf(table, cells, index);
  return { shape: [cells.rows, columns.length], ...gather(cells, columns, order) };
}

/**
 * The position in the vector of each row, if the index column holds every number from 0 or 1.
 * Identifiers that rise with gaps, as node numbers may, leave the rows in their order. A column
 * that is named like a position may have no gaps, since those would stand for omitted zeros.
 */
function orderOf(table: Table, cells: Cells, index: number): Float64Array | undefined {
  const numbers = new Float64Array(cells.rows).map((_, t) => cells.at(t, index));
  const sorted = numbers.slice().sort();
  if (sorted[0] <= 1 && sorted.every((number, t) => number === sorted[0] + t))
    return numbers.map((number) => number - sorted[0]);
  const name = table.layout.names[index];
  const isPosition = table.layout.roles[index] === 'row' || /^(ind|idx|dof)/i.test(name);
  if (!isPosition && numbers.every((number, t) => number === sorted[t])) return undefined;
  throw table.error(
    `the column ${quote(name)} does not number the ${cells.rows} rows from 0 or 1. Give each entry a row, zeros included, or remove that column.`,
  );
}

function readUnnamed(
  table: Table,
  { complex, several }: Request,
  checkSize: CellOptions['checkSize'],
): Contents {
  const { scanner, layout } = table;
  const cells = table.read(checkSize);
  const { rows, columns, width, values } = cells;
  const isPairs = columns === 2 && width === 1 && complex;
  if (columns === 1) checkNoLength(table, cells);
  if (!isPairs && (rows === 1 || columns === 1))
    return { shape: [rows * columns, 1], width, values };
  const mayBeDecimals =
    layout.separator === ',' &&
    layout.names.length < 2 &&
    /^[-+]?\d+,\d+(e[-+]?\d+)?$/i.test(
      scanner
        .text(layout.body, layout.body + 80)
        .split(/[\r\n]/)[0]
        .trim(),
    ) &&
    !scanner.bytes.includes(0x2e, layout.body);
  if (mayBeDecimals) {
    throw table.error(
      'the comma could mark decimals or separate two columns. Write numbers with a decimal point, or name both columns.',
    );
  }
  if (isPairs) return { shape: [rows, 1], width: 2, values };
  if (!several) {
    throw table.error(
      `there are ${columns} columns, but a vector has one column or one row. Save the values alone, or name the columns.`,
    );
  }
  if (layout.names.length > 0 || !countsRows(cells, 0))
    return { shape: [rows, columns], width, values };
  throw table.error(
    'the first column could number the rows or hold values. Name the columns, such as index,value or b1,b2.',
  );
}

/**
 * Refuses a first line that holds the length of the vector, if the lines below have a fixed number
 * format. Among freely formatted numbers, such a line may well be a value.
 */
function checkNoLength({ scanner, layout }: Table, cells: Cells): void {
  scanner.position = layout.body;
  if (scanner.line().trim() === `${cells.rows - 1}` && PADDED.test(scanner.line())) {
    throw cells.error(
      0,
      'this could be an entry or the length of the vector. Remove the line, or write the entry with a decimal point.',
    );
  }
}
