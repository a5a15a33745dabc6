import type { Csr } from '../core/types.js';
import { summariseRows } from '../sparse/properties/row-summary.js';
import { copyOf } from '../sparse/transform.js';
import { partitionFrom } from './blocks/partition.js';
import { allUpTo, extract, transposeIn } from './extract.js';
import { rearrange } from './rearrange.js';
import type { Form, Reduction } from './reduction.js';

/** An equation `coefficient · x[unknown] = b[row]`. If row ≠ unknown, x[row] is its multiplier. */
interface Constraint {
  readonly row: number;
  readonly unknown: number;
  readonly coefficient: number;
}

/**
 * Moves the unknowns that an equation fixes by itself to the right-hand side: rows of the identity
 * whose columns were kept, and constraints with a Lagrange multiplier. A fixed unknown stays as a
 * placeholder, so that grids and nodes keep their shape. The multipliers leave the system.
 */
export function eliminateFixedUnknowns(form: Form): Reduction | undefined {
  const { workspace, A, properties } = form;
  const hasCoupledIdentityRows = properties.asymmetry && properties.dirichletRows.length > 0;
  if (!hasCoupledIdentityRows && properties.zeros === 0) return undefined;
  const { constraints, repeated } = findConstraints(form);
  const multipliers = constraints.filter(({ row, unknown }) => row !== unknown);
  if ((properties.asymmetry ? constraints : multipliers).length === 0) return undefined;

  const all = allUpTo(A.shape[0]);
  const unknownsOf = (list: Constraint[]): Int32Array => Int32Array.from(list, (c) => c.unknown);
  const [fixedColumns, reactionRows] = workspace.withScope((scope) => [
    copyOf(transposeIn(scope, extract(scope, A, { rows: all, columns: unknownsOf(constraints) }))),
    copyOf(extract(scope, A, { rows: unknownsOf(multipliers), columns: all })),
  ]);
  if (constraints.every((_, c) => onlyEntry(fixedColumns, c) >= 0)) return undefined;

  const leaving = [...multipliers, ...repeated].map(({ row }) => row).sort((i, j) => i - j);
  const origin = partitionFrom(all.length, leaving).first;
  const free = origin.slice();
  for (let k = 0, c = 0; c < constraints.length; k++) {
    if (origin[k] !== constraints[c].unknown) continue;
    free[k] = -1;
    c++;
  }
  const name = multipliers.length > 0 ? 'multipliers' : 'identity rows';
  const kept = rearrange(name, form, { rows: free, columns: free });
  return { ...kept, origin, ...substitution(kept, constraints, fixedColumns, reactionRows) };
}

/** Row c of `fixedColumns` is the column of constraint c's unknown, and likewise for the rows. */
function substitution(
  kept: Reduction,
  constraints: readonly Constraint[],
  fixedColumns: Csr,
  reactionRows: Csr,
): Pick<Reduction, 'reduce' | 'expand'> {
  const multipliers = constraints.filter(({ row, unknown }) => row !== unknown);
  return {
    reduce(r, out) {
      const { indptr, indices, data } = fixedColumns;
      const rest = r.slice();
      constraints.forEach(({ row, coefficient }, c) => {
        const value = r[row] / coefficient;
        for (let p = indptr[c]; p < indptr[c + 1]; p++) rest[indices[p]] -= data[p] * value;
      });
      kept.reduce(rest, out);
    },
    expand(y, r, out) {
      const { indptr, indices, data } = reactionRows;
      kept.expand(y, r, out);
      for (const { row, unknown, coefficient } of constraints) out[unknown] = r[row] / coefficient;
      // A multiplier balances the equation of the unknown that it holds.
      multipliers.forEach(({ row, unknown }, m) => {
        let [reaction, coefficient] = [r[unknown], 0];
        for (let p = indptr[m]; p < indptr[m + 1]; p++) {
          if (indices[p] === row) coefficient = data[p];
          else reaction -= data[p] * out[indices[p]];
        }
        out[row] = reaction / coefficient;
      });
    },
  };
}

/** One constraint for each fixed unknown, by ascending unknown, and those that only repeat one. */
function findConstraints(form: Form): Record<'constraints' | 'repeated', Constraint[]> {
  const { workspace, A } = form;
  const byUnknown = new Map<number, Constraint>();
  const candidates = workspace.withScope((scope) => {
    const { diagonal, rest } = summariseRows(scope, A);
    const found: Constraint[] = [];
    for (let row = 0; row < rest.length; row++) {
      if (diagonal[row] === 0) {
        const p = onlyEntry(A, row);
        if (p >= 0) found.push({ row, unknown: A.indices[p], coefficient: A.data[p] });
      } else if (rest[row] === 0) {
        byUnknown.set(row, { row, unknown: row, coefficient: diagonal[row] });
      }
    }
    // An unknown without a diagonal entry is a multiplier itself.
    return found.filter(({ unknown }) => diagonal[unknown] !== 0);
  });
  const repeated: Constraint[] = [];
  for (const constraint of withOwnMultiplier(form, candidates)) {
    if (byUnknown.has(constraint.unknown)) repeated.push(constraint);
    else byUnknown.set(constraint.unknown, constraint);
  }
  return { constraints: [...byUnknown.values()].sort((a, b) => a.unknown - b.unknown), repeated };
}

/** The constraints whose multiplier acts on the equation of their unknown and on no other. */
function withOwnMultiplier({ workspace, A, properties }: Form, list: Constraint[]): Constraint[] {
  if (!properties.asymmetry || list.length === 0) return list;
  return workspace.withScope((scope) => {
    const columns = Int32Array.from(list, ({ row }) => row);
    const acts = transposeIn(scope, extract(scope, A, { rows: allUpTo(A.shape[0]), columns }));
    return list.filter(({ unknown }, c) => acts.indices[onlyEntry(acts, c)] === unknown);
  });
}

/** The position of the only nonzero entry of a row, or −1. */
function onlyEntry({ indptr, data }: Csr, row: number): number {
  let found = -1;
  for (let p = indptr[row]; p < indptr[row + 1]; p++) {
    if (data[p] === 0) continue;
    if (found >= 0) return -1;
    found = p;
  }
  return found;
}
