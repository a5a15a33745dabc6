import type { Emitted, Emitter, Kernel, Operand, Real } from '../../runtime/kernel.js';
import type { Workspace } from '../../runtime/workspace.js';
import type { UnitTriangle } from './sweep-kernel.js';

// The twisted factorisation of van der Vorst, "Large tridiagonal and block tridiagonal linear
// systems on vector and parallel computers" (1987). One half is eliminated downwards and
// the other upwards, until they meet. No link between the two is lost, and on a
// large mesh this order converges about as fast as the natural one.

/** Binds a kernel to all block rows, in the order of elimination or in its reverse. */
export type Schedule = <Data extends object, Operands extends Operand[]>(
  workspace: Workspace,
  kernel: Kernel<Data, Operands>,
  data: Data,
  reversed?: boolean,
) => (...operands: Operands) => number;

/** For triangles of the region 'twisted'. Its calls end at the first result that is not 0. */
export function twistedSchedule(
  [, cut, end]: readonly number[],
  triangles: readonly UnitTriangle[],
): Schedule {
  const [first, last] = seamAt(cut, end, triangles);
  const upperHalf: Stretch = [0, first, 0];
  const lowerHalf: Stretch = [last, end, 1];
  const order: Stretch[][] = [[upperHalf, lowerHalf], [[cut, last, 1]], [[first, cut, 0]]];
  return (workspace, kernel, data, reversed = false) => {
    const steps = order.map((step) => {
      const stretches = workspace.toHeap(Int32Array.from(step.flat()));
      const range = [...step.keys(), step.length];
      return workspace.bind(onStretches(kernel), { ...data, stretches, reversed }, range);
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
type Stretch = [from: number, to: number, upwards: number];

/** The rows around a cut that have links across it. The part behind the cut holds those links. */
function seamAt(cut: number, end: number, triangles: readonly UnitTriangle[]): [number, number] {
  let [first, last] = [cut, cut];
  for (const { indptr, nodes } of triangles) {
    for (let I = cut; I < end; I++) {
      if (indptr[I] === indptr[I + 1] || nodes[indptr[I]] >= cut) continue;
      first = Math.min(first, nodes[indptr[I]]);
      last = Math.max(last, I + 1);
    }
  }
  return [first, last];
}

interface Stretches {
  readonly stretches: Int32Array;
  readonly reversed: boolean;
}

/** Compiled code is found by the identity of its kernel. */
const known = new WeakMap<object, unknown>();

/** The kernel in either direction. Its range is the number of a stretch. */
function onStretches<Data extends object, Operands extends Operand[]>(
  kernel: Kernel<Data, Operands>,
): Kernel<Data & Stretches, Operands> {
  type Result = Kernel<Data & Stretches, Operands>;
  const result: Result = (known.get(kernel) as Result | undefined) ?? {
    plain(data, t, _, ...operands) {
      const [from, to, upwards] = data.stretches.subarray(3 * t);
      let outcome: unknown;
      for (let s = 0; s < to - from && !outcome && !Number.isNaN(outcome); s++) {
        const I = upwards === Number(data.reversed) ? from + s : to - 1 - s;
        outcome = kernel.plain(data, I, I + 1, ...operands);
      }
      return outcome;
    },
    simd(k, data, t, _, ...operands) {
      const { stretches } = data as Emitted<Stretches>;
      const [from, to, upwards] = [0, 1, 2].map((field) => stretches.get(t.mul(3).add(field)));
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
