import type { Int, Real } from './values.js';

// For the loops of TypeScript that unroll emitted code over a small block.

export const upTo = (count: number): number[] => [...Array(count).keys()];

/** [0, length) as SIMD code takes it: in pairs, and an odd last one. */
export function piecesOf(length: number): [start: number, lanes: 1 | 2][] {
  return upTo(Math.ceil(length / 2)).map((h) => [2 * h, 2 * h + 1 < length ? 2 : 1]);
}

export const times = (i: Int, factor: number): Int => (factor === 1 ? i : i.mul(factor));

export const sumOf = (terms: readonly Real[]): Real => terms.reduce((sum, term) => sum.add(term));
