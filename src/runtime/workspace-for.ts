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
}

/** Stored entries from which WebAssembly makes up for its start-up cost. */
const SIMD_ENTRIES = 4000;
/** A matrix-free operator is taken for a five-point stencil. */
const OPERATOR_ENTRIES_PER_ROW = 5;

/** A workspace for the solves of one system. */
export function workspaceFor(request: WorkspaceRequest): Workspace {
  const { size, entries = OPERATOR_ENTRIES_PER_ROW * size, kernels, executor } = request;
  if (kernels === 'plain' || (kernels === 'auto' && entries < SIMD_ENTRIES)) {
    return Workspace.plain();
  }
  // Room for a direct factor or some hundreds of vectors. Only what is used is ever touched.
  return Workspace.simd(2 ** 22 + 800 * entries + 3000 * size, executor);
}
