// The benchmark. It prints Markdown, and ends with every target beside its measured figure.
import { availableParallelism, cpus, totalmem } from 'node:os';
import * as report from './harness/report.js';
import { LARGE, listSpd } from './problems.js';

/** Each section is the export of its own name, unless another is given. It returns its targets. */
const SECTIONS = {
  large: ['sections/native.js'],
  spd: ['sections/native.js'],
  iteration: ['sections/iteration.js'],
  iccg: ['sections/iteration.js'],
  javascript: ['sections/javascript.js'],
  threads: ['sections/resources.js'],
  flat: ['sections/resources.js'],
  scaling: ['sections/resources.js'],
  memory: ['sections/resources.js'],
  small: ['sections/small.js'],
  transient: ['sections/transient.js'],
  convection: ['sections/convection.js'],
  io: ['io.js', 'run'],
  helmholtz: ['helmholtz.js', 'run'],
};

const USAGE = `Usage: npm run bench -- [--quick] [--thorough] [--cpu] [sections] [problems]

  sections    ${Object.keys(SECTIONS).join(' ')}
  problems    ${Object.keys(LARGE).join(' ')}, or the name of a matrix in spd/
  --quick     small sizes, to try the harness; the figures say nothing about the targets
  --thorough  let slower peers finish: cut off at 20 times the best time, not at 1.2
  --cpu       CPU time in place of wall time, for a busy machine

With no names, everything runs. With problems alone, they are timed against the native peers.
bench/install-peers.sh installs the peers; those that are missing are reported as skipped.`;

function readArguments(words) {
  const among = (names) => names.filter((name) => words.includes(name));
  const [sections, large, matrices, flags] = [
    Object.keys(SECTIONS),
    Object.keys(LARGE),
    listSpd(),
    ['--quick', '--thorough', '--cpu'],
  ].map(among);
  const unknown = words.find((word) => ![sections, large, matrices, flags].flat().includes(word));
  if (unknown) {
    console.error(unknown === '--help' ? USAGE : `'${unknown}' is not known.\n\n${USAGE}`);
    process.exit(unknown === '--help' ? 0 : 2);
  }
  if (sections.length === 0 && large.length > 0) sections.push('large');
  if (!sections.includes('spd') && matrices.length > 0) sections.push('spd');
  const quick = flags.includes('--quick');
  return {
    sections: sections.length > 0 ? sections : Object.keys(SECTIONS),
    large: large.length > 0 ? large : Object.keys(LARGE),
    matrices: matrices.length > 0 ? matrices : listSpd().slice(0, quick ? 3 : undefined),
    quick,
    cutOff: flags.includes('--thorough') ? 20 : 1.2,
    cpu: flags.includes('--cpu'),
  };
}

const { sections, large, matrices, quick, cutOff, cpu } = readArguments(process.argv.slice(2));
if (cpu) process.env.BENCH_CLOCK = 'cpu';
const scale = quick ? 0.3 : 1;

/** The chosen large problems, built one at a time. */
function* problems() {
  for (const name of large) {
    const problem = LARGE[name](scale);
    if (problem) yield problem;
    else report.paragraph(`Skipped ${name}: set TWOLEVEL_DATA to the folder that holds its data.`);
  }
}

console.log(`# Benchmark${quick ? ' (quick: small sizes)' : ''}`);
report.paragraph(
  `${cpus()[0]?.model}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB, ` +
    `Node ${process.version}. Medians of ${cpu ? 'CPU' : 'wall'} time for set-up plus solve, to a ` +
    'true residual of 1e-8. Iterations are in brackets.',
);

const targets = [];
for (const name of sections) {
  const [file, entry = name] = SECTIONS[name];
  const start = performance.now();
  try {
    const section = (await import(`./${file}`))[entry];
    const found = await section({ problems, matrices, scale, quick, cutOff });
    if (Array.isArray(found)) targets.push(...found);
  } catch (error) {
    console.error(error);
    report.paragraph(`The section '${name}' failed: ${error.message}`);
    process.exitCode = 1;
  }
  console.error(`(${name} took ${report.duration(performance.now() - start)})`);
}
if (targets.length > 0) {
  report.heading('Targets');
  report.targetTable(targets);
}
