import { startsWith, viewOf } from '../bytes.js';

const REPLACEMENT = 0xfffd;

/** Bytes as text. Those that are not UTF-8, such as a Latin-1 title, become U+FFFD. */
export function decodeText(bytes: Uint8Array): string {
  // TextDecoder refuses views of shared memory, and a copy is never shared.
  return new TextDecoder('utf-8', { ignoreBOM: true }).decode(new Uint8Array(bytes));
}

export function encodeText(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** Text from a file as a message quotes it: short, on one line, and with nothing invisible. */
export function quote(text: string): string {
  const short = text.length > 40 ? `${text.slice(0, 40)}…` : text;
  const escape = (c: string): string => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `'${short.replace(/(?! )[\p{C}\p{Z}]/gu, escape)}'`;
}

/** A text file's bytes without a byte-order mark, and as UTF-8 if they were UTF-16 or UTF-32. */
export function toUtf8(bytes: Uint8Array): Uint8Array {
  let text = bytes;
  // UTF-16 and UTF-32 text starts with a byte-order mark, or else with an ASCII character that is
  // padded with zero bytes.
  const [a, b, c, d] = bytes;
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) text = narrow(bytes, 4, a !== 0);
  else if ((a === 0xff && b === 0xfe) || b === 0) text = narrow(bytes, 2, true);
  else if ((a === 0xfe && b === 0xff) || a === 0) text = narrow(bytes, 2, false);
  while (startsWith(text, '\xef\xbb\xbf')) text = text.subarray(3);
  // MS-DOS programs end a file with Ctrl-Z.
  return text.at(-1) === 0x1a ? text.subarray(0, -1) : text;
}

function narrow(bytes: Uint8Array, size: 2 | 4, littleEndian: boolean): Uint8Array {
  const view = viewOf(bytes);
  const count = Math.floor(bytes.length / size);
  const unit = (k: number): number =>
    size === 2 ? view.getUint16(2 * k, littleEndian) : view.getUint32(4 * k, littleEndian);
  let wide = 0;
  for (let k = 0; k < count; k++) if (unit(k) >= 0x80) wide++;
  const text = new Uint8Array(count + 2 * wide + 3);
  const encoder = new TextEncoder();
  let length = 0;
  const append = (code: number): void => {
    if (code < 0x80) text[length++] = code;
    else
      length += encoder.encodeInto(
        String.fromCharCode(code > 0xffff ? REPLACEMENT : code),
        text.subarray(length, length + 3),
      ).written;
  };
  for (let k = 0; k < count; k++) append(unit(k));
  // Half a character means that the file was cut, and must not vanish unnoticed.
  if (bytes.length % size !== 0) append(REPLACEMENT);
  return text.subarray(0, length);
}
