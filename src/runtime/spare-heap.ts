import type { Heap } from './heap.js';

// Touching fresh memory can cost as much as a solve, so a one-off solve leaves its heap to the next.

/** A weak reference holds its target until the current task ends, so the box is emptied after use. */
let spare: WeakRef<{ heap?: Heap }> | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

/** How long a large heap is safe from the garbage collector, which its size alone provokes. */
const KEPT_MS = 15_000;
const LARGE_BYTES = 2 ** 27;

export function takeSpareHeap(): Heap | undefined {
  const box = spare?.deref() ?? {};
  const { heap } = box;
  box.heap = undefined;
  clearTimeout(timer);
  return heap;
}

export function leaveSpareHeap(heap: Heap): void {
  takeSpareHeap();
  const box: { heap?: Heap } = { heap };
  spare = new WeakRef(box);
  if (heap.bytes < LARGE_BYTES) return;
  timer = setTimeout(() => (box.heap = undefined), KEPT_MS);
  // Only where a timer can be told not to keep the process alive.
  if (typeof timer === 'object') timer.unref();
  else clearTimeout(timer);
}
