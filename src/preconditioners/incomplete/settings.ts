import { TwoLevelError } from '../../core/errors.js';
import { checkChoice, checkInteger, checkNumber, checkOptions } from '../../core/validate.js';
import type { Packing } from '../../sparse/formats/matrix.js';
import type { Dropping } from './threshold.js';

/** The order in which unknowns are eliminated. `'rcm'` is reverse Cuthill-McKee. */
export type Ordering = 'natural' | 'rcm' | 'minimum-degree' | 'nested-dissection';

/** What `ic` and `ilu` have in common. Fill is chosen by `level` or by size, not both. */
export interface FactorisationOptions {
  /** Keeps fill up to this level. Default 0: the pattern of A. */
  level?: number;
  /** Treats this many consecutive unknowns as one node, whose blocks are kept whole. Default 1. */
  blockSize?: number;
  /** Keeps entries by size instead, dropping those below this fraction of their row. Try 1e-3. */
  dropTolerance?: number;
  /** Keeps entries by size instead: at most this many per row in each triangle. */
  maxFill?: number;
  /** The fraction of what is dropped that moves to the diagonal: 0 (default), up to 1 (modified). */
  relaxation?: number;
  /** Factors A + shift·diag(A). Default 0. It is raised if the factorisation breaks down. */
  shift?: number;
  /** Default `'natural'`. */
  ordering?: Ordering;
}

const OPTIONS = [
  'level',
  'blockSize',
  'dropTolerance',
  'maxFill',
  'relaxation',
  'shift',
  'ordering',
];

/** The checked options of a factorisation. */
export interface Settings {
  /** The name that the literature uses, such as 'mic0' or 'ilutp'. */
  readonly name: string;
  readonly definite: boolean;
  readonly filled: boolean;
  readonly blockSize: number;
  readonly relaxation: number;
  readonly shift: number;
  readonly packing?: Packing;
  readonly level: number;
  readonly dropping: Dropping | undefined;
  readonly ordering: Ordering;
}

export function readSettings(
  family: 'ic' | 'ilu',
  options: FactorisationOptions & { pivotThreshold?: number },
): Settings {
  const known = family === 'ic' ? OPTIONS : [...OPTIONS, 'pivotThreshold'];
  checkOptions(family, options, known);
  const { level = 0, blockSize = 1, relaxation = 0, shift = 0, ordering = 'natural' } = options;
  const { dropTolerance = 0, maxFill = Infinity, pivotThreshold = 0 } = options;
  checkInteger('level', level);
  checkInteger('blockSize', blockSize, 1);
  checkNumber('dropTolerance', dropTolerance, { min: 0 });
  if (maxFill !== Infinity) checkInteger('maxFill', maxFill);
  checkNumber('pivotThreshold', pivotThreshold, { min: 0, max: 1 });
  checkNumber('relaxation', relaxation, { min: 0, max: 1 });
  checkNumber('shift', shift, { min: 0, max: 1e6 });
  checkChoice('ordering', ordering, ['natural', 'rcm', 'minimum-degree', 'nested-dissection']);

  const bySize = options.dropTolerance !== undefined || options.maxFill !== undefined;
  if (bySize && (level > 0 || blockSize > 1)) {
    throw new TwoLevelError(
      'invalid-argument',
      `${family} keeps fill either by position (level, blockSize) or by size (dropTolerance, maxFill). Leave out one kind.`,
    );
  }
  if (pivotThreshold > 0 && !bySize) {
    throw new TwoLevelError(
      'invalid-argument',
      `pivotThreshold is ${pivotThreshold}, but a fixed pattern cannot pivot. Pass dropTolerance too, such as 1e-3.`,
    );
  }
  const kind = (blockSize > 1 ? 'block-' : '') + (relaxation === 1 ? 'm' : relaxation ? 'r' : '');
  return {
    name: kind + family + (pivotThreshold > 0 ? 'tp' : bySize ? 't' : level),
    definite: family === 'ic',
    filled: bySize || level > 0,
    dropping: bySize ? { dropTolerance, maxFill, pivotThreshold } : undefined,
    ...{ level, blockSize, relaxation, shift, ordering },
  };
}
