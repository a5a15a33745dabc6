// The benchmark. It prints Markdown, and ends with every target beside its measured figure.
import { existsSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { FIELD } from './field-systems.js';
import { reportBuilds } from './harness/builds.js';
import * as report from './harness/report.js';
import { settings } from './harness/settings.js';
import { LARGE, SIZEABLE_SPD, listSpd } from './problems.js';

/** Each section is the export of its own name, unless another is given. It returns its targets. */
const SECTIONS = {
  large: ['sections/native.js'],
  field: ['sections/field.js'],
  'field-scaling': ['sections/field.js', 'fieldScaling'],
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
  sequences: ['sections/sequences.js'],
  reuse: ['sections/reuse.js'],
  assembly: ['sections/assembly.js'],
  eigenpairs: ['sections/eigenpairs.js'],
  convection: ['sections/convection.js'],
  io: ['io.js', 'run'],
  helmholtz: ['helmholtz.js', 'run'],
};

const USAGE = `Usage: npm run bench -- [options] [sections] [problems]

  sections      ${Object.keys(SECTIONS).join(' ')}
  problems      ${Object.keys(LARGE).join(' ')}, the name of a matrix in spd/,
                or a field system: ${Object.keys(FIELD).join(' ')}
  --brief       full sizes in little time: only the peers known to be fastest, one warm call,
                and only the public matrices of over 10,000 unknowns
  --warm N      N warm calls after the first; with 0, the first call stands for both
  --quick       small sizes, to try the harness; the figures say nothing about the targets
  --thorough    let slower peers finish: cut off at 20 times the best time, not at 1.2
  --no-peers    run twolevel alone
  --beside DIR  also time the build of twolevel whose dist/ folder is DIR, and compare the two
  --set NAME    the set of field systems (default full, or small with --quick)
  --cpu         CPU time in place of wall time, for a busy machine

With no names, everything runs. With problems alone, they are timed against the native peers.
bench/install-peers.sh installs the peers, and bench/make-systems.sh makes the field systems.
Whatever is missing is reported as skipped.`;

const [FLAG, VALUE] = [{ type: 'boolean' }, { type: 'string' }];
const OPTIONS = {
  brief: FLAG,
  warm: VALUE,
  quick: FLAG,
  thorough: FLAG,
  'no-peers': FLAG,
  beside: VALUE,
  set: VALUE,
  cpu: FLAG,
  help: FLAG,
};

function readArguments() {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const known = {
    sections: Object.keys(SECTIONS),
    large: Object.keys(LARGE),
    field: Object.keys(FIELD),
    spd: listSpd(),
  };
  const unknown = positionals.find((word) => !Object.values(known).flat().includes(word));
  if (unknown) throw new Error(`'${unknown}' is not known.`);
  if (!/^\d+$/.test(values.warm ?? '0')) throw new Error('--warm takes a whole number.');
  if (values.beside && !existsSync(resolve(values.beside, 'index.js'))) {
    throw new Error(
      `--beside takes the dist/ folder of a build, but ${values.beside} has no index.js.`,
    );
  }

  const named = (kind) => known[kind].filter((name) => positionals.includes(name));
  const namedOr = (kind, otherwise) => (named(kind).length > 0 ? named(kind) : otherwise);
  const implied = ['large', 'field', 'spd'].filter((kind) => named(kind).length > 0);
  const sizeable = known.spd.filter((name) => name in SIZEABLE_SPD);
  return {
    ...values,
    sections: namedOr('sections', implied.length > 0 ? implied : known.sections),
    large: namedOr('large', known.large),
    systems: namedOr('field', known.field),
    matrices: namedOr(
      'spd',
      values.quick ? known.spd.slice(0, 3) : values.brief ? sizeable : known.spd,
    ),
  };
}

let chosen;
try {
  chosen = readArguments();
} catch (error) {
  console.error(`${error.message}\n\n${USAGE}`);
  process.exit(2);
}
if (chosen.help) {
  console.log(USAGE);
  process.exit(0);
}

const { sections, large, systems, matrices, quick = false, brief = false, cpu } = chosen;
const { set = quick ? 'small' : 'full', warm = brief ? 1 : undefined } = chosen;
const cutOff = chosen.thorough ? 20 : 1.2;
const scale = quick ? 0.3 : 1;
if (cpu) process.env.BENCH_CLOCK = 'cpu';
Object.assign(settings, {
  beside: chosen.beside && resolve(chosen.beside),
  peers: !chosen['no-peers'],
  brief,
  warm: warm && Number(warm),
});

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
if (settings.warm !== undefined) report.paragraph(`Warm calls after the first: ${settings.warm}.`);
if (brief) report.paragraph('Where the fastest native configurations are known, only those ran.');

const targets = [];
for (const name of sections) {
  const [file, entry = name] = SECTIONS[name];
  const start = performance.now();
  try {
    const section = (await import(`./${file}`))[entry];
    const found = await section({ problems, matrices, systems, set, scale, quick, cutOff });
    if (Array.isArray(found)) targets.push(...found);
  } catch (error) {
    console.error(error);
    report.paragraph(`The section '${name}' failed: ${error.message}`);
    process.exitCode = 1;
  }
  targets.push(...reportBuilds(name));
  console.error(`(${name} took ${report.duration(performance.now() - start)})`);
}
if (targets.length > 0) {
  report.heading('Targets');
  report.targetTable(targets);
}
