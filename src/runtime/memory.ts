import { MAX_PAGES, PAGE_BYTES } from './wasm/encoding.js';

/** A range of addresses in a WebAssembly memory, which nobody has used before. */
export interface Stretch {
  readonly memory: WebAssembly.Memory;
  readonly start: number;
  readonly end: number;
  /** Keeps the rest of the memory on offer for as long as this stretch lives. */
  readonly remainder?: Remainder;
}

interface Remainder {
  memory?: WebAssembly.Memory;
  /** In pages. */
  used: number;
  readonly size: number;
}

/** Stretches of up to 32 MB share memories of up to 512 MB. */
const SMALL_PAGES = 512;
const POOLED_PAGES = 8192;

let latest: WeakRef<Remainder> | undefined;

/**
 * Each memory costs gigabytes of address space and often a full garbage collection, so small
 * stretches share one. The first gets its own size, and each further one twice the last.
 */
export function reserve(bytes: number, shared: boolean): Stretch {
  const pages = Math.min(MAX_PAGES - 1, Math.ceil(bytes / PAGE_BYTES));
  const create = (size: number): WebAssembly.Memory =>
    new WebAssembly.Memory({ initial: size, maximum: size, shared });
  if (shared || pages > SMALL_PAGES) {
    return { memory: create(pages), start: 0, end: pages * PAGE_BYTES };
  }
  let remainder = latest?.deref() ?? { used: 0, size: 0 };
  let { memory } = remainder;
  if (!memory || remainder.used + pages > remainder.size) {
    const size = Math.max(pages, Math.min(2 * remainder.size, POOLED_PAGES));
    // A weak reference holds its target until the current task ends, so the target lets go.
    latest = remainder.memory = undefined;
    memory = create(size);
    remainder = { memory, used: 0, size };
    latest = new WeakRef(remainder);
  }
  const start = remainder.used * PAGE_BYTES;
  remainder.used += pages;
  return { memory, start, end: remainder.used * PAGE_BYTES, remainder };
}
