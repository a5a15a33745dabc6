// Times one native configuration on one of the field systems. It needs no build of twolevel.
import { FIELD, hasSystem, howToMake, readFieldSystem } from './field-systems.js';
import { withArena } from './harness/arena.js';
import { petsc } from './harness/contenders.js';
import { CONFIGURATIONS } from './harness/field-peers.js';
import { duration, measured, megabytes, outcomeWithCount } from './harness/report.js';

const USAGE = `Usage: node bench/time-native.js SET SYSTEM [CONFIGURATION] [PETSC OPTIONS]

  SET            a set that make-systems.sh has made, such as full
  SYSTEM         ${Object.keys(FIELD).join(' ')}
  CONFIGURATION  ${Object.keys(CONFIGURATIONS).join(' ')}

With neither a configuration nor options, the fastest configuration known for the system runs.`;

function fail(message) {
  console.error(message);
  process.exit(2);
}

const [set, name, ...words] = process.argv.slice(2);
if (!Object.hasOwn(FIELD, name)) fail(USAGE);
if (!hasSystem(set, name)) fail(howToMake(set));
if (words.length === 0) words.push(FIELD[name].fastest?.[0] ?? fail(`None is known for ${name}.`));
const [first, ...rest] = words;
if (!Object.hasOwn(CONFIGURATIONS, first) && !first.startsWith('-')) fail(USAGE);

const peer = petsc(words.join(' '), CONFIGURATIONS[first] ?? first, ...rest);
if (peer.missing) fail('The PETSc driver is not built. Run bench/install-peers.sh.');
const run = await withArena(readFieldSystem(set, name), (arena) => arena.run(peer));
console.log(
  `${name}, ${peer.name}: ${outcomeWithCount(run)}, of which set-up ` +
    `${duration(measured(run, 'setupTime'))}; peak memory ${megabytes(measured(run, 'memory'))}`,
);
if (run.failure) process.exitCode = 1;
