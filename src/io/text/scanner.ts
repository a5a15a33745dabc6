import { TwoLevelError } from '../../core/errors.js';
import type { ErrorCode } from '../../core/errors.js';
import { viewOf } from '../bytes.js';
import { parseDecimal } from './decimal.js';
import { decodeText, quote } from './encoding.js';

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const HASH = 0x23;
const PERCENT = 0x25;
const ZERO = 0x30;

/** No header line is longer. The cap keeps a binary file from becoming a string. */
const MAX_TEXT = 1 << 16;

/** Reads numbers and lines from the bytes of a text file, without making strings of them. */
export class Scanner {
  position = 0;

  readonly view: DataView;
  readonly end: number;
  private readonly scratch = new Float64Array(1);

  constructor(readonly bytes: Uint8Array) {
    this.view = viewOf(bytes);
    this.end = bytes.length;
  }

  get remaining(): number {
    return this.end - this.position;
  }

  /** The byte at the position. The end of the file reads as the end of a line. */
  peek(position: number = this.position): number {
    return position < this.end ? this.view.getUint8(position) : LF;
  }

  /** Whether one of `characters` stands at the position. */
  sees(characters: string): boolean {
    const c = this.peek();
    for (let k = 0; k < characters.length; k++) if (characters.charCodeAt(k) === c) return true;
    return false;
  }

  /** Moves past one of `characters`, if one stands at the position. */
  accept(characters: string): boolean {
    const found = this.sees(characters);
    if (found) this.position++;
    return found;
  }

  skipBlanks(): void {
    let c = this.peek();
    while (c === SPACE || c === TAB) c = this.peek(++this.position);
  }

  atLineEnd(): boolean {
    this.skipBlanks();
    const c = this.peek();
    return c === LF || c === CR || c === PERCENT || c === HASH;
  }

  /** Moves past blank lines and comments. Returns false if nothing else is left. */
  nextRecord(): boolean {
    while (this.position < this.end) {
      if (!this.atLineEnd()) return true;
      this.skipLine();
    }
    return false;
  }

  /** Moves to the start of the next line, and returns where this one ends. */
  skipLine(): number {
    let end = this.position;
    let c = this.peek();
    while (c !== LF && c !== CR) c = this.peek(++end);
    this.position = Math.min(this.end, c === CR && this.peek(end + 1) === LF ? end + 2 : end + 1);
    return end;
  }

  /** Reads the rest of the line as text. */
  line(): string {
    const start = this.position;
    return this.text(start, this.skipLine());
  }

  text(start: number, end: number): string {
    return decodeText(this.bytes.subarray(start, Math.min(end, start + MAX_TEXT)));
  }

  /**
   * Reads the longest number that starts at the position, correctly rounded. If there is none, it
   * stays put and returns NaN. What follows the number is for the caller to check.
   */
  tryNumber(): number {
    const after = parseDecimal(this.view, this.position, this.end, this.scratch, 0);
    if (after === this.position) return NaN;
    this.position = after;
    return this.scratch[0];
  }

  /** Reads a finite number that stands between blanks. */
  number(what: string): number {
    this.skipBlanks();
    const start = this.position;
    const value = this.tryNumber();
    if (!Number.isFinite(value) || !this.#atWordEnd()) throw this.notANumber(what, start);
    return value;
  }

  /** Reads a whole number from `min` to `max`. MATLAB's spelling 1.0e+00 counts as whole. */
  integer(what: string, min: number, max: number): number {
    this.skipBlanks();
    const start = this.position;
    let p = start;
    let value = 0;
    for (let digit; (digit = this.peek(p) - ZERO) >>> 0 <= 9; p++) value = 10 * value + digit;
    this.position = p;
    if (p === start || !this.#atWordEnd()) {
      this.position = start;
      value = this.number(what);
    }
    if (value >= min && value <= max && Number.isInteger(value)) return value;
    throw this.#outOfRange(what, start, min, max);
  }

  endLine(): void {
    if (this.atLineEnd()) return;
    throw this.error(
      `${quote(this.#wordAt(this.position))} follows the last number that this line should have. Check the line against the header.`,
    );
  }

  /**
   * A file cut inside its last number still parses. The cut shows if the file lacks its final
   * newline and the number breaks off the one exponent layout that the values before it share.
   */
  checkLastNumber(): void {
    const { length } = this.bytes;
    const ending = this.text(Math.max(0, length - 400), length);
    const layouts = (ending.match(/[\d.][\d.]*([ed][-+]?\d+)?/gi) ?? [])
      .slice(length > 400 ? 1 : 0)
      .map((word) => word.replace(/\d/g, '0').replace(/[ed][-+]?/i, 'e'));
    const last = layouts.pop() ?? '';
    const earlier = layouts.filter((layout) => layout.includes('.')).slice(-4);
    const [usual] = earlier;
    const isUniform =
      earlier.length >= 2 && /\.0{4,}e/.test(usual) && earlier.every((layout) => layout === usual);
    const endsInNumber = /[\d.]$/.test(ending) && !/[#%][^\r\n]*$/.test(ending);
    if (endsInNumber && isUniform && last !== usual && usual.startsWith(last)) {
      throw this.error(
        'the last number is shorter than those before it, and no newline follows. The file looks truncated: write or copy it again, or add the newline.',
        length,
      );
    }
  }

  truncated(where: string): TwoLevelError {
    return this.error(`the file ends ${where}. It is truncated: write or copy it again.`);
  }

  /** The error for what stands at `start`, where a finite number should be. */
  notANumber(what: string, start: number, word: string = this.#wordAt(start)): TwoLevelError {
    if (word === '') {
      return this.error(`${what} is missing. The line is cut short: write the file again.`, start);
    }
    let remedy = 'Write a number such as 12, -0.5 or 1.5e-3.';
    if (/^[-+]?[\d.]*\d,\d+(e[-+]?\d+)?$/i.test(word)) {
      remedy =
        'Its comma could mark decimals or thousands: write numbers with a decimal point only.';
    } else if (/^[-+]?(inf(inity)?|nan|[\d.]+[ed]\+?\d+)$/i.test(word)) {
      remedy = 'Every entry must be finite: check the code that computed it.';
    }
    return this.error(`${what} is ${quote(word)}. ${remedy}`, start);
  }

  #outOfRange(what: string, start: number, min: number, max: number): TwoLevelError {
    const word = this.#wordAt(start);
    const range = max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`;
    const remedy =
      min === 1 && Number(word) === 0
        ? 'Indices in this format start at 1.'
        : 'Check it and the header.';
    return this.error(
      `${what} is ${quote(word)}, but must be a whole number ${range}. ${remedy}`,
      start,
    );
  }

  /** An error that names the line of `position`. Lines are counted only now, when it is needed. */
  error(
    message: string,
    position: number = this.position,
    code: ErrorCode = 'invalid-file',
  ): TwoLevelError {
    let line = 1;
    for (let p = 0; p < Math.min(position, this.end - 1); p++) {
      if (this.bytes[p] === LF || (this.bytes[p] === CR && this.bytes[p + 1] !== LF)) line++;
    }
    return new TwoLevelError(code, `Line ${line}: ${message}`);
  }

  #atWordEnd(): boolean {
    const c = this.peek();
    return c === SPACE || c === LF || c === CR || c === TAB;
  }

  #wordAt(start: number): string {
    return this.text(start, start + 80).split(/[ \t\r\n]/)[0];
  }
}
