import { quote } from './encoding.js';
import { layOutLines } from './fortran-format.js';
import type { Field, FortranFormat } from './fortran-format.js';
import type { Scanner } from './scanner.js';

/**
 * Reads `count` numbers as a Fortran READ would, starting on a fresh line. `fault` says what is
 * wrong with number k, if anything is.
 */
export function readFields(
  scanner: Scanner,
  what: string,
  format: FortranFormat,
  count: number,
  fault?: (value: number, k: number, all: Float64Array) => string | undefined,
): Float64Array {
  // A number takes at least one byte, so the length of the file limits the memory that a header can
  // make us allocate.
  const numbers = new Float64Array(Math.min(count, scanner.remaining));
  let k = 0;
  // How many columns the line before fell short of its format, for each of its fields.
  let shortfall = 0;
  for (const fields of layOutLines(format, count)) {
    let start: number;
    let line: string;
    do {
      if (scanner.remaining === 0 && k === count) return numbers;
      if (scanner.remaining === 0) throw scanner.truncated(`after ${k} of its ${count} ${what}`);
      start = scanner.position;
      line = scanner.line();
    } while (fields.length > 0 && line.trim() === '');
    if (fields.length === 0) continue;

    const last = fields[fields.length - 1];
    const missing = last.start + last.width - line.length;
    const isUnterminated =
      scanner.remaining === 0 && !/[\r\n]/.test(scanner.text(scanner.end - 1, scanner.end));
    if (isUnterminated && missing > shortfall * fields.length)
      throw scanner.truncated(`inside its ${what}`);
    shortfall = Math.max(0, Math.ceil(missing / fields.length));

    // Fields may touch, and then only their column positions separate them. But some writers get
    // the widths wrong. So a line is split at blanks instead if that gives the right number of
    // values and the format gives blanks no meaning.
    const words = line.trim().split(/\s+/);
    const skipsColumns = fields.some(
      (field, f) => field.start !== (f === 0 ? 0 : fields[f - 1].start + fields[f - 1].width),
    );
    const needsColumns = last.blank !== undefined || (skipsColumns && missing <= 0);
    const byWords = words.length === fields.length && !needsColumns;
    fields.forEach((field, f) => {
      const text = byWords ? words[f] : line.slice(field.start, field.start + field.width);
      const value = text === '' ? NaN : parseField(text, field);
      const problem = Number.isFinite(value)
        ? fault?.(value, k, numbers)
        : `is not a finite number ${field.width} characters wide`;
      if (problem) {
        throw scanner.error(
          `${quote(text.trim())}, among the ${what}, ${problem}. Check it and the header.`,
          start,
        );
      }
      numbers[k++] = value;
    });
  }
  if (k === count) return numbers;
  throw scanner.error(`the format of the ${what} asks for too long a line. Check the header.`);
}

function parseField(text: string, { decimals, scale, blank }: Field): number {
  const field = blank === undefined ? text.trim() : text.trimStart().replaceAll(' ', blank);
  if (field === '') return 0;
  // Fortran drops the letter from an exponent of three digits, and may write its sign as a blank.
  const parts = /^([-+]?) *(\d+\.?\d*|\.\d+)(?:(?:[EDQ] *|(?=[-+]))([-+]?) *(\d+))?$/i.exec(field);
  if (!parts) return NaN;
  const [, sign, digits, exponentSign, exponent] = parts;
  const power = exponent === undefined ? -scale : Number(exponentSign + exponent);
  return Number(`${sign}${digits}e${power - (digits.includes('.') ? 0 : decimals)}`);
}
