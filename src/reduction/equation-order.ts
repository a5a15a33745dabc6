import { samplePlace } from '../core/random.js';
import type { Csr } from '../core/types.js';
import { maximumProductMatching } from '../sparse/orderings/matching.js';
import { positionOf } from '../sparse/transform.js';
import { allUpTo } from './extract.js';
import { rearrange } from './rearrange.js';
import type { Form, Reduction } from './reduction.js';

/**
 * Gives each unknown its own equation, where the equations were written in another order, by the
 * matching with the largest product of diagonal entries (Duff and Koster 2001).
 */
export function matchEquations(form: Form): Reduction | undefined {
  const { A, properties } = form;
  if (!properties.asymmetry || properties.zeros === 0 || hasSymmetricPattern(A)) return undefined;
  const matching = maximumProductMatching(A);
  if (!matching) return undefined;
  return rearrange('equation order', form, { rows: matching.rowOf, columns: allUpTo(A.shape[0]) });
}

const SAMPLE_ROWS = 200;

/** Judged from a sample. A saddle point has a symmetric pattern, and its zeros belong where they are. */
function hasSymmetricPattern(A: Csr): boolean {
  const { shape, indptr, indices } = A;
  for (let s = 0; s < SAMPLE_ROWS; s++) {
    const i = samplePlace(s, shape[0]);
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      if (positionOf(A, indices[p], i) < 0) return false;
    }
  }
  return true;
}
