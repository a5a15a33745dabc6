import type { Emitted, Emitter, Kernel, Operand, Real } from '../../runtime/kernel.js';
import type { Workspace } from '../../runtime/workspace.js';
import type { Triangle } from '../formats/triangle.js';

// The twisted factorisation of van der Vorst, "Large tridiagonal and block tridiagonal linear
// systems on vector and parallel computers" (1987). One half is eliminated downwards and
// the other upwards, until they meet. No coupling between the two is lost, and on a
// large mesh this order converges about as fast as the natural one.

/** Binds a kernel to all block rows, in the order of elimination or in its reverse. */
export type Schedule = <Data extends object, Operands extends Operand[]>(
  workspace: Workspace,
  kernel: Kernel<Data, Operands>,
  data: Data,
  reversed?: boolean,
) => (...operands: Operands) => number;

export function naturalSchedule(bounds: readonly number[]): Schedule {
  return (workspace, kernel, data) => workspace.bind(kernel, data, bounds);
}

/** For triangles of the region 'twisted'. Its calls end at the first result that is not 0. */
export function twistedSchedule(
  [, middle, end]: readonly number[],
  triangles: readonly Triangle[],
): Schedule {
  const [first, last] = interfaceAt(middle, end, triangles);
  const upperHalf: Segment = [0, first, 0];
  const lowerHalf: Segment = [last, end, 1];
  const order: Segment[][] = [[upperHalf, lowerHalf], [[middle, last, 1]], [[first, middle, 0]]];
  return (workspace, kernel, data, reversed = false) => {
    const steps = order.map((step) => {
      const segments = workspace.toHeap(Int32Array.from(step.flat()));
      const range = [...step.keys(), step.length];
      return workspace.bind(onSegments(kernel), { ...data, segments, reversed }, range);
    });
    if (reversed) steps.reverse();
    return (...operands) => {
      let outcome = 0;
      for (let s = 0; s < steps.length && outcome === 0; s++) outcome = steps[s](...operands);
      return outcome;
    };
  };
}

/** Block rows [from, to), which are eliminated from the last to the first if `upwards` is 1. */
type Segment = [from: number, to: number, upwards: number];

/** The interface: the rows around the middle that are coupled across it. The second half holds those entries. */
function interfaceAt(
  middle: number,
  end: number,
  triangles: readonly Triangle[],
): [number, number] {
  let [first, last] = [middle, middle];
  for (const { indptr, nodes } of triangles) {
    for (let I = middle; I < end; I++) {
      if (indptr[I] === indptr[I + 1] || nodes[indptr[I]] >= middle) continue;
      first = Math.min(first, nodes[indptr[I]]);
      last = Math.max(last, I + 1);
    }
  }
  return [first, last];
}

interface Segments {
  readonly segments: Int32Array;
  readonly reversed: boolean;
}

/** Compiled code is found by the identity of its kernel. */
const known = new WeakMap<object, unknown>();

/** The kernel in either direction. Its range is the number of a segment. */
function onSegments<Data extends object, Operands extends Operand[]>(
  kernel: Kernel<Data, Operands>,
): Kernel<Data & Segments, Operands> {
  type Result = Kernel<Data & Segments, Operands>;
  const result: Result = (known.get(kernel) as Result | undefined) ?? {
    plain(data, t, _, ...operands) {
      const [from, to, upwards] = data.segments.subarray(3 * t);
      let outcome: unknown;
      for (let s = 0; s < to - from && !outcome && !Number.isNaN(outcome); s++) {
        const I = upwards === Number(data.reversed) ? from + s : to - 1 - s;
        outcome = kernel.plain(data, I, I + 1, ...operands);
      }
      return outcome;
    },
    simd(k, data, t, _, ...operands) {
      const { segments } = data as Emitted<Segments>;
      const [from, to, upwards] = [0, 1, 2].map((field) => segments.get(t.mul(3).add(field)));
      const outcome = k.real(0);
      const run = (upwards: boolean) => (): void => {
        const directed = { ...(data as Emitted<Data>), upwards };
        const own = kernel.simd(upwards ? mirrored(k) : k, directed, from, to, ...operands);
        if (own) outcome.set(own as Real);
      };
      k.if(upwards, run(true), run(false));
      return outcome;
    },
  };
  known.set(kernel, result);
  return result;
}

/** Turns every loop around: those within a row too, or the processor would not fetch ahead. */
function mirrored(k: Emitter): Emitter {
  return Object.assign(Object.create(k), { for: k.down, down: k.for });
}
