import type { Csr } from '../../core/types.js';
import { productWork } from '../../sparse/system.js';
import type { System } from '../../sparse/system.js';
import { transferOperator } from '../transfer.js';
import type { DenseColumns as Dense, Galerkin } from '../transfer.js';

export function denseGalerkin<S>(system: System<S>, Y: Dense, Z: Dense): Galerkin {
  const { A, vectors, workspace } = system;
  const image = Z.map((column) => {
    const product = vectors.create();
    workspace.withScope((scope) => A.apply(scope.toHeap(column), product));
    return product;
  });
  const isSelfAdjoint = system.symmetric && Y === Z;
  const AZ = transferOperator(system, image);
  return {
    E: innerProducts(system, Y, image, isSelfAdjoint),
    Z: transferOperator(system, Z),
    Y: Y === Z ? undefined : transferOperator(system, Y),
    AZ,
    AY: isSelfAdjoint ? AZ : undefined,
    setupWork: Z.length * (productWork(system) + AZ.work),
  };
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
