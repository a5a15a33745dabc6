import type { Csr } from '../core/types.js';
import {
  checkChoice,
  checkInteger,
  checkOptions,
  invalid,
  isArrayLike,
  toVector,
} from '../core/validate.js';
import { entriesOf } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { naturalOrder } from '../sparse/graph.js';
import { isWorthSplitting } from '../sparse/partition/independent-bounds.js';
import { adjoint } from '../sparse/transform.js';
import { PRECONDITIONERS } from './names.js';
import type { PreconditionerName } from './names.js';
import type { Inverse, Preconditioner } from './preconditioner.js';
import { findBlocks, stagesOf } from './schwarz/blocks.js';
import type { Blocks } from './schwarz/blocks.js';
import { readPreconditioner } from './user.js';
import type { PreconditionerFunction } from './user.js';
import { sideBySide, unlinked } from './schwarz/local-systems.js';
import { adjointStage, joined, runStages } from './schwarz/stages.js';

const TYPES = ['additive', 'restricted', 'multiplicative', 'symmetric-multiplicative'] as const;

export interface SchwarzOptions {
  /** A whole-number label for each unknown, or the number of blocks to cut the graph of A into. */
  blocks: number | ArrayLike<number>;
  /**
   * The layers of neighbours that each block also solves for; default 0. Or, for each block in the
   * order of the labels, a list of the unknowns that it also solves for.
   */
  overlap?: number | readonly ArrayLike<number>[];
  /**
   * `'additive'` (default) sums the local solutions. `'restricted'` takes each unknown from the
   * block that owns it. `'multiplicative'` solves block after block, each on the latest residual,
   * and `'symmetric-multiplicative'` then goes back again. CG needs the first or the last.
   */
  type?: (typeof TYPES)[number];
  /** Solves the blocks: a name such as `'ilu0'`, or any configured one. By default, exactly. */
  local?: PreconditionerName | Preconditioner | PreconditionerFunction;
}

/**
 * One-level Schwarz. With Rᵢ picking the unknowns of block i, the additive form is
 * M⁻¹ = Σ Rᵢᵀ(RᵢARᵢᵀ)⁻¹Rᵢ; the restricted one is due to Cai and Sarkis (1999).
 *
 * @example
 * solve(A, b, { preconditioner: schwarz({ blocks: labels, overlap: 1, local: ic() }) });
 */
export function schwarz(options: SchwarzOptions): Preconditioner {
  checkOptions('schwarz', options, ['blocks', 'overlap', 'type', 'local']);
  const { type = 'additive', local: given = 'direct' } = options;
  checkChoice('type', type, TYPES);
  const labels = isArrayLike(options.blocks)
    ? toWholeNumbers('blocks', options.blocks)
    : checkInteger('blocks', options.blocks, 1);
  const overlap = isArrayLike(options.overlap)
    ? Array.from(options.overlap, (set, b) => toWholeNumbers(`overlap[${b}]`, set))
    : checkInteger('overlap', options.overlap ?? 0);
  const local = readPreconditioner('local', given, PRECONDITIONERS);
  return {
    name: `${type}-schwarz(${local.name})`,
    build(system) {
      const A = entriesOf(system, 'Schwarz');
      return buildSchwarz(system, A, findBlocks(A, labels, overlap), type, local);
    },
  };
}

function buildSchwarz<S>(
  system: System<S>,
  A: Csr,
  { owner, unknowns }: Blocks,
  type: (typeof TYPES)[number],
  local: Preconditioner,
): Inverse {
  const inTurn = type === 'multiplicative' || type === 'symmetric-multiplicative';
  const overlaps = unknowns.reduce((sum, block) => sum + block.length, 0) > owner.length;
  if (!inTurn && !overlaps && !isWorthSplitting(system.workspace, A)) {
    // Disjoint blocks can stay where they are, and a stencil then stays a stencil. They are
    // renumbered only to be swept in parallel.
    const inverse = local.build(unlinked(system, A, owner));
    const { symmetric, flexible, shift, work, setupWork, adjoint } = inverse;
    const apply: Inverse['apply'] = (r, out) => inverse.apply(r, out);
    return { apply, symmetric, flexible, shift, work, setupWork, adjoint };
  }

  const restricted = type === 'restricted' && overlaps;
  const groups = inTurn ? stagesOf(A, unknowns) : [naturalOrder(unknowns.length)];
  const stages = groups.map((group) => {
    const blocks = Array.from(group, (b) => unknowns[b]);
    const owned = (b: number): Int32Array => unknowns[b].map((i) => (owner[i] === b ? i : -1));
    const read = joined(blocks);
    const write = restricted ? joined(Array.from(group, owned)) : read;
    return { read, write, inverse: local.build(sideBySide(system, A, blocks)) };
  });
  if (type === 'symmetric-multiplicative') stages.push(...stages.slice(0, -1).reverse());

  const inverses = stages.map(({ inverse }) => inverse);
  const isOneSided = restricted || (type === 'multiplicative' && stages.length > 1);
  const hasAdjoint = inverses.every(({ symmetric, adjoint }) => symmetric || adjoint);
  return {
    ...runStages(system, A, stages),
    symmetric: system.symmetric && !isOneSided && inverses.every(({ symmetric }) => symmetric),
    flexible: inverses.some(({ flexible }) => flexible),
    shift: inverses.reduce((most, { shift = 0 }) => Math.max(most, shift), 0),
    work: inverses.reduce((sum, { work = 0 }) => sum + work, inTurn ? A.data.length : 0),
    setupWork: [...new Set(inverses)].reduce((sum, { setupWork = 0 }) => sum + setupWork, 0),
    adjoint: hasAdjoint
      ? () => runStages(system, adjoint(A), stages.map(adjointStage).reverse())
      : undefined,
  };
}

function toWholeNumbers(name: string, value: unknown): Float64Array {
  const numbers = toVector(name, value);
  const at = numbers.findIndex((number) => !Number.isInteger(number));
  if (at >= 0) throw invalid(`${name}[${at}]`, numbers[at], 'a whole number');
  return numbers;
}
