import { REAL } from '../core/field.js';
import type { Field } from '../core/field.js';
import type { Csr, Operator } from '../core/types.js';
import { bindRealProduct } from './formats/matrix.js';
import type { Factors, Matrix, Packing } from './formats/matrix.js';
import { bsrMatrix, triangleSweep } from './formats/bsr-kernels.js';
import { findBlocks, packBsr } from './formats/bsr.js';
import type { BlockShape } from './formats/bsr.js';
import type { Sweep } from './triangular/overlap-sweep.js';
import { UNSCALED } from './formats/scaling.js';
import { stencilProduct, stencilSweep } from './formats/dia-kernels.js';
import { withRuns } from './formats/dia-runs.js';
import { packStencil, selectDiagonals } from './formats/dia.js';
import type { Stencil } from './formats/dia.js';
import { realVectors } from './vector-space.js';
import type { VectorSpace } from './vector-space.js';
import type { Workspace } from '../runtime/workspace.js';
import { overlapSweep } from './triangular/overlap-sweep.js';

/** The kernels for one kind of scalar. Code that uses no others serves real and complex alike. */
export interface Arithmetic<S> {
  readonly field: Field<S>;
  /** Wraps entries in the class that users know such matrices by, if that is not CsrMatrix. */
  readonly publicMatrix?: (entries: Csr) => Csr;
  vectors(workspace: Workspace, size: number): VectorSpace<S>;
  /** Any matrix, square or not. On a plain workspace it may keep the arrays of A. */
  matrix(workspace: Workspace, A: Csr, packing?: Packing): Matrix;
  /** M⁻¹, by a forward and a backward sweep. */
  factors(workspace: Workspace, factors: Factors, packing?: Packing): Operator;
}

export const REAL_ARITHMETIC: Arithmetic<number> = {
  field: REAL,
  vectors: realVectors,

  matrix(workspace, A, { symmetric = false, single = false } = {}) {
    const [rows, columns] = A.shape;
    const packing = { ...UNSCALED, keep: () => true, mirrored: symmetric, single };
    const stencil = workspace.heap && packStencil(workspace, A, packing);
    if (stencil) {
      const bounds = workspace.chunks(rows, A.indices.length);
      return bindRealProduct(
        workspace,
        stencilProduct,
        withRuns(workspace, stencil, bounds),
        bounds,
      );
    }
    const block = workspace.heap ? findBlocks(A, rows === columns) : SCALAR;
    return bsrMatrix(workspace, packBsr(workspace, A, block, { single, padded: true }));
  },

  factors(workspace, factors, packing = {}) {
    const held = { ...factors, inversePivots: workspace.toHeap(factors.inversePivots) };
    const [forward, backward] = workspace.sharing(
      factors.entries,
      () => stencilSweeps(workspace, held, packing) ?? rowSweeps(workspace, held, packing),
    );
    return {
      apply(r, out) {
        forward(r, out);
        backward(out, out);
      },
    };
  },
};

const SCALAR: BlockShape = [1, 1];

// Both layouts hold M = (I + LD⁻¹) D (I + D⁻¹U). Its triangles have no units, so they fit single
// precision at any scale of A, and a sweep waits for one multiplication per row, not two.

function stencilSweeps(
  workspace: Workspace,
  { entries, inversePivots }: Factors,
  { symmetric = false, single = false, bounds, overlaps }: Packing,
): Sweep[] | undefined {
  const triangle = (side: -1 | 1): Stencil | undefined =>
    packStencil(workspace, entries, {
      keep: (offset) => side * offset > 0,
      mirrored: symmetric,
      single,
      scales: side > 0 ? 'rows' : 'columns',
      scale: inversePivots,
    });
  const above = workspace.heap && triangle(1);
  const below = symmetric ? above : above && triangle(-1);
  if (!above || !below) return undefined;
  return [true, false].map((lower) => {
    const T = selectDiagonals(lower ? below : above, (offset) => offset < 0 === lower);
    const data = { ...T, lower, inversePivots };
    if (overlaps && bounds) return overlapSweep(workspace, data, bounds);
    return workspace.bind(stencilSweep, data, bounds ?? T.size);
  });
}

function rowSweeps(workspace: Workspace, factors: Factors, packing: Packing): Sweep[] {
  const { entries, inversePivots } = factors;
  const block = workspace.heap ? findBlocks(entries, true) : SCALAR;
  const bounds = (packing.bounds ?? [0, entries.shape[0]]).map((row) => Math.floor(row / block[0]));
  return (['lower', 'upper'] as const).map((region) => {
    const scales = region === 'lower' ? 'columns' : 'rows';
    const selection = { region, bounds, scales, scale: inversePivots } as const;
    return triangleSweep(workspace, factors, block, selection, packing.single);
  });
}
