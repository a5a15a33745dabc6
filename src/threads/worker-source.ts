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
  let control, position, generation;
  let received = 0, lastJob = 0, spins = SPINS;

  port.onmessage = ({ data }) => {
    if (data.control) {
      ({ control, position } = data);
      return port.postMessage('ready');
    }
    received++;
    if (data.generation !== generation) dropPrograms();
    generation = data.generation;
    try {
      const imports = { kernel: { memory: data.memory } };
      programs.set(data.id, new WebAssembly.Instance(data.module, imports).exports.run);
    } catch {
      // The other threads take the frames of a program that this one lacks.
    }
    while (serve());
  };

  // Returns false when there are messages to read, or no programs left to run.
  function serve() {
    // A program is sent before its job is posted, so reading the job first cannot miss the message.
    const job = Atomics.load(control, JOB);
    if (received < Atomics.load(control, POSTED)) return false;
    if (generation !== Atomics.load(control, GENERATION)) {
      dropPrograms();
      // The message that is being handled holds a memory until its handler returns.
      setTimeout(collect);
      return false;
    }
    if (job !== lastJob) work((lastJob = job));
    else if (!awaitJob()) Atomics.compareExchange(control, GENERATION, generation, generation + 1);
    return true;
  }

  // The program and the count may already be those of a later job, but then every claim fails.
  function work(job) {
    const run = programs.get(control[PROGRAM]);
    const count = control[COUNT];
    const first = Math.round(position * count);
    for (let t = 0; run && t < count; t++) {
      const at = FRAMES + ((first + t) % count) * LINE;
      if (control[at] !== job || Atomics.compareExchange(control, at, job, CLAIMED) !== job) continue;
      let state = DONE;
      try {
        run(control[at + 1]);
      } catch {
        state = TRAPPED;
      }
      Atomics.store(control, at, state);
      if (Atomics.load(control, CALLER_SLEEPS)) Atomics.notify(control, at);
    }
  }

  function awaitJob() {
    for (let spin = FIRST_SPIN; spin < spins; spin = slowly(spin + 1)) {
      if (Atomics.load(control, JOB) !== lastJob) return (spins = SPINS);
    }
    // On a busy machine the spinning itself may keep the caller off the core, so it gets shorter.
    spins = Math.max(spins >> 1, SPINS >> 6);
    Atomics.add(control, SLEEPERS, 1);
    Atomics.wait(control, JOB, lastJob, IDLE_MS);
    Atomics.sub(control, SLEEPERS, 1);
    return Atomics.load(control, JOB) !== lastJob;
  }

  function slowly(count) {
    for (let root = 0; root < ROOTS; root++) count = Math.sqrt(count * count);
    return count;
  }

  function dropPrograms() {
    if (programs.size === 0) return;
    programs.clear();
    collect();
  }

  // A worker makes no garbage, and shared memory does not count as any, so its collector would
  // never run. Allocating large buffers, whose pages are never touched, starts it.
  function collect() {
    try {
      for (let round = 0; round < 4; round++) new ArrayBuffer(2 ** 27);
    } catch {
      // A refused buffer has started the collector too.
    }
  }
}`;
}
