import type { Csr } from '../core/types.js';
import { widthOf } from '../sparse/assemble.js';
import type { Cost } from './factorisation.js';

/** The work of each phase. Its unit is the time that a real sparse product spends on one entry. */
export interface Work {
  readonly analysis: number;
  readonly factor: number;
  readonly solve: number;
}

export type Method = 'envelope' | 'cholesky' | 'lu';

/**
 * Work per entry of A, per unknown, and per double of the factors. Each row is fitted to timings of
 * meshes in two and three dimensions and of shells, and is usually within 30% of them. Ordering a
 * small solid can take three times as long, and a network with hubs longer still.
 */
type Rates = readonly [perEntry: number, perUnknown: number, perDouble: number];

const RATES: Record<Method, Record<keyof Work, Rates>> = {
  envelope: { analysis: [0, 3, 0], factor: [3, 60, 6], solve: [0, 10, 3] },
  cholesky: { analysis: [8, 600, 9], factor: [3, 120, 9], solve: [0, 10, 1.1] },
  lu: { analysis: [20, 600, 5], factor: [60, 700, 10], solve: [0, 15, 0.6] },
};

/** The flops that take one unit of work, with SIMD kernels and with plain loops. */
const FLOPS_PER_UNIT = { simd: 20, plain: 3 };

/** The work of factoring A at the given cost, and of solving with the factors. */
export function workOf(method: Method, A: Csr, { entries, flops }: Cost, hasSimd: boolean): Work {
  const doubles = widthOf(A) * entries;
  const total = ([perEntry, perUnknown, perDouble]: Rates, size: number): number =>
    perEntry * A.indices.length + perUnknown * A.shape[0] + perDouble * size;
  const { analysis, factor, solve } = RATES[method];
  const speed = FLOPS_PER_UNIT[hasSimd && method !== 'envelope' ? 'simd' : 'plain'];
  return {
    analysis: total(analysis, entries),
    factor: total(factor, doubles) + flops / speed,
    solve: total(solve, doubles),
  };
}

/** A factorisation whose entries or flops exceed these takes more than `work`. */
export function costWithin(method: Method, A: Csr, work: number, hasSimd: boolean): Cost {
  const [, , perDouble] = RATES[method].factor;
  const speed = FLOPS_PER_UNIT[hasSimd ? 'simd' : 'plain'];
  return { entries: work / (perDouble * widthOf(A)), flops: work * speed };
}
