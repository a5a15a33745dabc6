import { TwoLevelError } from '../core/errors.js';
import { badFile } from './bytes.js';
import type { Contents, Kind, Request, Shape } from './contents.js';
import { quote } from './text/encoding.js';

/** One matrix or vector of a file that may hold several. Its numbers are read only on demand. */
export interface Variable {
  /** The name that the file gives it, or '' if there is none. */
  readonly name: string;
  /** Known before reading, if the format has a header. */
  readonly shape?: Shape;
  /** Known before reading, if the format says so. Otherwise the shape tells. */
  readonly kind?: Kind;
  /** The format's convention makes this the file's matrix, or its right-hand side. */
  readonly defaultFor?: Kind;
  /** A table, whose columns are told apart by `request.name`. */
  readonly isTable?: boolean;
  read(request: Request): Contents;
}

/** Structs and cells may nest this deep, and hold this many arrays in all. */
const MAX_DEPTH = 64;
const MAX_VARIABLES = 100_000;
const NAMES_SHOWN = 12;

/** Reads the variable that the request names, or else the only one that can be meant. */
export function readVariable(variables: readonly Variable[], request: Request): Contents {
  const variable = chooseVariable(variables, request);
  if (variable.shape) checkRows(variable.shape, request);
  const isColumnName = variable.isTable && !isNamed(variable, request.name);
  const contents = variable.read(isColumnName ? request : { ...request, name: undefined });
  checkRows(contents.shape, request);
  return contents;
}

export function chooseVariable(variables: readonly Variable[], { kind, name }: Request): Variable {
  if (variables.length === 0)
    throw badFile('The file holds no numeric matrix or vector. Check that it is the right file.');
  const named = name === undefined ? variables : withName(variables, name);
  const preferred = named.find((variable) => variable.defaultFor === kind);
  if (preferred) return preferred;
  const possible = named.filter((variable) => (variable.kind ?? kind) === kind);
  if (named.length === 1 && (possible.length === 1 || name !== undefined)) return named[0];
  const fitting = possible.filter(({ shape }) => !shape || kindOf(shape) === kind);
  if (fitting.length === 1) return fitting[0];
  if (possible.length === 0)
    throw badFile(`The file holds no ${kind}. Check that it is the right file.`);
  // If an archive has no separate vector, its main file may be a vector or hold one.
  const main = possible.find(({ defaultFor, shape }) => defaultFor && !shape);
  if (main && kind === 'vector') return main;
  const listed = fitting.length > 0 ? fitting : named;
  const isArchive = listed.some((variable) => !variable.shape && !variable.kind);
  const [container, noun] = isArchive ? ['archive', 'files'] : ['file', 'variables'];
  throw badFile(
    `The ${container} holds ${listed.length} ${noun} (${listNames(listed)}). Choose the ${kind} with the option \`name\`.`,
  );
}

/** A 1 × 1 array is a scalar, which is taken for neither kind if the file holds anything else. */
export function kindOf([rows, columns]: Shape): Kind | undefined {
  if (rows > 1 && columns > 1) return 'matrix';
  return rows * columns > 1 ? 'vector' : undefined;
}

export function listNames(named: readonly { name: string }[]): string {
  const names = named.slice(0, NAMES_SHOWN).map(({ name }) => quote(name));
  return [...names, ...(named.length > NAMES_SHOWN ? ['…'] : [])].join(', ');
}

/** Marks the matrix and the right-hand side of a struct from the SuiteSparse collection. */
export function withCollectionDefaults(variables: readonly Variable[]): Variable[] {
  const kinds = new Map<string, Kind>([
    ['Problem.A', 'matrix'],
    ['Problem.b', 'vector'],
  ]);
  // Of two variables with one name, MATLAB and Octave load the later.
  const latest = new Map(variables.map((variable) => [variable.name, variable]));
  return [...latest].map(([name, variable]) => ({ ...variable, defaultFor: kinds.get(name) }));
}

export function checkNesting(depth: number, variables: number): void {
  if (depth <= MAX_DEPTH && variables <= MAX_VARIABLES) return;
  throw new TwoLevelError(
    'too-large',
    `The file is past the limit of ${MAX_VARIABLES} arrays in ${MAX_DEPTH} levels of structs and cells. Save the matrix by itself.`,
  );
}

/** Refuses an array that does not have the number of rows that the caller needs. */
function checkRows([rows, columns]: Shape, { rows: needed }: Request): void {
  if (needed === undefined || rows === needed || (rows === 1 && columns === needed)) return;
  const isVector = rows === 1 || columns === 1;
  throw wrongLength(isVector ? `${rows * columns} entries` : `${rows} rows`, needed);
}

export function wrongLength(found: string, needed: number): TwoLevelError {
  return new TwoLevelError(
    'size-mismatch',
    `it has ${found}, but A has ${needed} rows. Pass one per row.`,
  );
}

function withName(variables: readonly Variable[], name: string): readonly Variable[] {
  const exact = variables.filter((variable) => variable.name === name);
  const found = exact.length > 0 ? exact : variables.filter((variable) => isNamed(variable, name));
  if (found.length > 0) return found;
  if (variables.length === 1 && variables[0].isTable) return variables;
  const remedy = variables.some((variable) => variable.name !== '')
    ? `It holds ${listNames(variables)}.`
    : 'It holds one array without a name, so leave the name out.';
  throw badFile(`The file has no matrix or vector named ${quote(name)}. ${remedy}`);
}

/** Folders, structs and endings may be left out: 'A' names both Problem.A and data/A.mtx. */
function isNamed(variable: Variable, name: string | undefined): boolean {
  const parts = (path: string): string => `/${path.replaceAll('.', '/')}/`;
  return name !== undefined && parts(variable.name).includes(parts(name));
}
