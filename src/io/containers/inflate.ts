import { TwoLevelError } from '../../core/errors.js';
import { damaged, unsignedAt, viewOf } from '../bytes.js';

const END_OF_BLOCK = 256;
const MAX_CODE_BITS = 15;
/** Codes up to this long are decoded by one look-up. */
const TABLE_BITS = 10;
const CODE_LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** A canonical Huffman code, given the length of each symbol's code word. */
class HuffmanCode {
  /** 16 · symbol + length, indexed by the next bits of input; 0 if the word is longer. */
  readonly table = new Uint16Array(1 << TABLE_BITS);
  /** How many words there are of each length. */
  readonly counts = new Uint16Array(MAX_CODE_BITS + 1);
  /** The symbols in the order of their words. */
  readonly symbols: number[] = [];

  constructor(lengths: Uint8Array) {
    for (let length = 1, word = 0; length <= MAX_CODE_BITS; length++, word *= 2) {
      for (let symbol = 0; symbol < lengths.length; symbol++) {
        if (lengths[symbol] !== length) continue;
        this.counts[length]++;
        this.symbols.push(symbol);
        if (length <= TABLE_BITS) this.#enter(symbol, word, length);
        word++;
      }
    }
  }

  #enter(symbol: number, word: number, length: number): void {
    let reversed = 0;
    for (let k = 0; k < length; k++) reversed = (reversed << 1) | ((word >> k) & 1);
    for (let k = reversed; k < this.table.length; k += 1 << length)
      this.table[k] = 16 * symbol + length;
  }
}

/** How many bytes the compressed parts of one file may expand to, and how many they have so far. */
export interface Budget {
  readonly limit: number;
  spent: number;
}

/** Decompresses DEFLATE streams (RFC 1951), one after another, into one growing buffer. */
export class Inflater {
  /** The next unread byte of input. */
  position = 0;
  private output: Uint8Array;
  private length = 0;
  private buffer = 0;
  private buffered = 0;
  private readonly limit: number;
  private fixed?: [HuffmanCode, HuffmanCode];

  /** `expected` is a guess at the size of the output, which may never exceed the budget. */
  constructor(
    private readonly input: Uint8Array,
    expected: number,
    private readonly budget: Budget,
  ) {
    this.limit = budget.limit - budget.spent;
    this.output = new Uint8Array(Math.min(expected, this.limit));
  }

  /** Everything decompressed so far. */
  get bytes(): Uint8Array {
    return this.output.subarray(0, this.length);
  }

  /** Decompresses the stream at `position`, and returns its part of the output. */
  inflate(): Uint8Array {
    const start = this.length;
    for (let last = 0; !last;) {
      last = this.#bits(1);
      const type = this.#bits(2);
      if (type === 0) this.#storedBlock();
      else if (type === 1) this.#codedBlock(...(this.fixed ??= fixedCodes()));
      else if (type === 2) this.#codedBlock(...this.#dynamicCodes());
      else throw corrupt();
    }
    this.#alignToByte();
    this.budget.spent += this.length - start;
    return this.output.subarray(start, this.length);
  }

  #storedBlock(): void {
    this.#alignToByte();
    const size = unsignedAt(this.input, this.position, 2);
    const start = this.position + 4;
    if (size + unsignedAt(this.input, start - 2, 2) !== 0xffff) throw corrupt();
    this.#reserve(size);
    this.output.set(this.input.subarray(start, start + size), this.length);
    this.length += size;
    this.position = start + size;
  }

  #codedBlock(literals: HuffmanCode, distances: HuffmanCode): void {
    for (;;) {
      this.#quickRun(literals.table, distances.table);
      const symbol = this.#decode(literals);
      if (symbol === END_OF_BLOCK) return;
      if (symbol < END_OF_BLOCK) {
        this.#reserve(1);
        this.output[this.length++] = symbol;
        continue;
      }
      const size = symbol === 285 ? 258 : 3 + this.#withExtraBits(symbol - 257, 2);
      const distanceSymbol = this.#decode(distances);
      const distance = 1 + this.#withExtraBits(distanceSymbol, 1);
      if (symbol > 285 || distanceSymbol > 29 || distance > this.length) throw corrupt();
      this.#reserve(size);
      const { output, length } = this;
      for (let p = length; p < length + size; p++) output[p] = output[p - distance];
      this.length += size;
    }
  }

  /**
   * The loop of `codedBlock` with its state in registers. It stops near the end of either buffer,
   * and before any symbol that is long, invalid or the end of the block.
   */
  #quickRun(literals: Uint16Array, distances: Uint16Array): void {
    const input = viewOf(this.input);
    const output = viewOf(this.output);
    const inputEnd = Math.min(input.byteLength, 2 ** 30) - 16;
    const outputEnd = Math.min(output.byteLength, 2 ** 30) - 264;
    if (this.position >= inputEnd || this.length >= outputEnd) return;
    let p = (this.position - ((this.buffered + 7) >> 3)) | 0;
    let used = -this.buffered & 7;
    let length = this.length | 0;
    while (p < inputEnd && length < outputEnd) {
      const word = input.getInt32(p, true) >> used;
      const entry = literals[word & 1023];
      const symbol = entry >> 4;
      let bits = used + (entry & 15);
      if (entry === 0 || symbol === 256 || symbol > 285) break;
      if (symbol < 256) output.setUint8(length++, symbol);
      else {
        const sizeBits = symbol === 285 ? 0 : extraBits(symbol - 257, 2);
        const size =
          symbol === 285
            ? 258
            : 3 + baseValue(symbol - 257, 2) + ((word >> (entry & 15)) & ((1 << sizeBits) - 1));
        bits += sizeBits;
        const next = input.getInt32(p + (bits >> 3), true) >> (bits & 7);
        const far = distances[next & 1023];
        const distanceBits = extraBits(far >> 4, 1);
        const distance =
          1 + baseValue(far >> 4, 1) + ((next >> (far & 15)) & ((1 << distanceBits) - 1));
        if (far === 0 || far >> 4 > 29 || distance > length) break;
        bits += (far & 15) + distanceBits;
        const end = length + size;
        if (distance < 4)
          for (let q = length; q < end; q++) output.setUint8(q, output.getUint8(q - distance));
        else
          for (let q = length; q < end; q += 4)
            output.setInt32(q, output.getInt32(q - distance, true), true);
        length = end;
      }
      p += bits >> 3;
      used = bits & 7;
    }
    this.length = length;
    this.position = p;
    this.buffer = this.buffered = 0;
    this.#bits(used);
  }

  #withExtraBits(symbol: number, precision: number): number {
    return baseValue(symbol, precision) + this.#bits(extraBits(symbol, precision));
  }

  #dynamicCodes(): [HuffmanCode, HuffmanCode] {
    const literalCount = 257 + this.#bits(5);
    const lengths = new Uint8Array(literalCount + 1 + this.#bits(5));
    const codeLengths = new Uint8Array(CODE_LENGTH_ORDER.length);
    for (const symbol of CODE_LENGTH_ORDER.slice(0, 4 + this.#bits(4)))
      codeLengths[symbol] = this.#bits(3);
    const code = new HuffmanCode(codeLengths);
    for (let k = 0; k < lengths.length;) {
      const symbol = this.#decode(code);
      if (symbol < 16) lengths[k++] = symbol;
      else if (symbol === 16) lengths.fill(lengths[k - 1], k, (k += 3 + this.#bits(2)));
      else k += symbol === 17 ? 3 + this.#bits(3) : 11 + this.#bits(7);
    }
    return [
      new HuffmanCode(lengths.subarray(0, literalCount)),
      new HuffmanCode(lengths.subarray(literalCount)),
    ];
  }

  #decode(code: HuffmanCode): number {
    this.#refill();
    const entry = code.table[this.buffer & ((1 << TABLE_BITS) - 1)];
    if (entry === 0) return this.#decodeLong(code);
    this.buffer >>= entry & 15;
    this.buffered -= entry & 15;
    return entry >> 4;
  }

  #decodeLong({ counts, symbols }: HuffmanCode): number {
    for (let length = 1, rank = 0, shorter = 0; length <= MAX_CODE_BITS; length++) {
      rank = 2 * rank + this.#bits(1);
      if (rank < counts[length]) return symbols[shorter + rank];
      rank -= counts[length];
      shorter += counts[length];
    }
    throw corrupt();
  }

  #bits(count: number): number {
    this.#refill();
    const value = this.buffer & ((1 << count) - 1);
    this.buffer >>= count;
    this.buffered -= count;
    return value;
  }

  /** Looks up to three bytes ahead. In gzip, zlib and zip, more than that follows every stream. */
  #refill(): void {
    for (; this.buffered < 16; this.buffered += 8) {
      if (this.position >= this.input.length) throw damaged('compressed', 'its data ends early');
      this.buffer |= this.input[this.position++] << this.buffered;
    }
  }

  #alignToByte(): void {
    this.position -= this.buffered >> 3;
    this.buffer = this.buffered = 0;
  }

  #reserve(count: number): void {
    if (this.length + count > this.output.length) this.#grow(this.length + count);
  }

  #grow(needed: number): void {
    if (needed > this.limit) throw expandsTooFar(this.budget);
    const larger = new Uint8Array(Math.min(2 * needed, this.limit));
    larger.set(this.output);
    this.output = larger;
  }
}

export function expandsTooFar({ limit }: Budget): TwoLevelError {
  return new TwoLevelError(
    'too-large',
    `The file expands past ${Math.round(limit / 1e6)} MB, the limit for a compressed file of its size. If you trust it, decompress it first.`,
  );
}

/** Lengths and distances are coded like floating-point numbers, with `precision` bits in the symbol. */
function extraBits(symbol: number, precision: number): number {
  return Math.max((symbol >> precision) - 1, 0);
}

function baseValue(symbol: number, precision: number): number {
  const extra = extraBits(symbol, precision);
  return (symbol - (extra << precision)) << extra;
}

function fixedCodes(): [HuffmanCode, HuffmanCode] {
  const literals = new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280);
  return [new HuffmanCode(literals), new HuffmanCode(new Uint8Array(32).fill(5))];
}

function corrupt(): TwoLevelError {
  return damaged('compressed', 'its data is not a DEFLATE stream');
}
