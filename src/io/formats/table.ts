import { startsWith } from '../bytes.js';
import type { Contents, Request } from '../contents.js';
import { Table } from '../table/columns.js';
import { readLayout } from '../table/headings.js';
import { readMatrixTable } from '../table/matrix.js';
import { readVectors } from '../table/vector.js';
import { formatValue } from '../text/decimal.js';
import { Scanner } from '../text/scanner.js';

/** U+2212 in UTF-8. */
const MINUS_SIGN = '\xe2\x88\x92';
const HYPHEN = 0x2d;

/**
 * Reads plain text and CSV. If the names of the columns do not say what the table holds, the
 * request decides.
 */
export function parseTable(bytes: Uint8Array, request: Request): Contents {
  const scanner = new Scanner(withAsciiMinus(bytes));
  const table = new Table(scanner, readLayout(scanner));
  const isEntries = table.withRole('row').length > 0 && table.withRole('column').length > 0;
  return request.kind === 'matrix' || (isEntries && table.layout.names.length > 2)
    ? readMatrixTable(table, request)
    : readVectors(table, request);
}

/**
 * Writes the columns side by side, one row to a line. A complex value takes two cells, and the
 * header names them.
 */
export function* csvLines(columns: readonly Float64Array[], width: number): Generator<string> {
  const suffixes = columns.map((_, j) => (columns.length > 1 ? `${j + 1}` : ''));
  if (width === 2) yield suffixes.map((suffix) => `re${suffix},im${suffix}`).join();
  else if (columns.length > 1) yield suffixes.map((suffix) => `x${suffix}`).join();
  for (let i = 0; i < columns[0].length / width; i++)
    yield columns.map((x) => formatValue(x, i, width, ',')).join();
}

/** Spreadsheets in some locales write the typographic minus sign. */
function withAsciiMinus(bytes: Uint8Array): Uint8Array {
  if (!bytes.includes(MINUS_SIGN.charCodeAt(0))) return bytes;
  const text = new Uint8Array(bytes.length);
  let length = 0;
  for (let p = 0; p < bytes.length; p++) {
    const isMinus = bytes[p] === MINUS_SIGN.charCodeAt(0) && startsWith(bytes, MINUS_SIGN, p);
    text[length++] = isMinus ? HYPHEN : bytes[p];
    if (isMinus) p += MINUS_SIGN.length - 1;
  }
  return text.subarray(0, length);
}
