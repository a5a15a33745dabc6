import { damaged, startsWith, unsignedAt } from '../bytes.js';
import { crc32 } from './crc32.js';
import { Inflater } from './inflate.js';
import type { Budget } from './inflate.js';

const HAS_CHECKSUM = 2;
const HAS_EXTRA = 4;
const HAS_NAME = 8;
const HAS_COMMENT = 16;

export function isGzip(bytes: Uint8Array, offset = 0): boolean {
  return startsWith(bytes, '\x1f\x8b\x08', offset);
}

/** The members of a gzip file (RFC 1952), decompressed and joined. */
export function gunzip(bytes: Uint8Array, budget: Budget): Uint8Array {
  const inflater = new Inflater(bytes, unsignedAt(bytes, bytes.length - 4, 4) || 0, budget);
  let p = 0;
  while (isGzip(bytes, p)) {
    inflater.position = skipHeader(bytes, p);
    const member = inflater.inflate();
    p = inflater.position + 8;
    const sizeAgrees = unsignedAt(bytes, p - 4, 4) === member.length % 2 ** 32;
    if (!sizeAgrees || unsignedAt(bytes, p - 8, 4) !== crc32(member)) {
      throw damaged('gzip', 'its checksum is wrong');
    }
  }
  if (bytes.subarray(p).some((byte) => byte !== 0))
    throw damaged('gzip', 'other bytes follow its data');
  return inflater.bytes;
}

function skipHeader(bytes: Uint8Array, start: number): number {
  const flags = bytes[start + 3];
  let p = start + 10;
  if (flags & HAS_EXTRA) p += 2 + (unsignedAt(bytes, p, 2) || 0);
  for (const text of [HAS_NAME, HAS_COMMENT]) {
    if (flags & text) p = bytes.indexOf(0, p) + 1 || bytes.length;
  }
  return flags & HAS_CHECKSUM ? p + 2 : p;
}
