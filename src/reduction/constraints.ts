import type { Csr } from '../core/types.js';
import { summariseRows } from '../sparse/properties/row-summary.js';
import { allUpTo, extract, transposeIn } from './extract.js';
import type { Form } from './reduction.js';

/** The part of one unknown in a constraint. */
export interface Term {
  readonly unknown: number;
  /** Its factor in the constraint's row. */
  readonly coefficient: number;
  /** The factor of the constraint's multiplier in its equation. */
  readonly action: number;
}

/**
 * An equation that fixes one unknown, or ties it to another. The unknown x[row] is its multiplier,
 * except in a row of the identity.
 */
export interface Constraint extends Term {
  readonly row: number;
  readonly tiedTo?: Term;
}

/** The rows of the identity, and the constraints on one or two unknowns that have a multiplier. */
export function findConstraints(form: Form): Constraint[] {
  const { workspace, A, properties } = form;
  const identities: Constraint[] = [];
  const short: number[] = [];
  workspace.withScope((scope) => {
    const { diagonal, rest } = summariseRows(scope, A);
    // An unknown without a diagonal entry is a multiplier itself.
    const isPrimal = (p: number): boolean => diagonal[A.indices[p]] !== 0;
    for (let row = 0; row < rest.length; row++) {
      const coefficient = diagonal[row];
      if (coefficient === 0) {
        if (fewEntries(A, row)?.every(isPrimal)) short.push(row);
      } else if (rest[row] === 0) {
        identities.push({ row, unknown: row, coefficient, action: coefficient });
      }
    }
  });
  const found = withOwnMultiplier(form, short);
  // Among many longer constraints, a row with two entries is more likely the divergence of a cell in
  // a corner, which belongs with the others in the block preconditioner.
  const takesTies = 2 * found.length > properties.zeros;
  return identities.concat(takesTies ? found : found.filter(({ tiedTo }) => !tiedTo));
}

/** The constraints in these rows whose multiplier acts on their own unknowns and on no others. */
function withOwnMultiplier({ workspace, A, properties }: Form, rows: number[]): Constraint[] {
  if (rows.length === 0) return [];
  return workspace.withScope((scope) => {
    const selection = { rows: allUpTo(A.shape[0]), columns: Int32Array.from(rows) };
    const acts = properties.asymmetry ? transposeIn(scope, extract(scope, A, selection)) : A;
    return rows.flatMap((row, c) => {
      const inRow = fewEntries(A, row) ?? [];
      const inColumn = acts === A ? inRow : fewEntries(acts, c);
      if (inColumn?.length !== inRow.length) return [];
      if (inRow.some((p, k) => A.indices[p] !== acts.indices[inColumn[k]])) return [];
      const [own, tiedTo] = inRow.map((p, k) => ({
        unknown: A.indices[p],
        coefficient: A.data[p],
        action: acts.data[inColumn[k]],
      }));
      return { row, ...own, tiedTo };
    });
  });
}

/** The positions of the nonzero entries of a row, if there are one or two. */
function fewEntries({ indptr, data }: Csr, row: number): number[] | undefined {
  const found: number[] = [];
  for (let p = indptr[row]; p < indptr[row + 1]; p++) {
    if (data[p] !== 0 && found.push(p) > 2) return undefined;
  }
  return found.length > 0 ? found : undefined;
}

/**
 * A spanning forest of the graph whose edges are the ties. Each constraint in it determines an
 * unknown of its own, from an earlier one or from a free root. Those that close a cycle are left out.
 */
export function spanningForest(constraints: readonly Constraint[]): Constraint[] {
  const tiesTo = new Map<number, Constraint[]>();
  const fixed = new Map<number, Constraint>();
  for (const constraint of constraints) {
    const { row, unknown, tiedTo } = constraint;
    if (!tiedTo) {
      if (!fixed.has(unknown)) fixed.set(unknown, constraint);
      continue;
    }
    const reversed = { row, ...tiedTo, tiedTo: constraint };
    for (const tie of [{ ...constraint, tiedTo }, reversed]) {
      const list = tiesTo.get(tie.tiedTo.unknown);
      if (list) list.push(tie);
      else tiesTo.set(tie.tiedTo.unknown, [tie]);
    }
  }

  const forest = [...fixed.values()];
  const grow = (roots: Iterable<number>): void => {
    for (const tie of search(tiesTo, roots).ties) {
      forest.push(tie);
      tiesTo.delete(tie.unknown);
    }
  };
  grow(fixed.keys());
  for (const unknown of fixed.keys()) tiesTo.delete(unknown);
  for (const unknown of tiesTo.keys()) {
    const root = search(tiesTo, [unknown]).largest;
    grow([root]);
    tiesTo.delete(root);
  }
  return forest;
}

/**
 * The ties that a breadth-first search follows, and the first of the unknowns that they move the
 * most. With that one as the root, no factor exceeds 1, as in elimination with pivoting.
 */
function search(
  tiesTo: ReadonlyMap<number, readonly Constraint[]>,
  roots: Iterable<number>,
): { ties: Constraint[]; largest: number } {
  const ties: Constraint[] = [];
  // The logarithm of each unknown's factor. A map visits what is added, so it is also the queue.
  const sizes = new Map(Array.from(roots, (root) => [root, 0]));
  let [largest, most] = [-1, -Infinity];
  for (const [unknown, size] of sizes) {
    if (size > most || (size === most && unknown < largest)) [largest, most] = [unknown, size];
    for (const tie of tiesTo.get(unknown) ?? []) {
      if (sizes.has(tie.unknown)) continue;
      sizes.set(tie.unknown, size + Math.log(Math.abs(ratioOf(tie, 'coefficient'))));
      ties.push(tie);
    }
  }
  return { ties, largest };
}

/** The factor by which an unknown, or its equation, follows the one that it is tied to. */
export function ratioOf(constraint: Constraint, side: 'coefficient' | 'action'): number {
  return -(constraint.tiedTo?.[side] ?? 0) / constraint[side];
}
