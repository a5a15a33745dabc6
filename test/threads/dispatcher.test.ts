import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { dotKernel, scaleKernel } from '../../src/sparse/vector-space.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { Dispatcher } from '../../src/threads/dispatcher.js';
import { currentPlatform } from '../../src/threads/platform.js';
import { POSTED } from '../../src/threads/protocol.js';

/** A dispatcher with a worker for every frame, however few cores there are. */
async function start(size, patience?) {
  const platform = await currentPlatform();
  const threads = [];
  const spawn = (...args) => threads[threads.push(platform.spawn(...args)) - 1];
  const dispatcher = new Dispatcher(size, patience);
  await dispatcher.start({ cores: size, spawn });
  onTestFinished(() => dispatcher.end('The test is over.'));
  return { dispatcher, threads };
}

/** Frame 0, the caller's, waits until frame 1 has begun: so a worker must run `second`. */
function onWorker(executor, second, workspace = Workspace.simd(2 ** 16, executor)) {
  const kernel = {
    plain: () => expect.unreachable(),
    simd(k, _, from, __, flags) {
      const begin = () => {
        flags.set(0, 1);
        second(k, flags);
      };
      k.if(from.eq(0), () => spinWhile(k, () => flags.get(0).eq(0)), begin);
    },
  };
  const run = workspace.bind(kernel, {}, [0, 1, 2]);
  return () => {
    const flags = workspace.i32(2);
    run(flags);
    return flags[1];
  };
}

const spinWhile = (k, condition) => k.while(condition, () => undefined);
const failure = (message) =>
  expect.objectContaining({ code: 'thread-failure', message: expect.stringMatching(message) });

describe('the dispatcher', () => {
  it('announces a program only when every worker has it in its queue', async () => {
    const { dispatcher, threads } = await start(3);
    const seen = [];
    for (const thread of threads) {
      const { post } = thread;
      thread.post = (message) => {
        seen.push(dispatcher.control[POSTED]);
        post(message);
      };
    }
    expect(onWorker(dispatcher, (_, flags) => flags.set(1, 7))()).toBe(7);
    expect([...seen, dispatcher.control[POSTED]]).toEqual([0, 0, 1]);
  });

  it('ends the pool if a program reaches only some of the workers', async () => {
    const { dispatcher, threads } = await start(3);
    threads[1].post = () => {
      throw new RangeError('out of memory');
    };
    expect(onWorker(dispatcher, () => undefined)).toThrow(failure(/reached.*out of memory/));
    expect(() => dispatcher.checkUsable()).toThrow(failure(/could not be reached/));
  });

  it('waits for what a worker writes, also after the worker has gone idle', async () => {
    const { dispatcher } = await start(2);
    const run = onWorker(dispatcher, (k, flags) => k.for(0, 5e6, (i) => flags.set(1, i)));
    expect(run()).toBe(5e6 - 1);
    await sleep(700);
    expect(run()).toBe(5e6 - 1);
  });

  it.each([
    ['the caller', 0, 2],
    ['a worker', 3, 5],
  ])('lets the other thread take the last pieces of %s that is held up', async (_, first, last) => {
    const { dispatcher } = await start(2);
    // Each piece sets its flag. None ends before both threads have begun, nor `first` before `last`.
    const kernel = {
      plain: () => expect.unreachable(),
      simd(k, __, piece, ___, flags) {
        flags.add(piece, k.real(1));
        const isAlone = () => flags.get(0).eq(0).or(flags.get(3).eq(0));
        const waits = () => isAlone().or(piece.eq(first).and(flags.get(last).eq(0)));
        // No test can interrupt a kernel, so it gives up by itself after about a second.
        const polls = k.real(0);
        k.while(
          () => waits().and(polls.lt(5e8)),
          () => polls.set(polls.add(1)),
        );
        return waits();
      },
    };
    const workspace = Workspace.simd(2 ** 16, dispatcher);
    const flags = workspace.f64(6);
    const givenUp = workspace.bind(kernel, {}, [0, 1, 2, 3, 4, 5, 6])(flags);
    expect(givenUp).toBe(0);
    expect([...flags]).toEqual([1, 1, 1, 1, 1, 1]);
  });

  it.each([2, 40])('has room for all the frames of an executor of %i', (size) => {
    const workspace = Workspace.simd(2 ** 24, new Dispatcher(size));
    const ones = workspace.f64(1e6).fill(1);
    expect(workspace.bind(dotKernel, {}, workspace.split(1e6))(ones, ones)).toBe(1e6);
  });

  it('runs every frame exactly once while programs and memories come and go', async () => {
    const { dispatcher } = await start(4);
    const bounds = [0, 500, 1000, 1500, 2000];
    const solvers = Array.from({ length: 7 }, () => {
      const workspace = Workspace.simd(2 ** 17, dispatcher);
      const [scale, dot] = [scaleKernel, dotKernel].map((f) => workspace.bind(f, {}, bounds));
      return { x: workspace.f64(2000).fill(1), scale, dot };
    });
    let wrong = 0;
    for (let step = 0; step < 14_000; step++) {
      const { x, scale, dot } = solvers[Math.floor(step / 1000) % solvers.length];
      scale(step % 2 ? 0.5 : 2, x, x);
      if (dot(x, x) !== (step % 2 ? 2000 : 8000)) wrong++;
    }
    expect(wrong).toBe(0);
  });

  it('reports a trap on a worker, and carries on', async () => {
    const { dispatcher } = await start(2);
    const outOfBounds = onWorker(dispatcher, (_, flags) => flags.set(2 ** 28, 0));
    expect(outOfBounds).toThrow(failure(/trapped/));
    expect(onWorker(dispatcher, (_, flags) => flags.set(1, 7))()).toBe(7);
  });

  it('gives up on a worker that never finishes its frame', async () => {
    const { dispatcher } = await start(2, 100);
    const forever = onWorker(dispatcher, (k, flags) => spinWhile(k, () => flags.get(0).eq(1)));
    expect(forever).toThrow(failure(/has not answered/));
    expect(forever).toThrow(failure(/Create a new pool/));
  });

  it('reports a worker that died between jobs', async () => {
    const { dispatcher, threads } = await start(3);
    await threads[1].terminate();
    expect(onWorker(dispatcher, () => undefined)).toThrow(failure(/was lost: it exited/));
  });

  it('reports a worker that cannot start', async () => {
    const platform = await currentPlatform();
    const spawn = (_, listeners) => platform.spawn('() => { throw Error("no") }', listeners);
    await expect(new Dispatcher(2).start({ cores: 2, spawn })).rejects.toEqual(
      failure(/could not be started: Error: no/),
    );
  });
});
