// Usage: node --expose-gc driver.js SYSTEM. The JavaScript twin of the drivers in peers/: each line
// of standard input, "TIME-LIMIT JSON", is one set-up and solve, by twolevel or by a peer.
import { createInterface } from 'node:readline';
import { importBuild } from './builds.js';
import { now, onCpuClock, peakMemory, trueResidual } from './measure.js';
import { readSystem } from './system-file.js';

/** Like the peers' adapters, converts the input and returns the part that is timed. */
async function prepareTwolevel(system, { build, options = {}, threads, coordinatesAs }) {
  const { CsrMatrix, aggregates, createSolver, solve } = await importBuild(build);
  const { b, coordinates } = system;
  const A = CsrMatrix.fromCsr(system.A);
  const settings = { ...options };
  const nodes = { coordinates, dimension: 3 };
  if (coordinatesAs === 'option') Object.assign(settings, nodes);
  if (coordinatesAs === 'aggregates') settings.deflation = aggregates(nodes);
  if (threads) {
    const { createThreadPool } = await importBuild(build, 'threads');
    settings.threads = await createThreadPool(threads);
  }
  if (!options.maxIterations || !onCpuClock()) {
    return () => {
      const { x, iterations, setup } = solve(A, b, settings);
      // The library's own figure is wall time.
      const setupTime = onCpuClock() ? undefined : setup.setupTime;
      return { x, iterations, setupTime, factored: setup.preconditioner === 'direct' };
    };
  }
  // A capped run times iterations, so its set-up must be on the CPU clock too.
  return () => {
    const start = now();
    const solver = createSolver(A, settings);
    const setupTime = now() - start;
    const { x, iterations } = solver.solve(b);
    return { x, iterations, setupTime };
  };
}

async function prepare(system, request) {
  if (!request.peer) return prepareTwolevel(system, request);
  const { ADAPTERS } = await import('../peers/javascript.js');
  return ADAPTERS[request.peer](system);
}

const system = readSystem(process.argv[2]);
const prepared = new Map();
console.log('{}');

for await (const line of createInterface({ input: process.stdin })) {
  const request = line.slice(line.indexOf(' '));
  if (!prepared.has(request)) {
    prepared.set(request, await prepare(system, JSON.parse(request)));
    // The first call gives the peak memory, which must not hide in the garbage of loading.
    globalThis.gc();
  }
  const baseline = process.memoryUsage.rss();
  const start = now();
  const { x, ...details } = prepared.get(request)();
  const time = now() - start;
  const memory = peakMemory() - baseline;
  const residual = trueResidual(system.A, x, system.b);
  console.log(
    JSON.stringify({ ...details, time, memory, residual: residual < 1e300 ? residual : 1e300 }),
  );
}
