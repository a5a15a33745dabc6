import type { Executor } from './executor.js';
import { Workspace } from './workspace.js';

/** The size of a system, and the options that say how its kernels are to run. */
export interface WorkspaceRequest {
  /** The numbers that A stores; missing for a matrix-free operator. */
  readonly entries: number | undefined;
  /** The number of unknowns. */
  readonly size: number;
  readonly kernels: 'auto' | 'simd' | 'plain';
  readonly executor?: Executor;
  /** The library chooses every part of the solver, so the memory that it needs can be foreseen. */
  readonly isAutomatic?: boolean;
}

/** Stored entries from which WebAssembly makes up for its start-up cost. */
const SIMD_ENTRIES = 4000;
/** A matrix-free operator is taken for a five-point stencil. */
const OPERATOR_ENTRIES_PER_ROW = 5;
/** Parts that the user names may keep hundreds of vectors, or much fill. */
const MARGIN_FOR_NAMED_PARTS = 4;

/** A workspace for the solves of one system. A direct solver asks for the room of its factors later. */
export function workspaceFor(request: WorkspaceRequest): Workspace {
  const { size, entries = OPERATOR_ENTRIES_PER_ROW * size, kernels, executor } = request;
  if (kernels === 'plain' || (kernels === 'auto' && entries < SIMD_ENTRIES)) {
    return Workspace.plain();
  }
  // A simple solve holds A twice, a smoother and a dozen vectors. Less than that is of little use.
  const least = 2 ** 20 + 24 * entries + 160 * size;
  // This is room for a hierarchy, a Krylov basis, and a second set-up beside the first.
  const usual = 4 * least;
  return Workspace.simd(
    request.isAutomatic ? usual : MARGIN_FOR_NAMED_PARTS * usual,
    executor,
    least / 2,
  );
}
