import { encodePetscSystem } from '../io/petsc-system.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import { EXIT, printable, usageError } from './command.js';
import type { Arguments, Command, Terminal } from './command.js';
import { checkOutputs, writeFile } from './files.js';
import { readCoordinates, readSpace, SPACE_FLAGS } from './options.js';
import { withStatus } from './progress.js';
import { describeFirstColumn, loadSystem, SYSTEM_FLAGS } from './system.js';

const DEFAULT_NAME = 'system.petsc';

export const EXPORT: Command = {
  name: 'export',
  summary: "Write A, b and Z in PETSc's binary format.",
  description: `Z defaults to small aggregates, with
the rigid-body modes if --coordinates describe a solid. If no file holds b, it is A·x for a
seeded random x. To solve the file under MPI:

  mpicc -O2 node_modules/twolevel/src/petsc/twolevel-petsc.c \\
    $(pkg-config --cflags --libs petsc) -o twolevel-petsc
  mpiexec -n 4 ./twolevel-petsc -system ${DEFAULT_NAME} -out x.petsc`,
  examples: ['A.mtx b.mtx', 'A.npz b.npy --subdomains layers.npy --out layers.petsc'],
  flags: {
    out: { value: 'FILE', short: 'o', help: `Default ${DEFAULT_NAME}.` },
    ...SYSTEM_FLAGS,
    ...SPACE_FLAGS,
  },
  run,
};

function run({ files, flags }: Arguments, terminal: Terminal): number {
  const { out = DEFAULT_NAME } = flags;
  checkOutputs({ out }, ['out']);
  const system = withStatus(terminal, 'Reading', () => loadSystem({ files, flags }));
  const {
    A,
    columns: [b],
  } = system;
  if (!(A instanceof CsrMatrix))
    throw usageError('The system is complex, and the PETSc runner is real. Use twolevel solve.');
  const points = readCoordinates(flags, system);
  const options = { deflation: readSpace(flags, system, points), ...points };
  withStatus(terminal, 'Building Z', () => writeFile(out, encodePetscSystem(A, b, options)));
  const written = points.coordinates ? 'A, b, Z and the coordinates' : 'A, b and Z';
  terminal.stdout.write(
    `${describeFirstColumn(system)}\nWrote ${written} to ${printable(out)}. twolevel export --help says how to solve it.\n`,
  );
  return EXIT.solved;
}
