import { direct } from './direct.js';
import { ic } from './ic.js';
import { identity } from './identity.js';
import { ilu } from './ilu.js';
import { jacobi } from './jacobi.js';
import type { Preconditioner } from './preconditioner.js';
import { ssor } from './ssor.js';

export type PreconditionerName = 'none' | 'jacobi' | 'ssor' | 'ic0' | 'ilu0' | 'direct';

export const PRECONDITIONERS: Record<PreconditionerName, () => Preconditioner> = {
  none: identity,
  jacobi,
  ssor,
  ic0: ic,
  ilu0: ilu,
  direct,
};
