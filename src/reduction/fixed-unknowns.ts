import type { Csr } from '../core/types.js';
import { copyOf } from '../sparse/transform.js';
import { partitionFrom } from './blocks/partition.js';
import { findConstraints, ratioOf, spanningForest } from './constraints.js';
import type { Constraint } from './constraints.js';
import { allUpTo, extract, transposeIn } from './extract.js';
import { rearrange } from './rearrange.js';
import type { Form, Reduction } from './reduction.js';
import { findRoots, isImplied, mergeIntoRoots } from './ties.js';

/**
 * Eliminates the unknowns that an equation fixes, by itself or as a multiple of another unknown: rows
 * of the identity whose columns were kept, and constraints with a Lagrange multiplier. Such an unknown
 * stays as a placeholder, so that grids and nodes keep their shape. The multipliers leave the system.
 */
export function eliminateFixedUnknowns(form: Form): Reduction | undefined {
  const { workspace, A, properties } = form;
  const hasCoupledIdentityRows = properties.asymmetry && properties.dirichletRows.length > 0;
  if (!hasCoupledIdentityRows && properties.zeros === 0) return undefined;
  const constraints = findConstraints(form);
  const forest = spanningForest(constraints);
  const multipliers = forest.filter(hasMultiplier);
  if ((properties.asymmetry ? forest : multipliers).length === 0) return undefined;

  const all = allUpTo(A.shape[0]);
  const unknownsOf = (list: Constraint[]): Int32Array => Int32Array.from(list, (c) => c.unknown);
  const [fixedColumns, reactionRows] = workspace.withScope((scope) => [
    copyOf(transposeIn(scope, extract(scope, A, { rows: all, columns: unknownsOf(forest) }))),
    copyOf(extract(scope, A, { rows: unknownsOf(multipliers), columns: all })),
  ]);
  const isCoupled = fixedColumns.data.filter((entry) => entry !== 0).length > forest.length;
  if (!isCoupled) return undefined;

  // A constraint that closes a cycle stays in the system, unless nothing is left of it.
  const roots = findRoots(all.length, forest);
  const implied = constraints.filter((c) => hasMultiplier(c) && isImplied(c, roots));
  const leaving = new Set([...multipliers, ...implied].map(({ row }) => row));
  const origin = partitionFrom(
    all.length,
    [...leaving].sort((i, j) => i - j),
  ).first;
  const eliminated = new Set(unknownsOf(forest));
  const free = origin.map((i) => (eliminated.has(i) ? -1 : i));
  const name = multipliers.length > 0 ? 'multipliers' : 'identity rows';
  const kept = workspace.withScope((scope) => {
    const merged = forest.some(({ tiedTo }) => tiedTo) ? mergeIntoRoots(scope, A, roots) : A;
    return rearrange(name, { ...form, A: merged }, { rows: free, columns: free });
  });
  return { ...kept, origin, ...substitution(kept, forest, fixedColumns, reactionRows) };
}

function hasMultiplier({ row, unknown }: Constraint): boolean {
  return row !== unknown;
}

/** Row c of `fixedColumns` is the column of constraint c's unknown, and likewise for the rows. */
function substitution(
  kept: Reduction,
  forest: readonly Constraint[],
  fixedColumns: Csr,
  reactionRows: Csr,
): Pick<Reduction, 'reduce' | 'expand'> {
  const multipliers = forest.filter(hasMultiplier);
  const satisfyConstraints = (r: Float64Array, x: Float64Array): void => {
    for (const { row, unknown, coefficient, tiedTo } of forest) {
      x[unknown] = (r[row] - (tiedTo ? tiedTo.coefficient * x[tiedTo.unknown] : 0)) / coefficient;
    }
  };
  // The values of the eliminated unknowns while all others are zero.
  const offsets = new Float64Array(fixedColumns.shape[1]);
  return {
    reduce(r, out) {
      const { indptr, indices, data } = fixedColumns;
      const rest = r.slice();
      satisfyConstraints(r, offsets);
      forest.forEach(({ unknown }, c) => {
        const value = offsets[unknown];
        for (let p = indptr[c]; p < indptr[c + 1]; p++) rest[indices[p]] -= data[p] * value;
      });
      for (let m = multipliers.length - 1; m >= 0; m--) {
        const { unknown, tiedTo } = multipliers[m];
        if (tiedTo) rest[tiedTo.unknown] += ratioOf(multipliers[m], 'action') * rest[unknown];
      }
      kept.reduce(rest, out);
    },
    expand(y, r, out) {
      const { indptr, indices, data } = reactionRows;
      kept.expand(y, r, out);
      satisfyConstraints(r, out);
      // A multiplier balances the equation of the unknown that it holds, from the leaves to the root.
      for (let m = multipliers.length - 1; m >= 0; m--) {
        const { row, unknown, action } = multipliers[m];
        let reaction = r[unknown];
        for (let p = indptr[m]; p < indptr[m + 1]; p++) reaction -= data[p] * out[indices[p]];
        out[row] = reaction / action;
      }
    },
  };
}
