import * as protocol from './protocol.js';

/** A worker with no job for this many milliseconds lets go of all memories. */
const IDLE_MS = 500;

/**
 * The script of a worker, as a function of its message port. It is text because bundlers neither
 * find a side file reliably nor leave the body of a function alone.
 */
export function workerSource(): string {
  const constants = Object.entries({ ...protocol, IDLE_MS }).map((pair) => pair.join(' = '));
  return `(port) => {
  const ${constants.join(', ')};
  const programs = new Map();
  let control, seat, generation, received = 0, job = 0, spins = SPINS;

  port.onmessage = ({ data }) => {
    if (data.control) {
      ({ control, seat } = data);
      return port.postMessage('ready');
    }
    received++;
    if (data.generation !== generation) forget();
    generation = data.generation;
    try {
      const { exports } = new WebAssembly.Instance(data.module, { kernel: { memory: data.memory } });
      programs.set(data.id, exports.run);
    } catch {
      // The other threads take the frames of a program that this one lacks.
    }
    serve();
  };

  // Returns to the event loop when there are messages to read, or nothing left to serve.
  function serve() {
    while (received >= Atomics.load(control, POSTED)) {
      if (generation !== Atomics.load(control, GENERATION)) {
        forget();
        // The message that is being handled holds a memory until this call returns.
        return setTimeout(collect);
      }
      const latest = Atomics.load(control, JOB);
      if (latest !== job) work((job = latest));
      else if (!awaitJob()) Atomics.compareExchange(control, GENERATION, generation, generation + 1);
    }
  }

  // What is read here may belong to a later job, but then no claim for this one can succeed.
  function work(job) {
    const run = programs.get(control[PROGRAM]);
    const count = control[COUNT];
    for (let t = 0; run && t < count; t++) {
      const slot = SLOTS + ((seat + t) % count) * LINE;
      if (control[slot] !== job) continue;
      if (Atomics.compareExchange(control, slot, job, CLAIMED) !== job) continue;
      let state = DONE;
      try {
        run(control[slot + 1]);
      } catch {
        state = TRAPPED;
      }
      Atomics.store(control, slot, state);
      if (Atomics.load(control, CALLER_SLEEPS)) Atomics.notify(control, slot);
    }
  }

  function awaitJob() {
    for (let spin = 0; spin < spins; spin++) {
      if (Atomics.load(control, JOB) !== job) return (spins = SPINS);
    }
    // Spinning in vain may be what keeps the caller off a busy core.
    spins = Math.max(spins >> 1, SPINS >> 6);
    Atomics.add(control, SLEEPERS, 1);
    Atomics.wait(control, JOB, job, IDLE_MS);
    Atomics.sub(control, SLEEPERS, 1);
    return Atomics.load(control, JOB) !== job;
  }

  function forget() {
    if (programs.size === 0) return;
    programs.clear();
    collect();
  }

  // A worker makes no garbage, and shared memory does not count as any, so its collector would
  // never run. Large buffers, whose pages are never touched, make it.
  function collect() {
    try {
      for (let round = 0; round < 4; round++) new ArrayBuffer(2 ** 27);
    } catch {
      // A refused buffer has started the collector too.
    }
  }
}`;
}
