// The few parts of the WebAssembly binary format that kernels need (Core Specification 2.0, §5).

export const I32 = 0x7f;
export const F64 = 0x7c;
export const V128 = 0x7b;
export type ValueType = typeof I32 | typeof F64 | typeof V128;

export const PAGE_BYTES = 65536;
export const MAX_PAGES = 65536;

/** A non-negative integer in LEB128. */
export function unsigned(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) | 128, ...unsigned(Math.floor(value / 128))];
}

/** A 32-bit integer in signed LEB128. */
export function signed(value: number): number[] {
  return value >= -64 && value < 64 ? [value & 127] : [(value & 127) | 128, ...signed(value >> 7)];
}

export function double(value: number): number[] {
  return [...new Uint8Array(Float64Array.of(value).buffer)];
}

/** A vector instruction. */
export function simd(opcode: number): number[] {
  return [0xfd, ...unsigned(opcode)];
}

/** A module that imports `kernel.memory` and exports one function, `run(address)`. */
export function encodeModule(
  locals: readonly ValueType[],
  code: readonly number[],
  shared: boolean,
): Uint8Array<ArrayBuffer> {
  const sized = (bytes: number[]): number[] => unsigned(bytes.length).concat(bytes);
  const name = (text: string): number[] => sized([...text].map((c) => c.charCodeAt(0)));
  const section = (id: number, entry: number[]): number[] => [id].concat(sized([1].concat(entry)));
  const limits = shared ? [3, 0, ...unsigned(MAX_PAGES)] : [0, 0];
  const declarations = unsigned(locals.length).concat(locals.flatMap((type) => [1, type]));
  const header = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  const type = section(1, [0x60, 1, I32, 0]);
  const imports = section(2, [...name('kernel'), ...name('memory'), 2, ...limits]);
  const functions = section(3, [0]);
  const exports = section(7, [...name('run'), 0, 0]);
  const body = section(10, sized(declarations.concat(code, 0x0b)));
  return Uint8Array.from(header.concat(type, imports, functions, exports, body));
}
