// The few parts of the WebAssembly binary format that kernels need (Core Specification 2.0, §5).

export const I32 = 0x7f;
export const F64 = 0x7c;
export const V128 = 0x7b;
export type ValueType = typeof I32 | typeof F64 | typeof V128;

export const PAGE_BYTES = 65536;
export const MAX_PAGES = 65536;

/** The instructions for control flow and locals, and the integer ones that it takes. */
export const OP = {
  ...{ block: 0x02, loop: 0x03, if: 0x04, else: 0x05, end: 0x0b, noResult: 0x40 },
  ...{ branchIf: 0x0d, call: 0x10, drop: 0x1a, select: 0x1b, getLocal: 0x20, setLocal: 0x21 },
  ...{ isZero: 0x45, add: 0x6a, sub: 0x6b, shiftLeft: 0x74 },
} as const;

/** A non-negative integer in LEB128. */
export function unsigned(value: number): number[] {
  const bytes = [];
  for (; value >= 128; value = Math.floor(value / 128)) bytes.push((value % 128) | 128);
  bytes.push(value);
  return bytes;
}

/** The instruction that yields a 32-bit integer, which follows it in signed LEB128. */
export function integer(value: number): number[] {
  const bytes = [0x41];
  for (value |= 0; value < -64 || value >= 64; value >>= 7) bytes.push((value & 127) | 128);
  bytes.push(value & 127);
  return bytes;
}

const scratch = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** The instruction that yields a double. */
export function double(value: number): number[] {
  scratch.setFloat64(0, value, true);
  const bytes = [0x44];
  for (let b = 0; b < 8; b++) bytes.push(scratch.getUint8(b));
  return bytes;
}

/** A vector instruction. */
export function simd(opcode: number): number[] {
  return opcode < 128 ? [0xfd, opcode] : [0xfd, opcode, 1];
}

export interface EncodedFunction {
  readonly parameters: readonly ValueType[];
  readonly results: readonly ValueType[];
  readonly locals: readonly ValueType[];
  readonly code: readonly number[];
}

/** A module that imports `kernel.memory`, and exports the first of its functions as `run`. */
export function encodeModule(
  functions: readonly EncodedFunction[],
  shared: boolean,
): Uint8Array<ArrayBuffer> {
  const sized = (bytes: readonly number[]): number[] => unsigned(bytes.length).concat(bytes);
  const list = (entries: number[][]): number[] => unsigned(entries.length).concat(...entries);
  const section = (id: number, entries: number[][]): number[] => [id].concat(sized(list(entries)));
  const name = (text: string): number[] => sized(Array.from(text, (c) => c.charCodeAt(0)));
  const limits = shared ? [3, 0, ...unsigned(MAX_PAGES)] : [0, 0];
  const types = functions.map((f) => [0x60].concat(sized(f.parameters), sized(f.results)));
  const bodies = functions.map((f) =>
    sized(list(f.locals.map((type) => [1, type])).concat(f.code, OP.end)),
  );
  const header = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  return new Uint8Array(
    header.concat(
      section(1, types),
      section(2, [name('kernel').concat(name('memory'), 2, limits)]),
      section(
        3,
        functions.map((_, f) => unsigned(f)),
      ),
      section(7, [name('run').concat(0, 0)]),
      section(10, bodies),
    ),
  );
}
