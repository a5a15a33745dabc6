// What MatrixBuilder costs, without the arithmetic of the elements.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { importBuild } from '../harness/builds.js';
import { csrBytes, now, peakMemory } from '../harness/measure.js';
import * as report from '../harness/report.js';
import { settings } from '../harness/settings.js';
import { boxMesh } from '../tetrahedra.js';

const ROUNDS = 3;

const MESHES = {
  'Linear tetrahedra': { cells: 64, order: 1, components: 1 },
  'Quadratic tetrahedra': { cells: 26, order: 2, components: 1 },
  'Linear tetrahedra, solid': { cells: 30, order: 1, components: 3 },
  'Quadratic tetrahedra, solid': { cells: 13, order: 2, components: 3 },
};

export async function assembly({ scale }) {
  report.heading('Assembly');
  report.paragraph(
    'Each mesh runs in a new process. The second assembly follows the first `reset()`, and the later ' +
      'ones are the median of three more. The peak is what the first assembly adds to the resident memory.',
  );
  const rows = Object.keys(MESHES).map((name) => ({
    name,
    ...inNewProcess(name, scale),
    released: settings.beside ? inNewProcess(name, scale, settings.beside) : {},
  }));
  const { count, duration, figure } = report;
  report.table(
    [
      'Mesh',
      'Entries',
      'First',
      'Second',
      'Later',
      'Peak over the matrix',
      'Other build: first',
      'Its peak',
    ],
    rows.map(({ name, entries, first, second, later, peak, released }) => [
      ...[name, count(entries), ...[first, second, later].map(duration), figure(peak)],
      ...[duration(released.first), figure(released.peak)],
    ]),
  );
  const speedUp = Math.min(...rows.map(({ released, second }) => released.first / second));
  return [
    report.atMost('First assembly, peak over the matrix', 3, Math.max(...rows.map((r) => r.peak))),
    report.atLeast('Second assembly, speed-up over the first of the other build', 4, speedUp),
  ];
}

function inNewProcess(...request) {
  const args = ['--expose-gc', fileURLToPath(import.meta.url), JSON.stringify(request)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

async function measure(name, scale, folder) {
  const { MatrixBuilder } = await importBuild(folder);
  const { cells, order, components } = MESHES[name];
  const { nodes, elements, perElement } = boxMesh(Array(3).fill(Math.ceil(scale * cells)), order);
  const unknowns = new Int32Array(components * perElement);
  const block = new Float64Array(unknowns.length ** 2).fill(1);
  const assemble = (prepare) => {
    const start = now();
    const builder = prepare();
    for (let e = 0; e < elements.length; e += perElement) {
      for (let r = 0; r < unknowns.length; r++) {
        unknowns[r] = components * elements[e + Math.floor(r / components)] + (r % components);
      }
      builder.addBlock(unknowns, unknowns, block);
    }
    return { builder, A: builder.build(), time: now() - start };
  };

  globalThis.gc();
  const baseline = process.memoryUsage.rss();
  const { builder, A, time } = assemble(() => new MatrixBuilder(components * nodes));
  const result = { entries: A.nnz, first: time, peak: (peakMemory() - baseline) / csrBytes(A) };
  if (!builder.reset) return result;
  const again = () => assemble(() => builder.reset()).time;
  const [second, ...later] = Array.from({ length: 1 + ROUNDS }, again);
  return { ...result, second, later: later.sort((a, b) => a - b)[ROUNDS >> 1] };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  console.log(JSON.stringify(await measure(...JSON.parse(process.argv[2]))));
}
