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
  let control, jobs, chores, seat, generation;
  let received = 0, bell = 0, chore = 0, left = 0, spins = SPINS;

  port.onmessage = ({ data }) => {
    if (data.control) {
      ({ control, jobs, chores, seat } = data);
      return port.postMessage('ready');
    }
    received++;
    if (data.generation !== generation) forget();
    generation = data.generation;
    try {
      const imports = { kernel: { memory: data.memory } };
      for (const [id, module] of data.modules) {
        programs.set(id, new WebAssembly.Instance(module, imports).exports.run);
      }
    } catch {
      // The other threads take the frames of a program that this one lacks.
    }
    while (serve());
  };

  // False when there are messages to read, or nothing left to serve.
  function serve() {
    // In this order, no bell is answered before its program has arrived.
    const rung = Atomics.load(control, BELL);
    if (received < Atomics.load(control, POSTED)) return false;
    if (generation !== Atomics.load(control, GENERATION)) {
      forget();
      // The message that is being handled holds a memory until its handler returns.
      setTimeout(collect);
      return false;
    }
    if (rung !== bell) {
      bell = rung;
      doJob();
      doChore();
    } else if (!awaitBell()) {
      Atomics.compareExchange(control, GENERATION, generation, generation + 1);
    }
    return true;
  }

  // What is read from a board may belong to a later job, but then no claim for this one can succeed.
  function doJob() {
    const job = Atomics.load(jobs, JOB);
    const run = programs.get(jobs[PROGRAM]);
    const count = jobs[COUNT];
    const first = Math.round(seat * count);
    for (let t = 0; run && t < count; t++) take(jobs, job, (first + t) % count, run);
  }

  // From the last frame down, to meet the caller, and only until the bell rings.
  function doChore() {
    const latest = Atomics.load(chores, JOB);
    if (latest !== chore) left = chores[COUNT];
    chore = latest;
    const run = programs.get(chores[PROGRAM]);
    while (run && left > 0 && Atomics.load(control, BELL) === bell) take(chores, chore, --left, run);
  }

  function take(board, job, frame, run) {
    const slot = SLOTS + frame * LINE;
    if (board[slot] !== job || Atomics.compareExchange(board, slot, job, CLAIMED) !== job) return;
    let state = DONE;
    try {
      run(board[slot + 1]);
    } catch {
      state = TRAPPED;
    }
    Atomics.store(board, slot, state);
    if (Atomics.load(board, CALLER_SLEEPS)) Atomics.notify(board, slot);
  }

  function awaitBell() {
    for (let spin = FIRST_SPIN; spin < spins; spin = slowly(spin + 1)) {
      if (Atomics.load(control, BELL) !== bell) return (spins = SPINS);
    }
    // Spinning in vain may be what keeps the caller off a busy core.
    spins = Math.max(spins >> 1, SPINS >> 6);
    Atomics.add(control, SLEEPERS, 1);
    Atomics.wait(control, BELL, bell, IDLE_MS);
    Atomics.sub(control, SLEEPERS, 1);
    return Atomics.load(control, BELL) !== bell;
  }

  function slowly(count) {
    for (let root = 0; root < ROOTS; root++) count = Math.sqrt(count * count);
    return count;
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
