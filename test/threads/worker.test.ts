// Real threads meet in a given order only by chance. Here the worker's script runs on this thread,
// and the caller posts a job just before a chosen one of its atomic operations.
import { describe, expect, it } from 'vitest';
import { combineKernel, scaleKernel } from '../../src/sparse/vector-space.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { Dispatcher } from '../../src/threads/dispatcher.js';
import { workerSource } from '../../src/threads/worker-source.js';

/** Atomics that announce each operation, a run of polls as one. A wait times out at once. */
function announcing(announce) {
  let last;
  let waits = 0;
  const wrap =
    (name) =>
    (words, index, ...rest) => {
      const step = `${name} ${words.length} ${index}`;
      if (step !== last) announce(name);
      last = step;
      // No timeout could interrupt a worker that never goes idle.
      if (name === 'wait') expect(++waits).toBeLessThan(10);
      return name === 'wait' ? 'timed-out' : Atomics[name](words, index, ...rest);
    };
  return new Proxy({}, { get: (_, name) => wrap(name) });
}

/** A caller that only posts jobs, and a worker that runs until it is idle when `serve` is called. */
async function scripted(announce) {
  const inbox = [];
  const port = { postMessage: () => undefined, onmessage: undefined };
  const script = new Function('Atomics', 'setTimeout', `return ${workerSource()}`);
  script(announcing(announce), () => undefined)(port);
  const spawn = (_, { ready }) => {
    ready();
    return { post: (message) => inbox.push(message) };
  };
  const dispatcher = new Dispatcher(2);
  await dispatcher.start({ cores: 2, spawn });
  dispatcher.slot.finish = () => undefined;
  const serve = () => {
    while (inbox.length > 0) port.onmessage({ data: inbox.shift() });
  };
  return { workspace: Workspace.simd(2 ** 16, dispatcher), serve };
}

describe('a worker', () => {
  it.each([
    ['that it has', scaleKernel, (x) => [2, x, x]],
    ['that is still on its way', combineKernel, (x) => [1, x, 1, x, x]],
  ])('takes its frame of a program %s, whenever the job is posted', async (_, kernel, operands) => {
    let operation;
    for (let moment = 0; operation !== 'wait'; moment++) {
      let steps = 0;
      const { workspace, serve } = await scripted((name) => {
        // A store ends a frame, which a real caller waits for.
        if (name === 'store' || steps++ !== moment) return;
        operation = name;
        double(...operands(x));
      });
      const [earlier, x] = [0, 1].map(() => workspace.f64(2).fill(1));
      const double = workspace.bind(kernel, {}, [0, 1, 2]);
      workspace.bind(scaleKernel, {}, [0, 1, 2])(0, earlier, earlier);
      serve();
      // The first frame is the caller's.
      expect([...x], `before operation ${moment}, ${operation}`).toEqual([1, 2]);
    }
  });
});
