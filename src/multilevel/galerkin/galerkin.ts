import { once } from '../../core/once.js';
import type { Csr } from '../../core/types.js';
import type { Galerkin, NearNullSpace, System, TransferOperator } from '../../sparse/system.js';
import { isLabels, toCsr } from '../../coarsening/space.js';
import { labelRap } from '../../sparse/products/label-rap.js';
import { multiply } from '../../sparse/products/products.js';
import { adjoint, transpose } from '../../sparse/transform.js';
import { countOf, sparseTransfer, transferOperator } from '../transfer.js';
import type { Columns } from '../transfer.js';

/** With fewer unknowns than this per column, AZ is hardly smaller than A, and not stored. */
const UNKNOWNS_PER_STORED_COLUMN = 100;
const FEWEST_UNSTORED_COLUMNS = 300;

export function galerkin<S>(
  system: System<S>,
  Y: Columns,
  Z: Columns,
  nearNull?: NearNullSpace,
): Galerkin {
  const { entries: A, vectors, workspace } = system;
  const { field, size } = vectors;
  const sparse = (T: Columns): Csr => toCsr(T, field.width);

  if (!A) {
    const image = operatorImage(system, Z);
    const AZ = transferOperator(system, image);
    return {
      E: multiply(adjoint(sparse(Y)), image, field),
      Z: transferOperator(system, Z),
      Y: Y === Z ? undefined : transferOperator(system, Y),
      AZ,
      AY: system.symmetric && Y === Z ? AZ : undefined,
    };
  }

  if (nearNull?.galerkin && Y === Z && field.width === 1)
    return nearNull.galerkin(system, A, sparse(Z));

  // Most variants use only one of AZ and YᴴA, so each product is formed when it is first needed.
  const right = once(() => sparse(Z));
  const left = once(() => adjoint(Y === Z ? right() : sparse(Y)));
  const YA = once(() => multiply(left(), A, field));
  const stored = {
    AZ: sparseTransfer(system, () => multiply(A, right(), field)),
    AY: sparseTransfer(system, () => adjoint(YA()), YA),
  };
  const link = (T: Columns): TransferOperator =>
    isLabels(T)
      ? transferOperator(system, T)
      : sparseTransfer(system, () => T, T === Y ? left : undefined);

  const isFine = countOf(Z) > Math.max(FEWEST_UNSTORED_COLUMNS, size / UNKNOWNS_PER_STORED_COLUMN);
  const E =
    Y === Z && isLabels(Z) && field.width === 1
      ? labelRap(workspace, A, Z.labels, Z.count)
      : multiply(YA(), right(), field);
  return { E, Z: link(Z), Y: Y === Z ? undefined : link(Y), ...(isFine ? {} : stored) };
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
