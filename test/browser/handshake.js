// A solve cannot show that a worker took part, since the caller takes over any frame left waiting.
// Here the caller's frame waits for the other to begin, so a worker must run that one.
import { Workspace } from '../../src/runtime/workspace.ts';
import { createThreadPool } from '../../src/threads/index.ts';

globalThis.countOnWorker = async (count) => {
  const handshake = {
    plain() {},
    simd(k, _, from, to, flags) {
      const wait = () =>
        k.while(
          () => flags.get(0).eq(0),
          () => {},
        );
      k.if(from.eq(0), wait, () => k.for(1, count + 1, (i) => flags.set(0, i)));
    },
  };
  const threads = await createThreadPool(2);
  const workspace = Workspace.simd(2 ** 16, threads.executor);
  const flags = workspace.i32(1);
  workspace.bind(handshake, {}, [0, 1, 2])(flags);
  await threads.close();
  return flags[0];
};
