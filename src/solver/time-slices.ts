import type { Steps } from './run.js';

/** Milliseconds of work between two turns of the event loop. */
const TIME_SLICE = 8;

/** Runs a computation that pauses whenever `isDue` says so, and lets the event loop turn meanwhile. */
export async function inTimeSlices<T>(begin: (isDue: () => boolean) => Steps<T>): Promise<T> {
  let due = 0;
  const steps = begin(() => performance.now() > due);
  for (;;) {
    // The pause comes first, so that even a queue of short solves lets the event loop turn.
    await nextTurn();
    due = performance.now() + TIME_SLICE;
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/**
 * Resolves once the event loop has turned. Browsers delay a chained timer by 4 ms, and by a second
 * in a hidden tab, so there a message takes its place. In Node a message would overtake timers.
 */
function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if ('setImmediate' in globalThis || typeof MessageChannel !== 'function') {
      setTimeout(resolve);
      return;
    }
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}
