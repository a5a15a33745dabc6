import type { Heap } from './heap.js';
import { FRAME } from './kernel.js';
import { partialSums } from './partial-sums.js';
import type { PartialSums } from './partial-sums.js';
import type { Executor } from './executor.js';
import type { Workspace } from './workspace.js';

interface Job {
  readonly executor: Executor;
  readonly memory: WebAssembly.Memory;
  readonly module: WebAssembly.Module;
  /** The frames by their addresses, and as integers. */
  readonly addresses: Int32Array;
  readonly words: readonly Int32Array[];
  /** The position of the operand that all frames add to, or −1. */
  readonly sums: number;
  readonly partials: PartialSums | undefined;
}

/**
 * Runs the frames of a kernel on the executor of a workspace, once its operands are written to them.
 * Nothing if the heap has no room for the sums of each thread. As in `bindKernel`, it is no closure.
 */
export function inParallel(
  home: Workspace,
  module: WebAssembly.Module,
  addresses: Int32Array,
  words: readonly Int32Array[],
  sums: number,
): ((operands: readonly unknown[]) => void) | undefined {
  const { memory, buffer } = home.heap as Heap;
  const length = words[0][2 * FRAME.sumsLength];
  const partials = length > 0 ? partialSums(home, length, words.length) : undefined;
  if (partials && partials.arrays[0].buffer !== buffer) return undefined;
  for (const frame of words) frame[2 * FRAME.sumsLength] = length;
  const executor = home.executor as Executor;
  return run.bind(null, { executor, memory, module, addresses, words, sums, partials });
}

function run(
  { executor, memory, module, addresses, words, sums, partials }: Job,
  operands: readonly unknown[],
): void {
  for (let t = 1; partials && t < words.length; t++) {
    words[t][2 * (FRAME.operands + sums)] = partials.arrays[t - 1].byteOffset;
  }
  executor.run(memory, module, addresses);
  partials?.addTo(operands[sums] as Float64Array);
}
