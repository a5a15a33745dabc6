import type { Csr } from '../../core/types.js';
import type { Galerkin, System, TransferOperator } from '../../sparse/system.js';
import type { ColumnKind } from '../deflation.js';
import { restrictNoise } from './rounding.js';

type Dense = readonly Float64Array[];

/** Columns that are whole vectors. */
export const DENSE: ColumnKind<Dense> = { galerkin: denseGalerkin, noise: denseNoise };

function denseGalerkin<S>(system: System<S>, Y: Dense, Z: Dense): Galerkin {
  const { A, vectors, workspace } = system;
  const image = Z.map((column) => {
    const product = vectors.create();
    workspace.withScope((scope) => A.apply(scope.toHeap(column), product));
    return product;
  });
  const isSelfAdjoint = system.symmetric && Y === Z;
  const AZ = denseTransfer(system, image);
  return {
    E: innerProducts(system, Y, image, isSelfAdjoint),
    Z: denseTransfer(system, Z),
    Y: Y === Z ? undefined : denseTransfer(system, Y),
    AZ,
    AY: isSelfAdjoint ? AZ : undefined,
  };
}

function denseTransfer<S>({ workspace, vectors }: System<S>, T: Dense): TransferOperator {
  const columns = T.map((column) => workspace.toHeap(column));
  return {
    restrict: (x, coarse) => vectors.dots(columns, columns.length, x, coarse),
    prolong: (sign, coarse, x) => vectors.accumulate(sign, columns, columns.length, coarse, x),
  };
}

function denseNoise<S>(system: System<S>, Z: Dense): Float64Array {
  const { width } = system.vectors.field;
  return restrictNoise(system, (fine) =>
    Float64Array.from(Z, (z) => {
      let sum = 0;
      for (let i = 0; i < z.length; i++) sum += z[i] * Math.abs(fine[i >> (width - 1)]) * z[i];
      return sum;
    }),
  );
}

function innerProducts<S>({ vectors }: System<S>, Y: Dense, AZ: Dense, symmetric: boolean): Csr {
  const { field } = vectors;
  const k = Y.length;
  const data = new Float64Array(field.width * k * k);
  const column = new Float64Array(field.width * k);
  AZ.forEach((image, j) => {
    const count = symmetric ? j + 1 : k;
    vectors.dots(Y, count, image, column);
    for (let i = 0; i < count; i++) {
      if (symmetric) field.set(data, j * k + i, field.conj(field.get(column, i)));
      field.set(data, i * k + j, field.get(column, i));
    }
  });
  const indptr = Int32Array.from({ length: k + 1 }, (_, i) => i * k);
  return {
    shape: [k, k],
    indptr,
    indices: Int32Array.from({ length: k * k }, (_, p) => p % k),
    data,
  };
}
