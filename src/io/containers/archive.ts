import { badFile, damaged, startsWith, unsignedAt } from '../bytes.js';
import { decodeText, quote } from '../text/encoding.js';
import { crc32 } from './crc32.js';
import { expandsTooFar, Inflater } from './inflate.js';
import type { Budget } from './inflate.js';

/** The files of an archive by name. Each is extracted only when it is asked for. */
export type Archive = Map<string, () => Uint8Array>;

const STORED = 0;
const DEFLATED = 8;
/** A 32-bit field with this value stands for a 64-bit one, held elsewhere. */
const ZIP64 = 0xffffffff;
const TAR_BLOCK = 512;
const MAX_RECORD = 4096;

/** Opens a zip or tar file. Returns undefined for any other. */
export function openArchive(bytes: Uint8Array, budget: Budget): Archive | undefined {
  if (startsWith(bytes, 'PK\x03\x04')) return openZip(bytes, budget);
  const isTar = ['ustar\0', 'ustar  \0'].some((magic) => startsWith(bytes, magic, 257));
  return isTar ? openTar(bytes) : undefined;
}

function openZip(bytes: Uint8Array, budget: Budget): Archive {
  const field = (offset: number, size: number): number => unsignedAt(bytes, offset, size);
  const archive: Archive = new Map();
  for (let p = findDirectory(bytes); startsWith(bytes, 'PK\x01\x02', p);) {
    const nameEnd = p + 46 + field(p + 28, 2);
    const extraEnd = nameEnd + field(p + 30, 2);
    const name = decodeText(bytes.subarray(p + 46, nameEnd));
    let extra = nameEnd;
    while (extra < extraEnd && field(extra, 2) !== 1) extra += 4 + field(extra + 2, 2);
    let wide = 0;
    const [size, , local] = [24, 20, 42]
      .map((offset) => field(p + offset, 4))
      .map((value) => (value === ZIP64 ? field(extra + 4 + 8 * wide++, 8) : value));
    const [encrypted, method, checksum] = [field(p + 8, 2) & 1, field(p + 10, 2), field(p + 16, 4)];

    archive.set(name, () => {
      if (encrypted || (method !== STORED && method !== DEFLATED)) {
        throw badFile(
          `${quote(name)} is encrypted, or compressed by another method than DEFLATE. Extract it first.`,
        );
      }
      if (size > budget.limit - budget.spent) throw expandsTooFar(budget);
      const start = local + 30 + field(local + 26, 2) + field(local + 28, 2);
      const rest = bytes.subarray(start);
      const file =
        method === STORED
          ? rest.subarray(0, size)
          : new Inflater(rest, size || 0, budget).inflate();
      if (file.length !== size || crc32(file) !== checksum)
        throw damaged('zip', `the checksum of ${quote(name)} is wrong`);
      return file;
    });
    p = extraEnd + field(p + 32, 2);
  }
  if (archive.size === 0) throw damaged('zip', 'its list of files is missing');
  return archive;
}

/** Where the central directory starts, or NaN. Its end record lies before a comment of under 64 kB. */
function findDirectory(bytes: Uint8Array): number {
  for (let end = bytes.length - 22; end >= Math.max(0, bytes.length - 22 - 0xffff); end--) {
    if (!startsWith(bytes, 'PK\x05\x06', end)) continue;
    if (!startsWith(bytes, 'PK\x06\x07', end - 20)) return unsignedAt(bytes, end + 16, 4);
    return unsignedAt(bytes, unsignedAt(bytes, end - 12, 8) + 48, 8);
  }
  return NaN;
}

function openTar(bytes: Uint8Array): Archive {
  const text = (offset: number, size: number): string =>
    decodeText(bytes.subarray(offset, offset + size)).split('\0')[0];
  const archive: Archive = new Map();
  // A name of over 100 bytes stands in a record of its own, before the file that it names.
  let longName: string | undefined;
  for (let p = 0; bytes[p];) {
    const start = p + TAR_BLOCK;
    const size = parseInt(text(p + 124, 12), 8);
    if (!(size >= 0 && start + size <= bytes.length))
      throw damaged('tar', 'a file in it ends early');
    const type = text(p + 156, 1);
    const folder = startsWith(bytes, 'ustar\0', p + 257) ? text(p + 345, 155) : '';
    const name = longName ?? (folder ? `${folder}/` : '') + text(p, 100);
    if (type === '' || type === '0') archive.set(name, () => bytes.subarray(start, start + size));
    const record = type === 'L' || type === 'x' ? text(start, Math.min(size, MAX_RECORD)) : '';
    longName = type === 'L' ? record : /^\d+ path=(.*)$/m.exec(record)?.[1];
    p = start + Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
  }
  return archive;
}
