import type { Int } from '../../runtime/kernel.js';

/**
 * A multifrontal LDLᵀ factorisation. Pivots are numbered by slot: each front has a multiple of
 * four, the spare ones empty. A front is a lower triangle of panels. Its pivot columns lie where
 * they stay, in `values`, and the rest, its contribution to the parent, on the `stack`.
 */
export interface FrontalData {
  /** The matrix A. */
  indptr: Int32Array;
  indices: Int32Array;
  entries: Float64Array;
  /** The slot of each unknown, and the unknown in each slot or −1. */
  slotOf: Int32Array;
  unknownAt: Int32Array;
  /** Per front, and one past the last: its first slot, its first row and its first value. */
  slotStart: Int32Array;
  rowStart: Int32Array;
  valueStart: Int32Array;
  stackStart: Int32Array;
  firstChild: Int32Array;
  sibling: Int32Array;
  /** The slots of each front's rows, ascending. */
  rows: Int32Array;
  /** Receives L. */
  values: Float64Array;
  stack: Float64Array;
  /** The index of stack[0] as seen from `values`, so that emitted code has one base for both. */
  stackOffset: number;
  /** Per slot, its noise level on the way in, and its pivot on the way out. */
  pivots: Float64Array;
  /** 1/pivot, or 0 for a pivot that is no larger than its noise. Its column of L is then zero. */
  inverses: Float64Array;
  /**
   * Four random vectors, of the size of the noise in each row, as one panel. They are eliminated
   * with the matrix, and so their squares add up to the noise that has reached each pivot.
   */
  probes: Float64Array;
  /** Scratch: the place of each slot in the present front, and the same for a child's rows. */
  local: Int32Array;
  relative: Int32Array;
  /** Scratch: L·√D for one block of pivots. Each four rows of it are one transposed panel. */
  packed: Float64Array;
}

/** In a triangle with m rows, entry (i, j) is at columnAt(j, m) + 4i. */
export function columnAt(j: number, m: number): number {
  const first = j & ~3;
  return first * (m - 2 - (first >> 1)) + (j & 3);
}

export function emitColumnAt(j: Int, m: Int): Int {
  const first = j.and(~3);
  return first.mul(m.sub(first.shiftRight(1)).sub(2)).add(j.and(3));
}

/** The doubles in the first `columns` of a triangle with m rows. */
export function triangleSize(columns: number, m: number): number {
  const padded = (columns + 3) & ~3;
  return padded * (m + 2 - padded / 2);
}

/** The present front: m rows, of which the first `slots` are pivots. */
export interface Front<N> {
  readonly f: N;
  readonly slots: N;
  readonly m: N;
  /** Entry (i, j) is at columnOf(j) + 4i, counted from the start of `values` by emitted code. */
  columnOf(j: N): N;
}
