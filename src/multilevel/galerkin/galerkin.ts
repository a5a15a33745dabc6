import { once } from '../../core/once.js';
import type { Csr } from '../../core/types.js';
import { countOf, isLabels, toCsr } from '../../coarsening/space.js';
import type { Columns } from '../../coarsening/space.js';
import { labelRap } from '../../sparse/products/label-rap.js';
import { multiply } from '../../sparse/products/products.js';
import { productWork } from '../../sparse/system.js';
import type { System } from '../../sparse/system.js';
import { adjoint, transpose } from '../../sparse/transform.js';
import { isDense, sparseTransfer, transferOperator } from '../transfer.js';
import type { AnyColumns, DenseColumns, Galerkin } from '../transfer.js';
import { blockGalerkin } from './block-rap.js';
import { denseGalerkin } from './dense-columns.js';

/** With fewer unknowns than this per column, AZ is hardly smaller than A, and not stored. */
const UNKNOWNS_PER_STORED_COLUMN = 100;
const FEWEST_UNSTORED_COLUMNS = 300;
/** What finding labels and summing A by them costs, in products with A. */
const LABEL_SETUP = 20;

/**
 * The Galerkin product YᴴAZ, by the route that suits the storage of Z. Y and Z are both dense, or
 * both sparse. If Z `hasBlocks`, its entries come in small dense blocks.
 */
export function galerkin<S>(
  system: System<S>,
  left: AnyColumns,
  Z: AnyColumns,
  hasBlocks = false,
): Galerkin {
  if (isDense(Z)) return denseGalerkin(system, left as DenseColumns, Z);
  const Y = left as Columns;
  const { entries: A, vectors, workspace } = system;
  const { field, size } = vectors;
  const sparse = (T: Columns): Csr => toCsr(T, field.width);

  if (!A) {
    const image = operatorImage(system, Z);
    const AZ = transferOperator(system, image);
    return {
      ...transfers(system, Y, Z),
      E: multiply(adjoint(sparse(Y)), image, field),
      AZ,
      AY: system.symmetric && Y === Z ? AZ : undefined,
      setupWork: countOf(Z) * productWork(system),
    };
  }
  const hasKernels = Y === Z && field.width === 1;
  if (hasKernels && !isLabels(Z)) return blockGalerkin(system, A, Z, hasBlocks);

  // Most variants use only one of AZ and YᴴA, so each product is formed when it is first needed.
  const YA = once(() => multiply(adjoint(sparse(Y)), A, field));
  const stored = {
    AZ: sparseTransfer(system, size, () => multiply(A, sparse(Z), field)),
    AY: sparseTransfer(system, size, () => adjoint(YA()), YA),
  };
  const isFine = countOf(Z) > Math.max(FEWEST_UNSTORED_COLUMNS, size / UNKNOWNS_PER_STORED_COLUMN);
  const E =
    hasKernels && isLabels(Z)
      ? labelRap(workspace, A, Z.labels, Z.count)
      : multiply(YA(), sparse(Z), field);
  const setupWork = LABEL_SETUP * productWork(system);
  return { ...transfers(system, Y, Z), E, ...(isFine ? {} : stored), setupWork };
}

/** Z and Y as operators, with no product formed. */
export function transfers<S>(system: System<S>, Y: AnyColumns, Z: AnyColumns): Omit<Galerkin, 'E'> {
  const left = Y === Z ? undefined : transferOperator(system, Y);
  return { Z: transferOperator(system, Z), Y: left, setupWork: 0 };
}

/** A·Z without the entries of A: a column at a time, of which the nonzeros are kept. */
function operatorImage<S>(system: System<S>, Z: Columns): Csr {
  const { vectors, workspace } = system;
  const { field, size } = vectors;
  const { prolong } = transferOperator(system, Z);
  const [column, image, unit] = [
    vectors.create(),
    vectors.create(),
    workspace.f64(field.width * countOf(Z)),
  ];
  const indptr = [0];
  const indices: number[] = [];
  const data: number[] = [];
  for (let j = 0; j < countOf(Z); j++) {
    field.set(unit.fill(0), j, field.one);
    prolong(1, unit, column.fill(0));
    system.A.apply(column, image);
    for (let i = 0; i < size; i++) {
      if (field.abs(field.get(image, i)) === 0) continue;
      indices.push(i);
      for (let c = 0; c < field.width; c++) data.push(image[field.width * i + c]);
    }
    indptr.push(indices.length);
  }
  workspace.release(column, image, unit);
  return transpose({
    shape: [countOf(Z), size],
    indptr: Int32Array.from(indptr),
    indices: Int32Array.from(indices),
    data: Float64Array.from(data),
  });
}
