import type { Scanner } from '../text/scanner.js';
import { nextRow } from './cells.js';
import { rolesOf } from './names.js';
import type { Role } from './names.js';

/** What the lines above the numbers, and the first row of numbers, say about a table. */
export interface Layout {
  /** Where the first row of numbers starts. */
  readonly body: number;
  /** The character between cells, or '' for blanks. */
  readonly separator: string;
  readonly firstRow: readonly string[];
  readonly hasOneRow: boolean;
  /** The name and the role of each column. Both are empty if there is no header. */
  readonly names: readonly string[];
  readonly roles: readonly Role[];
  /** The titles and comments above the numbers. */
  readonly headings: readonly string[];
}

/** Cells that start like a number, or stand for a missing one. */
const NUMERIC = /^[^\p{L}\p{N}]*\p{N}|^[-+]?(nan|inf(inity)?|n\/?a|null|none)$|^[-+?.]+$|^#[A-Z]/iu;
const NUMBER = /^[-+]?(\d+[.,]?\d*|\.\d+)([ed][-+]?\d+)?$/i;
const DATE = /^(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})/;
const RULE = /^[-=_*+|\s]*[-=_*]{3}[-=_*+|\s]*$/;
const COMMENT = /^\s*[#%]+ ?/;
/** Only the last of so many lines above the numbers are searched for a header. */
const MAX_HEADINGS = 50;

/** Finds the first row of numbers, and the header among the lines above it. */
export function readLayout(scanner: Scanner): Layout {
  const headings: string[] = [];
  const remember = (line: string): void => {
    if (!RULE.test(line) && headings.push(line) > MAX_HEADINGS) headings.shift();
  };
  while (nextRow(scanner, remember)) {
    const body = scanner.position;
    const line = scanner.line();
    const end = scanner.position;
    const next = nextRow(scanner) ? scanner.line() : undefined;
    if (isHeading(line, headings.at(-1), next)) {
      remember(line);
      scanner.position = end;
      continue;
    }
    const isDeclared = headings.some((heading) => /^"?sep=;|;\s*$/.test(heading));
    const separator = isDeclared && !line.includes('.') ? ';' : separatorOf(line);
    const header = findHeader(headings, line, next, separator);
    if (typeof header === 'string') throw scanner.error(header, body);
    return { body, hasOneRow: next === undefined, headings, ...header };
  }
  throw scanner.error(
    'the file ends without a row of numbers. Pass a Matrix Market, Harwell-Boeing, NumPy, PETSc or CSV file.',
  );
}

/**
 * Whether a line above the numbers is a title or a header. A doubtful line counts as numbers, so
 * that a bad row is refused and not silently skipped.
 */
function isHeading(line: string, above: string | undefined, next: string | undefined): boolean {
  // A line of two quotes is how pandas writes a missing value, unless it is the empty row between a
  // title and a header.
  if (line === '""')
    return next !== undefined && next !== line && !cellsOf(next).some((cell) => NUMERIC.test(cell));
  if (RULE.test(line)) return true;
  const cells = cellsOf(line);
  const below = cellsOf(next ?? '');
  if (cells.length > 1 && cells.every((cell, k) => cell === (k === 0 ? '' : `${k - 1}`)))
    return true; // The header that pandas writes for unnamed columns.
  // A row of units may have a dash where a column has none.
  const numeric = cells.filter((cell) => NUMERIC.test(cell));
  if (cells.length > 1 && numeric.every((cell) => cell === '-')) return true;
  if (numeric.length === 0) return true;

  // Below a header, a row may have text in some columns if the next row has numbers in the same.
  const names = splitCells(above?.replace(COMMENT, '') ?? '', separatorOf(line));
  const isBelowHeader =
    names.length > 1 && names.length >= cells.length && !names.some((name) => NUMBER.test(name));
  const isLikeNext = cells.some((cell, k) => NUMBER.test(cell) && NUMBER.test(below[k] ?? ''));
  const nextHasGap = below.length < cells.length && /[,;\t]/.test(next ?? '');
  if (isBelowHeader && cells.length > 1 && (isLikeNext || next === undefined || nextHasGap))
    return false;

  // Directly below the name of a single column, 'about 1.5' is a bad value and not a title.
  const isInColumn = above !== undefined && cellsOf(above).length === 1 && below.length === 1;
  if (isInColumn && NUMBER.test(below[0]) && /\s[-+]?\d*\.\d+$/.test(line)) return false;

  const filled = cells.filter((cell) => cell !== '');
  if (!NUMERIC.test(filled[0]))
    return 2 * numeric.length < cells.length || cells.length !== below.length || !isLikeNext;
  // A title may start with a digit, as in '3D model' or '2024 load cases'.
  const words = (line.split(/[#%]/)[0].match(/\p{L}{3,}/gu) ?? []).filter(
    (word) => !NUMERIC.test(word),
  );
  const isAboveText = next !== undefined && !below.some((cell) => NUMERIC.test(cell));
  if (isLikeNext && cells.length === below.length) return false;
  if (DATE.test(filled[0]) && !filled.some((cell) => NUMBER.test(cell))) return true;
  return words.length > (isAboveText || /^\d+\p{L}+\s/u.test(line) ? 0 : 1);
}

type Header = Pick<Layout, 'separator' | 'firstRow' | 'names' | 'roles'>;

/**
 * The nearest heading that names the columns in known words, or else the last one if it has a cell
 * for each column. Returns a message if a header does not fit the rows.
 */
function findHeader(
  headings: readonly string[],
  line: string,
  next: string | undefined,
  rowSeparator: string,
): Header | string {
  let fallback: Header | undefined;
  for (const [distance, heading] of [...headings].reverse().entries()) {
    const separator = rowSeparator || (heading.includes('\t') && line.includes('\t') ? '\t' : '');
    const firstRow = splitCells(separator ? line : line.split(/\s[#%]/)[0], separator);
    const text = heading.replace(COMMENT, '');
    const isComment = text !== heading;
    // A header is sometimes typed with another separator than the rows have.
    const names = splitCells(
      text,
      separator && text.includes(separator) ? separator : separatorOf(text),
    );
    // The dashes in a row of units name nothing, and must not hide the header above that row.
    const known = rolesOf(names).filter((role, k) => role !== 'unknown' && /\p{L}/u.test(names[k]));
    const namesIndices = known.includes('row') && known.includes('column');

    // R and pandas' to_string give the column of row labels no cell in the header.
    const countsRows = Number(cellsOf(next ?? '')[0]) === Number(firstRow[0]) + 1;
    const hasLabels =
      /^\s*"/.test(line) && /^\s*"/.test(text)
        ? !separator
        : namesIndices && countsRows && /^\s/.test(text);
    if (names.length === firstRow.length - 1 && hasLabels) names.unshift('');

    const isPadded = separator !== '' && text.includes(separator) && known.length > 0;
    if (names.length === firstRow.length || (isPadded && names.length > firstRow.length)) {
      const roles = rolesOf(names).map((role, k) =>
        role === 'unknown' && isText(firstRow[k]) ? 'label' : role,
      );
      const header = { separator, firstRow, names, roles };
      // A title can have as many words as there are columns, so one known word seldom suffices.
      const isProse = !separator || !text.includes(separator);
      const isPair =
        names.length === 2 &&
        (roles[0] === 'index' || roles[0] === 'row' || /^value$/i.test(names[1]));
      const needsTwo =
        isProse && (isComment || !(isPair || names.length === 1 || firstRow.some(isText)));
      if (known.length > (needsTwo ? 1 : 0)) return header;
      const isTitle = isProse && (known.length > 0 || separator !== '');
      if (distance === 0 && !isComment && !isTitle) fallback = header;
    } else if (
      (namesIndices &&
        (known.indexOf('column') < known.indexOf('row') || firstRow.length > 3) &&
        names.length <= 6) ||
      (isPadded && !isComment && distance === 0 && known.length === names.length)
    ) {
      return `the header names ${names.length} columns, but this row has ${firstRow.length}. Give each column one name.`;
    }
  }
  const firstRow = splitCells(line.split(/[#%]/)[0], rowSeparator);
  return fallback ?? { separator: rowSeparator, firstRow, names: [], roles: [] };
}

function isText(cell: string | undefined): boolean {
  return cell !== undefined && cell !== '' && (!NUMERIC.test(cell) || DATE.test(cell));
}

/**
 * The character between cells, or '' for blanks. If a line has both commas and another separator,
 * the commas mark decimals.
 */
function separatorOf(line: string): string {
  const bare = line.replace(/"[^"]*"/g, '0').split(/(?<=\s)[#%]/)[0];
  if (bare.includes(';')) return ';';
  const competes =
    /(^|\s)[-+]?[\d.,e+-]*\d[ \t]+[-+]?[\d.]/i.test(bare) ||
    /\t/.test(bare.replace(/,\s*/g, '').trim());
  return bare.includes(',') && !competes ? ',' : '';
}

function cellsOf(line: string): string[] {
  return splitCells(line, separatorOf(line) || (line.includes('\t') ? '\t' : ''));
}

/** The cells of a line without their quotes, and without the empty ones at its end. */
function splitCells(line: string, separator: string): string[] {
  const cell = separator
    ? RegExp(`(?<=^|${separator})( *"([^"]|"")*")?[^${separator}]*`, 'g')
    : /"[^"]*"|\S+/g;
  const cells = (line.match(cell) ?? []).map((text) => text.replaceAll('"', '').trim());
  while (cells.at(-1) === '') cells.pop();
  return cells;
}
