import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { dotKernel, scaleKernel } from '../../src/sparse/vector-space.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { Dispatcher } from '../../src/threads/dispatcher.js';
import { currentPlatform } from '../../src/threads/platform.js';
import { DONE, GENERATION, JOB, POSTED } from '../../src/threads/protocol.js';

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
    expect(workspace.bind(dotKernel, {}, workspace.chunks(1e6))(ones, ones)).toBe(1e6);
  });

  it('gives a worker that has gone idle its programs in one message', async () => {
    const { dispatcher } = await start(2);
    const workspace = Workspace.simd(2 ** 16, dispatcher);
    const runs = [7, 8].map((value) =>
      onWorker(dispatcher, (_, flags) => flags.set(1, value), workspace),
    );
    expect(runs.map((run) => run())).toEqual([7, 8]);
    while (dispatcher.control[GENERATION] === 0) await sleep(100);
    expect(runs.map((run) => run())).toEqual([7, 8]);
    expect(dispatcher.control[POSTED]).toBe(3);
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

describe('a chore', () => {
  /** Doubles 4000 numbers in 40 pieces. */
  function doubling(executor) {
    const workspace = Workspace.simd(2 ** 18, executor);
    const x = workspace.f64(4000).fill(1);
    const bounds = Array.from({ length: 41 }, (_, p) => 100 * p);
    const scale = workspace.bind(scaleKernel, {}, bounds);
    return { workspace, x, chore: () => scale(2, x, x) };
  }

  it('is begun by a worker while the caller is busy, and done on return', async () => {
    const { dispatcher } = await start(2);
    const { x, chore } = doubling(dispatcher);
    const words = new Int32Array(x.buffer, x.byteOffset, 2 * x.length);
    const before = words.at(-1);
    dispatcher.meanwhile(chore, () => {
      while (Atomics.load(words, words.length - 1) === before);
    });
    expect([...new Set(x)]).toEqual([2]);
  });

  it('is finished by the caller, after the work, if no worker takes it', () => {
    const unstarted = new Dispatcher(2);
    const { x, chore } = doubling(unstarted);
    let seen;
    unstarted.meanwhile(chore, () => (seen = new Set(x)));
    expect([seen, new Set(x)]).toEqual([new Set([1]), new Set([2])]);
  });

  it('is done exactly once, whatever jobs come between its pieces', async () => {
    const { dispatcher } = await start(3);
    const { workspace, x, chore } = doubling(dispatcher);
    const ones = workspace.f64(300).fill(1);
    const dot = workspace.bind(dotKernel, {}, [0, 100, 200, 300]);
    let wrong = 0;
    for (let step = 0; step < 3000; step++) {
      dispatcher.meanwhile(chore, () => {
        for (let job = 0; job < step % 5; job++) if (dot(ones, ones) !== 300) wrong++;
      });
      if (x.some((value) => value !== 2)) wrong++;
      x.fill(1);
    }
    expect(wrong).toBe(0);
  });

  it('is finished when the work beside it throws, and leaves the pool usable', async () => {
    const { dispatcher } = await start(2);
    const { x, chore } = doubling(dispatcher);
    const fail = () => {
      throw new RangeError('from the work');
    };
    expect(() => dispatcher.meanwhile(chore, fail)).toThrow('from the work');
    expect([...new Set(x)]).toEqual([2]);
    expect(onWorker(dispatcher, (_, flags) => flags.set(1, 7))()).toBe(7);
  });

  it('has its result, with the work done once and before its second job', async () => {
    const { dispatcher } = await start(2);
    const { workspace, x, chore } = doubling(dispatcher);
    const dot = workspace.bind(dotKernel, {}, [0, 1000, 4000]);
    const events = [];
    dispatcher.meanwhile(
      () => events.push(dot(x, x), chore(), dot(x, x)),
      () => events.push(`work, with x at ${x[0]}`),
    );
    expect(events).toEqual(['work, with x at 1', 4000, 0, 16_000]);
  });

  it('that posts no job is followed by the work', async () => {
    const { dispatcher } = await start(2);
    const events = [];
    dispatcher.meanwhile(
      () => events.push('chore'),
      () => events.push('work'),
    );
    expect(onWorker(dispatcher, (_, flags) => flags.set(1, 7))()).toBe(7);
    expect(events).toEqual(['chore', 'work']);
  });

  it('that throws leaves no work behind for a later job', async () => {
    const { dispatcher } = await start(2);
    expect(() => dispatcher.meanwhile(() => JSON.parse('{'), expect.unreachable)).toThrow(
      SyntaxError,
    );
    expect(onWorker(dispatcher, (_, flags) => flags.set(1, 7))()).toBe(7);
  });

  it('within the work beside another is done at once', async () => {
    const { dispatcher } = await start(2);
    const [outer, inner] = [doubling(dispatcher), doubling(dispatcher)];
    let seen;
    dispatcher.meanwhile(outer.chore, () =>
      dispatcher.meanwhile(inner.chore, () => (seen = new Set(inner.x))),
    );
    expect([seen, new Set(outer.x)]).toEqual([new Set([2]), new Set([2])]);
  });

  it('makes way for a job', async () => {
    const { dispatcher } = await start(2);
    const workspace = Workspace.simd(2 ** 16, dispatcher);
    // Pieces count themselves in [0], and end once [1] is set. The job notes the count in [2].
    const flags = workspace.i32(4);
    const kernel = (simd) => ({ plain: () => expect.unreachable(), simd });
    const piece = kernel((k, _, __, ___, flags) => {
      flags.set(0, flags.get(0).add(1));
      spinWhile(k, () => flags.get(1).eq(0));
    });
    const job = kernel((k, _, from, __, flags) => {
      const release = () => {
        flags.set(1, 1);
        spinWhile(k, () => flags.get(2).eq(0));
      };
      k.if(from.eq(0), release, () => flags.set(2, flags.get(0)));
    });
    const [pieces, run] = [
      workspace.bind(piece, {}, [0, 1, 2, 3]),
      workspace.bind(job, {}, [0, 1, 2]),
    ];
    const work = () => {
      while (Atomics.load(flags, 0) === 0);
      run(flags);
    };
    dispatcher.meanwhile(() => pieces(flags), work);
    expect(flags[2]).toBe(1);
  });

  it('finds no job on offer before the first is posted', () => {
    const { jobs, chores } = new Dispatcher(2);
    expect([jobs.words[JOB], chores.words[JOB]]).not.toContain(DONE);
  });

  it.each([
    ['an error, not a hang', () => undefined, failure(/was closed/)],
    ['the error of the work', () => JSON.parse('{'), SyntaxError],
  ])('gives %s if the pool ends while a worker has a piece', async (_, then, error) => {
    const { dispatcher } = await start(2);
    const workspace = Workspace.simd(2 ** 16, dispatcher);
    const flags = workspace.i32(1);
    const stall = (k, flags) => {
      flags.set(0, 1);
      spinWhile(k, () => flags.get(0).eq(1));
    };
    const kernel = {
      plain: () => expect.unreachable(),
      simd: (k, _, from, __, flags) => k.if(from.eq(1), () => stall(k, flags)),
    };
    const run = workspace.bind(kernel, {}, [0, 1, 2]);
    const end = () => {
      while (Atomics.load(flags, 0) === 0);
      void dispatcher.end('The pool was closed.');
      then();
    };
    expect(() => dispatcher.meanwhile(() => run(flags), end)).toThrow(error);
  });
});
