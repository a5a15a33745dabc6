import type { Request } from '../contents.js';
import { quote } from '../text/encoding.js';
import type { Scanner } from '../text/scanner.js';
import { listNames } from '../variables.js';
import { readCells } from './cells.js';
import type { CellOptions, Cells } from './cells.js';
import type { Layout } from './headings.js';
import type { Role } from './names.js';

/** A column of values, or the two columns of their real and imaginary parts. */
export type ValueColumn = readonly [re: number, im?: number];

/** A table whose header has been read, and whose columns are read on demand. */
export class Table {
  constructor(
    readonly scanner: Scanner,
    readonly layout: Layout,
  ) {}

  /** The positions of the columns with one of these roles. */
  withRole(...roles: Role[]): number[] {
    return this.layout.roles.flatMap((role, k) => (roles.includes(role) ? [k] : []));
  }

  /**
   * Which of the `candidates` hold the values: the one that the request names, else pairs of real
   * and imaginary parts, else those that are called values, else all.
   */
  valueColumns(candidates: readonly number[], { name }: Request): ValueColumn[] {
    const { names } = this.layout;
    if (name !== undefined) {
      if (names.includes(name)) return [[names.indexOf(name)]];
      const remedy =
        names.length > 0 ? `It has ${this.list(names.keys())}.` : 'Leave the name out.';
      throw this.error(`the table has no column named ${quote(name)}. ${remedy}`);
    }
    const [re, im, values] = (['real', 'imaginary', 'value'] as const).map((role) =>
      this.withRole(role),
    );
    if (im.length > 0 && re.length === im.length) return re.map((k, pair) => [k, im[pair]]);
    if (im.length === 1 && candidates.length === 2)
      return [[candidates[0] + candidates[1] - im[0], im[0]]];
    return (values.length > 0 && im.length === 0 ? values : candidates).map((k) => [k]);
  }

  /** Reads the columns at `positions`, or all. `at` of the result takes positions in the file. */
  read(checkSize: CellOptions['checkSize'], positions?: readonly number[]): Cells {
    const { body, separator, names } = this.layout;
    if (!positions) return readCells(this.scanner, { body, separator, checkSize });
    const wanted = new Set(positions);
    const skipped = names.map((_, k) => !wanted.has(k));
    const cells = readCells(this.scanner, { body, separator, skipped, checkSize });
    if (cells.columns !== wanted.size) throw this.error('a cell is empty. Write 0 if it is zero.');
    let count = 0;
    const places = skipped.map((isSkipped) => (isSkipped ? -1 : count++));
    return { ...cells, at: (row, column, part) => cells.at(row, places[column], part) };
  }

  list(positions: Iterable<number>): string {
    return listNames([...positions].map((k) => ({ name: this.layout.names[k] })));
  }

  /** An error at the first row of numbers. */
  error(message: string): Error {
    return this.scanner.error(message, this.layout.body);
  }
}

/** The values of `columns`, row by row. Row t of the table becomes row `order[t]`. */
export function gather(
  cells: Cells,
  columns: readonly ValueColumn[],
  order?: ArrayLike<number>,
): { width: number; values: Float64Array } {
  const width = columns.some(([, im]) => im !== undefined) ? 2 : cells.width;
  const values = new Float64Array(width * cells.rows * columns.length);
  columns.forEach(([re, im], j) => {
    for (let t = 0; t < cells.rows; t++) {
      const p = width * ((order ? order[t] : t) * columns.length + j);
      values[p] = cells.at(t, re);
      if (width === 2) values[p + 1] = im === undefined ? cells.at(t, re, 1) : cells.at(t, im);
    }
  });
  return { width, values };
}

/** Whether a column counts the rows, from 0 or 1. Fewer than three rows could do so by chance. */
export function countsRows(cells: Cells, column: number): boolean {
  const first = cells.at(0, column);
  let t = 0;
  while (t < cells.rows && cells.at(t, column) === first + t) t++;
  return t === cells.rows && t > 2 && (first === 0 || first === 1);
}

export function isWhole(value: number): boolean {
  return Number.isInteger(value) && value >= 0;
}
