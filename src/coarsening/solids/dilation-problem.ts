import type { Csr } from '../../core/types.js';
import type { Workspace } from '../../runtime/workspace.js';
import { bsrMatrix } from '../../sparse/formats/bsr-kernels.js';
import type { Matrix } from '../../sparse/formats/matrix.js';
import { asRows, toBlocks } from '../../sparse/products/block-products.js';
import type { Blocks } from '../../sparse/products/block-products.js';
import { slidingNodes } from './supports.js';

/**
 * Equations for the positions x of a solid's nodes. If Wₖ is the cross product with axis k, then Wₖx
 * is a rotation, which strains nothing. So x is a null vector of B = Σₖ WₖᵀAWₖ, whose blocks are
 * tr(Aᵢⱼ)·I − Aᵢⱼᵀ, in all rows that no support touches.
 */
export interface DilationProblem {
  readonly B: Matrix;
  /** A Laplacian with one unknown per node, whose couplings are the traces of the blocks of A. */
  readonly L: Csr;
}

/** A node counts as fully supported once its blocks sum to this fraction of the diagonal one. */
const SUPPORTED = 0.1;
/** Less support than this is rounding, or a mass. */
const UNSUPPORTED = 0.02;
/** The stiffness of the spring between two supported nodes, relative to the norm of their block. */
const SPRING = 0.5;

/**
 * The eigenproblem Bx = κ(L ⊗ I)x for the body without its supports. It keeps only the symmetric part
 * of each block, so that B stays symmetric when they are cut away. In an isotropic material the rest
 * acts on x as a multiple of L does, which depends on Poisson's ratio. So x is the lowest
 * eigenvector, as long as that ratio is about the same throughout.
 */
export function freeProblem(workspace: Workspace, A: Csr, dimension: number): DilationProblem {
  const { B, L } = copyBlocks(workspace, A, dimension);
  const support = new Float64Array(L.shape[0]);
  const sums = new Float64Array(dimension * dimension);
  for (let node = 0; node < support.length; node++) support[node] = supportOf(B, node, sums);
  transformBlocks(B, L.data, true);
  for (let node = 0; node < support.length; node++) cutSupports(B, L.data, support, node);
  return { B: bsrMatrix(workspace, asRows(workspace, B)), L };
}

/**
 * The equations Be = r for the error e of the positions x, which hold for any materials. Where the
 * nodes that hold the body lie is unknown, so each support pulls its node towards its place in x.
 */
export function heldProblem(
  workspace: Workspace,
  A: Csr,
  dimension: number,
  x: Float64Array,
): DilationProblem & { readonly r: Float64Array } {
  const { B, L } = copyBlocks(workspace, A, dimension);
  transformBlocks(B, L.data, false);
  const { indptr, indices, data } = B;
  const r = workspace.f64(x.length);
  for (let node = 0, at = 0; node < L.shape[0]; node++) {
    for (let p = indptr[node]; p < indptr[node + 1]; p++) {
      for (let b = 0; b < dimension; b++) {
        const edge = x[dimension * indices[p] + b] - x[dimension * node + b];
        for (let a = 0; a < dimension; a++) r[dimension * node + a] -= data[at++] * edge;
      }
    }
  }
  return { B: bsrMatrix(workspace, asRows(workspace, B)), L, r };
}

/** A in blocks without its sliding nodes, and room for L. */
function copyBlocks(workspace: Workspace, A: Csr, dimension: number): { B: Blocks; L: Csr } {
  const B = toBlocks(workspace, A, [dimension, dimension]);
  const { shape, indptr, indices } = B;
  cutOut(B, slidingNodes(workspace, A, dimension));
  return { B, L: { shape, indptr, indices, data: workspace.f64(indices.length) } };
}

/** Zeroes the couplings of some nodes. A sliding node has only parts of its blocks, which mislead. */
function cutOut({ block, indptr, indices, data }: Blocks, nodes: readonly number[]): void {
  const area = block[0] * block[1];
  const clear = (p: number): unknown => data.fill(0, area * p, area * (p + 1));
  for (const node of nodes) {
    for (let p = indptr[node]; p < indptr[node + 1]; p++) {
      clear(p);
      const other = indices[p];
      for (let q = indptr[other]; q < indptr[other + 1]; q++) if (indices[q] === node) clear(q);
    }
  }
}

/** From 0 to 1: how firmly a node is tied to the ground, or to nodes that were removed. */
function supportOf({ indptr, indices, data }: Blocks, node: number, sums: Float64Array): number {
  const area = sums.length;
  let own = 0;
  sums.fill(0);
  for (let p = indptr[node], end = indptr[node + 1]; p < end; p++) {
    for (let e = 0; e < area; e++) sums[e] += data[area * p + e];
    if (indices[p] === node) for (let e = 0; e < area; e++) own += Math.abs(data[area * p + e]);
  }
  let total = 0;
  for (let e = 0; e < area; e++) total += Math.abs(sums[e]);
  const support = total / (SUPPORTED * own);
  return support > UNSUPPORTED ? Math.min(1, support) : 0;
}

/** Turns each block of A into that of B, or into its symmetric part, and notes its trace. */
function transformBlocks(
  { block, data }: Blocks,
  traces: Float64Array,
  symmetrises: boolean,
): void {
  const [d] = block;
  const share = symmetrises ? 0.5 : 0;
  for (let p = 0, at = 0; p < traces.length; p++, at += d * d) {
    let trace = 0;
    for (let a = 0; a < d; a++) trace += data[at + a * (d + 1)];
    traces[p] = trace;
    for (let a = 0; a < d; a++) {
      data[at + a * (d + 1)] = trace - data[at + a * (d + 1)];
      for (let b = 0; b < a; b++) {
        const upper = data[at + a * d + b];
        const lower = data[at + b * d + a];
        data[at + a * d + b] = share * (lower - upper) - lower;
        data[at + b * d + a] = share * (upper - lower) - upper;
      }
    }
  }
}

/**
 * Makes the diagonal of a row of B and of L minus the sum of the rest, which removes masses and
 * supports. The cut leaves parts of elements behind, whose energy can be negative, so springs
 * between the nodes along it make up for them.
 */
function cutSupports(B: Blocks, traces: Float64Array, support: Float64Array, node: number): void {
  const { indptr, indices, data } = B;
  const [d] = B.block;
  const area = d * d;
  const [start, end] = [indptr[node], indptr[node + 1]];
  let own = start;
  while (own < end && indices[own] !== node) own++;
  if (own === end) return;
  data.fill(0, area * own, area * (own + 1));
  traces[own] = 0;
  for (let p = start; p < end; p++) {
    if (p === own) continue;
    const at = area * p;
    const tie = support[node] && Math.min(support[node], support[indices[p]]);
    if (tie > 0) {
      const spring = SPRING * tie * Math.hypot(...data.subarray(at, at + area));
      for (let a = 0; a < d; a++) data[at + a * (d + 1)] -= spring;
      traces[p] -= spring;
    }
    for (let e = 0; e < area; e++) data[area * own + e] -= data[at + e];
    traces[own] -= traces[p];
  }
}
