import { damaged, viewOf } from '../bytes.js';
import { Inflater } from './inflate.js';
import type { Budget } from './inflate.js';

const MODULUS = 65521;
/** The sums of this many bytes stay below 2³¹, so they need reducing only between blocks. */
const BLOCK = 3800;
/** A guess at how much numerical data expands. */
const TYPICAL_RATIO = 4;

/** Decompresses a zlib stream (RFC 1950), as MAT-files hold them. */
export function unzlib(bytes: Uint8Array, budget: Budget): Uint8Array {
  const inflater = new Inflater(bytes, TYPICAL_RATIO * bytes.length, budget);
  inflater.position = 2;
  const data = inflater.inflate();
  const end = inflater.position;
  if (end + 4 > bytes.length || viewOf(bytes).getUint32(end) !== adler32(data))
    throw damaged('compressed', 'its checksum is wrong');
  return data;
}

function adler32(bytes: Uint8Array): number {
  let [low, high] = [1, 0];
  for (let p = 0; p < bytes.length; low %= MODULUS, high %= MODULUS) {
    for (const end = Math.min(p + BLOCK, bytes.length); p < end; p++) high += low += bytes[p];
  }
  return 0x10000 * high + low;
}
